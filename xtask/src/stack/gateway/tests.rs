//! The gateway in front of an upstream that echoes what it was sent.

use std::sync::atomic::AtomicUsize;

use axum::extract::Request;
use axum::{Json, Router};
use serde_json::json;

use super::*;
use crate::stack::net::http;

struct Rig {
    gateway: Gateway,
    keys: Keys,
    forwarded: Arc<AtomicUsize>,
}

impl Rig {
    async fn start() -> Self {
        let forwarded = Arc::new(AtomicUsize::new(0));
        let counter = forwarded.clone();
        let echo = move |request: Request| async move {
            counter.fetch_add(1, Ordering::SeqCst);
            let bearer = request.headers().get("authorization").map(|value| value.to_str().unwrap());
            Json(json!({ "uri": request.uri().to_string(), "bearer": bearer, "keys": ["own"] }))
        };
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let port = listener.local_addr().unwrap().port();
        tokio::spawn(axum::serve(listener, Router::new().fallback(echo)).into_future());

        let keys = Keys::local().unwrap();
        let upstreams = Upstreams { auth_port: port, postgrest_port: port, keys: keys.clone() };
        Self { gateway: Gateway::listen(upstreams, 0).unwrap(), keys, forwarded }
    }

    fn keyless(&self, path: &str) -> reqwest::RequestBuilder {
        http().get(format!("{}{path}", self.gateway.url()))
    }

    fn get(&self, path: &str) -> reqwest::RequestBuilder {
        self.keyless(path).header("apikey", &self.keys.secret)
    }

    fn forwarded(&self) -> usize {
        self.forwarded.load(Ordering::SeqCst)
    }
}

async fn body(request: reqwest::RequestBuilder) -> Value {
    request.send().await.unwrap().json().await.unwrap()
}

async fn status(request: reqwest::RequestBuilder) -> Option<u16> {
    request.send().await.ok().map(|response| response.status().as_u16())
}

#[tokio::test]
async fn a_key_stands_for_its_role_unless_the_caller_has_a_token() {
    let rig = Rig::start().await;
    let service_role = format!("Bearer {}", rig.keys.service_role);

    let plain = body(rig.get("/rest/v1/tablos?id=eq.1")).await;
    let repeated = body(rig.get("/auth/v1/user").bearer_auth(&rig.keys.secret)).await;
    let own = body(rig.get("/auth/v1/user").bearer_auth("own")).await;

    assert_eq!(plain["uri"], "/tablos?id=eq.1");
    assert_eq!(plain["bearer"], service_role);
    assert_eq!(repeated["bearer"], service_role);
    assert_eq!(own["bearer"], "Bearer own");
    assert_eq!(rig.gateway.calls()[0].path, "/rest/v1/tablos");
    assert!(!rig.gateway.calls()[0].headers.contains_key("authorization"));
}

#[tokio::test]
async fn only_mail_links_public_keys_and_preflights_need_no_key() {
    let rig = Rig::start().await;
    rig.gateway.publish_keys(json!({ "keys": ["replaced"] }));
    rig.gateway.publish_keys(json!({ "keys": ["extra"] }));

    assert_eq!(status(rig.keyless("/auth/v1/health")).await, Some(401));
    assert_eq!(status(rig.keyless("/rest/v1/").header("apikey", "sb_secret_no")).await, Some(401));
    assert_eq!(status(rig.keyless("/auth/v1/verify?token=t")).await, Some(200));
    assert_eq!(body(rig.keyless("/auth/v1/.well-known/jwks.json")).await["keys"], json!(["own", "extra"]));

    let preflight = http()
        .request(reqwest::Method::OPTIONS, format!("{}/auth/v1/user", rig.gateway.url()))
        .header("origin", "http://localhost:5173")
        .header("access-control-request-method", "PUT")
        .header("access-control-request-headers", "apikey");
    let preflight = preflight.send().await.unwrap();
    assert_eq!(preflight.headers()["access-control-allow-origin"], "*");
    assert_eq!(preflight.headers()["access-control-allow-headers"], "apikey");
}

#[tokio::test]
async fn each_fault_answers_and_forwards_as_it_says() {
    let answer = Fault::Answer { status: 540, body: "paused".into() };
    for (fault, expected, forwarded) in [
        (Fault::Refuse, None, 0),
        (Fault::Hang, None, 0),
        (answer, Some(540), 0),
        (Fault::LoseReply, None, 1),
    ] {
        let rig = Rig::start().await;
        let patience = Duration::from_millis(if matches!(fault, Fault::Hang) { 200 } else { 10_000 });
        rig.gateway.inject(Rule::new(fault.clone()));

        assert_eq!(status(rig.get("/rest/v1/a").timeout(patience)).await, expected, "{fault:?}");
        assert_eq!(rig.forwarded(), forwarded, "{fault:?}");

        rig.gateway.clear_faults();
        assert_eq!(status(rig.get("/rest/v1/a")).await, Some(200), "{fault:?}");
    }
}

#[tokio::test]
async fn a_rule_counts_only_the_requests_that_it_matches() {
    let rig = Rig::start().await;
    rig.gateway.inject(Rule::new(Fault::Refuse).method("post"));
    let rule = rig.gateway.inject(Rule::new(Fault::Refuse).path("/a").skip(1).times(2));

    let mut served = Vec::new();
    for name in ["b", "a", "a", "b", "a", "a"] {
        served.push(status(rig.get(&format!("/rest/v1/{name}"))).await.is_some());
    }

    assert_eq!(served, [true, true, false, true, false, true]);
    assert_eq!(rule.hits(), 2);
}

#[tokio::test]
async fn a_held_request_waits_for_its_release() {
    for (fault, forwarded_while_held) in [(Fault::HoldBefore, 0), (Fault::HoldAfter, 1)] {
        let rig = Rig::start().await;
        let hold = rig.gateway.inject(Rule::new(fault));

        let request = tokio::spawn(status(rig.get("/rest/v1/a")));
        hold.reached().await;
        assert_eq!(rig.forwarded(), forwarded_while_held);
        assert!(!request.is_finished());

        hold.release();
        assert_eq!(request.await.unwrap(), Some(200));
        assert_eq!(rig.forwarded(), 1);
    }
}
