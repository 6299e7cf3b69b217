//! Reading a setup link, and everything that ends one.

use reqwest::Method;
use serde_json::json;

use crate::harness::*;

#[tokio::test]
async fn a_link_tells_the_form_what_it_needs() {
    let (world, admin, tablo) = scene_with(&[("PASSWORD_MIN_LENGTH", "12")]).await;
    let invitee = world.invitee(&admin, &tablo).await;

    assert_eq!(
        invitee.link.read().await.ok(),
        json!({
            "email": invitee.email,
            "tabloId": tablo.id,
            "tabloName": tablo.name,
            "expiresAt": admin.only_pending(&tablo).await["expiresAt"],
            "passwordMinLength": 12,
            "hasAccount": false,
            "name": null,
            "inviterName": admin.email,
            "accessEndsAt": null,
            "locale": null,
        })
    );
}

/// Promise 6.
#[tokio::test]
async fn a_mail_scanner_can_read_a_link_any_number_of_times() {
    let (world, admin, tablo) = scene().await;
    let invitee = world.invitee(&admin, &tablo).await;
    let before = world.db.snapshot().await;

    for method in [Method::GET, Method::HEAD].iter().cycle().take(20) {
        let reply = invitee.link.request(method.clone()).reply().await;
        reply.ok();
        assert_eq!(reply.header("set-cookie"), "");
    }

    world.db.assert_unchanged(&before).await;
    assert_eq!(world.db.sessions(invitee.id).await, 0);
    invitee.link.set_password(PASSWORD).await.ok();
}

#[tokio::test]
async fn an_unknown_or_mangled_token_is_not_found() {
    let (world, admin, tablo) = scene().await;
    let token = world.invitee(&admin, &tablo).await.link.token;
    let before = world.db.snapshot().await;

    for wrong in [&"0".repeat(64), &token[..63], &format!("{token}0"), "x", "%00", "%FF", "%27%20or%201=1"] {
        world.link(wrong).assert_dead(404, "invite_not_found").await;
    }

    world.db.assert_unchanged(&before).await;
}

/// Promises 7 and 9.
#[tokio::test]
async fn a_password_set_by_one_link_ends_them_all_and_opens_every_tablo() {
    let (world, admin, first) = scene().await;
    let second = world.host.tablo(&admin).await;
    let used = world.invitee(&admin, &first).await;
    let unused = world.invite(&admin, &second, &used.email).await;

    used.link.set_password(PASSWORD).await.ok();

    assert_onboarded(&world, &admin, [(&used, &first), (&unused, &second)]).await;
    let row = &world.db.invites(&used.email).await[0];
    assert!(row["used_at"].is_string() && row["setup_completed_at"].is_string(), "{row}");
}

/// Promise 9.
#[tokio::test]
async fn a_password_set_by_forgot_password_ends_every_link_and_opens_every_tablo() {
    let (world, admin, first) = scene().await;
    let second = world.host.tablo(&admin).await;
    let live = world.invitee(&admin, &first).await;
    let expired = world.invite(&admin, &second, &live.email).await;
    world.db.expire(expired.invite_id).await;

    world.auth.forgot_password(&live.email, PASSWORD).await;

    assert_onboarded(&world, &admin, [(&live, &first), (&expired, &second)]).await;
    let again = admin.invite(&first, &live.email).await.ok();
    assert_eq!(again["inviteMode"], "notification");
}

/// Promise 9.
#[tokio::test]
async fn opening_a_recovery_link_without_choosing_a_password_leaves_the_invite_live() {
    let (world, admin, tablo) = scene().await;
    let invitee = world.invitee(&admin, &tablo).await;

    world.auth.open_recovery_link(&invitee.email).await;

    assert_eq!(admin.only_pending(&tablo).await["status"], "pending");
    invitee.link.set_password(PASSWORD).await.ok();
}

/// Promise 10.
#[tokio::test]
async fn a_link_acts_on_its_own_account_whoever_is_signed_in_or_named() {
    let (world, admin, tablo) = scene().await;
    let invitee = world.invitee(&admin, &tablo).await;
    let before = world.db.user(admin.id).await;

    let body = json!({ "password": OTHER_PASSWORD, "email": admin.email, "userId": admin.id });
    let request = invitee.link.request(Method::POST).bearer_auth(&admin.token);
    let answer = request.json(&body).reply().await.ok();

    assert_eq!(answer["email"], invitee.email);
    assert!(world.auth.accepts(&invitee.email, OTHER_PASSWORD).await);
    assert_eq!(world.db.user(admin.id).await, before);
}

