//! Promise 18 for mail that goes to Resend in batches.

use std::collections::BTreeSet;

use serde_json::{Value, json};
use xtask::doubles::resend::{Fault, Quota, Request};

use crate::command::guestpass;
use crate::harness::*;

/// A queue of mail, and a server that cannot get at it until the gateway's faults are cleared.
pub async fn queued(emails: &[String], settings: Settings<'_>) -> (World, Actor, Tablo) {
    use xtask::stack::{Fault, Rule};
    let (world, admin, tablo) = scene_with_resend(settings).await;
    world.gateway.inject(Rule::new(Fault::Refuse).path("guestpass_mail_exchange"));
    admin.bulk(&tablo, emails).await.ok();
    (world, admin, tablo)
}

#[tokio::test]
async fn five_hundred_mails_take_five_requests_and_a_lone_one_leaves_by_itself() {
    let (world, admin, tablo) = scene_with_resend(&[]).await;
    world.resend.limit_rate(Some(10));

    admin.bulk(&tablo, &world.db.add_client_accounts(500).await).await.ok();
    world.db.mail_settled().await;
    world.invitee(&admin, &tablo).await;

    let sizes: Vec<_> = world.resend.requests().iter().map(|request| recipients(request).len()).collect();
    assert_eq!(sizes, [100, 100, 100, 100, 100, 1]);
    assert_eq!(world.resend.requests()[5].path, "/emails");
    let sql = "select provider_id || email from guestpass.outbox";
    let stored: BTreeSet<String> = world.db.column(sql, &[]).await.into_iter().collect();
    assert_eq!(
        stored,
        world.resend.mails().iter().map(|mail| format!("{}{}", mail.id, mail.to[0])).collect()
    );
}

#[tokio::test]
async fn a_bad_address_fails_alone_and_a_cancelled_invite_stays_out() {
    let emails = [address(), format!("{}@example.com", unique("bad")), address(), address()];
    let (world, admin, tablo) = queued(&emails, &[]).await;
    admin.cancel(&tablo, &world.db.invites(&emails[2]).await[0]["id"]).await.ok();

    world.gateway.clear_faults();
    world.db.mail_settled().await;

    assert_eq!(states(&world, &emails).await, ["sent", "failed", "dropped", "sent"]);
    assert_eq!((world.resend.accepted(), world.resend.requests().len()), (2, 2));
    // Without the tag, only the id that Resend gave that one mail can lead to it.
    let bounced = world.resend.mails().into_iter().find(|mail| mail.to[0] == emails[3]).unwrap();
    world.report(&json!({ "type": "email.bounced", "data": { "email_id": bounced.id } })).await.is(204);
    assert_eq!(states(&world, &emails).await, ["sent", "failed", "dropped", "bounced"]);
}

#[tokio::test]
async fn every_retry_is_the_same_request_whoever_sends_it_and_whatever_happened_since() {
    let emails = addresses(5);
    let (world, admin, tablo) = queued(&emails, &[]).await;
    world.resend.script([
        Fault::Error(500, "application_error"),
        Fault::Garbage(502),
        Fault::LoseReply,
        Fault::Hang,
    ]);
    world.gateway.clear_faults();
    until("the fourth try", async || world.resend.requests().len() == 4).await;
    admin.cancel(&tablo, &world.db.invites(&emails[0]).await[0]["id"]).await.ok();
    world.db.expire(world.db.invites(&emails[1]).await[0]["id"].as_i64().unwrap()).await;
    world.report(&world.resend.mails()[2].event("email.delivered", "2026-01-01T00:00:00Z")).await.is(204);
    world.api.kill().await;
    world.db.lapse_mail_leases().await;

    // An older sender makes this call, and would send each mail under a key of its own.
    let older = "select public.guestpass_mail_exchange('[]', 100, 30) -> 'rows'";
    assert_eq!(world.db.value::<Value>(older, &[]).await, json!([]));
    let _replicas = tokio::join!(world.replica(&[]), world.replica(&[]));
    world.db.mail_settled().await;

    let requests = world.resend.requests();
    let distinct: BTreeSet<_> =
        requests.iter().map(|request| (request.idempotency_key(), &request.body)).collect();
    assert_eq!((requests.len() >= 5, distinct.len(), world.resend.accepted()), (true, 1, 5));
    assert!(!world.db.outbox().await.contains(&"failed".into()));
}

