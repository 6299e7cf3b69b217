//! The one path that the router cannot tell apart by itself.

use axum::extract::Request;
use axum::http::Method;

const INVITES: &str = "/api/v1/client-invites";

/// A tablo's id is opaque, so it may be `setup`. Spelling it differently keeps the router from
/// taking `/setup/pending` for a link.
pub fn spell_out_tablo_named_setup<B>(mut request: Request<B>) -> Request<B> {
    let target = request.uri().path_and_query().map_or("", |target| target.as_str());
    let Some(rest) = target.strip_prefix(INVITES).and_then(|path| path.strip_prefix("/setup/")) else {
        return request;
    };
    let segments: Vec<&str> = rest.split('?').next().unwrap_or_default().split('/').collect();
    let is_admin_route = match segments[..] {
        ["pending" | "bulk" | "clients" | "events" | "options"] | ["clients", _] | [_, "resend"] => true,
        [id] => request.method() == Method::DELETE && id.parse::<i64>().is_ok(),
        _ => false,
    };
    if is_admin_route && let Ok(uri) = format!("{INVITES}/%73etup/{rest}").parse() {
        *request.uri_mut() = uri;
    }
    request
}
