//! What an invite answers, how long it lives, and what inviting again does.

use jiff::{SignedDuration, Timestamp};
use serde_json::{Value, json};

use crate::harness::*;

#[tokio::test]
async fn an_invite_answers_with_the_fields_of_the_contract() {
    let (_world, admin, tablo) = scene().await;
    let email = address();

    let answer = admin.invite(&tablo, &email).await.ok();

    let invite = &answer["invite"];
    let expected = json!({
        "id": invite["id"].as_i64().unwrap(),
        "email": email,
        "status": "pending",
        "createdAt": invite["createdAt"],
        "expiresAt": invite["expiresAt"],
        "invitedBy": admin.id,
        "role": "viewer",
        "accessEndsAt": null,
        "delivery": "queued",
        "lastSignInAt": null,
        "name": null,
    });
    assert_eq!(answer, json!({ "success": true, "inviteMode": "setup", "mailed": true, "invite": expected }));
    assert!(time(&invite["createdAt"]).duration_until(Timestamp::now()).abs() < SignedDuration::from_mins(1));
    assert_eq!(lifetime_in_hours(invite), 168);
}

#[tokio::test]
async fn the_request_or_else_the_setting_decides_how_long_an_invite_lives() {
    let (_world, admin, tablo) = scene_with(&[("INVITE_TTL_HOURS", "48")]).await;

    for (asked, hours) in [(json!(null), 48), (json!(1), 1), (json!(720), 720)] {
        let body = json!({ "email": address(), "expiresInHours": asked });
        let answer = admin.invite_with(&tablo, body).await.ok();
        assert_eq!(lifetime_in_hours(&answer["invite"]), hours);
    }
}

#[tokio::test]
async fn a_lifetime_outside_1_to_720_hours_is_refused() {
    let (world, admin, tablo) = scene().await;
    let before = world.db.snapshot().await;

    for hours in [json!(0), json!(-1), json!(721), json!(1.5), json!("24"), json!(u64::MAX)] {
        let body = json!({ "email": address(), "expiresInHours": hours });
        admin.invite_with(&tablo, body).await.refused(400, "invalid_request");
    }

    world.db.assert_unchanged(&before).await;
}

/// Promise 11.
#[tokio::test]
async fn inviting_again_extends_a_live_invite_and_mails_the_same_link() {
    let (world, admin, tablo) = scene().await;
    let first = world.invitee(&admin, &tablo).await;
    world.db.expire_in(first.invite_id, 600).await;
    world.db.pass_cooldown().await;

    let second = world.invite(&admin, &tablo, &first.email).await;

    assert_eq!(second.invite_id, first.invite_id);
    assert_eq!(world.links(&first.email).await.len(), 2);
    assert_eq!(second.link.token, first.link.token);
    let expires_at = time(&first.link.read().await.ok()["expiresAt"]);
    assert!(expires_at > Timestamp::now() + SignedDuration::from_hours(167));
    first.link.set_password(PASSWORD).await.ok();
    assert_eq!(world.db.invites(&first.email).await.len(), 1);
}

/// Promise 11. The first mail names a date, which has to stay true.
#[tokio::test]
async fn inviting_again_never_shortens_a_live_invite() {
    let (world, admin, tablo) = scene().await;
    let invitee = world.invitee(&admin, &tablo).await;
    let before = invitee.link.read().await.ok();

    let body = json!({ "email": invitee.email, "expiresInHours": 1 });
    admin.invite_with(&tablo, body).await.ok();

    assert_eq!(invitee.link.read().await.ok(), before);
}

#[tokio::test]
async fn a_repeat_within_the_cooldown_sends_nothing_new_unless_the_cooldown_is_off() {
    let (world, admin, tablo) = scene().await;
    let invitee = world.invitee(&admin, &tablo).await;

    admin.invite(&tablo, &invitee.email).await.ok();
    assert_eq!(world.links(&invitee.email).await.len(), 1);

    let eager = world.replica(&[("RESEND_COOLDOWN_SECONDS", "0")]).await;
    admin.via(&eager).invite(&tablo, &invitee.email).await.ok();
    assert_eq!(world.links(&invitee.email).await.len(), 2);
}

/// Promises 11 and 13.
#[tokio::test]
async fn after_expiry_there_is_a_new_link_and_the_old_one_stays_dead() {
    let (world, admin, tablo) = scene().await;
    let old = world.invitee(&admin, &tablo).await;
    world.db.expire(old.invite_id).await;

    let new = world.invite(&admin, &tablo, &old.email).await;

    assert_ne!(new.link.token, old.link.token);
    old.link.assert_dead(410, "invite_expired").await;
    assert_eq!(admin.only_pending(&tablo).await["status"], "pending");
    new.link.set_password(PASSWORD).await.ok();
    assert_eq!(new.id, old.id);
}

/// Promise 11.
#[tokio::test]
async fn after_cancellation_there_is_a_new_link_and_the_old_one_stays_dead() {
    let (world, admin, tablo) = scene().await;
    let old = world.invitee(&admin, &tablo).await;
    admin.cancel(&tablo, old.invite_id).await.ok();

    let new = world.invite(&admin, &tablo, &old.email).await;

    assert_ne!(new.link.token, old.link.token);
    old.link.assert_dead(410, "invite_cancelled").await;
    new.link.set_password(PASSWORD).await.ok();
    let client = world.sign_in(&new.email, PASSWORD).await;
    world.host.assert_reads(&client, &[&tablo]).await;
}

/// Promise 11.
#[tokio::test]
async fn after_a_change_of_secret_key_both_the_earlier_and_the_new_mail_work() {
    let (world, admin, tablo) = scene().await;
    let earlier = world.invitee(&admin, &tablo).await;
    world.api.kill().await;
    world.db.pass_cooldown().await;
    let rekeyed = world.replica(&[("SUPABASE_SECRET_KEY", &world.keys().service_role)]).await;
    earlier.link.via(&rekeyed).read().await.ok();

    let later = world.invite(&admin.via(&rekeyed), &tablo, &earlier.email).await;

    assert_eq!(later.invite_id, earlier.invite_id);
    assert_ne!(later.link.token, earlier.link.token);
    later.link.via(&rekeyed).read().await.ok();
    earlier.link.via(&rekeyed).set_password(PASSWORD).await.ok();
    later.link.via(&rekeyed).assert_dead(410, "invite_used").await;
}

#[tokio::test]
async fn a_banned_client_cannot_be_invited() {
    let (world, admin, first) = scene().await;
    let invitee = world.invitee(&admin, &first).await;
    let second = world.host.tablo(&admin).await;
    world.auth.update_user(invitee.id, json!({ "ban_duration": "24h" })).await.ok();
    let before = world.db.snapshot().await;

    admin.invite(&second, &invitee.email).await.refused(403, "account_disabled");

    world.db.assert_unchanged(&before).await;
}

#[track_caller]
fn time(value: &Value) -> Timestamp {
    let text = value.as_str().unwrap();
    assert!(text.ends_with('Z'), "{text} is not in UTC");
    text.parse().unwrap()
}

fn lifetime_in_hours(invite: &Value) -> i64 {
    time(&invite["createdAt"]).duration_until(time(&invite["expiresAt"])).as_hours()
}
