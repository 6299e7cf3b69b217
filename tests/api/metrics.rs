//! `/metrics`.

use reqwest::Method;
use xtask::doubles::smtp_sink;
use xtask::stack::{Fault, Rule};

use crate::harness::*;

const ENABLED: (&str, &str) = ("METRICS_ENABLED", "true");
const DEPTH: &str = "guestpass_outbox_depth";
const AGE: &str = "guestpass_outbox_oldest_age_seconds";

#[tokio::test]
async fn metrics_are_off_by_default_and_a_token_alone_does_not_turn_them_on() {
    let (world, _, _) = scene().await;
    let with_token = world.replica(&[("METRICS_TOKEN", "scraper")]).await;

    for api in [&world.api, &with_token] {
        api.http.get("/metrics").bearer_auth("scraper").reply().await.refused(404, "not_found");
    }
}

#[tokio::test]
async fn with_a_token_set_only_that_token_reads_them() {
    let (world, admin, _) = scene_with(&[ENABLED, ("METRICS_TOKEN", "scraper")]).await;
    let request = || world.api.http.get("/metrics");

    request().reply().await.refused(401, "unauthenticated");
    for wrong in ["scrape", "scraper2", "Scraper", &admin.token, &world.keys().secret] {
        request().bearer_auth(wrong).reply().await.refused(401, "unauthenticated");
    }
    assert!(!world.gateway.calls().iter().any(|call| call.path.contains("backlog")));

    let reply = request().bearer_auth("scraper").reply().await;
    assert!(reply.is(200).header("content-type").starts_with("text/plain; version=0.0.4"));
}

#[tokio::test]
async fn requests_upstream_calls_and_mail_are_counted() {
    let (world, admin, tablo) = scene_with(&[ENABLED]).await;
    let invitee = world.invitee(&admin, &tablo).await;
    invitee.link.read().await.ok();
    invitee.link.read().await.ok();
    admin.invite(&tablo, "no address").await.refused(400, "invalid_email");

    let text = scrape(&world).await;

    let requests = |method: &str, route: &str, status: u16| {
        let labels = format!(r#"method="{method}",route="{INVITES}{route}",status="{status}""#);
        value(&text, &format!("guestpass_request_duration_seconds_count{{{labels}}}"))
    };
    assert_eq!(requests("POST", "/{tabloId}", 200), 1.0);
    assert_eq!(requests("POST", "/{tabloId}", 400), 1.0);
    assert_eq!(requests("GET", "/setup/{token}", 200), 2.0);
    for series in [
        r#"guestpass_upstream_duration_seconds_count{call="auth_create_user",status="200"}"#,
        r#"guestpass_mail_send_duration_seconds_bucket{outcome="sent",le="+Inf"}"#,
    ] {
        assert_eq!(value(&text, series), 1.0);
    }
}

/// Promise 12.
#[tokio::test]
async fn nothing_that_a_caller_sends_becomes_a_label() {
    let (world, admin, tablo) = scene_with(&[ENABLED]).await;
    let invitee = world.invitee(&admin, &tablo).await;
    let token = &invitee.link.token;
    invitee.link.set_password(PASSWORD).await.ok();
    admin.remove(&tablo, invitee.id).await.ok();
    world.api.http.get(&format!("/set-password/{token}")).reply().await.refused(404, "not_found");
    invitee.link.request(Method::from_bytes(b"MADEUP").unwrap()).reply().await.is(405);

    let text = scrape(&world).await;

    assert!(text.contains(r#"route="unknown""#) && text.contains(r#"method="OTHER""#), "{text}");
    let user_id = invitee.id.to_string();
    for private in [token, "@", &tablo.id, &user_id, PASSWORD, &admin.token, &world.keys().secret, "MADEUP"] {
        assert!(!text.contains(private), "{private} in {text}");
    }
}

#[tokio::test]
async fn the_gauges_follow_the_outbox() {
    let (world, admin, tablo) = scene_with(&[ENABLED]).await;
    let gauges = async || {
        let text = scrape(&world).await;
        (value(&text, DEPTH), value(&text, AGE))
    };
    assert_eq!(gauges().await, (0.0, 0.0));
    world.smtp.always(Some(smtp_sink::Fault::RefuseData(451)));
    admin.invite(&tablo, &address()).await.ok();
    world.db.age_mail("10 minutes").await;
    admin.invite(&tablo, &address()).await.ok();

    let (depth, age) = gauges().await;
    assert!(depth == 2.0 && (600.0..660.0).contains(&age), "{depth} {age}");

    world.smtp.always(None);
    world.db.mail_settled().await;
    assert_eq!(gauges().await, (0.0, 0.0));
}

/// Promise 20.
#[tokio::test]
async fn without_the_database_only_the_gauges_are_unknown() {
    let (world, member, _) = scene_with(&[ENABLED]).await;
    assert_eq!(value(&scrape(&world).await, DEPTH), 0.0);
    world.gateway.inject(Rule::new(Fault::Refuse).path("/rest/v1"));
    member.guard().await.unavailable();

    for fault in [Fault::Refuse, Fault::Hang] {
        world.gateway.clear_faults();
        world.gateway.inject(Rule::new(fault).path("/rest/v1"));
        let text = scrape(&world).await;
        assert!(value(&text, DEPTH).is_nan() && value(&text, AGE).is_nan(), "{text}");
        let series = r#"guestpass_upstream_duration_seconds_count{call="guestpass_member",status="none"}"#;
        assert_eq!(value(&text, series), 1.0);
    }

    world.gateway.clear_faults();
    assert_eq!(value(&scrape(&world).await, DEPTH), 0.0);
}

async fn scrape(world: &World) -> String {
    world.api.http.get("/metrics").reply().await.is(200).text.clone()
}

#[track_caller]
fn value(text: &str, series: &str) -> f64 {
    let value = text.lines().find_map(|line| line.strip_prefix(series)?.strip_prefix(' ')?.parse().ok());
    value.unwrap_or_else(|| panic!("no {series} in:\n{text}"))
}
