//! Resend's signed news of what became of a mail.

use std::time::{Duration, SystemTime};

use futures_util::future::join_all;
use serde_json::{Value, json};
use xtask::doubles::resend::{self, SignedEvent, sign_webhook};
use xtask::stack::{Fault, Rule};

use crate::harness::*;

const QUICK_MAIL: Settings = &[("RESEND_REQUESTS_PER_SECOND", "1000")];

#[tokio::test]
async fn news_in_any_order_leaves_the_furthest_state_and_one_event_for_each_mishap() {
    let (world, admin, _) = scene_with_resend(QUICK_MAIL).await;

    for (kinds, delivery, mishaps) in [
        (&["sent", "delivery_delayed", "opened", "invented"][..], "sent", &[][..]),
        (&["delivered", "sent"], "delivered", &[]),
        (&["delivered", "failed"], "delivered", &[]),
        (&["bounced", "delivered", "bounced"], "bounced", &["mail_bounced"]),
        (&["delivered", "bounced"], "bounced", &["mail_bounced"]),
        (&["complained", "delivered"], "complained", &[]),
        (&["failed", "sent", "failed"], "failed", &["mail_failed"]),
        (&["suppressed"], "failed", &["mail_failed"]),
    ] {
        let tablo = world.host.tablo(&admin).await;
        world.invitee(&admin, &tablo).await;

        for kind in kinds {
            assert_eq!(world.report(&news_of_last_mail(&world, kind)).await.is(204).text, "");
        }

        assert_eq!(admin.only_pending(&tablo).await["delivery"], delivery, "{kinds:?}");
        assert_eq!(admin.history(&tablo).await[1..], *mishaps, "{kinds:?}");
    }
}

#[tokio::test]
async fn parallel_redeliveries_count_once() {
    let (world, admin, tablo) = scene_with_resend(&[]).await;
    let invitee = world.invitee(&admin, &tablo).await;
    let signed = sign_webhook("msg_1", SystemTime::now(), &news_of_last_mail(&world, "bounced"));

    for reply in join_all((0..8).map(|_| world.post_webhook(signed.clone()))).await {
        reply.is(204);
    }

    assert_eq!(admin.history(&tablo).await, ["invited", "mail_bounced"]);
    let event = &admin.events(&tablo, "").await.ok()["events"][0];
    assert_eq!(json!([event["email"], event["actorId"]]), json!([invitee.email, null]));
}

#[tokio::test]
async fn a_wrong_signature_or_a_timestamp_too_far_off_changes_nothing() {
    let (world, admin, tablo) = scene_with_resend(&[]).await;
    world.invitee(&admin, &tablo).await;
    let (news, now) = (news_of_last_mail(&world, "bounced"), SystemTime::now());
    let good = sign_webhook("msg_1", now, &news);
    let stale = sign_webhook("msg_1", now - Duration::from_secs(310), &news);
    let header = |name: &str| good.headers[name].to_str().unwrap();
    let before = world.db.snapshot().await;

    for event in [
        SignedEvent { body: format!("{} ", good.body), ..good.clone() },
        SignedEvent { headers: Default::default(), ..good.clone() },
        with_header(&good, "svix-id", "msg_2"),
        with_header(&good, "svix-signature", ""),
        with_header(&good, "svix-signature", "v1,"),
        with_header(&good, "svix-signature", &header("svix-signature")[..23]),
        with_header(&good, "svix-signature", &header("svix-signature").replace("v1,", "v2,")),
        with_header(&stale, "svix-timestamp", header("svix-timestamp")),
        stale,
        sign_webhook("msg_1", now + Duration::from_secs(360), &news),
    ] {
        world.post_webhook(event).await.refused(401, "unauthenticated");
    }

    world.db.assert_unchanged(&before).await;
}

#[tokio::test]
async fn a_few_minutes_of_drift_and_the_signatures_of_other_secrets_do_no_harm() {
    let (world, admin, tablo) = scene_with_resend(&[]).await;
    world.invitee(&admin, &tablo).await;
    let (now, drift) = (SystemTime::now(), Duration::from_secs(240));

    for (sent_at, state) in [(now - drift, "delivered"), (now + drift, "complained")] {
        let signed = sign_webhook("msg_1", sent_at, &news_of_last_mail(&world, state));
        let several = format!("v1,b2xk {} v2,?", signed.headers["svix-signature"].to_str().unwrap());

        world.post_webhook(with_header(&signed, "svix-signature", &several)).await.is(204);

        assert_eq!(admin.only_pending(&tablo).await["delivery"], state);
    }
}

#[tokio::test]
async fn without_the_secret_or_with_another_no_event_is_believed() {
    for secret in ["", "whsec_YW5vdGhlciBrZXkgYWx0b2dldGhlciEh"] {
        let (world, admin, tablo) = scene_with_resend(&[("RESEND_WEBHOOK_SECRET", secret)]).await;
        world.invitee(&admin, &tablo).await;

        world.report(&news_of_last_mail(&world, "bounced")).await.refused(401, "unauthenticated");

        assert_eq!(admin.only_pending(&tablo).await["delivery"], "sent");
    }
}

