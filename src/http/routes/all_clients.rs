//! The operator's routes for client accounts.

use axum::Json;
use axum::extract::State;
use axum::http::Uri;
use percent_encoding::percent_decode_str;
use serde::Serialize;
use utoipa::ToSchema;

use super::success::{SUCCESS, Success};
use crate::domain::{ClientAccount, EmailAddress};
use crate::error::{Code, Result};
use crate::http::app::App;
use crate::http::error::ApiResult;
use crate::http::extract::UserId;
use crate::http::paging::Paging;

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct ClientAccountPage {
    clients: Vec<ClientAccount>,
    #[schema(required)]
    next_cursor: Option<String>,
}

/// List every client, with their tablos
#[utoipa::path(get, path = "/api/v1/clients", tag = "operator",
    params(Paging, ("email" = Option<String>, Query, nullable = false, description = "Only the client with this address")),
    responses((status = OK, description = "One page", body = ClientAccountPage)))]
pub async fn list_all_clients(
    State(app): State<App>,
    uri: Uri,
    paging: Paging,
) -> ApiResult<Json<ClientAccountPage>> {
    let email = wanted_address(&uri)?;
    let rows =
        app.database().list_all_clients(email.as_ref(), paging.after()?, paging.rows_to_fetch()).await?;
    let (clients, next_cursor) = paging.cut(rows, |client| client.user_id);
    Ok(Json(ClientAccountPage { clients, next_cursor }))
}

/// Erase a client
///
/// Deletes the account, and the address wherever guestpass holds it. After a 503, repeat the request.
#[utoipa::path(delete, path = "/api/v1/clients/{userId}", tag = "operator",
    responses((status = OK, description = "The client is erased", body = Success)))]
pub async fn erase_client(State(app): State<App>, UserId(user_id): UserId) -> ApiResult<Json<Success>> {
    app.invites.erase(user_id).await?;
    Ok(Json(SUCCESS))
}

/// Erase a client by address
///
/// Also works once the account is gone from Auth. After a 503, repeat the request.
#[utoipa::path(delete, path = "/api/v1/clients", tag = "operator",
    params(("email" = String, Query, description = "The address to erase")),
    responses((status = OK, description = "The address is erased", body = Success)))]
pub async fn erase_address(State(app): State<App>, uri: Uri) -> ApiResult<Json<Success>> {
    let email = wanted_address(&uri)?.ok_or(Code::InvalidRequest.because("The query must have `email`."))?;
    app.invites.erase_address(&email).await?;
    Ok(Json(SUCCESS))
}

/// Make a client a member
///
/// They keep their account, password and access, and lose their links and end dates.
#[utoipa::path(post, path = "/api/v1/clients/{userId}/promote", tag = "operator",
    responses((status = OK, description = "The client is a member", body = Success)))]
pub async fn promote_client(State(app): State<App>, UserId(user_id): UserId) -> ApiResult<Json<Success>> {
    app.database().promote(user_id).await?;
    Ok(Json(SUCCESS))
}

/// A `+` within an address is a plus tag that was not encoded. Around one, it is a form's space.
fn wanted_address(uri: &Uri) -> Result<Option<EmailAddress>> {
    let mut values =
        uri.query().unwrap_or_default().split('&').filter_map(|pair| pair.strip_prefix("email="));
    let Some(text) = values.next() else {
        return Ok(None);
    };
    if values.next().is_some() {
        return Err(Code::InvalidRequest.because("The query must have `email` only once."));
    }
    EmailAddress::parse(&percent_decode_str(text.trim_matches('+')).decode_utf8_lossy()).map(Some)
}
