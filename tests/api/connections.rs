//! Whom guestpass talks to: TLS towards Supabase, Resend and SMTP, and redirects.

use std::net::Ipv4Addr;

use axum::response::Redirect;
use tokio::net::TcpListener;
use xtask::doubles::resend;

use crate::command::{Finished, guestpass};
use crate::harness::Handshake::{AfterStarttls, AtOnce};
use crate::harness::*;

const HERE: &str = "127.0.0.1";
const SMTP_FORMS: [(&str, &str, Handshake); 3] = [
    ("smtps://ann:hunter2@", "", AtOnce),
    ("smtp://ann:hunter2@", "?tls=required", AfterStarttls),
    ("smtp://ann:hunter2@", "", AfterStarttls),
];

#[tokio::test]
async fn a_client_is_onboarded_with_supabase_and_resend_behind_https() {
    let (world, admin, tablo) = scene_with_resend(&[]).await;
    world.api.kill().await;
    let (authority, email) = (Authority::new(), address());
    let supabase = authority.front(HERE, &world.gateway.url(), AtOnce).await;
    let resend = authority.front(HERE, &world.resend.url(), AtOnce).await;
    let (supabase_url, resend_url) = (supabase.url("https://"), resend.url("https://"));
    let settings = [("SUPABASE_URL", &*supabase_url), ("RESEND_BASE_URL", &resend_url)];
    let api = world.replica(&[&authority.trust()[..], &settings].concat()).await;

    admin.via(&api).invite(&tablo, &email).await.ok();
    world.only_link(&email).await.via(&api).set_password(PASSWORD).await.ok();

    world.auth.sign_in(&email, PASSWORD).await.ok();
}

#[tokio::test]
async fn mail_leaves_by_each_form_of_smtp_over_tls() {
    let (world, admin, tablo) = scene().await;
    world.api.kill().await;
    world.smtp.require_login("ann", "hunter2");
    let authority = Authority::new();

    for (start, end, handshake) in SMTP_FORMS {
        let (front, email) = (authority.front(HERE, &world.smtp.url(), handshake).await, address());
        let url = front.url(start) + end;
        let api = world.replica(&[&authority.trust()[..], &[("SMTP_URL", &url)]].concat()).await;

        admin.via(&api).invite(&tablo, &email).await.ok();

        world.only_link(&email).await.via(&api).read().await.ok();
    }
}

/// Promise 12.
#[tokio::test]
async fn a_certificate_from_a_stranger_or_for_another_host_gets_no_key_login_or_mail() {
    let (world, _, _) = scene().await;
    world.api.terminate().await;
    world.smtp.require_login("ann", "hunter2");
    let (trusted, stranger) = (Authority::new(), Authority::new());
    let calls = world.round_trips().len();

    for (authority, name) in [(&stranger, HERE), (&trusted, "elsewhere.test")] {
        let supabase = authority.front(name, &world.gateway.url(), AtOnce).await;
        let supabase_url = supabase.url("https://");
        let common = [&trusted.trust()[..], &[("SUPABASE_URL", &supabase_url)]].concat();
        let mut reports = Vec::new();
        for (start, end, handshake) in SMTP_FORMS {
            let front = authority.front(name, &world.smtp.url(), handshake).await;
            let url = front.url(start) + end;
            reports.push(doctor(&world, &[&common[..], &[("SMTP_URL", &url)]].concat()).await);
        }
        let front = authority.front(name, &world.resend.url(), AtOnce).await;
        let url = front.url("https://");
        let by_resend = [("SMTP_URL", ""), ("RESEND_API_KEY", resend::API_KEY), ("RESEND_BASE_URL", &url)];
        reports.push(doctor(&world, &[&common[..], &by_resend].concat()).await);

        for report in reports {
            report.exits(1).says("3 checks failed");
            assert_eq!(report.stdout.matches("name that is on the certificate").count(), 3, "{report}");
        }
    }
    assert_eq!(world.round_trips().len(), calls);
    assert_eq!((world.smtp.logins_tried(), world.smtp.attempts(), world.resend.requests().len()), (0, 0, 0));
}

/// Promise 12. `doctor` tries the rest, but under Node, and a function's TLS is Deno's.
#[tokio::test]
async fn the_sender_gives_no_login_to_an_smtp_server_with_a_strangers_or_another_hosts_certificate() {
    let (world, admin, tablo) = scene().await;
    world.api.kill().await;
    world.smtp.require_login("ann", "hunter2");
    let (trusted, stranger) = (Authority::new(), Authority::new());

    for (authority, name) in [(&stranger, HERE), (&trusted, "elsewhere.test")] {
        for (start, end, handshake) in &SMTP_FORMS[..2] {
            let front = authority.front(name, &world.smtp.url(), *handshake).await;
            let url = front.url(start) + end;
            let api = world.replica(&[&trusted.trust()[..], &[("SMTP_URL", &url)]].concat()).await;
            admin.via(&api).invite(&tablo, &address()).await.ok();
            until("the refusal", async || api.log().contains("mail not sent")).await;
        }
    }
    assert_eq!((world.smtp.logins_tried(), world.smtp.attempts()), (0, 0));
}

/// Promise 12. HTTP clients keep the `apikey` header and the body when they follow a redirect.
#[tokio::test]
async fn no_redirect_is_followed() {
    let (world, _, _) = scene_with_resend(&[]).await;
    world.api.terminate().await;
    let (supabase, resend) = (redirect_to(world.gateway.url()).await, redirect_to(world.resend.url()).await);
    let calls = world.round_trips().len();

    let report = doctor(&world, &[("SUPABASE_URL", &supabase), ("RESEND_BASE_URL", &resend)]).await;

    assert_eq!((world.round_trips().len(), world.resend.requests().len()), (calls, 0));
    report.exits(1).says("3 checks failed").says("answered 307");
}

async fn doctor(world: &World, overrides: Settings<'_>) -> Finished {
    guestpass(&["doctor", "--send-to", "ops@example.test"], &world.settings_with(overrides)).await
}

/// The URL of a server that sends every request on to `target`, until the test ends.
async fn redirect_to(target: String) -> String {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).await.unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    let app = axum::Router::new()
        .fallback(async move |uri: axum::http::Uri| Redirect::temporary(&format!("{target}{uri}")));
    tokio::spawn(axum::serve(listener, app).into_future());
    url
}
