//! The Edge Function under Deno, with no request but the test's own.

use std::time::{Duration, Instant};

use serde_json::json;
use xtask::doubles::{resend, smtp_sink};
use xtask::stack::{Fault, Rule};

use crate::harness::package::{NO_WAIT_UNTIL, QUIET};
use crate::harness::*;

#[tokio::test]
#[ignore = "needs the npm package"]
async fn a_client_goes_from_invite_to_second_tablo_on_the_settings_that_supabase_gives() {
    let supabase = Supabase::lease().await;
    let keys = json!({ "another": "sb_secret_wrong", "default": supabase.keys().secret }).to_string();
    let settings =
        [QUIET, ("SUPABASE_SECRET_KEY", ""), ("SUPABASE_JWT_SECRET", ""), ("SUPABASE_SECRET_KEYS", &keys)];
    let (world, admin, tablo) = World::start(supabase, &settings).await.scene().await;
    let second = world.host.tablo(&admin).await;

    let client = world.client(&admin, &tablo).await;
    assert_eq!(admin.invite(&second, &client.email).await.ok()["inviteMode"], "notification");

    assert_eq!(world.notifications(&client.email, &second).await.len(), 1);
    world.host.assert_reads(&client, &[&tablo, &second]).await;
    client.guard().await.refused(401, "client_not_allowed");
}

#[tokio::test]
#[ignore = "needs the npm package"]
async fn with_wait_until_the_answer_does_not_wait_for_the_mail() {
    let (world, admin, tablo) = scene_with_resend(&[QUIET]).await;
    world.resend.always(Some(resend::Fault::Hold));

    admin.invite(&tablo, &address()).await.ok();

    until("the mail to reach Resend", async || !world.resend.requests().is_empty()).await;
    assert_eq!(world.resend.accepted(), 0);
    world.resend.release();
    until("the mail", async || world.resend.accepted() == 1).await;
}

#[tokio::test]
#[ignore = "needs the npm package"]
async fn without_wait_until_each_requests_mail_has_left_when_it_is_answered() {
    let (world, admin, tablo) =
        scene_with_resend(&[QUIET, NO_WAIT_UNTIL, ("MAIL_POLL_SECONDS", "3600")]).await;
    let has_mail = |email: &str| world.resend.mails().iter().any(|mail| mail.to == [email]);

    let invites = addresses(6).into_iter().map(async |email| {
        admin.invite(&tablo, &email).await.ok();
        assert!(has_mail(&email));
    });
    futures_util::future::join_all(invites).await;

    let emails = addresses(3);
    admin.bulk(&tablo, &emails).await.ok();
    assert!(emails.iter().all(|email| has_mail(email)));
}

#[tokio::test]
#[ignore = "needs the npm package"]
async fn requests_do_the_housekeeping_once_a_minute_at_most() {
    let (world, ..) = scene_with(&[QUIET, NO_WAIT_UNTIL]).await;
    let runs =
        || world.gateway.calls().iter().filter(|call| call.path.ends_with("guestpass_mail_tidy")).count();
    assert_eq!(runs(), 0);

    for _ in 0..5 {
        world.api.http.get("/api/v1/password-policy").reply().await.ok();
        until("the housekeeping", async || runs() > 0).await;
    }
    assert_eq!(runs(), 1);
}

#[tokio::test]
#[ignore = "needs the npm package"]
async fn the_mail_of_an_isolate_that_is_killed_leaves_once_from_another() {
    let (world, admin, tablo) = scene_with_resend(&[QUIET, ("UPSTREAM_TIMEOUT_MS", "2000")]).await;
    let email = address();
    world.resend.script([resend::Fault::Hold]);
    admin.invite(&tablo, &email).await.ok();
    until("the mail to reach Resend", async || !world.resend.requests().is_empty()).await;

    world.api.kill().await;
    world.resend.release();
    let other = world.replica(&[(QUIET.0, "")]).await;

    world.only_link(&email).await.via(&other).set_password(PASSWORD).await.ok();
}

#[tokio::test]
#[ignore = "needs the npm package"]
async fn a_bulk_of_more_than_50_is_refused_with_that_maximum() {
    let (world, admin, tablo) = scene_with_resend(&[QUIET]).await;
    let emails = world.db.add_client_accounts(51).await;

    let refusal = admin.bulk(&tablo, &emails).await;
    assert!(refusal.refused(400, "invalid_request").text.contains("from 1 to 50 addresses"));
    assert!(admin.pending(&tablo).await.is_empty());

    assert_eq!(admin.bulk(&tablo, &emails[..50]).await.outcomes().len(), 50);
    world.db.mail_settled().await;
    assert_eq!(world.resend.accepted(), 50);
}

