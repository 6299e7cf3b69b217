//! `?limit=` and `&cursor=`.
//!
//! A cursor is the last row's key and a checksum over it and the list's path. It is no secret: the
//! checksum only turns a mangled or misplaced cursor into an error instead of a wrong page.

use std::str::FromStr;

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use percent_encoding::percent_decode_str;
use sha2::{Digest, Sha256};

use super::error::{ApiError, ApiResult};
use super::query::parameter;
use crate::error::{Code, Result};

const DEFAULT_LIMIT: usize = 50;
const MAX_LIMIT: usize = 200;
const CHECKSUM_BYTES: usize = 6;

#[derive(utoipa::IntoParams)]
#[into_params(parameter_in = Query)]
pub struct Paging {
    #[param(required = false, minimum = 1, maximum = 200, default = 50)]
    limit: usize,
    /// The `nextCursor` of the page before.
    #[param(nullable = false)]
    cursor: Option<String>,
    #[param(ignore)]
    list: Vec<u8>,
}

impl<S: Sync> FromRequestParts<S> for Paging {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> ApiResult<Self> {
        let limit = parameter(parts, "limit").map_or(Some(DEFAULT_LIMIT), |limit| limit.parse().ok());
        let limit = limit.filter(|limit| (1..=MAX_LIMIT).contains(limit)).ok_or_else(|| {
            Code::InvalidRequest.because(format!("`limit` must be a whole number from 1 to {MAX_LIMIT}."))
        })?;
        let cursor = parameter(parts, "cursor").filter(|cursor| !cursor.is_empty());
        Ok(Self { limit, cursor, list: percent_decode_str(parts.uri.path()).collect() })
    }
}

impl Paging {
    /// The key of the previous page's last row.
    pub fn after<K: FromStr>(&self) -> Result<Option<K>> {
        self.after_key(|key| key.parse().ok())
    }

    pub fn after_key<K>(&self, parse: impl Fn(&str) -> Option<K>) -> Result<Option<K>> {
        let read = |cursor: &String| {
            let bytes = BASE64_URL_SAFE_NO_PAD.decode(cursor).ok()?;
            let key = std::str::from_utf8(bytes.get(CHECKSUM_BYTES..)?).ok()?;
            parse(key).filter(|_| self.cursor_at(key) == *cursor)
        };
        let mangled = || Code::InvalidRequest.because("`cursor` is not one that this list gave out.");
        self.cursor.as_ref().map(|cursor| read(cursor).ok_or_else(mangled)).transpose()
    }

    /// One more than the page holds, to learn whether another follows.
    pub fn rows_to_fetch(&self) -> usize {
        self.limit + 1
    }

    /// The page, and the cursor of the next one.
    pub fn cut<T, K: ToString>(&self, mut rows: Vec<T>, key: impl Fn(&T) -> K) -> (Vec<T>, Option<String>) {
        let next = (rows.len() > self.limit).then(|| self.cursor_at(&key(&rows[self.limit - 1]).to_string()));
        rows.truncate(self.limit);
        (rows, next)
    }

    fn cursor_at(&self, key: &str) -> String {
        let checksum = Sha256::new().chain_update(&self.list).chain_update(key).finalize();
        BASE64_URL_SAFE_NO_PAD.encode([&checksum[..CHECKSUM_BYTES], key.as_bytes()].concat())
    }
}