/// Anything but a success would have Resend repeat these for a day.
#[tokio::test]
async fn signed_news_of_other_mail_or_in_an_odd_shape_is_accepted_and_changes_nothing() {
    let (world, admin, tablo) = scene_with_resend(&[]).await;
    let email = world.invitee(&admin, &tablo).await.email;
    let bounce = |data: Value| json!({ "type": "email.bounced", "data": data });
    let before = world.db.snapshot().await;

    for event in [
        bounce(json!({ "email_id": "of another program", "to": [email] })),
        bounce(json!({ "email_id": "a\0b", "tags": { "guestpass_mail": "no uuid" } })),
        bounce(json!({ "email_id": 7, "tags": [null] })),
        bounce(json!(null)),
        bounce(json!({ "padding": "x".repeat(255 * 1024) })),
        json!({ "type": "contact.created" }),
        json!({}),
    ] {
        world.report(&event).await.is(204);
    }
    world.report(&bounce(json!("x".repeat(256 * 1024)))).await.refused(413, "payload_too_large");

    world.db.assert_unchanged(&before).await;
}

#[tokio::test]
async fn a_mail_is_found_by_resends_id_or_by_its_tag_in_either_form() {
    let (world, admin, tablo) = scene_with_resend(&[]).await;
    world.invitee(&admin, &tablo).await;
    let mail = world.resend.mails().remove(0);

    for (state, data) in [
        ("delivered", json!({ "email_id": mail.id })),
        ("bounced", json!({ "tags": mail.json["tags"] })),
        ("complained", json!({ "tags": news_of_last_mail(&world, "sent")["data"]["tags"] })),
    ] {
        world.report(&json!({ "type": format!("email.{state}"), "data": data })).await.is(204);
        assert_eq!(admin.only_pending(&tablo).await["delivery"], state);
    }
}

#[tokio::test]
async fn news_that_overtakes_the_senders_report_stands() {
    let (world, admin, tablo) = scene_with_resend(&[]).await;
    world.resend.script([resend::Fault::Hold]);
    admin.invite(&tablo, &address()).await.ok();
    until("the send to begin", async || world.resend.requests().len() == 1).await;
    let report = world.gateway.inject(Rule::new(Fault::HoldBefore).path("guestpass_mail_exchange"));
    world.resend.release();
    until("the mail", async || world.resend.accepted() == 1).await;
    assert_eq!(admin.only_pending(&tablo).await["delivery"], "queued");

    world.report(&news_of_last_mail(&world, "bounced")).await.is(204);
    report.release();
    // An orderly stop hands in every report.
    assert!(world.api.terminate().await.success());

    let next = world.replica(&[]).await;
    assert_eq!(admin.via(&next).only_pending(&tablo).await["delivery"], "bounced");
    assert_eq!(world.db.outbox().await, ["bounced"]);
    assert_eq!(world.resend.requests().len(), 1);
}

#[tokio::test]
async fn an_invite_shows_the_state_of_its_latest_mail_whatever_is_heard_of_an_earlier_one() {
    let (world, admin, tablo) = scene_with_resend(&[("RESEND_COOLDOWN_SECONDS", "0")]).await;
    let invitee = world.invitee(&admin, &tablo).await;
    let late_bounce = news_of_last_mail(&world, "bounced");
    world.report(&news_of_last_mail(&world, "delivered")).await.is(204);
    admin.resend(&tablo, invitee.invite_id).await.ok();
    world.db.mail_settled().await;

    world.report(&late_bounce).await.is(204);
    assert_eq!(admin.only_pending(&tablo).await["delivery"], "sent");

    world.report(&news_of_last_mail(&world, "delivered")).await.is(204);
    assert_eq!(admin.only_pending(&tablo).await["delivery"], "delivered");
    assert_eq!(admin.history(&tablo).await, ["invited", "resent", "mail_bounced"]);
}

#[tokio::test]
async fn a_notification_that_bounces_or_fails_shows_in_its_tablos_events() {
    let (world, admin, first) = scene_with_resend(QUICK_MAIL).await;
    let client = world.client(&admin, &first).await;
    let (second, third) = (world.host.tablo(&admin).await, world.host.tablo(&admin).await);

    admin.invite(&second, &client.email).await.ok();
    world.db.mail_settled().await;
    world.report(&news_of_last_mail(&world, "bounced")).await.is(204);
    world.resend.script([resend::Fault::Error(422, "invalid_parameter")]);
    admin.invite(&third, &client.email).await.ok();
    world.db.mail_settled().await;

    assert_eq!(admin.history(&first).await, ["invited", "completed"]);
    assert_eq!(admin.history(&second).await, ["notified", "mail_bounced"]);
    assert_eq!(admin.history(&third).await, ["notified", "mail_failed"]);
}

fn news_of_last_mail(world: &World, kind: &str) -> Value {
    world.resend.mails().pop().unwrap().event(&format!("email.{kind}"), "2026-05-04T09:30:00.000Z")
}

fn with_header(event: &SignedEvent, name: &'static str, value: &str) -> SignedEvent {
    let mut event = event.clone();
    event.headers.insert(name, value.parse().unwrap());
    event
}
