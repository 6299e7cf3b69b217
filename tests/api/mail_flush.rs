//! `guestpass mail flush`, on a host that stopped the server's clock before its mail had left.

use xtask::doubles::resend::{self, Quota};
use xtask::doubles::smtp_sink;
use xtask::stack::{Fault, Rule};

use crate::command::{Finished, guestpass};
use crate::harness::*;

/// Promise 18.
#[tokio::test]
async fn a_flush_sends_each_queued_mail_once_by_either_transport() {
    for by_resend in [false, true] {
        let scene = if by_resend { scene_with_resend(&[]).await } else { scene().await };
        let (world, emails) = frozen_with_mail(scene, 20).await;

        assert_flushes(&world, "20 sent, 0 failed, 0 still queued").await;
        assert_flushes(&world, "0 sent, 0 failed, 0 still queued").await;

        assert_eq!(world.db.outbox().await, ["sent"; 20]);
        let api = world.replica(&[]).await;
        for email in &emails {
            world.only_link(email).await.via(&api).read().await.ok();
        }
    }
}

/// Promise 18.
#[tokio::test]
async fn flushes_that_overlap_share_the_mail() {
    let (world, _) = frozen_with_mail(scene().await, 40).await;

    let runs = <[_; 3]>::from(tokio::join!(flush(&world), flush(&world), flush(&world)));

    let sent =
        runs.iter().map(|run| run.exits(0).stdout.split(' ').next().unwrap().parse::<usize>().unwrap());
    assert_eq!((sent.sum::<usize>(), world.recipients().len()), (40, 40));
}

#[tokio::test]
async fn a_flush_sits_out_a_rate_limit() {
    let (world, _) = frozen_with_mail(scene_with_resend(&[("RESEND_BATCH_SIZE", "1")]).await, 6).await;
    world.resend.limit_rate(Some(2));

    assert_flushes(&world, "6 sent, 0 failed, 0 still queued").await;

    assert!(world.resend.requests().iter().any(|request| request.status == Some(429)));
    assert_eq!(world.resend.accepted(), 6);
}

#[tokio::test]
async fn a_flush_finds_an_smtp_servers_rate_and_gives_up_on_one_that_takes_nothing() {
    let (world, _) = frozen_with_mail(scene().await, 12).await;
    let limit = |rate| Some((rate, smtp_sink::Step::Mail, "550 too many mails per second"));

    world.smtp.limit_rate(limit(0));
    assert_flushes(&world, "0 sent, 0 failed, 12 still queued").await;

    world.smtp.limit_rate(limit(4));
    world.db.lapse_mail_leases().await;
    assert_flushes(&world, "12 sent, 0 failed, 0 still queued").await;
}

#[tokio::test]
async fn a_flush_tries_a_wrong_smtp_password_once() {
    let (world, _) = frozen_with_mail(scene().await, 40).await;
    world.smtp.require_login("ann", "right");
    let url = format!("smtp://ann:hunter2@127.0.0.1:{}", world.smtp.port());

    let run = guestpass(&["mail", "flush"], &world.settings_with(&[("SMTP_URL", &url)])).await;

    run.exits(0).says("0 sent, 0 failed, 40 still queued").says("535");
    assert_eq!(world.smtp.logins_failed(), 1);
}

#[tokio::test]
async fn a_flush_gives_up_on_a_rate_limit_that_never_lifts() {
    let (world, _) = frozen_with_mail(scene_with_resend(&[]).await, 2).await;
    world.resend.limit_rate(Some(0));

    assert_flushes(&world, "0 sent, 0 failed, 2 still queued").await;
}

#[tokio::test]
async fn mail_beyond_the_quota_is_left_for_a_later_flush() {
    let (world, _) = frozen_with_mail(scene_with_resend(&[("RESEND_BATCH_SIZE", "1")]).await, 5).await;
    world.resend.limit_rate(Some(100));
    world.resend.limit_quota(Some((Quota::Daily, 2)));

    assert_flushes(&world, "2 sent, 0 failed, 3 still queued").await;

    world.resend.limit_quota(None);
    world.db.lapse_mail_leases().await;
    assert_flushes(&world, "3 sent, 0 failed, 0 still queued").await;
    assert_eq!(world.resend.accepted(), 5);
}

/// Promise 18.
#[tokio::test]
async fn mail_outlasts_an_outage_of_either_transport() {
    for by_resend in [false, true] {
        let scene = if by_resend { scene_with_resend(&[]).await } else { scene().await };
        let (world, _) = frozen_with_mail(scene, 3).await;
        world.smtp.stop().await;
        world.resend.always(Some(resend::Fault::Garbage(502)));

        assert_flushes(&world, "0 sent, 0 failed, 3 still queued").await.says("mail not sent");

        world.smtp.restart().await.unwrap();
        world.resend.always(None);
        world.db.lapse_mail_leases().await;
        assert_flushes(&world, "3 sent, 0 failed, 0 still queued").await;
    }
}

#[tokio::test]
async fn a_refused_mail_is_counted_as_failed_and_is_no_error_of_the_flush() {
    let (world, _) = frozen_with_mail(scene().await, 3).await;
    world.refuse_one_recipient_of_a_batch();

    assert_flushes(&world, "2 sent, 1 failed, 0 still queued").await;
}

#[tokio::test]
async fn a_flush_does_not_poll_the_database_while_a_slow_smtp_mail_is_on_its_way() {
    let (world, _) = frozen_with_mail(scene().await, 1).await;
    world.smtp.set_delay(std::time::Duration::from_secs(1));
    world.gateway.clear_calls();

    assert_flushes(&world, "1 sent, 0 failed, 0 still queued").await;

    assert!(world.gateway.calls().len() <= 6, "{} calls", world.gateway.calls().len());
}

#[tokio::test]
async fn without_the_database_or_the_settings_a_flush_fails_and_says_why() {
    let (world, _) = frozen_with_mail(scene().await, 1).await;
    world.gateway.inject(Rule::new(Fault::Answer { status: 503, body: String::new() }));

    flush(&world).await.exits(1).says("answered 503");
    guestpass(&["mail", "flush"], &[]).await.exits(1).says("SUPABASE_URL is required");

    assert_eq!((world.db.outbox().await, world.send_attempts()), (vec!["queued".to_owned()], 0));
}

/// Invites while the server's sender cannot claim, then stops the server. Gives the addresses.
pub async fn frozen_with_mail(
    (world, admin, tablo): (World, Actor, Tablo),
    count: usize,
) -> (World, Vec<String>) {
    world.gateway.inject(Rule::new(Fault::Refuse).path("/rpc/guestpass_mail_")).reached().await;
    let emails = world.db.add_client_accounts(count).await;
    assert_eq!(admin.bulk(&tablo, &emails).await.outcomes(), vec!["setup"; count]);
    world.api.kill().await;
    world.gateway.clear_faults();
    (world, emails)
}

async fn flush(world: &World) -> Finished {
    guestpass(&["mail", "flush"], &world.settings_with(&[])).await
}

async fn assert_flushes(world: &World, summary: &str) -> Finished {
    let run = flush(world).await;
    assert_eq!(run.exits(0).stdout.trim_end(), summary, "{run}");
    run
}
