//! The route that invites many addresses.

use std::collections::BTreeMap;

use axum::Json;
use axum::extract::State;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::invites::RawOptions;
use crate::caller::Caller;
use crate::domain::{EmailAddress, InviteMode, TabloId};
use crate::error::Code;
use crate::http::app::App;
use crate::http::error::ApiResult;
use crate::http::extract::LARGE_BODY;
use crate::http::spelling::SpeltBody;
use crate::platform::IS_WASM;

/// An Edge Function may use only a second or two of CPU in its whole life.
const MAX_ADDRESSES: usize = if IS_WASM { 50 } else { 500 };

#[derive(Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct BulkRequest {
    #[schema(min_items = 1, max_items = 500)]
    emails: Vec<String>,
    /// From an address of `emails`, however it is spelt, to the person's name.
    names: Option<BTreeMap<String, String>>,
    locale: Option<String>,
    /// `INVITE_TTL_HOURS` unless given.
    #[schema(value_type = Option<u32>, minimum = 1, maximum = 720)]
    expires_in_hours: Option<serde_json::Number>,
    /// One of `CLIENT_ROLES`. Unless given, a client with access keeps theirs, and anyone else gets the first.
    role: Option<String>,
    /// Shown in the mail as the inviter's words.
    #[schema(max_length = 1000)]
    message: Option<String>,
    /// A time in the future. Unless given, a client with access keeps their end date.
    #[schema(format = DateTime)]
    access_ends_at: Option<String>,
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
        /// False when no new mail will leave, as within the cooldown.
        mailed: bool,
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
    SpeltBody(request): SpeltBody<BulkRequest, LARGE_BODY>,
) -> ApiResult<Json<BulkResults>> {
    let BulkRequest { emails, names, locale, expires_in_hours, role, message, access_ends_at } = request;
    let options =
        RawOptions { locale, expires_in_hours, role, message, access_ends_at }.parse(app.roles())?;
    let count = emails.len();
    if !(1..=MAX_ADDRESSES).contains(&count) {
        return Err(Code::InvalidRequest
            .because(format!("`emails` must hold from 1 to {MAX_ADDRESSES} addresses, not {count}."))
            .into());
    }
    let names = names.into_iter().flatten();
    let names =
        names.filter_map(|(address, name)| Some((EmailAddress::parse(&address).ok()?, name))).collect();
    let results = app.invites.invite_bulk(caller, &tablo, emails, names, options).await?;
    let results = results.into_iter().map(|(email, result)| match result {
        Ok(invited) => BulkResult::Invited { email, invite_mode: invited.mode, mailed: invited.mailed },
        Err(error) => BulkResult::Failed { email, code: error.code, error: error.message },
    });
    Ok(Json(BulkResults { results: results.collect() }))
}
