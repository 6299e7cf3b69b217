//! An invite that was answered 200 is mailed or shown as failed, whatever goes wrong on the way.

use std::collections::BTreeSet;

use futures_util::future::join_all;
use xtask::doubles::{resend, smtp_sink};
use xtask::stack::{Fault, Rule};

use crate::harness::*;

/// Promise 18.
#[tokio::test]
async fn an_invite_is_mailed_at_once_rather_than_at_the_next_poll() {
    let (world, admin, tablo) = scene_with(&[("MAIL_POLL_SECONDS", "60")]).await;

    for _ in 0..2 {
        world.invitee(&admin, &tablo).await.link.read().await.ok();
    }

    assert!(admin.pending(&tablo).await.iter().all(|invite| invite["delivery"] == "sent"));
}

/// Promise 18.
#[tokio::test]
async fn inviting_does_not_wait_for_the_smtp_server_and_mail_leaves_when_it_is_back() {
    let (world, admin, tablo) = scene().await;
    let email = address();
    world.smtp.stop().await;

    admin.invite(&tablo, &email).await.ok();
    until("a failed attempt", async || world.api.log().contains("mail not sent")).await;
    assert_eq!(admin.only_pending(&tablo).await["delivery"], "queued");
    world.smtp.restart().await.unwrap();

    world.only_link(&email).await.read().await.ok();
    assert_eq!(admin.only_pending(&tablo).await["delivery"], "sent");
}

/// Promise 18.
#[tokio::test]
async fn smtp_trouble_that_may_pass_is_retried_with_the_same_link() {
    use smtp_sink::Fault::*;
    let (world, admin, tablo) = scene_with(&[("SMTP_TIMEOUT_SECONDS", "2")]).await;
    let email = address();
    let faults = [Hang, RefuseRecipient(451), RefuseData(452), AcceptAndDrop];
    world.smtp.script(faults);

    admin.invite(&tablo, &email).await.ok();
    // The hang is left to end by itself, which shows that a send has a deadline.
    for attempt in 2..=faults.len() {
        until("the attempt", async || world.smtp.attempts() >= attempt).await;
        world.db.hasten_mail_attempt(attempt as i32 + 1).await;
    }

    let links = world.links(&email).await;
    assert_eq!(links.len(), 2, "the mail whose answer was lost goes again");
    assert_eq!(links[0].token, links[1].token);
    links[0].read().await.ok();
}

/// Promise 18.
#[tokio::test]
async fn a_mail_refused_for_good_shows_as_failed_and_can_be_sent_again_at_once() {
    let (world, admin, tablo) = scene().await;
    let email = address();
    world.refuse_next_recipient();

    admin.invite(&tablo, &email).await.ok();
    assert!(world.mails(&email).await.is_empty());
    assert_eq!(admin.only_pending(&tablo).await["delivery"], "failed");
    assert_eq!(world.send_attempts(), 1);

    world.invite(&admin, &tablo, &email).await.link.read().await.ok();
    assert_eq!(admin.only_pending(&tablo).await["delivery"], "sent");
}

/// Promise 18.
#[tokio::test]
async fn a_mail_is_retried_while_its_link_lives_and_then_shows_as_failed() {
    let (world, admin, tablo) = scene().await;
    world.defer_every_mail();
    let invite = admin.invite(&tablo, &address()).await.ok();

    world.db.age_mail("6 days").await;
    world.db.hasten_mail_attempt(3).await;
    assert_eq!(admin.only_pending(&tablo).await["delivery"], "queued");

    world.db.expire(invite["invite"]["id"].as_i64().unwrap()).await;
    world.db.hasten_mail_attempt(5).await;
    world.db.mail_settled().await;
    assert_eq!(admin.only_pending(&tablo).await["delivery"], "failed");
}

/// Promise 18.
#[tokio::test]
async fn a_mail_whose_process_died_before_claiming_it_is_sent_by_the_next_even_under_a_new_key() {
    let (world, admin, tablo) = scene().await;
    let email = address();
    world.gateway.inject(Rule::new(Fault::Refuse).path("guestpass_mail_"));
    admin.invite(&tablo, &email).await.ok();
    world.api.kill().await;
    world.gateway.clear_faults();

    let next = world.replica(&[("SUPABASE_SECRET_KEY", &world.keys().service_role)]).await;

    world.only_link(&email).await.via(&next).set_password(PASSWORD).await.ok();
}

