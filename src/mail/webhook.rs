//! Resend's signed news of what became of a mail.

use base64::prelude::{BASE64_STANDARD, Engine};
use hmac::{Hmac, KeyInit, Mac};
use secrecy::{ExposeSecret, SecretSlice};
use serde_json::Value;
use sha2::Sha256;
use uuid::Uuid;

use super::resend::MAIL_ID_TAG;
use crate::domain::Delivery;
use crate::error::{Code, Result};

const TOLERANCE_SECONDS: u64 = 5 * 60;

/// The three `svix-` headers.
pub struct Signature<'a> {
    pub id: &'a str,
    pub timestamp: &'a str,
    /// Several while a secret is being rotated.
    pub candidates: &'a str,
}

pub struct DeliveryNews<'a> {
    pub mail_id: Option<Uuid>,
    pub provider_id: Option<&'a str>,
    pub delivery: Delivery,
}

impl Signature<'_> {
    pub fn verify(&self, secret: &SecretSlice<u8>, body: &[u8]) -> Result<()> {
        let mac =
            Hmac::<Sha256>::new_from_slice(secret.expose_secret()).expect("HMAC takes a key of any length");
        let mac = mac.chain_update(format!("{}.{}.", self.id, self.timestamp)).chain_update(body);
        let mut signatures = self
            .candidates
            .split(' ')
            .filter_map(|entry| BASE64_STANDARD.decode(entry.strip_prefix("v1,")?).ok());
        if !signatures.any(|signature| mac.clone().verify_slice(&signature).is_ok()) {
            return Err(Code::Unauthenticated.because("The webhook's signature is missing or wrong."));
        }
        let now = jiff::Timestamp::now().as_second();
        if !self.timestamp.parse().is_ok_and(|sent| now.abs_diff(sent) <= TOLERANCE_SECONDS) {
            return Err(
                Code::Unauthenticated.because("The webhook's timestamp is more than five minutes off.")
            );
        }
        Ok(())
    }
}

impl<'a> DeliveryNews<'a> {
    /// `None` for the many events that say nothing final about a delivery.
    pub fn read(event: &'a Value) -> Option<Self> {
        let delivery = match event["type"].as_str()? {
            "email.sent" => Delivery::Sent,
            "email.delivered" => Delivery::Delivered,
            "email.bounced" => Delivery::Bounced,
            "email.complained" => Delivery::Complained,
            "email.failed" | "email.suppressed" => Delivery::Failed,
            _ => return None,
        };
        // Tags are sent as a list, and may come back as one or as a map.
        let tag = match &event["data"]["tags"] {
            Value::Array(tags) => tags.iter().find(|tag| tag["name"] == MAIL_ID_TAG).map(|tag| &tag["value"]),
            tags => tags.get(MAIL_ID_TAG),
        };
        let provider_id =
            event["data"]["email_id"].as_str().filter(|id| id.len() <= 200 && !id.contains('\0'));
        Some(Self { mail_id: tag.and_then(|tag| tag.as_str()?.parse().ok()), provider_id, delivery })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The signature was computed with Python's `hmac`, so this does not share a mistake with the
    /// test suite's double of Resend.
    #[test]
    fn a_right_signature_fails_only_for_its_age() {
        let signature = Signature {
            id: "msg_1",
            timestamp: "1700000000",
            candidates: "v2,abc v1,A5oIrJxXPB/PkULSoVu0e4khvPiqpF9vljmhkSKg0FI=",
        };
        let refusal = |body: &[u8]| signature.verify(&b"secret".to_vec().into(), body).unwrap_err().message;
        assert!(refusal(b"{}").contains("timestamp"));
        assert!(refusal(b"{ }").contains("signature"));
    }
}
