//! A link that does not work says why, so that its page offers nothing that would be refused.

use serde_json::{Value, json};

use super::NO_COOLDOWN;
use crate::harness::*;

/// The reasons, and the tablo's id.
async fn explained(link: &Link, code: &str) -> Value {
    let body = link.read().await.refused(410, code).body.clone();
    assert_eq!([&body["link"]["inviterName"], &body["link"]["locale"]], ["Sam", "fr"]);
    json!([body["reasons"], body["link"]["tabloId"]])
}

#[tokio::test]
async fn a_dead_link_says_what_can_still_be_done_and_whom_to_ask() {
    let (world, admin, tablo) = scene_with(&[NO_COOLDOWN]).await;
    world.host.rename_user(admin.id, "Sam").await;
    let invite = async || {
        world.invite_with(&admin, &tablo, json!({ "locale": "fr", "accessEndsAt": in_hours(2) })).await
    };

    let lapsed = invite().await;
    for _ in 0..3 {
        world.db.expire(admin.only_pending(&tablo).await["id"].as_i64().unwrap()).await;
        assert_eq!(explained(&lapsed.link, "invite_expired").await, json!([null, null]));
        lapsed.link.renew().await.is(202);
    }
    assert_eq!(explained(&lapsed.link, "invite_expired").await, json!([["not_renewable"], null]));
    lapsed.link.renew().await.limited();

    let ended = invite().await;
    assert!(ended.link.read().await.ok()["accessEndsAt"].is_string());
    world.db.age_end_dates(ended.id, "3 hours").await;
    assert_eq!(explained(&ended.link, "invite_expired").await, json!([["access_ended"], null]));

    let used = invite().await;
    used.link.set_password(PASSWORD).await.ok();
    assert_eq!(explained(&used.link, "invite_used").await, json!([null, tablo.id]));
    admin.remove(&tablo, used.id).await.ok();
    assert_eq!(explained(&used.link, "invite_used").await, json!([["access_ended"], null]));

    world.host.delete_tablo(&tablo).await;
    assert_eq!(used.link.read().await.refused(404, "invite_not_found").body.get("link"), None);
}

#[tokio::test]
async fn a_reset_page_can_refuse_the_passwords_that_a_link_refuses() {
    let (world, admin, tablo) = scene().await;
    let link = world.invitee(&admin, &tablo).await.link;
    let check = async |password: &str| {
        let request = world.api.http.post("/api/v1/password-policy/check");
        request.json(&json!({ "password": password })).reply().await
    };

    for (password, reason) in [("short", "length"), ("password", "common"), ("    \t   ", "blank")] {
        for reply in [check(password).await, link.set_password(password).await] {
            assert_eq!(reply.refused(422, "weak_password").body["reasons"], json!([reason]));
        }
    }
    check(&"x".repeat(73)).await.refused(422, "password_too_long");
    check(PASSWORD).await.ok();
}
