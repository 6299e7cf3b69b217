//! The route that Resend reports to.

use axum::extract::{Request, State};
use axum::http::{HeaderMap, StatusCode};

use crate::domain::Delivery;
use crate::error::Code;
use crate::http::app::App;
use crate::http::error::ApiResult;
use crate::http::extract::{LARGE_BODY, parse_json, read_body};
use crate::mail::{DeliveryNews, Signature};

/// Take a signed event from Resend
///
/// Repeats, late events and events of other mail are accepted and change nothing.
#[utoipa::path(post, path = "/api/v1/webhooks/resend", tag = "operations", request_body = Object, params(
    ("svix-id" = String, Header), ("svix-timestamp" = String, Header), ("svix-signature" = String, Header)),
    responses((status = NO_CONTENT, description = "Taken")))]
pub async fn resend_webhook(
    State(app): State<App>,
    headers: HeaderMap,
    request: Request,
) -> ApiResult<StatusCode> {
    let body = read_body(request, LARGE_BODY).await?;
    let secret = app.config.webhook_secret.as_ref();
    let secret = secret.ok_or_else(|| {
        Code::Unauthenticated.because("No webhook can be verified, as RESEND_WEBHOOK_SECRET is not set.")
    })?;
    let header = |name: &str| headers.get(name).and_then(|value| value.to_str().ok()).unwrap_or_default();
    Signature {
        id: header("svix-id"),
        timestamp: header("svix-timestamp"),
        candidates: header("svix-signature"),
    }
    .verify(secret, &body)?;

    if let Some(news) = DeliveryNews::read(&parse_json(&body)?) {
        let client_id = app.database().record_delivery(news.mail_id, news.provider_id, news.delivery).await?;
        // Bad news may have queued a mail to the inviter.
        if matches!(news.delivery, Delivery::Failed | Delivery::Bounced) {
            app.invites.await_mail(client_id.as_slice()).await;
        }
    }
    Ok(StatusCode::NO_CONTENT)
}
