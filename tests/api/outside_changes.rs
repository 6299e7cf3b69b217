//! What a host can do to an invited account or its access without telling guestpass.

use jiff::Timestamp;
use serde_json::{Value, json};

use crate::harness::*;

/// Promises 1 and 10.
#[tokio::test]
async fn after_an_address_is_corrected_in_auth_a_resend_goes_to_the_same_account() {
    let (world, admin, tablo) = scene().await;
    let (typo, right) = (world.invitee(&admin, &tablo).await, address());
    world.auth.update_user(typo.id, json!({ "email": right })).await.ok();
    let listed = admin.only_pending(&tablo).await;
    assert_eq!(json!([listed["email"], listed["status"]]), json!([right, "expired"]));

    let invite = admin.resend(&tablo, typo.invite_id).await.ok()["invite"].clone();

    assert_eq!(json!([invite["email"], invite["status"]]), json!([right, "pending"]));
    assert_eq!(admin.only_pending(&tablo).await["id"], invite["id"]);
    assert!(world.db.accounts(&typo.email).await.is_empty());
    assert_eq!(world.mails(&typo.email).await.len(), 1);
    typo.link.assert_dead(404, "invite_not_found").await;
    world.only_link(&right).await.set_password(PASSWORD).await.ok();
    assert_eq!(world.sign_in(&right, PASSWORD).await.id, typo.id);
}

#[tokio::test]
async fn whoever_gets_the_old_address_neither_takes_over_nor_ends_the_invite() {
    let (world, admin, tablo) = scene().await;
    let (first, moved) = (world.invitee(&admin, &tablo).await, address());
    world.auth.update_user(first.id, json!({ "email": moved })).await.ok();

    let second = world.invite(&admin, &tablo, &first.email).await;

    assert_eq!(emails(&admin.pending(&tablo).await), [&first.email, &moved]);
    admin.cancel(&tablo, first.invite_id).await.ok();
    assert_eq!(admin.events(&tablo, "").await.ok()["events"][0]["email"], moved);
    assert_eq!(world.host.access(&tablo, first.id).await, Access::None);
    second.link.set_password(PASSWORD).await.ok();
}

#[tokio::test]
async fn an_invite_that_nobody_can_accept_or_resend_is_not_listed_and_resending_it_changes_nothing() {
    let (world, admin, tablo) = scene().await;
    let invitee = async || world.invitee(&admin, &tablo).await;
    let change = async |invitee: &Invitee, set: &str| {
        world.db.execute(&format!("update auth.users set {set} where id = $1"), &[&invitee.id]).await
    };
    let (untouched, deleted, soft_deleted, phone_only) =
        (invitee().await, invitee().await, invitee().await, invitee().await);
    let (banned, member, suspended, given_password) =
        (invitee().await, invitee().await, invitee().await, invitee().await);

    world.db.delete_user(deleted.id).await;
    change(&soft_deleted, "deleted_at = now(), email = md5(email)").await;
    change(&phone_only, "email = null").await;
    world.auth.update_user(banned.id, json!({ "ban_duration": "24h" })).await.ok();
    world.host.mark_member(member.id).await;
    world.host.suspend(&tablo, suspended.id).await;
    world.auth.update_user(given_password.id, json!({ "password": PASSWORD })).await.ok();
    world.db.pass_cooldown().await;
    let before = world.db.snapshot().await;

    assert_eq!(admin.only_pending(&tablo).await["id"], untouched.invite_id);
    for (invitee, status, code) in [
        (&deleted, 404, "invite_not_found"),
        (&soft_deleted, 409, "invite_not_pending"),
        (&phone_only, 409, "invite_not_pending"),
        (&banned, 403, "account_disabled"),
        (&member, 409, "email_belongs_to_member"),
        (&suspended, 409, "invite_not_pending"),
        (&given_password, 409, "invite_not_pending"),
    ] {
        admin.resend(&tablo, invitee.invite_id).await.refused(status, code);
        assert_ne!(invitee.link.read().await.status, 200, "{code}");
    }
    world.db.assert_unchanged(&before).await;
}

#[tokio::test]
async fn a_banned_clients_invite_is_back_when_the_ban_ends_unless_it_was_cancelled() {
    let (world, admin, tablo) = scene().await;
    let (kept, cancelled) = (world.invitee(&admin, &tablo).await, world.invitee(&admin, &tablo).await);

    for duration in ["24h", "none"] {
        for invitee in [&kept, &cancelled] {
            world.auth.update_user(invitee.id, json!({ "ban_duration": duration })).await.ok();
        }
        admin.cancel(&tablo, cancelled.invite_id).await.ok();
    }

    assert_eq!(admin.only_pending(&tablo).await["id"], kept.invite_id);
    cancelled.link.assert_dead(410, "invite_cancelled").await;
}

/// Promise 11.
#[tokio::test]
async fn a_link_whose_access_the_host_withdrew_stays_dead_when_the_address_is_invited_again() {
    let (world, admin, tablo) = scene().await;
    let old = world.invitee(&admin, &tablo).await;
    world.host.suspend(&tablo, old.id).await;

    let new = world.invite(&admin, &tablo, &old.email).await;

    old.link.assert_dead(410, "invite_cancelled").await;
    assert_eq!(admin.only_pending(&tablo).await["id"], new.invite_id);
    new.link.set_password(PASSWORD).await.ok();
}

#[tokio::test]
async fn a_notification_to_a_changed_address_is_not_held_back_by_the_cooldown() {
    let (world, admin, tablo) = scene().await;
    let (client, moved) = (world.client(&admin, &tablo).await, address());
    admin.invite(&tablo, &client.email).await.ok();
    world.db.mail_settled().await;
    world.auth.update_user(client.id, json!({ "email": moved })).await.ok();

    admin.invite(&tablo, &moved).await.ok();

    assert_eq!(world.notifications(&moved, &tablo).await.len(), 1);
}

#[tokio::test]
async fn a_client_who_signed_in_without_a_password_is_told_from_one_who_never_answered() {
    let (world, admin, tablo) = scene().await;
    let (_silent, visitor) = (world.invitee(&admin, &tablo).await, world.invitee(&admin, &tablo).await);

    world.auth.open_recovery_link(&visitor.email).await;

    let pending = admin.pending(&tablo).await;
    let signed_in: Timestamp = pending[0]["lastSignInAt"].as_str().unwrap().parse().unwrap();
    assert!(signed_in.duration_until(Timestamp::now()).as_secs().abs() < 60);
    assert_eq!(pending[1].get("lastSignInAt"), Some(&Value::Null));
}

fn emails(invites: &[Value]) -> Vec<&str> {
    invites.iter().map(|invite| invite["email"].as_str().unwrap()).collect()
}