/// Promise 18.
#[tokio::test]
async fn a_mail_whose_process_died_while_sending_it_by_smtp_is_sent_by_the_next() {
    let (world, admin, tablo) = scene().await;
    let email = address();
    world.smtp.script([smtp_sink::Fault::Hang]);
    admin.invite(&tablo, &email).await.ok();
    until("the send to begin", async || world.smtp.attempts() == 1).await;
    world.api.kill().await;

    world.db.lapse_mail_leases().await;
    let next = world.replica(&[]).await;

    world.only_link(&email).await.via(&next).read().await.ok();
}

/// Promise 18.
#[tokio::test]
async fn a_report_that_does_not_get_through_is_repeated_rather_than_the_mail() {
    let (world, admin, tablo) = scene_with_resend(&[]).await;
    let email = address();
    world.resend.script([resend::Fault::Hold]);
    admin.invite(&tablo, &email).await.ok();
    until("the send to begin", async || world.resend.requests().len() == 1).await;

    world.gateway.inject(Rule::new(Fault::Refuse).path("guestpass_mail_").times(1));
    world.resend.release();

    assert_eq!(world.links(&email).await.len(), 1);
    assert_eq!(world.resend.requests().len(), 1);
}

/// Promise 18.
#[tokio::test]
async fn three_senders_share_the_outbox_and_send_each_mail_once() {
    let (world, admin, tablo) = scene().await;
    let (second, third) = tokio::join!(world.replica(&[]), world.replica(&[]));
    let admins = [admin.via(&second), admin.via(&third), admin];
    let emails: Vec<_> = (0..24).map(|_| address()).collect();

    let invites = emails.iter().zip(admins.iter().cycle());
    for reply in join_all(invites.map(|(email, admin)| admin.invite(&tablo, email))).await {
        reply.ok();
    }

    world.db.mail_settled().await;
    let recipients = world.recipients();
    assert_eq!(recipients.len(), emails.len());
    assert_eq!(BTreeSet::from_iter(recipients), BTreeSet::from_iter(emails));
}

/// Promise 18.
#[tokio::test]
async fn through_resend_every_retry_is_the_same_request_and_one_mail_results() {
    use resend::Fault::*;
    let (world, admin, tablo) = scene_with_resend(&[("UPSTREAM_TIMEOUT_MS", "1000")]).await;
    let email = address();
    let faults =
        [Hang, Error(500, "application_error"), Garbage(200), Error(401, "validation_error"), LoseReply];
    world.resend.script(faults);

    admin.invite(&tablo, &email).await.ok();
    world.host.rename_tablo(&tablo, "Renamed meanwhile").await;
    world.host.rename_user(admin.id, "Renamed too").await;
    // The hang is left to end by itself, which shows that a send has a deadline.
    for attempt in 2..=faults.len() {
        until("the attempt", async || world.resend.requests().len() >= attempt).await;
        world.db.hasten_mail_attempt(attempt as i32 + 1).await;
    }

    world.only_link(&email).await.read().await.ok();
    assert_identical_requests(&world, faults.len() + 1);
    assert_eq!(admin.only_pending(&tablo).await["delivery"], "sent");
}

/// Promise 18.
#[tokio::test]
async fn through_resend_a_crash_in_mid_request_still_gives_one_mail() {
    let (world, admin, tablo) = scene_with_resend(&[]).await;
    let email = address();
    world.resend.script([resend::Fault::Hold]);
    admin.invite(&tablo, &email).await.ok();
    until("the send to begin", async || world.resend.requests().len() == 1).await;
    world.api.kill().await;

    world.db.lapse_mail_leases().await;
    let next = world.replica(&[]).await;
    until("the retry to meet the first request", async || answered(&world, 409) > 0).await;
    world.resend.release();

    world.only_link(&email).await.via(&next).read().await.ok();
    assert_identical_requests(&world, 3);
    assert_eq!(admin.via(&next).only_pending(&tablo).await["delivery"], "sent");
}

