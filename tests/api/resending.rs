//! An admin mails an invite again. `migration` has the invites of the magic-link days.

use futures_util::future::join_all;
use jiff::Timestamp;
use serde_json::json;

use crate::harness::*;

/// Promise 11.
#[tokio::test]
async fn a_live_invite_is_extended_and_mailed_with_its_link_language_and_lifetime() {
    let (world, admin, tablo) = scene().await;
    let email = address();
    let body = json!({ "email": email, "locale": "es", "expiresInHours": 5 });
    let id = admin.invite_with(&tablo, body).await.ok()["invite"]["id"].as_i64().unwrap();
    let link = world.only_link(&email).await;
    world.db.expire_in(id, 60).await;
    world.db.pass_cooldown().await;

    let answer = admin.resend(&tablo, id).await.ok();

    let invite = &answer["invite"];
    assert_eq!(json!([answer["success"], invite["id"], invite["delivery"]]), json!([true, id, "queued"]));
    let expiry: Timestamp = invite["expiresAt"].as_str().unwrap().parse().unwrap();
    assert_eq!(Timestamp::now().duration_until(expiry).as_hours(), 4);
    let mails = world.mails(&email).await;
    assert_eq!((mails.len(), mails[1].token()), (2, Some(link.token.clone())));
    assert!(mails[1].subject.contains("te ha invitado"), "{}", mails[1].subject);
    link.set_password(PASSWORD).await.ok();
}

/// Promises 11 and 13.
#[tokio::test]
async fn an_expired_invite_is_replaced_and_its_link_stays_dead() {
    let (world, admin, tablo) = scene().await;
    let old = world.invitee(&admin, &tablo).await;
    world.db.expire(old.invite_id).await;

    let invite = admin.resend(&tablo, old.invite_id).await.ok()["invite"].clone();

    assert_ne!(invite["id"], old.invite_id);
    assert_eq!(invite["status"], "pending");
    assert_eq!(admin.only_pending(&tablo).await["id"], invite["id"]);
    old.link.assert_dead(410, "invite_expired").await;
    world.links(&old.email).await[1].set_password(PASSWORD).await.ok();
}

/// Promise 4.
#[tokio::test]
async fn parallel_resends_send_one_mail() {
    let (world, admin, tablo) = scene().await;
    let invitee = world.invitee(&admin, &tablo).await;
    world.db.pass_cooldown().await;

    for reply in join_all((0..8).map(|_| admin.resend(&tablo, invitee.invite_id))).await {
        reply.ok();
    }

    assert_eq!(world.links(&invitee.email).await.len(), 2);
    assert_eq!(admin.history(&tablo).await, ["invited", "resent"]);
}

/// Promise 18.
#[tokio::test]
async fn a_failed_mail_can_be_resent_within_the_cooldown() {
    let (world, admin, tablo) = scene_with(&[("MAIL_POLL_SECONDS", "60")]).await;
    let email = address();
    world.refuse_next_recipient();
    let invite = admin.invite(&tablo, &email).await.ok();
    world.db.mail_settled().await;

    admin.resend(&tablo, &invite["invite"]["id"]).await.ok();

    world.only_link(&email).await.read().await.ok();
    assert_eq!(admin.only_pending(&tablo).await["delivery"], "sent");
}

/// Promises 9 and 14.
#[tokio::test]
async fn an_invite_that_has_ended_cannot_be_resent() {
    let (world, admin, tablo) = scene().await;
    let mut ended = Vec::new();
    for _ in 0..5 {
        ended.push(world.invitee(&admin, &tablo).await);
    }
    admin.cancel(&tablo, ended[0].invite_id).await.ok();
    admin.remove(&tablo, ended[1].id).await.ok();
    ended[2].link.set_password(PASSWORD).await.ok();
    world.auth.forgot_password(&ended[3].email, PASSWORD).await;
    world.db.expire(ended[4].invite_id).await;
    world.invite(&admin, &tablo, &ended[4].email).await;
    let before = world.db.snapshot().await;

    for invitee in &ended {
        admin.resend(&tablo, invitee.invite_id).await.refused(409, "invite_not_pending");
    }

    world.db.assert_unchanged(&before).await;
}

/// Promises 2 and 10.
#[tokio::test]
async fn nothing_is_resent_to_a_client_who_is_now_a_member_or_banned() {
    let (world, admin, tablo) = scene().await;
    let (member, banned) = (world.invitee(&admin, &tablo).await, world.invitee(&admin, &tablo).await);
    world.host.mark_member(member.id).await;
    world.auth.update_user(banned.id, json!({ "ban_duration": "24h" })).await.ok();
    world.db.pass_cooldown().await;
    let before = world.db.snapshot().await;

    admin.resend(&tablo, member.invite_id).await.refused(409, "email_belongs_to_member");
    admin.resend(&tablo, banned.invite_id).await.refused(403, "account_disabled");

    world.db.assert_unchanged(&before).await;
}

#[tokio::test]
async fn an_invite_cannot_be_resent_through_another_tablo() {
    let (world, admin, tablo) = scene().await;
    let (invitee, other) = (world.invitee(&admin, &tablo).await, world.host.tablo(&admin).await);
    let before = world.db.snapshot().await;

    for id in [invitee.invite_id, i64::MAX] {
        admin.resend(&other, id).await.refused(404, "invite_not_found");
    }

    world.db.assert_unchanged(&before).await;
}

/// Promise 14.
#[tokio::test]
async fn a_resend_that_races_a_cancellation_does_not_undo_it() {
    let (world, admin, tablo) = scene_with(&[("RESEND_COOLDOWN_SECONDS", "0")]).await;

    for _ in 0..6 {
        let invitee = world.invitee(&admin, &tablo).await;

        let (resend, cancel) =
            tokio::join!(admin.resend(&tablo, invitee.invite_id), admin.cancel(&tablo, invitee.invite_id));

        cancel.ok();
        assert!(matches!(resend.status, 200 | 409), "{resend:?}");
        invitee.link.assert_dead(410, "invite_cancelled").await;
        assert_eq!(world.host.access(&tablo, invitee.id).await, Access::None);
    }
}
