//! The forward-auth routes.

use axum::Json;
use axum::http::{HeaderMap, HeaderValue};
use axum::response::{IntoResponse, Response};
use uuid::Uuid;

use crate::http::guard::{Member, TabloUser};

/// Tell whether the caller may use the main app
///
/// For nginx's `auth_request` and the like, which can pass the two headers on.
#[utoipa::path(get, path = "/api/v1/guard/main", tag = "guard",
    responses((status = OK, description = "The caller is a member", body = Member)))]
pub async fn main_app(member: Member) -> Response {
    (identity_headers(member.user_id, &member.email), Json(member)).into_response()
}

/// Tell what the caller is to a tablo
///
/// For a function of the app's that clients are meant to call. It has the same two headers.
#[utoipa::path(get, path = "/api/v1/guard/tablo/{tabloId}", tag = "guard",
    responses((status = OK, description = "The caller has access to the tablo", body = TabloUser)))]
pub async fn tablo(user: TabloUser) -> Response {
    (identity_headers(user.user_id, &user.email), Json(user)).into_response()
}

fn identity_headers(user_id: Uuid, email: &str) -> HeaderMap {
    let mut headers = HeaderMap::new();
    for (name, value) in [("x-user-id", user_id.to_string().as_str()), ("x-user-email", email)] {
        if let Ok(value) = HeaderValue::from_str(value) {
            headers.insert(name, value);
        }
    }
    headers
}
