//! Mailing an unanswered invite again.

use serde_json::json;
use xtask::stack::{Fault, Rule};

use crate::command::guestpass;
use crate::harness::*;

const DAYS: (&str, &str) = ("REMINDER_DAYS", "5,2");

#[tokio::test]
async fn the_same_link_is_mailed_again_on_each_day_and_on_no_other() {
    let (world, admin, tablo) = scene_with(&[OPERATOR, DAYS]).await;
    let ann = world.invite_with(&admin, &tablo, json!({ "message": "See you there" })).await;
    let expires_at = admin.only_pending(&tablo).await["expiresAt"].clone();

    let mut counts = Vec::new();
    for interval in ["47 hours", "2 hours", "0", "2 days", "1 day", "20 days"] {
        world.db.age_invite(ann.invite_id, interval).await;
        world.keep_house().await;
        counts.push(world.mails(&ann.email).await.len() - 1);
    }

    assert_eq!(counts, [0, 1, 1, 1, 2, 2]);
    let reminder = world.mails(&ann.email).await.pop().unwrap();
    assert!(
        reminder.subject.starts_with("Reminder") && reminder.text.contains("See you there"),
        "{reminder:?}"
    );
    assert_eq!(reminder.token(), Some(ann.link.token.clone()));
    assert_eq!(admin.only_pending(&tablo).await["expiresAt"], expires_at);
    assert_eq!(admin.history(&tablo).await, ["invited", "reminded", "reminded"]);
    ann.link.set_password(PASSWORD).await.ok();
}

#[tokio::test]
async fn after_downtime_flushes_that_overlap_send_one_reminder() {
    let (world, admin, tablo) = scene_with(&[DAYS]).await;
    let ann = world.invitee(&admin, &tablo).await;
    world.api.kill().await;
    world.db.age_invite(ann.invite_id, "6 days").await;

    let flush =
        async || guestpass(&["mail", "flush"], &world.settings_with(&[])).await.exits(0).stdout.clone();
    tokio::join!(flush(), flush(), flush());

    assert!(flush().await.starts_with("0 sent"));
    assert_eq!(world.mails(&ann.email).await.len(), 2);
}

#[tokio::test]
async fn an_invite_that_was_answered_ended_or_refused_gets_none() {
    let (world, admin, tablo) = scene_with_resend(&[OPERATOR, DAYS]).await;
    let mut invitees = Vec::new();
    for _ in 0..9 {
        invitees.push(world.invitee(&admin, &tablo).await);
    }
    let [waiting, onboarded, signed_in, cancelled, expired, banned, withdrawn, bounced, complained] =
        &invitees[..]
    else {
        unreachable!()
    };
    world.auth.forgot_password(&onboarded.email, PASSWORD).await;
    world.db.execute("update auth.users set last_sign_in_at = now() where id = $1", &[&signed_in.id]).await;
    admin.cancel(&tablo, cancelled.invite_id).await.ok();
    world.db.expire(expired.invite_id).await;
    world.auth.update_user(banned.id, json!({ "ban_duration": "1h" })).await.ok();
    world.host.suspend(&tablo, withdrawn.id).await;
    // The complaint is about a later mail, for another tablo.
    world.invite(&admin, &world.host.tablo(&admin).await, &complained.email).await;
    for (invitee, news) in [(bounced, "email.bounced"), (complained, "email.complained")] {
        let mail = world.resend.mails().into_iter().rfind(|mail| mail.to == [invitee.email.clone()]).unwrap();
        world.report(&mail.event(news, "2026-01-01T00:00:00Z")).await.is(204);
    }
    let before = world.resend.accepted();

    for invitee in &invitees {
        world.db.age_invite(invitee.invite_id, "3 days").await;
    }
    world.keep_house().await;

    assert_eq!((world.resend.accepted() - before, world.mails(&waiting.email).await.len()), (1, 2));
    assert_eq!(admin.history(&tablo).await.iter().filter(|event| *event == "reminded").count(), 1);
}

