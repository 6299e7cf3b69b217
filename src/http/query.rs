//! Extractors for the query string, whose rejections have the API's error shape.

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use utoipa::{IntoParams, ToSchema};

use super::error::{ApiError, ApiResult};
use crate::error::Code;

const MAX_SEARCH_CHARS: usize = 320;

#[derive(IntoParams)]
#[into_params(parameter_in = Query)]
pub struct Search {
    /// Keeps those whose address or name contains this text, in any case.
    #[param(nullable = false, max_length = 320)]
    pub q: Option<String>,
}

#[derive(IntoParams)]
#[into_params(parameter_in = Query)]
pub struct ClientOrder {
    /// By `id` unless given. An order by address, like a search, reads all of the tablo's clients for each page.
    #[param(required = false, inline)]
    pub order: Order,
}

#[derive(Clone, Copy, ToSchema)]
#[schema(rename_all = "snake_case")]
pub enum Order {
    Id,
    Address,
}

#[derive(IntoParams)]
#[into_params(parameter_in = Query, rename_all = "camelCase")]
pub struct OptionalTablo {
    #[param(nullable = false)]
    pub tablo_id: Option<String>,
}

pub fn parameter(parts: &Parts, name: &str) -> Option<String> {
    let mut pairs = url::form_urlencoded::parse(parts.uri.query().unwrap_or_default().as_bytes());
    pairs.find(|(key, _)| key == name).map(|(_, value)| value.into_owned())
}

impl<S: Sync> FromRequestParts<S> for Search {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> ApiResult<Self> {
        let q = parameter(parts, "q").map(|q| q.trim().to_owned()).filter(|q| !q.is_empty());
        if q.as_ref().is_some_and(|q| q.contains('\0') || q.chars().count() > MAX_SEARCH_CHARS) {
            let sentence = format!("`q` must be text of at most {MAX_SEARCH_CHARS} characters.");
            return Err(Code::InvalidRequest.because(sentence).into());
        }
        Ok(Self { q })
    }
}

impl<S: Sync> FromRequestParts<S> for ClientOrder {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> ApiResult<Self> {
        match parameter(parts, "order").as_deref() {
            None | Some("id") => Ok(Self { order: Order::Id }),
            Some("address") => Ok(Self { order: Order::Address }),
            Some(_) => Err(Code::InvalidRequest.because("`order` must be id or address.").into()),
        }
    }
}

impl<S: Sync> FromRequestParts<S> for OptionalTablo {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> ApiResult<Self> {
        Ok(Self { tablo_id: parameter(parts, "tabloId") })
    }
}