#[tokio::test]
#[ignore = "needs the npm package"]
async fn what_only_the_binary_can_do_is_refused_with_its_name() {
    let (world, ..) = scene_with(&[QUIET]).await;

    let metrics = world.api.http.get("/metrics").reply().await;
    assert!(metrics.refused(404, "not_found").text.contains("native guestpass binary"));
    let log = Api::failed_start(&world.settings_with(&[("METRICS_ENABLED", "true")])).await;
    assert!(log.contains("METRICS_ENABLED needs the native guestpass binary"), "{log}");
    crate::command::guestpass(&["serve"], &[])
        .await
        .exits(1)
        .says("`serve` needs the native guestpass binary");
}

#[tokio::test]
#[ignore = "needs the npm package"]
async fn an_answer_that_leaves_a_body_unread_says_that_the_connection_closes() {
    let (world, admin, tablo) = scene_with(&[QUIET]).await;
    let (path, large) = (format!("/{}", tablo.id), " ".repeat(64 * 1024));

    let too_large = admin.request(reqwest::Method::POST, &path).body(large.clone()).reply().await;
    let anonymous = world.api.http.post(&format!("/api/v1/client-invites{path}")).body(large).reply().await;

    assert_eq!(too_large.refused(413, "payload_too_large").headers["connection"], "close");
    assert_eq!(anonymous.refused(401, "unauthenticated").headers["connection"], "close");
    for reply in [admin.invite(&tablo, &address()).await, admin.list(&tablo, "").await] {
        assert_eq!((reply.status, reply.headers.get("connection")), (200, None));
    }
}

#[tokio::test]
#[ignore = "needs the npm package"]
async fn a_send_that_hangs_holds_up_neither_later_mail_nor_other_requests() {
    let (world, admin, tablo) = scene_with(&[QUIET, NO_WAIT_UNTIL, ("MAIL_POLL_SECONDS", "1")]).await;
    world.smtp.script([smtp_sink::Fault::Hang]);
    admin.invite(&tablo, &address()).await.ok();
    assert_eq!((world.smtp.attempts(), world.smtp.accepted()), (1, 0));
    let started = Instant::now();

    world.api.http.get("/healthz").reply().await.ok();
    admin.guard().await.ok();
    admin.invite(&tablo, &address()).await.ok();

    assert_eq!(world.smtp.accepted(), 1);
    assert!(started.elapsed() < Duration::from_secs(5), "{:?}", started.elapsed());
}

#[tokio::test]
#[ignore = "needs the npm package"]
async fn a_flush_stops_within_the_cpu_limit_and_the_next_goes_on() {
    let (world, admin, tablo) = scene_with(&[QUIET, OPERATOR, ("UPSTREAM_TIMEOUT_MS", "20000")]).await;
    world.gateway.inject(Rule::new(Fault::Refuse).path("/rpc/guestpass_mail_"));
    for emails in world.db.add_client_accounts(110).await.chunks(50) {
        admin.bulk(&tablo, emails).await.ok();
    }
    world.api.kill().await;
    world.gateway.clear_faults();
    let api = world.replica(&[]).await;

    let flushed = Operator::of(&api).flush().await.ok();

    // On a slow machine the time runs out first.
    assert!((1..=100).contains(&flushed["sent"].as_u64().unwrap()), "{flushed}");
    Operator::of(&api).flush().await.ok();
    world.db.mail_settled().await;
    assert_eq!(world.smtp.accepted(), 110);
}

#[tokio::test]
#[ignore = "needs the npm package"]
async fn a_port_that_supabase_shuts_is_named_at_once_and_a_page_can_read_the_refusal() {
    for url in ["smtp://127.0.0.1", "smtp://ann:hunter2@127.0.0.1?tls=required"] {
        let api = Api::start(&[QUIET, ("SB_REGION", "eu-west-1"), ("SMTP_URL", url)]).await;
        let from_a_page = |method| api.http.request(method, INVITES).header("origin", CLIENT_APP_URL);

        let preflight =
            from_a_page(reqwest::Method::OPTIONS).header("access-control-request-headers", "authorization");
        let (preflight, reply) = (preflight.reply().await, from_a_page(reqwest::Method::POST).reply().await);

        assert_eq!(preflight.is(204).header("access-control-allow-headers"), "authorization");
        assert_eq!(
            [&preflight, reply.unavailable()].map(|it| it.header("access-control-allow-origin")),
            ["*"; 2]
        );
        assert!(api.log().contains("which Supabase shuts to its functions"), "{}", api.log());
    }
}