/// Promises 11 and 18.
#[tokio::test]
async fn through_resend_inviting_again_is_a_new_mail_and_not_a_repeat() {
    let (world, admin, tablo) = scene_with_resend(&[]).await;
    let invitee = world.invitee(&admin, &tablo).await;
    world.db.pass_cooldown().await;

    admin.invite(&tablo, &invitee.email).await.ok();

    assert_eq!(world.links(&invitee.email).await.len(), 2);
}

/// Promise 18.
#[tokio::test]
async fn a_mail_that_resend_rejects_shows_as_failed_and_holds_up_no_other() {
    let (world, admin, tablo) = scene_with_resend(&[]).await;

    admin.invite(&tablo, &format!("{}@example.com", unique("guest"))).await.ok();
    world.invitee(&admin, &tablo).await;

    let pending = admin.pending(&tablo).await;
    assert_eq!([&pending[0]["delivery"], &pending[1]["delivery"]], ["sent", "failed"]);
    assert_eq!(world.resend.requests().len(), 2);
}

/// Promise 18.
#[tokio::test]
async fn resends_rate_limit_delays_mail_and_loses_none() {
    let (world, admin, tablo) = scene_with_resend(&[]).await;
    world.resend.limit_rate(Some(2));
    let emails = [address(), address(), address(), address()];

    for reply in join_all(emails.iter().map(|email| admin.invite(&tablo, email))).await {
        reply.ok();
    }

    for email in &emails {
        assert_eq!(world.links(email).await.len(), 1);
    }
    assert!(answered(&world, 429) <= emails.len(), "it kept knocking");
}

/// Promise 18.
#[tokio::test]
async fn an_exhausted_quota_keeps_mail_queued_until_it_resets() {
    let (world, admin, tablo) = scene_with_resend(&[]).await;
    let email = address();
    world.resend.limit_quota(Some((resend::Quota::Daily, 0)));

    admin.invite(&tablo, &email).await.ok();
    until("the quota's refusal", async || answered(&world, 429) > 0).await;
    world.resend.limit_quota(None);

    world.only_link(&email).await.read().await.ok();
    assert_eq!(admin.only_pending(&tablo).await["delivery"], "sent");
}

/// Promise 18.
#[tokio::test]
async fn a_quota_refusal_with_requests_to_spare_postpones_mail_for_a_minute_and_fails_none() {
    let (world, admin, tablo) = scene_with_resend(&[("RESEND_BATCH_SIZE", "1")]).await;
    let emails = addresses(12);
    world.resend.limit_rate(Some(100));
    world.resend.limit_quota(Some((resend::Quota::Monthly, 1)));

    admin.bulk(&tablo, &emails).await.ok();
    until("a refused mail to be postponed", async || world.db.postponed_mails().await > 0).await;
    assert!(world.api.terminate().await.success());

    assert!(world.api.log().contains("quota"));
    assert!(answered(&world, 429) < emails.len() / 2, "it kept knocking");
    assert_eq!(world.db.outbox().await.iter().filter(|state| *state == "queued").count(), 11);
    world.resend.limit_quota(None);
    world.db.lapse_mail_leases().await;
    let _next = world.replica(&[]).await;
    for email in &emails {
        assert_eq!(world.links(email).await.len(), 1);
    }
}

#[tokio::test]
async fn a_backlog_leaves_at_the_set_pace_and_so_meets_no_429() {
    let (world, admin, tablo) = scene_with_resend(&[("RESEND_REQUESTS_PER_SECOND", "5")]).await;
    world.resend.limit_rate(Some(10));

    admin.bulk(&tablo, &addresses(13)).await.ok();

    world.db.mail_settled().await;
    assert_eq!((world.resend.accepted(), answered(&world, 429)), (13, 0));
}

/// At the pace of the limiter inside resend-rs, these would take longer than the harness waits.
#[tokio::test]
async fn a_backlog_is_not_held_to_one_mail_a_second() {
    let (world, admin, tablo) = scene_with_resend(&[("RESEND_REQUESTS_PER_SECOND", "100")]).await;

    admin.bulk(&tablo, &world.db.add_client_accounts(50).await).await.ok();

    world.db.mail_settled().await;
    assert_eq!(world.resend.accepted(), 50);
}

