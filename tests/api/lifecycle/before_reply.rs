//! `MAIL_BEFORE_REPLY`.

use std::time::Duration;

use xtask::stack::{Fault, Rule};

use super::NO_COOLDOWN;
use crate::harness::*;

const BEFORE_REPLY: (&str, &str) = ("MAIL_BEFORE_REPLY", "true");

#[tokio::test]
async fn each_requests_mail_has_arrived_when_it_is_answered() {
    let (world, admin, tablo) = scene_with(&[BEFORE_REPLY, NO_COOLDOWN, ("NOTIFY_INVITER", "true")]).await;
    world.smtp.set_delay(Duration::from_millis(300));
    let email = address();

    let id = admin.invite(&tablo, &email).await.ok()["invite"]["id"].as_i64().unwrap();
    assert_eq!(world.smtp.accepted(), 1);
    admin.resend(&tablo, id).await.ok();
    assert_eq!(world.smtp.accepted(), 2);
    world.db.expire(id).await;
    world.links(&email).await[0].renew().await.is(202);
    assert_eq!(world.smtp.accepted(), 3);
    world.links(&email).await[2].set_password(PASSWORD).await.ok();
    assert_eq!(world.smtp.accepted(), 5);
    admin.bulk(&tablo, &[email, address()]).await.ok();
    assert_eq!(world.smtp.accepted(), 7);
}

#[tokio::test]
async fn its_own_mail_goes_ahead_of_a_backlog() {
    let (world, admin, tablo) = scene_with(&[BEFORE_REPLY, ("SMTP_MAILS_PER_SECOND", "4")]).await;
    let (other, email) = (world.replica(&[("MAIL_BEFORE_REPLY", "")]).await, address());
    admin.via(&other).bulk(&tablo, &world.db.add_client_accounts(80).await).await.ok();
    other.kill().await;

    admin.invite(&tablo, &email).await.ok();

    assert!(world.smtp.mails().iter().any(|mail| mail.to == [email.clone()]));
    assert!(world.smtp.accepted() < 60);
}

#[tokio::test]
async fn a_mail_fault_delays_the_answer_by_seconds_and_never_fails_it() {
    let (world, admin, tablo) = scene_with(&[BEFORE_REPLY]).await;
    let invite_promptly = async || {
        let reply = admin.invite(&tablo, &address()).await;
        assert!(reply.is(200).took < Duration::from_secs(6), "{:?}", reply.took);
    };

    world.gateway.inject(Rule::new(Fault::Hang).path("guestpass_mail_hurry"));
    invite_promptly().await;
    world.gateway.clear_faults();
    world.smtp.set_delay(Duration::from_secs(20));
    invite_promptly().await;
    world.smtp.stop().await;
    invite_promptly().await;

    assert_eq!(admin.pending(&tablo).await.len(), 3);
}
