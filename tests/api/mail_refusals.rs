//! Only a refusal of the recipient fails a mail. What concerns the sender pauses the transport.

use std::time::Duration;

use xtask::doubles::resend;
use xtask::doubles::smtp_sink::{Fault, Step};

use crate::command::guestpass;
use crate::harness::*;
use crate::mail_flush::frozen_with_mail;

/// Promise 18.
#[tokio::test]
async fn what_is_not_about_the_recipient_keeps_a_mail_queued_at_any_step() {
    let (world, emails) = frozen_with_mail(scene().await, 1).await;

    for step in [Step::Mail, Step::Rcpt, Step::Data, Step::Dot] {
        for reply in [
            "550 5.4.5 quota used up for today",
            "553 5.1.8 no such domain",
            "550 5.7.1 Sender address rejected",
            "554 5.7.1 Relay access denied",
            "550 Account suspended",
            "535 5.7.8 no",
        ] {
            world.smtp.script([Fault::Reply(step, reply)]);
            assert_eq!(flush(&world, reply).await, ["queued"], "{reply} at {step:?}");
        }
    }

    let api = world.replica(&[]).await;
    world.only_link(&emails[0]).await.via(&api).read().await.ok();
}

/// Promise 18.
#[tokio::test]
async fn a_refused_recipient_fails_alone_and_costs_no_connection() {
    let (world, admin, tablo) = scene().await;

    for fault in [Fault::Reply(Step::Rcpt, "550 5.1.1 who?"), Fault::Reply(Step::Dot, "552 5.2.2 over quota")]
    {
        world.smtp.script([fault]);
        admin.invite(&tablo, &address()).await.ok();
        world.db.mail_settled().await;
    }
    world.invitee(&admin, &tablo).await;

    assert_eq!(world.db.outbox().await, ["failed", "failed", "sent"]);
    assert_eq!((world.smtp.attempts(), world.smtp.greetings().len()), (3, 1));
}

/// Promise 18. A flush would stop at a pause.
#[tokio::test]
async fn refusals_of_single_recipients_pause_nothing_whatever_their_words() {
    let (world, _) = frozen_with_mail(scene().await, 30).await;
    let unknown = "550 5.1.1 User unknown. Check the address before sending again";
    world.smtp.script([Fault::Reply(Step::Rcpt, unknown); 5]);
    world.smtp.script([Fault::Reply(Step::Rcpt, "535 5.7.8 this recipient wants senders to log in")]);

    let run = guestpass(&["mail", "flush"], &world.settings_with(&[])).await;

    run.exits(0).says(" 5 failed");
    assert!(world.smtp.accepted() >= 24, "{run}");
}

/// Promise 18.
#[tokio::test]
async fn retries_to_one_recipient_that_seem_to_be_about_the_sender_hold_up_no_other_mail() {
    let (world, admin, tablo) = scene().await;
    world.smtp.script([Fault::Reply(Step::Rcpt, "550 5.7.1 No mail from this sender today"); 7]);
    admin.invite(&tablo, &address()).await.ok();
    // Seven pauses would take longer than the harness waits.
    world.db.hasten_mail_attempt(7).await;
    until("the last refusal", async || world.api.log().matches("mail not sent").count() == 7).await;

    admin.invite(&tablo, &address()).await.ok();

    until("the other mail", async || world.db.outbox().await[1] == "sent").await;
}

/// Promise 18.
#[tokio::test]
async fn a_used_up_smtp_quota_is_probed_with_one_mail_until_it_resets() {
    let (world, emails) = frozen_with_mail(scene().await, 60).await;
    world.smtp.always(Some(Fault::Reply(Step::Dot, "550 5.4.5 quota used up for today")));

    let api = world.replica(&[]).await;
    until("the refusal", async || api.log().contains("quota used up")).await;
    tokio::time::sleep(Duration::from_secs(4)).await;

    assert!(world.smtp.attempts() <= 16 + 3, "{} attempts", world.smtp.attempts());
    assert_eq!(world.db.outbox().await, ["queued"; 60]);
    world.smtp.always(None);
    world.db.mail_settled().await;
    assert_eq!(world.smtp.accepted(), emails.len());
}