/// Its body cannot stay the same then, and Resend's memory of the key says whether it got through.
#[tokio::test]
async fn a_batch_that_loses_an_account_between_tries_still_arrives_once() {
    for (first_try, arrived) in [(Fault::LoseReply, 3), (Fault::Error(500, "application_error"), 2)] {
        let emails = addresses(3);
        let (world, _, _) = queued(&emails, &[]).await;
        world.api.kill().await;
        world.gateway.clear_faults();
        world.resend.script([first_try]);
        guestpass(&["mail", "flush"], &world.settings_with(&[])).await.exits(0).says("3 still queued");

        world.db.delete_user(world.db.account(&emails[1]).await).await;
        let _replica = world.replica(&[]).await;

        world.db.mail_settled().await;
        assert_eq!(world.db.outbox().await, ["sent", "sent"]);
        assert_eq!(world.resend.accepted(), arrived);
    }
}

#[tokio::test]
async fn mail_that_was_tried_alone_joins_no_batch_and_smtp_takes_over_one_that_is_left() {
    let emails = addresses(4);
    let (world, _, _) = queued(&emails, &[]).await;
    world.db.script("select public.guestpass_mail_exchange('[]', 2, 0)").await;
    world.resend.always(Some(Fault::Error(500, "application_error")));

    world.gateway.clear_faults();
    until("a try of each", async || world.resend.requests().len() >= 3).await;
    world.api.kill().await;

    let mut sizes: Vec<_> =
        world.resend.requests()[..3].iter().map(|request| recipients(request).len()).collect();
    sizes.sort();
    assert_eq!(sizes, [1, 1, 2]);
    world.db.lapse_mail_leases().await;
    let _by_smtp = world.replica(&[("RESEND_API_KEY", ""), ("SMTP_URL", &world.smtp.url())]).await;
    world.db.mail_settled().await;
    assert_eq!(world.smtp.accepted(), 4);
}

#[tokio::test]
async fn a_template_that_breaks_on_one_mail_holds_up_no_other() {
    let folder = tempfile::TempDir::new().unwrap();
    std::fs::create_dir_all(folder.path().join("en/setup")).unwrap();
    let subject = "Hello{% if 'awkward' in email %}{{ missing.field }}{% endif %}";
    std::fs::write(folder.path().join("en/setup/subject.txt"), subject).unwrap();
    let emails = [address(), format!("awkward{}", address()), address()];
    let (world, _, _) = queued(&emails, &[("MAIL_TEMPLATES_DIR", folder.path().to_str().unwrap())]).await;

    world.gateway.clear_faults();

    until("the others", async || states(&world, &emails).await == ["sent", "queued", "sent"]).await;
    assert_eq!(world.resend.accepted(), 2);
}

#[tokio::test]
async fn a_batch_that_has_not_fitted_the_quota_for_a_day_is_sent_mail_by_mail() {
    let (world, _, _) = queued(&addresses(5), &[]).await;
    world.api.kill().await;
    world.gateway.clear_faults();
    world.resend.limit_quota(Some((Quota::Daily, 2)));
    let flush = async || {
        world.db.lapse_mail_leases().await;
        guestpass(&["mail", "flush"], &world.settings_with(&[])).await
    };
    world.resend.limit_rate(Some(100));
    for _ in 0..2 {
        flush().await.says("0 sent, 0 failed, 5 still queued");
    }

    world.db.age_mail("26 hours").await;

    flush().await.exits(0);
    flush().await.says("2 sent, 0 failed, 3 still queued");
}

pub async fn states(world: &World, emails: &[String]) -> Vec<String> {
    world.db.column("select state from guestpass.outbox order by array_position($1, email)", &[&emails]).await
}

fn recipients(request: &Request) -> Vec<Value> {
    match serde_json::from_slice(&request.body).unwrap() {
        Value::Array(mails) => mails.iter().map(|mail| mail["to"].clone()).collect(),
        mail => vec![mail["to"].clone()],
    }
}
