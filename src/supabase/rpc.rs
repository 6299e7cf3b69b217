//! Calls SQL functions through PostgREST. The only file that knows the postgrest crate.

use std::time::Duration;

use postgrest::Postgrest;
use secrecy::ExposeSecret;
use serde::Deserialize;
use serde::de::{DeserializeOwned, IntoDeserializer};

use super::upstream::{self, Fault, NoReply, Reply};
use crate::config::SupabaseConfig;
use crate::error::{Code, Error};

/// The SQLSTATE of `guestpass.refuse`.
const REFUSAL: &str = "GP001";

pub struct Rpc {
    postgrest: Postgrest,
    http: reqwest::Client,
    timeout: Duration,
}

#[derive(Debug, thiserror::Error)]
pub enum RpcError {
    /// The function said no, and changed nothing.
    #[error(transparent)]
    Refused(Error),
    #[error("{0}")]
    NotMigrated(Fault),
    #[error(transparent)]
    Fault(#[from] Fault),
}

#[derive(Deserialize)]
struct ErrorBody {
    code: String,
    message: String,
    details: Option<String>,
    hint: Option<String>,
}

impl Rpc {
    pub fn new(http: reqwest::Client, config: &SupabaseConfig) -> Self {
        let mut postgrest = Postgrest::new(config.endpoint("/rest/v1"))
            .schema("public")
            .insert_header("apikey", config.secret_key.expose_secret());
        if let Some(bearer) = config.bearer() {
            postgrest = postgrest.insert_header("authorization", format!("Bearer {bearer}"));
        }
        Self { postgrest, http, timeout: config.timeout }
    }

    /// Arguments travel as JSON, so nothing is ever spliced into a filter.
    pub async fn call<T: DeserializeOwned>(
        &self,
        function: &'static str,
        arguments: serde_json::Value,
    ) -> Result<T, RpcError> {
        self.call_within(self.timeout, function, arguments).await
    }

    pub async fn call_within<T: DeserializeOwned>(
        &self,
        deadline: Duration,
        function: &'static str,
        arguments: serde_json::Value,
    ) -> Result<T, RpcError> {
        let send = || self.send(function, arguments.to_string());
        let reply = upstream::call(function, deadline, Reply::is_unauthorized, send).await?;
        reply.success().ok_or_else(|| failure(function, &reply))
    }

    /// The crate writes the request and our client sends it. The crate's own client follows redirects
    /// with the key, ignores the system's certificates, and has a TLS stack with unmended advisories.
    async fn send(&self, function: &str, arguments: String) -> Result<Reply, NoReply> {
        let written = self.postgrest.rpc(function, arguments).build().build();
        let written =
            written.map_err(|error| NoReply { detail: upstream::describe(&error), was_sent: false })?;
        let body = written.body().and_then(|body| body.as_bytes()).unwrap_or_default();
        let mut request = self.http.post(written.url().clone()).body(body.to_vec());
        for (name, value) in written.headers() {
            request = request.header(name.as_str(), value.as_bytes());
        }
        upstream::exchange(request).await
    }
}

fn failure(function: &'static str, reply: &Reply) -> RpcError {
    let Some(body) = reply.json::<ErrorBody>() else {
        return reply.fault(function, "").into();
    };
    let code: Result<Code, serde::de::value::Error> =
        Code::deserialize(body.message.as_str().into_deserializer());
    match (body.code.as_str(), code) {
        (REFUSAL, Ok(code)) => {
            let error =
                body.hint.filter(|hint| !hint.is_empty()).map_or(code.into(), |hint| code.because(hint));
            RpcError::Refused(error.retry_after(body.details.and_then(|seconds| seconds.parse().ok())))
        }
        ("PGRST202", _) => RpcError::NotMigrated(
            reply.fault(function, "the function is missing; apply guestpass's migrations"),
        ),
        _ => reply.fault(function, &format!("{:.20} {:.200}", body.code, body.message)).into(),
    }
}

impl From<RpcError> for Error {
    fn from(error: RpcError) -> Self {
        match error {
            RpcError::Refused(error) => error,
            RpcError::NotMigrated(fault) | RpcError::Fault(fault) => fault.into(),
        }
    }
}
