//! An admin's routes for a tablo's clients and history.

use axum::Json;
use axum::extract::State;
use serde::Serialize;
use utoipa::ToSchema;

use super::error::ApiResult;
use super::extract::UserId;
use super::paging::Paging;
use super::{App, SUCCESS, Success};
use crate::caller::Caller;
use crate::domain::{Client, Event, TabloId};

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct ClientPage {
    clients: Vec<Client>,
    #[schema(required)]
    next_cursor: Option<String>,
}

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct EventPage {
    events: Vec<Event>,
    #[schema(required)]
    next_cursor: Option<String>,
}

/// List the clients with access
#[utoipa::path(get, path = "/api/v1/client-invites/{tabloId}/clients", tag = "admin", params(Paging),
    responses((status = OK, description = "One page", body = ClientPage)))]
pub async fn list_clients(
    State(app): State<App>,
    caller: Caller,
    tablo: TabloId,
    paging: Paging,
) -> ApiResult<Json<ClientPage>> {
    let rows = app.database().list_clients(caller, &tablo, paging.after()?, paging.rows_to_fetch()).await?;
    let (clients, next_cursor) = paging.cut(rows, |client| client.user_id);
    Ok(Json(ClientPage { clients, next_cursor }))
}

/// Remove a client
///
/// Ends their access, link and unsent mail for this tablo. The account stays.
#[utoipa::path(delete, path = "/api/v1/client-invites/{tabloId}/clients/{userId}", tag = "admin",
    responses((status = OK, description = "Access has ended", body = Success)))]
pub async fn remove_client(
    State(app): State<App>,
    caller: Caller,
    tablo: TabloId,
    UserId(user_id): UserId,
) -> ApiResult<Json<Success>> {
    app.database().remove_client(caller, &tablo, user_id).await?;
    Ok(Json(SUCCESS))
}

/// List events, newest first
#[utoipa::path(get, path = "/api/v1/client-invites/{tabloId}/events", tag = "admin", params(Paging),
    responses((status = OK, description = "One page", body = EventPage)))]
pub async fn list_events(
    State(app): State<App>,
    caller: Caller,
    tablo: TabloId,
    paging: Paging,
) -> ApiResult<Json<EventPage>> {
    let rows = app.database().list_events(caller, &tablo, paging.after()?, paging.rows_to_fetch()).await?;
    let (events, next_cursor) = paging.cut(rows, |event| event.id);
    Ok(Json(EventPage { events, next_cursor }))
}
