//! What every call to Supabase shares: the client, a deadline, one retry of a refused key, and how it fails.

use std::time::Duration;

use serde::de::DeserializeOwned;

use crate::config::ConfigError;
use crate::error::{Code, Error};
use crate::platform::{self, Instant};

/// Supabase refuses a secret key that comes with a browser's `User-Agent`, and Resend one with none.
const USER_AGENT: &str = concat!("guestpass/", env!("CARGO_PKG_VERSION"));

pub struct Reply {
    pub status: u16,
    pub body: Vec<u8>,
}

/// Supabase did not give an answer that means anything. Callers see a 503; this goes to the log.
#[derive(Debug, thiserror::Error)]
#[error("{call}: {detail}")]
pub struct Fault {
    call: &'static str,
    detail: String,
    /// Whether Supabase may still be working on the request.
    pub may_still_land: bool,
}

/// A request that got no reply.
pub struct NoReply {
    pub detail: String,
    pub was_sent: bool,
}

pub fn client() -> Result<reqwest::Client, ConfigError> {
    let builder = platform::http_client().user_agent(USER_AGENT);
    builder.build().map_err(|error| ConfigError::one(format!("TLS cannot be set up: {}", describe(&error))))
}

pub fn exchange(request: reqwest::RequestBuilder) -> impl Future<Output = Result<Reply, NoReply>> + Send {
    let no_reply = |error: reqwest::Error| NoReply {
        detail: describe(&error),
        was_sent: !platform::is_connect_error(&error),
    };
    platform::sendable(async move {
        let response = request.send().await.map_err(no_reply)?;
        let status = response.status().as_u16();
        Ok(Reply { status, body: response.bytes().await.map_err(no_reply)?.into() })
    })
}

/// Sends within the deadline. Supabase is known to refuse a valid key now and then, and a refused
/// request has done nothing, so that one is repeated once.
pub async fn call<F>(
    name: &'static str,
    timeout: Duration,
    is_key_refused: impl Fn(&Reply) -> bool,
    send: impl Fn() -> F,
) -> Result<Reply, Fault>
where
    F: Future<Output = Result<Reply, NoReply>>,
{
    let started = Instant::now();
    let attempts = async {
        match send().await {
            Ok(reply) if is_key_refused(&reply) => send().await,
            result => result,
        }
    };
    let result = platform::timeout(timeout, attempts).await.unwrap_or_else(|_| {
        Err(NoReply { detail: format!("no answer within {} ms", timeout.as_millis()), was_sent: true })
    });
    let status = result.as_ref().map_or("none".into(), |reply| reply.status.to_string());
    metrics::histogram!("guestpass_upstream_duration_seconds", "call" => name, "status" => status)
        .record(started.elapsed());
    result.map_err(|NoReply { detail, was_sent }| Fault { call: name, detail, may_still_land: was_sent })
}

impl Reply {
    pub fn is_success(&self) -> bool {
        (200..300).contains(&self.status)
    }

    pub fn is_client_error(&self) -> bool {
        (400..500).contains(&self.status)
    }

    pub fn is_unauthorized(&self) -> bool {
        matches!(self.status, 401 | 403)
    }

    /// The body of a successful reply, if it has the expected shape.
    pub fn success<T: DeserializeOwned>(&self) -> Option<T> {
        self.is_success().then(|| self.json()).flatten()
    }

    pub fn json<T: DeserializeOwned>(&self) -> Option<T> {
        serde_json::from_slice(&self.body).ok()
    }

    /// The body is never part of it: a confused server may echo a password or a key.
    pub fn fault(&self, call: &'static str, explanation: &str) -> Fault {
        let explanation = match (explanation, self.status) {
            (_, 401) => format!("the secret key was refused {explanation}"),
            ("", _) => "with an unexpected body".into(),
            _ => explanation.into(),
        };
        Fault {
            call,
            detail: format!("answered {}: {}", self.status, explanation.trim_end()),
            // A gateway's timeout does not stop the server behind it.
            may_still_land: matches!(self.status, 408 | 504 | 524 | 544),
        }
    }
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        tracing::warn!(%fault, "a call to Supabase failed");
        Code::UpstreamUnavailable.into()
    }
}

/// An error with its causes, as HTTP clients keep the useful part in the last one.
pub fn describe(error: &dyn std::error::Error) -> String {
    let mut text = error.to_string();
    for cause in std::iter::successors(error.source(), |cause| cause.source()).map(ToString::to_string) {
        if !text.contains(&cause) {
            text = format!("{text}: {cause}");
        }
    }
    text
}