/// Promises 12 and 18.
#[tokio::test]
async fn a_wrong_smtp_password_is_tried_by_one_mail_now_and_then() {
    let (world, _) = frozen_with_mail(scene().await, 100).await;
    world.smtp.require_login("ann", "another");
    let url = format!("smtp://ann:hunter2@127.0.0.1:{}", world.smtp.port());

    let api = world.replica(&[("SMTP_URL", &url)]).await;
    until("the first login", async || world.smtp.logins_failed() > 0).await;
    tokio::time::sleep(Duration::from_secs(10)).await;

    println!("{} failed logins in ten seconds", world.smtp.logins_failed());
    assert!(world.smtp.logins_failed() <= 3, "{} failed logins", world.smtp.logins_failed());
    world.smtp.require_login("ann", "hunter2");
    world.db.mail_settled().await;
    assert_eq!(world.smtp.accepted(), 100);
    assert!(api.log().contains("wrong login") && !api.log().contains("hunter2"), "{}", api.log());
}

/// Promise 18.
#[tokio::test]
async fn a_mail_that_a_filter_keeps_refusing_holds_up_no_other() {
    let (world, _) = frozen_with_mail(scene().await, 30).await;
    world.smtp.script([Fault::Reply(Step::Dot, "554 5.7.1 looks like spam"); 20]);

    guestpass(&["mail", "flush"], &world.settings_with(&[])).await.exits(0).says(" 0 failed");

    assert!(world.smtp.accepted() >= 10, "{} accepted", world.smtp.accepted());
}

/// Promise 18.
#[tokio::test]
async fn mail_that_is_over_a_day_old_outlasts_resends_429s() {
    let (world, _) =
        frozen_with_mail(scene_with_resend(&[("RESEND_REQUESTS_PER_SECOND", "100")]).await, 40).await;
    world.db.age_mail("25 hours").await;
    world.resend.script([resend::Fault::Error(429, "rate_limit_exceeded"); 3]);

    let _api = world.replica(&[]).await;

    world.db.mail_settled().await;
    assert_eq!((world.db.outbox().await, world.resend.accepted()), (vec!["sent".to_owned(); 40], 40));
}

/// Promise 18.
#[tokio::test]
async fn through_resend_a_wrong_key_or_sender_pauses_all_mail_and_fails_none() {
    use resend::Fault::Explained;
    for fault in [
        Explained(401, "validation_error", "API key is invalid"),
        Explained(400, "validation_error", "API key is malformed"),
        Explained(403, "validation_error", "The acme.test domain is not verified."),
        Explained(422, "validation_error", "Invalid `from` field."),
    ] {
        let (world, _) = frozen_with_mail(scene_with_resend(&[]).await, 30).await;
        world.resend.always(Some(fault));

        assert_eq!(flush(&world, "Resend answered").await, ["queued"; 30], "{fault:?}");

        assert!(
            world.resend.requests().len() <= 6,
            "{} requests after {fault:?}",
            world.resend.requests().len()
        );
    }
}

/// Promise 18.
#[tokio::test]
async fn through_resend_only_a_complaint_about_the_recipient_is_final() {
    use resend::Fault::{Error, Explained};
    let (world, _) = frozen_with_mail(scene_with_resend(&[]).await, 1).await;

    for (fault, state) in [
        (Error(422, "missing_required_field"), "queued"),
        (Error(409, "invalid_idempotent_request"), "queued"),
        (Explained(422, "invalid_parameter", "Invalid `reply_to` field."), "queued"),
        (Explained(422, "validation_error", "Invalid `to` field."), "failed"),
    ] {
        world.resend.script([fault]);
        assert_eq!(flush(&world, "Resend answered").await, [state], "{fault:?}");
    }
}

/// Flushes, which must meet this refusal, and makes what is left due again. Gives the outbox's states.
async fn flush(world: &World, refusal: &str) -> Vec<String> {
    guestpass(&["mail", "flush"], &world.settings_with(&[])).await.exits(0).says(refusal);
    world.db.lapse_mail_leases().await;
    world.db.outbox().await
}
