//! Promise 18 for retries through Resend: which must be the same request, and which may be made anew.

use serde_json::{Value, json};
use xtask::doubles::resend::Fault;

use crate::batches::{queued, states};
use crate::command::guestpass;
use crate::harness::*;
use crate::mail_flush::frozen_with_mail;

const RATE_LIMIT: Fault = Fault::Error(429, "rate_limit_exceeded");
const OUTAGE: Fault = Fault::Error(500, "application_error");
/// Release 5041757 makes this call to claim mail for Resend.
const RELEASE_CLAIMS: &str = "select json_array_length(
    public.guestpass_mail_exchange('[]', 100, 30, '{setup,password_set}', false, 100) -> 'rows')";

#[tokio::test]
async fn a_batch_that_was_only_refused_is_made_anew_without_mail_that_has_ended() {
    for (faults, arrived) in [
        (&[RATE_LIMIT, RATE_LIMIT][..], 2),
        (&[Fault::Error(401, "validation_error"), Fault::Error(403, "validation_error")], 2),
        (&[OUTAGE, RATE_LIMIT], 4),
        (&[RATE_LIMIT, OUTAGE], 4),
        (&[Fault::LoseReply, RATE_LIMIT], 4),
    ] {
        let emails = addresses(4);
        let (world, admin, tablo) = queued(&emails, &[]).await;
        world.api.kill().await;
        world.gateway.clear_faults();
        for fault in faults {
            try_once(&world, *fault).await;
        }
        world.db.script("update guestpass.outbox set next_attempt_at = now() + interval '1 hour'").await;
        let api = world.replica(&[]).await;
        let admin = admin.via(&api);
        admin.cancel(&tablo, &world.db.invites(&emails[0]).await[0]["id"]).await.ok();
        admin.remove(&tablo, world.db.account(&emails[1]).await).await.ok();
        api.kill().await;

        flush(&world, &[]).await;

        assert_eq!(states(&world, &emails).await, ["dropped", "dropped", "sent", "sent"], "{faults:?}");
        assert_eq!(world.resend.accepted(), arrived, "{faults:?}");
        assert_eq!(world.resend.requests().last().unwrap().path, "/emails/batch");
    }
}

#[tokio::test]
async fn a_key_that_resend_knows_with_another_body_means_sent_only_after_a_try_that_may_have_been() {
    for count in [1, 3] {
        let (world, _) = frozen_with_mail(scene_with_resend(&[]).await, count).await;
        try_once(&world, Fault::Error(409, "invalid_idempotent_request")).await;
        assert_eq!(world.db.outbox().await, vec!["queued"; count]);
        try_once(&world, Fault::LoseReply).await;

        flush(&world, &[("APP_NAME", "Renamed")]).await;

        assert_eq!(world.resend.requests().last().unwrap().status, Some(409));
        assert_eq!(world.db.outbox().await, vec!["sent"; count]);
        assert_eq!(world.resend.accepted(), count);
    }
}

#[tokio::test]
async fn mail_that_the_release_tried_is_retried_as_the_release_wrote_it() {
    let world = automatic_mail(1).await;
    assert_eq!(world.db.value::<i32>(RELEASE_CLAIMS, &[]).await, 1);

    flush(&world, &[]).await;

    assert_eq!(world.resend.mails()[0].json["headers"], Value::Null);
}

#[tokio::test]
async fn the_release_leaves_a_request_that_it_would_write_otherwise_until_the_key_is_forgotten() {
    for (count, fault, taken) in [(1, OUTAGE, 0), (3, OUTAGE, 0), (3, RATE_LIMIT, 3)] {
        let world = automatic_mail(count).await;
        try_once(&world, fault).await;
        assert!(String::from_utf8_lossy(&world.resend.requests()[0].body).contains("Auto-Submitted"));
        world.db.lapse_mail_leases().await;

        if taken == 0 {
            let oldest = "select public.guestpass_mail_exchange('[]', 100, 30) -> 'rows'";
            assert_eq!(world.db.value::<Value>(oldest, &[]).await, json!([]));
        }
        assert_eq!(world.db.value::<i32>(RELEASE_CLAIMS, &[]).await, taken);

        world.db.script("update guestpass.outbox set next_attempt_at = now() - interval '26 hours'").await;
        assert_eq!(world.db.value::<i32>(RELEASE_CLAIMS, &[]).await, count as i32);
    }
}

#[tokio::test]
async fn the_release_takes_over_an_invitation_that_it_would_write_alike() {
    let (world, _) = frozen_with_mail(scene_with_resend(&[]).await, 2).await;
    try_once(&world, OUTAGE).await;
    world.db.lapse_mail_leases().await;

    assert_eq!(world.db.value::<i32>(RELEASE_CLAIMS, &[]).await, 2);
}

/// A queue of mail, of which one is automatic, and no sender.
async fn automatic_mail(count: usize) -> World {
    let (world, emails) = frozen_with_mail(scene_with_resend(&[]).await, count).await;
    let sql = "update guestpass.outbox set kind = 'password_set', invite_id = null where email = $1";
    world.db.execute(sql, &[&emails[0]]).await;
    world
}

/// Has a sender make one request, which meets this fault, and report on it.
async fn try_once(world: &World, fault: Fault) {
    let before = world.resend.requests().len();
    world.resend.always(Some(fault));
    world.db.lapse_mail_leases().await;
    let api = world.replica(&[]).await;
    until("the request", async || world.resend.requests().len() > before).await;
    assert!(api.terminate().await.success());
    world.resend.always(None);
}

async fn flush(world: &World, settings: Settings<'_>) {
    world.db.lapse_mail_leases().await;
    guestpass(&["mail", "flush"], &world.settings_with(settings)).await.exits(0);
}
