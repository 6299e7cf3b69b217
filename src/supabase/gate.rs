//! Finds out whether PostgREST calls a gate that no longer exists, which fails every request.

use secrecy::ExposeSecret;
use serde::Deserialize;

use super::upstream;
use crate::config::SupabaseConfig;

#[derive(Deserialize)]
struct ErrorBody {
    code: String,
    message: String,
}

/// PostgREST refuses a call to a function that it does not know before it runs the gate, so the root is
/// asked too. The root alone would not do, as a project can turn it off.
pub async fn is_gate_missing(http: &reqwest::Client, config: &SupabaseConfig) -> bool {
    let (root, function) = tokio::join!(
        fails_for_the_gate(http, config, "/rest/v1/"),
        fails_for_the_gate(http, config, "/rest/v1/rpc/guestpass_schema_version"),
    );
    root || function
}

async fn fails_for_the_gate(http: &reqwest::Client, config: &SupabaseConfig, path: &str) -> bool {
    let send = || {
        let request = http.get(config.endpoint(path)).header("apikey", config.secret_key.expose_secret());
        upstream::exchange(match config.bearer() {
            Some(bearer) => request.bearer_auth(bearer),
            None => request,
        })
    };
    let reply = upstream::call("the Data API", config.timeout, upstream::Reply::is_unauthorized, send).await;
    reply.ok().and_then(|reply| reply.json()).is_some_and(|ErrorBody { code, message }| match code.as_str() {
        "3F000" => message.contains("\"guestpass_policy\""),
        "42883" => message.contains("guestpass_policy.gate("),
        _ => false,
    })
}
