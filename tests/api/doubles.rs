//! The parts of the Resend double that guestpass's own requests do not reach. A double that took
//! anything would make the tests of delivery pass for nothing.

use std::time::{Duration, UNIX_EPOCH};

use aws_lc_rs::hmac;
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use reqwest::RequestBuilder;
use serde_json::{Value, json};
use xtask::doubles::resend::{API_KEY, Quota, Resend, sign_webhook};

use crate::harness::*;

#[tokio::test]
async fn the_resend_double_wants_a_user_agent_the_key_and_a_valid_mail() {
    let resend = Resend::start().await.unwrap();
    let bare = || Endpoint::new(resend.url()).post("/emails").json(&mail());
    let changed = |change| post(&resend, "/emails", &with(&mail(), change));

    for (request, status, name) in [
        (bare().bearer_auth(API_KEY), 403, json!(null)),
        (bare().header("user-agent", "test"), 401, json!("missing_api_key")),
        (bare().header("user-agent", "test").bearer_auth("re_other"), 401, json!("validation_error")),
        (changed(json!({ "subject": null })), 422, json!("missing_required_field")),
        (changed(json!({ "to": ["nobody"] })), 400, json!("validation_error")),
        (changed(json!({ "tags": [{ "name": "a b", "value": "c" }] })), 400, json!("validation_error")),
    ] {
        let reply = request.reply().await;
        assert_eq!((reply.status, &reply.body["name"]), (status, &name));
    }

    assert_eq!(resend.accepted(), 0);
}

#[tokio::test]
async fn the_resend_double_repeats_its_answer_to_a_key_and_refuses_another_body() {
    let resend = Resend::start().await.unwrap();
    let send = |body: Value| post(&resend, "/emails", &body).header("idempotency-key", "one").reply();

    assert_eq!(send(mail()).await.ok(), send(mail()).await.ok());
    let other = send(with(&mail(), json!({ "text": "Other" }))).await;

    assert_eq!((other.status, &other.body["name"]), (409, &json!("invalid_idempotent_request")));
    assert_eq!(resend.accepted(), 1);
}

#[tokio::test]
async fn the_resend_double_fails_a_whole_batch_unless_it_is_permissive() {
    let resend = Resend::start().await.unwrap();
    let batch = || post(&resend, "/emails/batch", &json!([mail(), {}]));

    assert_eq!(batch().reply().await.status, 422);
    let answer = batch().header("x-batch-validation", "permissive").reply().await.ok();

    assert_eq!(answer["errors"][0]["index"], 1);
    assert_eq!(resend.accepted(), 1);
}

#[tokio::test]
async fn the_resend_double_tells_its_rate_limit_from_its_quota() {
    let resend = Resend::start().await.unwrap();
    let send = || post(&resend, "/emails", &mail()).reply();
    resend.limit_quota(Some((Quota::Monthly, 1)));
    send().await.ok();

    let over_quota = send().await;
    resend.limit_rate(Some(0));
    let over_rate = send().await;

    assert_eq!((over_quota.status, &over_quota.body["name"]), (429, &json!("monthly_quota_exceeded")));
    assert_eq!((over_rate.status, &over_rate.body["name"]), (429, &json!("rate_limit_exceeded")));
    assert_eq!([over_rate.header("retry-after"), over_rate.header("ratelimit-remaining")], ["1", "0"]);
}

#[test]
fn the_resend_double_signs_id_timestamp_and_body_with_the_decoded_secret() {
    let event =
        sign_webhook("msg_1", UNIX_EPOCH + Duration::from_secs(1000), &json!({ "type": "email.sent" }));

    let key = hmac::Key::new(hmac::HMAC_SHA256, b"the double's webhook key");
    let signature = STANDARD.encode(hmac::sign(&key, br#"msg_1.1000.{"type":"email.sent"}"#));
    assert_eq!(event.headers["svix-signature"], format!("v1,{signature}"));
}

fn mail() -> Value {
    json!({ "from": "Acme <a@acme.test>", "to": ["b@example.test"], "subject": "Hello", "text": "Hello" })
}

fn post(resend: &Resend, path: &str, body: &Value) -> RequestBuilder {
    Endpoint::new(resend.url()).post(path).header("user-agent", "test").bearer_auth(API_KEY).json(body)
}
