//! `OPERATOR_TOKEN` and `X-Acting-User`.

use reqwest::Method;
use serde_json::json;
use xtask::stack::{Fault, Rule};

use super::{NO_COOLDOWN, ROLES};
use crate::harness::*;

#[tokio::test]
async fn the_flush_token_opens_the_flush_and_nothing_else() {
    let token = "a-schedulers-token-of-32-characters";
    let (world, admin, tablo) = scene_with(&[("FLUSH_TOKEN", token)]).await;
    let mut scheduler = world.operator();
    scheduler.flush().await.refused(401, "unauthenticated");
    scheduler.token = token.into();

    scheduler.flush().await.ok();

    for reply in [
        scheduler.clients("").await,
        scheduler.erase(admin.id).await,
        scheduler.promote(admin.id).await,
        scheduler.acting_as(&admin).invite(&tablo, &address()).await,
    ] {
        reply.refused(401, "unauthenticated");
    }
}

#[tokio::test]
async fn the_operators_routes_refuse_everyone_else_and_everyone_without_the_setting() {
    let (world, admin, tablo) = scene_with(&[OPERATOR]).await;
    let client = world.client(&admin, &tablo).await;
    let shut = world.replica(&[("OPERATOR_TOKEN", "")]).await;
    let before = world.db.snapshot().await;
    let (right, secret_key) = (OPERATOR.1, &world.keys().secret);
    let (longer, upper) = (format!("{right}x"), right.to_uppercase());

    let wrong = ["", &right[..31], &longer, &upper, &admin.token, &client.token, secret_key];
    for (api, token) in
        wrong.map(|token| (&world.api, token)).into_iter().chain([(&shut, right), (&shut, "")])
    {
        let mut caller = Operator::of(api);
        caller.token = token.into();
        for reply in [
            caller.clients("").await,
            caller.erase(client.id).await,
            caller.promote(client.id).await,
            caller.flush().await,
        ] {
            reply.refused(401, "unauthenticated");
        }
    }

    world.operator().acting_as(&admin).via(&shut).clients(&tablo, "").await.refused(401, "unauthenticated");
    world.db.assert_unchanged(&before).await;
    assert!(!world.api.log().contains(&right[..20]));
}

#[tokio::test]
async fn it_calls_every_admin_route_for_a_user_and_the_history_says_so() {
    let (world, admin, tablo) = scene_with(&[OPERATOR, ROLES, NO_COOLDOWN, ("REQUIRE_MFA", "always")]).await;
    let acting = world.operator().acting_as(&admin);
    let invitee = world.invite_with(&acting, &tablo, json!({ "role": "commenter" })).await;

    for reply in acting.try_admin_routes(&tablo, &invitee).await {
        reply.ok();
    }
    acting.cancel(&tablo, world.invitee(&acting, &tablo).await.invite_id).await.ok();

    let history = ["invited", "invited", "invited", "resent", "changed", "removed", "invited", "cancelled"];
    assert_eq!(acting.history(&tablo).await, history);
    for event in acting.events(&tablo, "").await.ok()["events"].as_array().unwrap() {
        assert_eq!([&event["actorId"], &event["viaOperator"]], [&json!(admin.id), &json!(true)]);
    }
    assert!(world.mails(&invitee.email).await[0].text.contains(&admin.email));
}

#[tokio::test]
async fn it_has_the_acting_users_rights_and_limits_and_no_more() {
    let (world, admin, tablo) = scene_with(&[OPERATOR, ("INVITES_PER_ADMIN_PER_HOUR", "2")]).await;
    let (client, invitee) = (world.client(&admin, &tablo).await, world.invitee(&admin, &tablo).await);
    let (viewer, stranger, banned) = (world.member().await, world.member().await, world.member().await);
    world.host.grant(&tablo, viewer.id, Access::Viewer).await;
    world.host.grant(&tablo, banned.id, Access::Admin).await;
    world.auth.update_user(banned.id, json!({ "ban_duration": "1h" })).await.ok();
    let before = world.db.snapshot().await;

    for (user, status, code) in [
        (Some(viewer.id.to_string()), 403, "forbidden"),
        (Some(stranger.id.to_string()), 404, "tablo_not_found"),
        (Some(client.id.to_string()), 401, "client_not_allowed"),
        (Some(banned.id.to_string()), 401, "unauthenticated"),
        (Some(uuid::Uuid::new_v4().to_string()), 401, "unauthenticated"),
        (Some(admin.email.clone()), 401, "unauthenticated"),
        (None, 401, "unauthenticated"),
    ] {
        let mut acting = world.operator().acting_as(&admin);
        acting.acting_user = user;
        for reply in acting.try_admin_routes(&tablo, &invitee).await {
            reply.refused(status, code);
        }
    }

    world.operator().acting_as(&admin).invite(&tablo, &address()).await.limited();
    let guard =
        world.operator().request(Method::GET, "/guard/main").header("x-acting-user", admin.id.to_string());
    guard.reply().await.refused(401, "unauthenticated");
    world.db.assert_unchanged(&before).await;
}

#[tokio::test]
async fn beside_a_users_token_the_header_is_ignored() {
    let (world, mut admin, tablo) = scene_with(&[OPERATOR]).await;
    let mut stranger = world.member().await;
    (admin.acting_user, stranger.acting_user) = (Some("nonsense".into()), Some(admin.id.to_string()));

    stranger.invite(&tablo, &address()).await.refused(404, "tablo_not_found");
    admin.invite(&tablo, &address()).await.ok();

    assert_eq!(admin.events(&tablo, "").await.ok()["events"][0]["viaOperator"], false);
}

#[tokio::test]
async fn the_flush_route_sends_what_a_frozen_server_left_and_counts_it() {
    let (world, admin, tablo) = scene_with(&[OPERATOR, ("MAIL_POLL_SECONDS", "3600")]).await;
    world.keep_house().await;
    let frozen = world.replica(&[]).await;
    world.gateway.inject(Rule::new(Fault::Refuse).path("guestpass_mail_exchange"));
    admin.via(&frozen).bulk(&tablo, &addresses(3)).await.ok();
    frozen.kill().await;
    world.gateway.clear_faults();
    world.refuse_one_recipient_of_a_batch();

    assert_eq!(world.operator().flush().await.ok(), json!({ "sent": 2, "failed": 1, "queued": 0 }));
    assert_eq!(world.operator().flush().await.ok(), json!({ "sent": 0, "failed": 0, "queued": 0 }));
}