/// Promise 10.
#[tokio::test]
async fn a_stale_session_in_the_browser_does_not_get_in_the_way_of_a_link() {
    let (world, admin, tablo) = scene().await;
    let link = world.invitee(&admin, &tablo).await.link;

    link.request(Method::GET).bearer_auth("stale").reply().await.ok();
    let request = link.request(Method::POST).bearer_auth("stale");
    request.json(&json!({ "password": PASSWORD })).reply().await.ok();
}

/// Promise 10.
#[tokio::test]
async fn a_link_ends_when_the_address_changes_and_does_not_pass_to_its_next_owner() {
    let (world, admin, tablo) = scene().await;
    let invitee = world.invitee(&admin, &tablo).await;

    world.auth.update_user(invitee.id, json!({ "email": address() })).await.ok();
    invitee.link.assert_dead(404, "invite_not_found").await;

    let successor = world.invite(&admin, &tablo, &invitee.email).await;
    assert_ne!(successor.id, invitee.id);
    assert_refused_without_effect(&world, &invitee, 404, "invite_not_found").await;
    successor.link.read().await.ok();
}

/// Promise 10.
#[tokio::test]
async fn a_link_ends_when_the_account_is_deleted_and_does_not_pass_to_a_new_one() {
    let (world, admin, tablo) = scene().await;
    let invitee = world.invitee(&admin, &tablo).await;

    world.db.delete_user(invitee.id).await;
    invitee.link.assert_dead(404, "invite_not_found").await;

    let successor = world.invite(&admin, &tablo, &invitee.email).await;
    assert_refused_without_effect(&world, &invitee, 404, "invite_not_found").await;
    successor.link.read().await.ok();
}

/// Promise 10.
#[tokio::test]
async fn a_link_ends_when_the_account_is_soft_deleted() {
    let (world, admin, tablo) = scene().await;
    let invitee = world.invitee(&admin, &tablo).await;

    let sql = "update auth.users set deleted_at = now() where id = $1";
    world.db.execute(sql, &[&invitee.id]).await;

    assert_refused_without_effect(&world, &invitee, 404, "invite_not_found").await;
}

/// Promise 10.
#[tokio::test]
async fn a_link_is_refused_for_as_long_as_the_account_is_banned() {
    let (world, admin, tablo) = scene().await;
    let invitee = world.invitee(&admin, &tablo).await;

    world.auth.update_user(invitee.id, json!({ "ban_duration": "24h" })).await.ok();
    assert_refused_without_effect(&world, &invitee, 403, "account_disabled").await;

    world.auth.update_user(invitee.id, json!({ "ban_duration": "none" })).await.ok();
    invitee.link.read().await.ok();
}

/// Promises 2 and 10.
#[tokio::test]
async fn a_link_ends_when_the_client_is_made_a_member() {
    let (world, admin, tablo) = scene().await;
    let invitee = world.invitee(&admin, &tablo).await;

    world.host.mark_member(invitee.id).await;

    assert_refused_without_effect(&world, &invitee, 404, "invite_not_found").await;
    admin.invite(&tablo, &invitee.email).await.refused(409, "email_belongs_to_member");
    assert!(!world.host.is_client(invitee.id).await);
}

/// Promise 10.
#[tokio::test]
async fn a_link_ends_when_its_tablo_is_deleted() {
    let (world, admin, tablo) = scene().await;
    let other = world.host.tablo(&admin).await;
    let invitee = world.invitee(&admin, &tablo).await;
    let elsewhere = world.invite(&admin, &other, &invitee.email).await;

    world.host.delete_tablo(&tablo).await;

    assert_refused_without_effect(&world, &invitee, 404, "invite_not_found").await;
    elsewhere.link.read().await.ok();
}

async fn assert_refused_without_effect(world: &World, invitee: &Invitee, status: u16, code: &str) {
    let before = world.db.snapshot().await;
    invitee.link.assert_dead(status, code).await;
    world.db.assert_unchanged(&before).await;
}

/// Checks a client who has chosen `PASSWORD` and was invited to two tablos.
async fn assert_onboarded(world: &World, admin: &Actor, invites: [(&Invitee, &Tablo); 2]) {
    for (invitee, tablo) in invites {
        invitee.link.assert_dead(410, "invite_used").await;
        assert!(admin.pending(tablo).await.is_empty());
    }
    let client = world.sign_in(&invites[0].0.email, PASSWORD).await;
    world.host.assert_reads(&client, &invites.map(|(_, tablo)| tablo)).await;
}
