//! An admin's routes for a tablo's clients and history.

use axum::Json;
use axum::extract::State;
use jiff::Timestamp;
use serde::{Deserialize, Deserializer, Serialize};
use utoipa::ToSchema;

use super::success::{SUCCESS, Success, always_true};
use crate::caller::Caller;
use crate::domain::{AccessEnd, Client, Event, TabloId};
use crate::error::Code;
use crate::http::app::App;
use crate::http::error::ApiResult;
use crate::http::extract::UserId;
use crate::http::paging::Paging;
use crate::http::query::{ClientOrder, Order, Search};
use crate::http::spelling::SpeltBody;
use crate::supabase::{ClientChange, ClientsAfter};

/// What is left out stays as it is.
#[derive(Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct ChangeClientRequest {
    /// One of `CLIENT_ROLES`.
    #[schema(nullable = false)]
    role: Option<String>,
    /// A time in the future, or null to lift the end.
    #[serde(default, deserialize_with = "present")]
    #[schema(value_type = Option<String>, format = DateTime)]
    access_ends_at: Option<Option<String>>,
}

#[derive(Serialize, ToSchema)]
pub struct ChangeClientResult {
    #[schema(schema_with = always_true)]
    success: bool,
    client: Client,
}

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
#[utoipa::path(get, path = "/api/v1/client-invites/{tabloId}/clients", tag = "admin", params(Paging, Search, ClientOrder),
    responses((status = OK, description = "One page", body = ClientPage)))]
pub async fn list_clients(
    State(app): State<App>,
    caller: Caller,
    tablo: TabloId,
    paging: Paging,
    Search { q }: Search,
    ClientOrder { order }: ClientOrder,
) -> ApiResult<Json<ClientPage>> {
    let start = match order {
        Order::Id => ClientsAfter::Id(paging.after()?),
        Order::Address => ClientsAfter::Address(paging.after_key(|key| {
            let (id, address) = key.split_once(' ')?;
            Some((address.to_owned(), id.parse().ok()?)).filter(|_| !address.contains('\0'))
        })?),
    };
    let rows =
        app.database().list_clients(caller, &tablo, q.as_deref(), start, paging.rows_to_fetch()).await?;
    let (clients, next_cursor) = paging.cut(rows, |client| match order {
        Order::Id => client.user_id.to_string(),
        Order::Address => format!("{} {}", client.user_id, client.email),
    });
    Ok(Json(ClientPage { clients, next_cursor }))
}

/// Change a client's role or end date
#[utoipa::path(patch, path = "/api/v1/client-invites/{tabloId}/clients/{userId}", tag = "admin",
    request_body = ChangeClientRequest,
    responses((status = OK, description = "The client as they are now", body = ChangeClientResult)))]
pub async fn change_client(
    State(app): State<App>,
    caller: Caller,
    tablo: TabloId,
    UserId(user_id): UserId,
    SpeltBody(request): SpeltBody<ChangeClientRequest>,
) -> ApiResult<Json<ChangeClientResult>> {
    let end = |text: Option<String>| text.map(|text| AccessEnd::parse(&text, Timestamp::now())).transpose();
    let change = ClientChange {
        role: request.role.map(|name| app.roles().find(name)).transpose()?,
        access_ends_at: request.access_ends_at.map(end).transpose()?,
    };
    if change.role.is_none() && change.access_ends_at.is_none() {
        return Err(Code::InvalidRequest
            .because("The body must have `role`, `accessEndsAt` or both.")
            .into());
    }
    let client = app.database().change_client(caller, &tablo, user_id, &change).await?;
    Ok(Json(ChangeClientResult { success: true, client }))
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

/// Tells a field that is null from one that is missing.
fn present<'de, D: Deserializer<'de>>(field: D) -> Result<Option<Option<String>>, D::Error> {
    Option::deserialize(field).map(Some)
}
