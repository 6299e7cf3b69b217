//! A bulk gets through a strict SMTP server about as fast as it allows. `--nocapture` shows the figures.

use std::collections::BTreeSet;
use std::time::Duration;

use xtask::doubles::smtp_sink::Step;

use crate::harness::*;
use crate::mail_flush::frozen_with_mail;

/// Promise 18.
#[tokio::test]
async fn the_rate_is_found_from_refusals_in_any_code_at_any_step() {
    for (rate, step, reply) in [
        (2, Step::Data, "550 5.7.0 Too many emails per second"),
        (10, Step::Mail, "421 4.7.0 Try again later"),
        (10, Step::Rcpt, "451 4.3.0 not now"),
        (40, Step::Dot, "554 Throttling failure: Maximum sending rate exceeded"),
    ] {
        let count = rate * 10;
        let (world, _) = frozen_with_mail(scene().await, count).await;
        world.smtp.limit_rate(Some((rate, step, reply)));

        let took = send_all(&world, &[], count).await;

        // The first second's mails may leave at once, so the server allows all in nine seconds.
        let (share, refused) = (9.0 / took.as_secs_f64(), world.smtp.over_limit());
        println!("{count} mails at {rate}/s: {took:.1?}, {:.0}% of it, {refused} refusals", share * 100.0);
        assert!(share > 0.5, "{took:?} after {reply}");
        assert!(refused <= 26 + count / 5, "it kept knocking: {refused} times {reply}");
    }
}

#[tokio::test]
async fn speed_comes_back_once_the_refusals_end() {
    let (world, _) = frozen_with_mail(scene().await, 300).await;
    world.smtp.limit_rate(Some((2, Step::Mail, "450 4.7.1 slow down")));
    let _api = world.replica(&[]).await;
    until("the lower rate", async || world.smtp.accepted() >= 4).await;

    world.smtp.limit_rate(None);

    // At two a second, the rest would take five times as long as the harness waits.
    world.db.mail_settled().await;
    assert_eq!(world.smtp.accepted(), 300);
}

#[tokio::test]
async fn a_stated_rate_is_kept_to_from_the_first_mail() {
    let (world, _) = frozen_with_mail(scene().await, 30).await;
    // Twice the setting, to allow for a busy machine's jitter.
    world.smtp.limit_rate(Some((15, Step::Mail, "450 4.7.1 slow down")));

    let took = send_all(&world, &[("SMTP_MAILS_PER_SECOND", "7.5")], 30).await;

    assert_eq!(world.smtp.over_limit(), 0);
    assert!((3.5..8.0).contains(&took.as_secs_f64()), "{took:?}");
}

/// Promise 18.
#[tokio::test]
async fn the_connections_that_a_server_allows_are_all_used_and_few_more_are_tried() {
    for (most, reply) in [(1, "554 no"), (3, "421 4.7.0 Too many connections")] {
        let (count, delay) = (most * 40, Duration::from_millis(100));
        let (world, _) = frozen_with_mail(scene().await, count).await;
        world.smtp.limit_connections(Some((most, reply)));
        world.smtp.set_delay(delay);

        let took = send_all(&world, &[], count).await;

        let (share, refused) = ((delay * 39).div_duration_f64(took), world.smtp.over_limit());
        println!(
            "{count} mails on {most} connections: {took:.1?}, {:.0}% of it, {refused} refusals",
            share * 100.0
        );
        assert!(share > 0.5, "{took:?} after {reply}");
        assert!(refused <= 6, "it kept knocking: {refused} times {reply}");
    }
}

/// Starts a sender, checks that each mail arrives once, and gives the time from the first to the last.
async fn send_all(world: &World, settings: Settings<'_>, count: usize) -> Duration {
    let _api = world.replica(settings).await;
    world.db.mail_settled().await;
    let mails = world.smtp.mails();
    let recipients: BTreeSet<_> = mails.iter().map(|mail| &mail.to).collect();
    assert_eq!((mails.len(), recipients.len()), (count, count));
    mails[count - 1].at - mails[0].at
}
