//! What happens around every request.

use axum::extract::{MatchedPath, Request};
use axum::http::{HeaderName, HeaderValue, Method, header};
use axum::middleware::Next;
use axum::response::Response;
use tracing::Instrument;

use crate::error::Code;
use crate::platform::Instant;

pub const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");

/// Gives the request an id and a log line, and the response its common headers. The log has the
/// route's template and never the path, which may hold a token.
pub async fn observe(request: Request, next: Next) -> Response {
    let started = Instant::now();
    let id = request_id(&request);
    let route = request.extensions().get::<MatchedPath>().cloned();
    let route = route.as_ref().map_or("unknown", MatchedPath::as_str);
    let method = method_name(request.method());
    let span = tracing::warn_span!("request", id, method, route);

    let mut response = next.run(request).instrument(span.clone()).await;

    let status = response.status().as_u16();
    let code = response.extensions().get::<Code>().map(|code| tracing::field::display(*code));
    let ms = started.elapsed().as_micros() as f64 / 1000.0;
    metrics::histogram!(
        "guestpass_request_duration_seconds",
        "method" => method, "route" => route.to_owned(), "status" => status.to_string(),
    )
    .record(started.elapsed());
    span.in_scope(|| match (route, status) {
        ("/healthz" | "/readyz" | "/metrics", 200) => tracing::debug!(status, ms, "answered"),
        _ => tracing::info!(status, code, ms, "answered"),
    });

    let headers = response.headers_mut();
    headers.insert(REQUEST_ID, HeaderValue::from_str(&id).expect("an id is ASCII"));
    headers.insert(header::CACHE_CONTROL, HeaderValue::from_static("no-store"));
    headers.insert(header::REFERRER_POLICY, HeaderValue::from_static("no-referrer"));
    headers.insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    response
}

/// A proxy's id is kept, so that its log and ours can be joined.
fn request_id(request: &Request) -> String {
    let is_tame = |id: &&str| {
        (1..=60).contains(&id.len()) && id.bytes().all(|b| b.is_ascii_alphanumeric() || b"-_.".contains(&b))
    };
    let given = request.headers().get(REQUEST_ID).and_then(|id| id.to_str().ok()).filter(is_tame);
    given.map_or_else(|| hex::encode(rand::random::<[u8; 12]>()), str::to_owned)
}

/// Callers can make methods up, and should not get to write into logs and metrics that way.
fn method_name(method: &Method) -> &'static str {
    let known = ["GET", "POST", "DELETE", "HEAD", "OPTIONS", "PUT", "PATCH"];
    known.into_iter().find(|name| *name == method.as_str()).unwrap_or("OTHER")
}