#[tokio::test]
async fn turning_reminders_on_owes_old_invites_nothing_for_the_days_behind_them() {
    let (world, admin, tablo) = scene_with(&[OPERATOR]).await;
    let ann = world.invitee(&admin, &tablo).await;
    world.db.age_invite(ann.invite_id, "3 days").await;
    world.keep_house().await;
    let reminding = world.replica(&[DAYS]).await;

    Operator::of(&reminding).flush().await.ok();
    assert_eq!(world.mails(&ann.email).await.len(), 1);

    world.db.age_invite(ann.invite_id, "2 days").await;
    Operator::of(&reminding).flush().await.ok();
    assert_eq!(world.mails(&ann.email).await.len(), 2);
}

#[tokio::test]
async fn a_reminder_does_not_follow_hard_on_a_resend_or_on_a_mail_that_failed() {
    let (world, admin, tablo) = scene_with(&[OPERATOR, DAYS]).await;
    let (resent, refused) = (world.invitee(&admin, &tablo).await, address());
    world.refuse_next_recipient();
    let refused_id = admin.invite(&tablo, &refused).await.ok()["invite"]["id"].as_i64().unwrap();
    world.db.mail_settled().await;
    world.db.age_invite(resent.invite_id, "47 hours").await;
    world.db.pass_cooldown().await;
    admin.resend(&tablo, resent.invite_id).await.ok();
    world.db.mail_settled().await;

    world.db.age_invite(resent.invite_id, "2 hours").await;
    world.db.age_invite(refused_id, "3 days").await;
    world.keep_house().await;

    assert_eq!((world.mails(&resent.email).await.len(), world.mails(&refused).await.len()), (2, 0));
}

#[tokio::test]
async fn a_reminder_that_is_overtaken_by_a_sign_in_is_dropped_and_is_no_failure() {
    let (world, admin, tablo) = scene_with(&[OPERATOR, DAYS]).await;
    let ann = world.invitee(&admin, &tablo).await;
    world.db.age_invite(ann.invite_id, "2 days").await;
    world.gateway.inject(Rule::new(Fault::Refuse).path("guestpass_mail_exchange")).reached().await;
    world.operator().flush().await.unavailable();

    world.db.execute("update auth.users set last_sign_in_at = now() where id = $1", &[&ann.id]).await;
    world.gateway.clear_faults();

    assert_eq!(world.mails(&ann.email).await.len(), 1);
    assert_eq!(world.db.outbox().await, ["sent", "dropped"]);
    assert_eq!(admin.only_pending(&tablo).await["delivery"], "sent");
}

#[tokio::test]
async fn a_reminder_that_made_way_for_a_resend_is_no_failure_once_that_is_sent() {
    let (world, admin, tablo) = scene_with(&[OPERATOR, DAYS]).await;
    let ann = world.invitee(&admin, &tablo).await;
    let set_delivery = async |state: &str| {
        let sql = "update public.client_invites set delivery = $2 where id = $1";
        world.db.execute(sql, &[&ann.invite_id, &state]).await;
    };
    world.db.age_invite(ann.invite_id, "2 days").await;
    world.gateway.inject(Rule::new(Fault::Refuse).path("guestpass_mail_exchange")).reached().await;
    world.operator().flush().await.unavailable();

    // A resend is on its way when the reminder is claimed, and has left when the sender reports.
    set_delivery("queued").await;
    world.gateway.clear_faults();
    let claim = world.gateway.inject(Rule::new(Fault::HoldAfter).path("guestpass_mail_exchange"));
    claim.reached().await;
    set_delivery("sent").await;
    claim.release();

    world.db.mail_settled().await;
    assert_eq!(world.db.outbox().await, ["sent", "dropped"]);
    assert_eq!(admin.history(&tablo).await, ["invited", "reminded"]);
}
