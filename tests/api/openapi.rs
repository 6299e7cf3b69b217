//! `/openapi.json`, and its copy in `docs/`, which the TypeScript client's types are made from.

use std::fs;

use reqwest::Method;
use xtask::stack::repo_root;

use crate::harness::*;

#[tokio::test]
async fn the_served_document_is_the_one_in_the_docs() {
    let (world, _, _) = scene().await;
    let path = repo_root().join("docs/openapi.json");

    let served = world.api.http.get("/openapi.json").reply().await;

    assert_eq!(served.ok()["openapi"], "3.1.0");
    assert_eq!(served.header("content-type"), "application/json");
    if std::env::var_os("UPDATE_OPENAPI").is_some() {
        fs::write(&path, &served.text).unwrap();
    }
    assert!(
        fs::read_to_string(path).unwrap().lines().eq(served.text.lines()),
        "docs/openapi.json is out of date. Run `UPDATE_OPENAPI=1 cargo test --test api openapi`"
    );
}

#[tokio::test]
async fn every_operation_is_served_and_asks_for_a_user_token_just_where_the_document_says() {
    let (world, _, _) = scene_with(&[("METRICS_ENABLED", "true")]).await;
    let document = world.api.http.get("/openapi.json").reply().await.ok();
    let mut operations = 0;

    for (path, item) in document["paths"].as_object().unwrap() {
        for (method, operation) in item.as_object().unwrap() {
            let method: Method = method.to_uppercase().parse().unwrap();
            let reply = world.api.http.request(method, &path.replace(['{', '}'], "")).reply().await;

            let described = operation["responses"][reply.status.to_string()]["description"].as_str();
            assert!(described.is_some_and(|codes| codes.contains(reply.code())), "{path}: {reply:?}");
            let wants_a_user = reply.status == 401 && reply.text.contains("Bearer");
            assert_eq!(operation["security"][0]["user"].is_array(), wants_a_user, "{path}: {reply:?}");
            operations += 1;
        }
    }
    assert_eq!(operations, 30);
}
