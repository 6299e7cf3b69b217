//! A client's role, and what the example app makes of it.

use reqwest::Method;
use serde_json::json;

use super::ROLES;
use crate::harness::*;

#[tokio::test]
async fn a_commenter_can_comment_on_a_task_and_a_viewer_cannot() {
    let (world, admin, tablo) = scene_with(&[ROLES]).await;
    let (viewed, foreign) = (world.host.tablo(&admin).await, world.host.tablo(&admin).await);
    let commenter = world.client_with(&admin, &tablo, json!({ "role": "commenter" })).await;
    let viewer = world.client(&admin, &tablo).await;
    admin.invite(&viewed, &commenter.email).await.ok();

    assert!(can_comment(&world, &commenter, &tablo).await);
    assert!(can_comment(&world, &admin, &tablo).await);
    assert!(!can_comment(&world, &world.member().await, &tablo).await);
    for (user, tablo) in [(&viewer, &tablo), (&commenter, &viewed), (&commenter, &foreign)] {
        assert!(!can_comment(&world, user, tablo).await);
    }
    let read = world.rest.call(Some(&viewer.token), Method::GET, "/comments?select=author_id&order=id", None);
    assert_eq!(read.await.ok(), json!([{ "author_id": commenter.id }, { "author_id": admin.id }]));
    let forged = json!({ "task_id": task_in(&world, &tablo).await, "body": "Hi", "author_id": admin.id });
    let reply = world.rest.call(Some(&commenter.token), Method::POST, "/comments", Some(&forged)).await;
    assert_eq!(reply.code(), "42501");
}

#[tokio::test]
async fn a_change_of_role_holds_from_the_next_query_and_is_in_the_history() {
    let (world, admin, tablo) = scene_with(&[ROLES]).await;
    let client = world.client(&admin, &tablo).await;

    for _ in 0..2 {
        let changed = admin.change(&tablo, client.id, json!({ "role": "commenter" })).await.ok();
        assert_eq!(changed, json!({ "success": true, "client": admin.client(&tablo, client.id).await }));
        assert_eq!(changed["client"]["role"], "commenter");
    }
    assert!(can_comment(&world, &client, &tablo).await);
    admin.change(&tablo, client.id, json!({ "role": "viewer" })).await.ok();

    assert!(!can_comment(&world, &client, &tablo).await);
    assert_eq!(admin.history(&tablo).await, ["invited", "completed", "changed", "changed"]);
}

#[tokio::test]
async fn inviting_again_keeps_the_role_and_the_end_unless_it_names_others() {
    let (world, admin, tablo) = scene_with(&[ROLES]).await;
    let end = in_hours(48);
    let ann = world.invite_with(&admin, &tablo, json!({ "role": "commenter", "accessEndsAt": end })).await;

    admin.invite_with(&tablo, json!({ "email": ann.email, "role": null, "accessEndsAt": null })).await.ok();
    admin.resend(&tablo, ann.invite_id).await.ok();
    let kept = admin.client(&tablo, ann.id).await;
    admin.bulk_with(&tablo, json!({ "emails": [ann.email], "role": "viewer" })).await.ok();

    let changed = admin.client(&tablo, ann.id).await;
    assert_eq!([&kept["role"], &kept["accessEndsAt"]], ["commenter", &end]);
    assert_eq!([&changed["role"], &changed["accessEndsAt"]], ["viewer", &end]);
    assert_eq!(admin.history(&tablo).await, ["invited", "changed"]);
}

#[tokio::test]
async fn a_role_and_an_end_go_with_the_access_whoever_withdraws_it() {
    let (world, admin, tablo) = scene_with(&[ROLES]).await;
    for by_host in [false, true] {
        let terms = json!({ "role": "commenter", "accessEndsAt": in_hours(1) });
        let client = world.client_with(&admin, &tablo, terms).await;

        if by_host {
            world.host.suspend(&tablo, client.id).await;
        } else {
            admin.remove(&tablo, client.id).await.ok();
        }

        assert!(!can_comment(&world, &client, &tablo).await);
        admin
            .change(&tablo, client.id, json!({ "role": "commenter" }))
            .await
            .refused(404, "client_not_found");
        admin.invite(&tablo, &client.email).await.ok();
        let listed = admin.client(&tablo, client.id).await;
        assert_eq!([&listed["role"], &listed["accessEndsAt"]], [&json!("viewer"), &json!(null)]);
    }
}

#[tokio::test]
async fn a_client_who_was_never_given_a_role_has_the_first_in_lists_and_policies() {
    let supabase = Supabase::private(false, &Host::migrations()).await;
    let settings = [("CLIENT_ROLES", "commenter, viewer")];
    let (world, admin, first) = World::start(supabase, &settings).await.scene().await;
    let (client, by_host) = (world.client(&admin, &first).await, world.host.tablo(&admin).await);

    world.host.grant(&by_host, client.id, Access::Viewer).await;

    for tablo in [&first, &by_host] {
        assert_eq!(admin.client(tablo, client.id).await["role"], "commenter");
        assert!(can_comment(&world, &client, tablo).await);
    }
}

#[tokio::test]
async fn no_role_makes_an_admin_and_a_member_gets_no_role() {
    let (world, admin, tablo) = scene_with(&[("CLIENT_ROLES", "viewer,admin")]).await;
    let client = world.client_with(&admin, &tablo, json!({ "role": "admin" })).await;

    assert_eq!(world.host.access(&tablo, client.id).await, Access::Viewer);
    client.change(&tablo, client.id, json!({ "role": "admin" })).await.refused(401, "client_not_allowed");
    for id in [admin.id, uuid::Uuid::new_v4()] {
        admin
            .change(&tablo, id, json!({ "accessEndsAt": in_hours(1) }))
            .await
            .refused(404, "client_not_found");
    }
}

#[tokio::test]
async fn a_form_learns_the_name_the_roles_and_the_limits() {
    let (world, admin, _) = scene_with(&[ROLES, ("PASSWORD_MIN_LENGTH", "12")]).await;
    let tablo = world.host.tablo_named(&admin, "Spring launch").await;

    assert_eq!(
        admin.options(&tablo).await.ok(),
        json!({
            "tabloName": "Spring launch", "roles": ["viewer", "commenter"], "messageMaxLength": 1000,
            "locales": ["de", "en", "es", "fr", "pt"], "defaultLocale": "en", "appName": "guestpass",
        })
    );
    let policy = world.api.http.get("/api/v1/password-policy").reply().await;
    assert_eq!(policy.ok(), json!({ "passwordMinLength": 12 }));
}

/// Tries to, and checks that the function which the portal asks says the same.
pub async fn can_comment(world: &World, user: &Actor, tablo: &Tablo) -> bool {
    let post = async |path, body| world.rest.call(Some(&user.token), Method::POST, path, Some(&body)).await;
    let tried =
        post("/comments", json!({ "task_id": task_in(world, tablo).await, "body": "Looks good" })).await;
    assert!(tried.status == 201 || tried.code() == "42501", "{tried:?}");
    assert_eq!(post("/rpc/can_comment", json!({ "p_tablo_id": tablo.id })).await.ok(), tried.status == 201);
    tried.status == 201
}

async fn task_in(world: &World, tablo: &Tablo) -> i64 {
    let sql = "insert into public.tasks (tablo_id, title) values ($1, 'Review') returning id";
    world.db.value(sql, &[&tablo.id]).await
}
