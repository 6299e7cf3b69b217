//! `createHandler`, called by a script under both Node and Deno. The assertions are in `handler.mjs`.

use std::process::Command;

use tempfile::TempDir;
use xtask::stack::{Deno, Tools, repo_root};

use crate::command::finish;
use crate::harness::*;

#[tokio::test]
#[ignore = "needs the npm package"]
async fn it_is_mounted_under_its_base_path_alone() {
    check("basePath").await;
}

#[tokio::test]
#[ignore = "needs the npm package"]
async fn wait_until_is_given_all_the_work_that_follows_a_response() {
    check("waitUntil").await;
}

#[tokio::test]
#[ignore = "needs the npm package"]
async fn an_endless_body_is_refused_after_little_of_it_is_read() {
    check("endlessBody").await;
}

#[tokio::test]
#[ignore = "needs the npm package"]
async fn a_panic_fails_the_requests_in_flight_and_the_next_one_works() {
    check("panic").await;
}

#[tokio::test]
#[ignore = "needs the npm package"]
async fn each_log_line_goes_to_the_consoles_method_for_its_level() {
    check("logLevels").await;
}

/// Deno 2.1 does so when the timer is due in the turn in which it is cleared.
#[tokio::test]
#[ignore = "needs the npm package"]
async fn a_host_that_runs_a_cleared_timer_causes_no_crash() {
    check("clearedTimers").await;
}

/// `connections.rs` has real redirects.
#[tokio::test]
#[ignore = "needs the npm package"]
async fn no_call_may_follow_a_redirect_even_on_a_host_that_looks_like_a_service_worker() {
    check("redirect").await;
}

async fn check(name: &str) {
    let (world, admin, tablo) = scene_with_resend(&[package::QUIET]).await;
    let (dist, cache) = (package::folder().unwrap().join("dist"), TempDir::new().unwrap());
    let script = repo_root().join("tests/api/function/handler.mjs");
    let mut node = Command::new(Tools::ensure().await.unwrap().node());
    node.arg(&script);

    for mut host in [node, Deno::ensure().await.unwrap().run(&script, &dist)] {
        host.arg(dist.join("handler.js")).args([name, &admin.token, &tablo.id]);
        host.env_clear().envs(world.settings_with(&[])).envs(Deno::settings(cache.path()));
        finish(host).await.exits(0).says(&format!("{name} holds"));
    }
}
