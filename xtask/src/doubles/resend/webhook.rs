//! The events that Resend posts about a mail.

use std::time::{SystemTime, UNIX_EPOCH};

use axum::http::HeaderMap;
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use hmac::{Hmac, KeyInit, Mac};
use serde_json::{Value, json};
use sha2::Sha256;

use super::Mail;

/// The secret that [`sign_webhook`] uses, for `RESEND_WEBHOOK_SECRET`.
pub const WEBHOOK_SECRET: &str = "whsec_dGhlIGRvdWJsZSdzIHdlYmhvb2sga2V5";

/// A webhook call, ready to post.
#[derive(Clone, Debug)]
pub struct SignedEvent {
    pub headers: HeaderMap,
    pub body: String,
}

impl Mail {
    /// The body of a webhook event about this mail, such as `email.delivered`, at an RFC 3339 time.
    pub fn event(&self, kind: &str, created_at: &str) -> Value {
        let tags = self.json["tags"].as_array().into_iter().flatten();
        let tags: Value =
            tags.filter_map(|tag| Some((tag["name"].as_str()?, tag["value"].clone()))).collect();
        json!({
            "type": kind,
            "created_at": created_at,
            "data": {
                "email_id": self.id,
                "created_at": created_at,
                "from": self.from,
                "to": self.to,
                "subject": self.subject,
                "tags": tags,
            },
        })
    }
}

/// Signs an event with [`WEBHOOK_SECRET`]. A redelivery repeats `id`.
pub fn sign_webhook(id: &str, sent_at: SystemTime, event: &Value) -> SignedEvent {
    let since_epoch = sent_at.duration_since(UNIX_EPOCH).unwrap_or_default();
    let timestamp = since_epoch.as_secs().to_string();
    let body = event.to_string();

    let key = STANDARD.decode(WEBHOOK_SECRET.trim_start_matches("whsec_")).expect("the secret is base64");
    let mut mac = Hmac::<Sha256>::new_from_slice(&key).expect("HMAC takes a key of any length");
    mac.update(format!("{id}.{timestamp}.{body}").as_bytes());
    let signature = format!("v1,{}", STANDARD.encode(mac.finalize().into_bytes()));

    let mut headers = HeaderMap::new();
    for (name, value) in [
        ("content-type", "application/json"),
        ("svix-id", id),
        ("svix-timestamp", &timestamp),
        ("svix-signature", &signature),
    ] {
        headers.insert(name, value.parse().expect("an event id fits a header"));
    }
    SignedEvent { headers, body }
}
