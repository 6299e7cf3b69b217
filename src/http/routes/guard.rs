//! The forward-auth route.

use axum::Json;
use axum::http::{HeaderMap, HeaderValue};
use axum::response::{IntoResponse, Response};

use crate::http::guard::Member;

/// Tell whether the caller may use the main app
///
/// For nginx's `auth_request` and the like, which can pass the two headers on.
#[utoipa::path(get, path = "/api/v1/guard/main", tag = "guard",
    responses((status = OK, description = "The caller is a member", body = Member)))]
pub async fn main_app(member: Member) -> Response {
    let mut headers = HeaderMap::new();
    for (name, value) in [("x-user-id", &member.user_id.to_string()), ("x-user-email", &member.email)] {
        if let Ok(value) = HeaderValue::from_str(value) {
            headers.insert(name, value);
        }
    }
    (headers, Json(member)).into_response()
}