/// Promises 12 and 18.
#[tokio::test]
async fn a_refused_or_missing_smtp_login_keeps_mail_queued_until_it_is_mended() {
    let (world, admin, tablo) = scene().await;
    let email = address();
    world.smtp.require_login("ann@acme.test", "hunter2/ä#?$:@");
    let login = |password: &str| format!("smtp://ann%40acme.test:{password}@127.0.0.1:{}", world.smtp.port());
    admin.invite(&tablo, &email).await.ok();
    until("the refusal", async || world.api.log().contains("log in first")).await;
    assert!(world.api.terminate().await.success());

    let wrong = world.replica(&[("SMTP_URL", &login("hunter2")), ("RUST_LOG", "trace")]).await;
    until("the refusal", async || wrong.log().contains("wrong login")).await;
    assert!(wrong.terminate().await.success());
    assert_eq!(world.db.outbox().await, ["queued"]);

    world.db.lapse_mail_leases().await;
    let right =
        world.replica(&[("SMTP_URL", &login("hunter2%2F%C3%A4%23%3F$%3A%40")), ("RUST_LOG", "trace")]).await;
    world.only_link(&email).await.via(&right).read().await.ok();
    for log in [wrong.log(), right.log()] {
        assert!(!log.contains("hunter2") && !log.contains("AUTH PLAIN"), "{log}");
    }
}

#[tokio::test]
async fn where_tls_is_required_an_smtp_server_without_it_gets_neither_login_nor_mail() {
    let (world, admin, tablo) = scene().await;
    world.api.kill().await;
    world.smtp.require_login("ann", "hunter2");
    let url = format!("smtp://ann:hunter2@127.0.0.1:{}?tls=required", world.smtp.port());
    let strict = world.replica(&[("SMTP_URL", &url)]).await;

    admin.via(&strict).invite(&tablo, &address()).await.ok();
    until("a failed attempt", async || strict.log().contains("mail not sent")).await;

    assert!(strict.terminate().await.success());
    assert_eq!((world.smtp.logins_tried(), world.smtp.attempts()), (0, 0));
    assert_eq!(world.db.outbox().await, ["queued"]);
}

#[tokio::test]
async fn finished_mail_is_pruned_after_30_days_and_leaves_its_state_and_events_behind() {
    let (world, admin, tablo) = scene().await;
    let old = world.invitee(&admin, &tablo).await;
    world.refuse_next_recipient();
    admin.invite(&tablo, &address()).await.ok();
    world.db.mail_settled().await;
    world.db.age_mail("2 days").await;
    world.invitee(&admin, &tablo).await;
    world.smtp.always(Some(smtp_sink::Fault::Hang));
    world.resend.always(Some(resend::Fault::Hang));
    admin.invite(&tablo, &address()).await.ok();
    until("the send to begin", async || world.send_attempts() == 4).await;
    let (invites, history) = (admin.pending(&tablo).await, admin.history(&tablo).await);
    world.api.kill().await;
    world.db.age_mail("29 days").await;
    world
        .db
        .script(
            "update guestpass.outbox set created_at = created_at - interval '1 year' where state = 'queued'",
        )
        .await;

    // Housekeeping runs at the start, and then once a minute.
    let next = world.replica(&[]).await;

    until("the pruning", async || world.db.outbox().await.len() < 4).await;
    assert_eq!(world.db.outbox().await, ["queued", "sent"]);
    let admin = admin.via(&next);
    assert_eq!((admin.pending(&tablo).await, admin.history(&tablo).await), (invites, history));
    old.link.via(&next).read().await.ok();
}

fn answered(world: &World, status: u16) -> usize {
    world.resend.requests().iter().filter(|request| request.status == Some(status)).count()
}

#[track_caller]
fn assert_identical_requests(world: &World, at_least: usize) {
    let requests = world.resend.requests();
    assert!(requests.len() >= at_least, "only {} requests", requests.len());
    let key = requests[0].idempotency_key().expect("an idempotency key");
    for request in &requests {
        assert_eq!((request.idempotency_key(), &request.body), (Some(key), &requests[0].body));
    }
}
