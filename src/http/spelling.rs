//! Unknown fields are ignored, but not a near miss of one whose absence gives more than was meant: with
//! `access_ends_at`, access would never end.

use axum::extract::{FromRequest, Request};
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

use super::error::{ApiError, ApiResult};
use super::extract::{JsonBody, SMALL_BODY, from_json};
use crate::error::Code;

/// Each field, and how many slips of one letter still mean it.
const FIELDS: [(&str, usize); 3] = [("accessEndsAt", 2), ("message", 1), ("role", 0)];
/// Other names that people guess, in lower-case letters only.
const GUESSES: [(&str, &[&str]); 2] = [
    (
        "accessEndsAt",
        &["endsat", "accessend", "accessenddate", "accessexpiresat", "accessexpiry", "accessuntil"],
    ),
    ("role", &["roles", "clientrole"]),
];

/// A [`JsonBody`] that may have a role, an end date or a message.
pub struct SpeltBody<T, const LIMIT: usize = SMALL_BODY>(pub T);

impl<T: DeserializeOwned, S: Send + Sync, const LIMIT: usize> FromRequest<S> for SpeltBody<T, LIMIT> {
    type Rejection = ApiError;

    async fn from_request(request: Request, state: &S) -> ApiResult<Self> {
        let JsonBody::<Map<String, Value>, LIMIT>(fields) = JsonBody::from_request(request, state).await?;
        if let Some(meant) = fields.keys().find_map(|name| misspelling_of(name)) {
            let message = format!("The body has a field that looks like `{meant}`. Spell it exactly so.");
            return Err(Code::InvalidRequest.because(message).into());
        }
        Ok(Self(from_json(Value::Object(fields))?))
    }
}

fn misspelling_of(name: &str) -> Option<&'static str> {
    let letters = letters_of(name);
    let is_near =
        |(field, slips): &(&str, usize)| is_within(*slips, letters.as_bytes(), letters_of(field).as_bytes());
    let guessed = || Some(GUESSES.iter().find(|(_, names)| names.contains(&letters.as_str()))?.0);
    FIELDS.into_iter().find(is_near).map(|(field, _)| field).or_else(guessed).filter(|field| *field != name)
}

fn letters_of(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Whether adding, dropping or changing that many letters turns one into the other.
fn is_within(slips: usize, one: &[u8], other: &[u8]) -> bool {
    match (one, other) {
        ([], rest) | (rest, []) => rest.len() <= slips,
        ([a, one_rest @ ..], [b, other_rest @ ..]) if a == b => is_within(slips, one_rest, other_rest),
        ([_, one_rest @ ..], [_, other_rest @ ..]) => {
            slips > 0
                && [(one_rest, other), (one, other_rest), (one_rest, other_rest)]
                    .into_iter()
                    .any(|(one, other)| is_within(slips - 1, one, other))
        }
    }
}
