//! PostgREST, set up as Supabase sets it up.

use std::process::Command;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Result, bail};
use serde_json::Value;
use tokio_postgres::Client;
use uuid::Uuid;

use super::gateway::Upstreams;
use super::service::Service;
use super::{Postgres, WorkDir, net};

pub(super) fn service(
    postgres: &Postgres,
    database: &str,
    upstreams: &Upstreams,
    dir: &Arc<WorkDir>,
) -> Service {
    let port = upstreams.postgrest_port;
    let mut command = Command::new(postgres.tools().postgrest());
    command
        .env("PGRST_DB_URI", postgres.url("authenticator", database))
        .env("PGRST_DB_SCHEMAS", "public")
        .env("PGRST_DB_EXTRA_SEARCH_PATH", "public,extensions")
        .env("PGRST_DB_ANON_ROLE", "anon")
        .env("PGRST_DB_MAX_ROWS", "1000")
        .env("PGRST_JWT_SECRET", upstreams.keys.verifying_jwks().to_string())
        .env("PGRST_SERVER_HOST", "127.0.0.1")
        .env("PGRST_SERVER_PORT", port.to_string());
    // The root answers 503 until the schema cache is loaded.
    Service::new("PostgREST", command, format!("http://127.0.0.1:{port}/"), dir)
}

/// PostgREST does not say when a reload is done, and one that began earlier proves nothing. So this
/// creates a function and waits until PostgREST knows it, then drops it and waits until it does not.
pub(super) async fn reload_schema(client: &Client, port: u16) -> Result<()> {
    let probe = format!("reload_probe_{}", Uuid::new_v4().simple());
    let url = format!("http://127.0.0.1:{port}/rpc/{probe}");
    client
        .batch_execute(&format!("create function public.{probe}() returns int language sql return 1"))
        .await?;
    let appeared = reload_until(client, &url, true).await;
    client.batch_execute(&format!("drop function public.{probe}")).await?;
    appeared?;
    reload_until(client, &url, false).await
}

async fn reload_until(client: &Client, url: &str, known: bool) -> Result<()> {
    // Asking again covers a PostgREST that was not yet listening for notifications.
    for _ in 0..30 {
        client.batch_execute("notify pgrst, 'reload schema'").await?;
        for _ in 0..50 {
            tokio::time::sleep(Duration::from_millis(20)).await;
            let response = net::http().get(url).send().await?;
            if response.status().is_server_error() {
                continue;
            }
            let is_unknown = response.json::<Value>().await?["code"] == "PGRST202";
            if is_unknown != known {
                return Ok(());
            }
        }
    }
    bail!("its schema cache was still stale after 30 seconds")
}
