//! The route that invites many addresses.

use axum::Json;
use axum::extract::State;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::App;
use super::error::ApiResult;
use super::extract::{JsonBody, LARGE_BODY};
use super::invites::options;
use crate::caller::Caller;
use crate::domain::{InviteMode, TabloId};
use crate::error::Code;

const MAX_ADDRESSES: usize = 500;

#[derive(Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct BulkRequest {
    #[schema(min_items = 1, max_items = 500)]
    emails: Vec<String>,
    locale: Option<String>,
    /// `INVITE_TTL_HOURS` unless given.
    #[schema(value_type = Option<u32>, minimum = 1, maximum = 720)]
    expires_in_hours: Option<serde_json::Number>,
}

#[derive(Serialize, ToSchema)]
pub struct BulkResults {
    /// One for each of `emails`, in their order.
    results: Vec<BulkResult>,
}

#[derive(Serialize, ToSchema)]
#[serde(untagged)]
enum BulkResult {
    #[serde(rename_all = "camelCase")]
    Invited {
        email: String,
        invite_mode: InviteMode,
    },
    Failed {
        email: String,
        code: Code,
        error: String,
    },
}

/// Invite up to 500 addresses
///
/// A bad address fails only itself, and duplicates share one invite.
#[utoipa::path(post, path = "/api/v1/client-invites/{tabloId}/bulk", tag = "admin", request_body = BulkRequest,
    responses((status = OK, description = "A result for each address", body = BulkResults)))]
pub async fn invite_bulk(
    State(app): State<App>,
    caller: Caller,
    tablo: TabloId,
    JsonBody(request): JsonBody<BulkRequest, LARGE_BODY>,
) -> ApiResult<Json<BulkResults>> {
    let options = options(request.locale, request.expires_in_hours)?;
    let count = request.emails.len();
    if !(1..=MAX_ADDRESSES).contains(&count) {
        return Err(Code::InvalidRequest
            .because(format!("`emails` must hold from 1 to {MAX_ADDRESSES} addresses, not {count}."))
            .into());
    }
    let results = app.invites.invite_bulk(caller, &tablo, request.emails, options).await?;
    let results = results.into_iter().map(|(email, result)| match result {
        Ok(invited) => BulkResult::Invited { email, invite_mode: invited.mode },
        Err(error) => BulkResult::Failed { email, code: error.code, error: error.message },
    });
    Ok(Json(BulkResults { results: results.collect() }))
}
