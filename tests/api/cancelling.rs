//! Cancelling an invite.

use std::time::Duration;

use serde_json::json;
use xtask::stack::{Fault, Rule};

use crate::harness::*;

/// Promise 14.
#[tokio::test]
async fn cancelling_ends_the_link_and_the_access_and_leaves_other_tablos_alone() {
    let (world, admin, tablo) = scene().await;
    let other = world.host.tablo(&admin).await;
    let invitee = world.invitee(&admin, &tablo).await;
    let elsewhere = world.invite(&admin, &other, &invitee.email).await;
    let bystander = world.invitee(&admin, &tablo).await;

    let answer = admin.cancel(&tablo, invitee.invite_id).await.ok();

    assert_eq!(answer, json!({ "success": true }));
    invitee.link.assert_dead(410, "invite_cancelled").await;
    assert_eq!(admin.only_pending(&tablo).await["email"], bystander.email);
    elsewhere.link.set_password(PASSWORD).await.ok();
    let client = world.sign_in(&invitee.email, PASSWORD).await;
    world.host.assert_reads(&client, &[&other]).await;
    bystander.link.read().await.ok();
}

/// Promise 14.
#[tokio::test]
async fn forgot_password_is_no_way_round_a_cancellation() {
    let (world, admin, tablo) = scene().await;
    let invitee = world.invitee(&admin, &tablo).await;
    admin.cancel(&tablo, invitee.invite_id).await.ok();

    world.auth.forgot_password(&invitee.email, PASSWORD).await;

    let client = world.sign_in(&invitee.email, PASSWORD).await;
    world.host.assert_reads(&client, &[]).await;
    client.guard().await.refused(401, "client_not_allowed");
}

/// Promise 14.
#[tokio::test]
async fn cancelling_stops_that_tablos_unsent_mail_and_no_other() {
    let (world, admin, tablo) = scene().await;
    let (other, email) = (world.host.tablo(&admin).await, address());
    world.gateway.inject(Rule::new(Fault::Refuse).path("guestpass_mail_"));
    let invite = admin.invite(&tablo, &email).await.ok();
    admin.invite(&other, &email).await.ok();

    admin.cancel(&tablo, &invite["invite"]["id"]).await.ok();
    world.gateway.clear_faults();

    assert_eq!(world.only_link(&email).await.read().await.ok()["tabloId"], other.id);
}

/// Promise 14.
#[tokio::test]
async fn a_cancellation_whose_reply_is_lost_is_whole() {
    let (world, admin, tablo) = scene().await;
    let invitee = world.invitee(&admin, &tablo).await;
    world.gateway.inject(Rule::new(Fault::LoseReply).path("guestpass_cancel"));

    admin.cancel(&tablo, invitee.invite_id).await.unavailable();

    invitee.link.assert_dead(410, "invite_cancelled").await;
    assert_eq!(world.host.access(&tablo, invitee.id).await, Access::None);
}

/// Promise 13.
#[tokio::test]
async fn an_expired_invite_can_be_cancelled() {
    let (world, admin, tablo) = scene().await;
    let invitee = world.invitee(&admin, &tablo).await;
    world.db.expire(invitee.invite_id).await;

    admin.cancel(&tablo, invitee.invite_id).await.ok();

    assert!(admin.pending(&tablo).await.is_empty());
    assert_eq!(world.host.access(&tablo, invitee.id).await, Access::None);
}

#[tokio::test]
async fn cancelling_again_succeeds_and_spares_a_newer_invite() {
    let (world, admin, tablo) = scene().await;
    let old = world.invitee(&admin, &tablo).await;
    admin.cancel(&tablo, old.invite_id).await.ok();
    world.invite(&admin, &tablo, &old.email).await;
    let before = world.db.snapshot().await;

    admin.cancel(&tablo, old.invite_id).await.ok();

    world.db.assert_unchanged(&before).await;
}

#[tokio::test]
async fn a_used_invite_cannot_be_cancelled() {
    let (world, admin, tablo) = scene().await;
    let by_link = world.invitee(&admin, &tablo).await;
    by_link.link.set_password(PASSWORD).await.ok();
    let by_recovery = world.invitee(&admin, &tablo).await;
    world.auth.forgot_password(&by_recovery.email, PASSWORD).await;
    let before = world.db.snapshot().await;

    for invitee in [by_link, by_recovery] {
        admin.cancel(&tablo, invitee.invite_id).await.refused(409, "invite_not_pending");
    }

    world.db.assert_unchanged(&before).await;
}

#[tokio::test]
async fn an_invite_cannot_be_cancelled_through_another_tablo() {
    let (world, admin, tablo) = scene().await;
    let invitee = world.invitee(&admin, &tablo).await;
    let stranger = world.member().await;
    let strangers_tablo = world.host.tablo(&stranger).await;
    let before = world.db.snapshot().await;

    for id in [invitee.invite_id, i64::MAX] {
        stranger.cancel(&strangers_tablo, id).await.refused(404, "invite_not_found");
    }

    world.db.assert_unchanged(&before).await;
}

/// Promise 2.
#[tokio::test]
async fn cancelling_takes_nothing_from_a_client_who_has_become_a_member() {
    let (world, admin, tablo) = scene().await;
    let invitee = world.invitee(&admin, &tablo).await;
    world.host.mark_member(invitee.id).await;

    admin.cancel(&tablo, invitee.invite_id).await.ok();

    assert_eq!(world.host.access(&tablo, invitee.id).await, Access::Viewer);
}

/// Promise 14.
#[tokio::test]
async fn a_cancellation_loses_to_a_setup_that_is_already_with_auth() {
    let (world, admin, tablo) = scene().await;

    for (fault, code) in [(Fault::HoldBefore, "setup_in_progress"), (Fault::HoldAfter, "invite_not_pending")]
    {
        let invitee = world.invitee(&admin, &tablo).await;
        let update = world.gateway.inject(Rule::new(fault).method("PUT").times(1));

        let (setup, cancel) = tokio::join!(invitee.link.set_password(PASSWORD), async {
            update.reached().await;
            let cancel = admin.cancel(&tablo, invitee.invite_id).await;
            update.release();
            cancel
        });

        setup.ok();
        cancel.refused(409, code);
        assert_eq!(world.host.access(&tablo, invitee.id).await, Access::Viewer);
    }
}

/// Promise 14.
#[tokio::test]
async fn when_cancel_and_setup_race_exactly_one_succeeds() {
    let (world, admin, tablo) = scene().await;

    for head_start in [-8, -2, -1, 0, 0, 0, 1, 2, 8, 60_i64] {
        let invitee = world.invitee(&admin, &tablo).await;
        let wait = |millis: i64| tokio::time::sleep(Duration::from_millis(millis.max(0).unsigned_abs()));

        let (setup, cancel) = tokio::join!(
            async {
                wait(-head_start).await;
                invitee.link.set_password(PASSWORD).await
            },
            async {
                wait(head_start).await;
                admin.cancel(&tablo, invitee.invite_id).await
            },
        );

        let outcome = (setup.status, cancel.status);
        assert!(matches!(outcome, (200, 409) | (410, 200)), "{setup:?} and {cancel:?}");
        let has_access = world.host.access(&tablo, invitee.id).await == Access::Viewer;
        let has_password = world.db.user(invitee.id).await["encrypted_password"] != PLACEHOLDER_HASH;
        assert_eq!((has_access, has_password), (setup.status == 200, setup.status == 200));
    }
}
