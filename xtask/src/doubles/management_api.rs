//! The routes of Supabase's Management API that the Supabase CLI calls for `guestpass deploy`. It runs no SQL.

use std::collections::BTreeMap;
use std::io;
use std::net::Ipv4Addr;
use std::sync::{Arc, Mutex, MutexGuard};

use axum::body::Bytes;
use axum::extract::{DefaultBodyLimit, State};
use axum::http::{HeaderMap, Method, StatusCode, Uri, header};
use axum::{Json, Router};
use serde_json::{Value, json};
use tokio::net::TcpListener;
use tokio::task::JoinHandle;

use super::lock;

pub const PROJECT_REF: &str = "abcdefghijklmnopqrst";
pub const ACCESS_TOKEN: &str = "sbp_0000000000000000000000000000000000000000";

pub struct ManagementApi {
    pub url: String,
    project: Arc<Mutex<HostedProject>>,
    server: JoinHandle<()>,
}

#[derive(Default)]
pub struct HostedProject {
    pub secret_key: String,
    pub secrets: BTreeMap<String, String>,
    /// The parts of the last function that was deployed: each file by its path, and `metadata`.
    pub function: BTreeMap<String, Vec<u8>>,
    pub queries: Vec<String>,
    /// Every query is refused with an error that quotes it, as Postgres's may.
    pub refuses_queries: bool,
}

impl ManagementApi {
    pub async fn start(secret_key: &str) -> io::Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).await?;
        let url = format!("http://{}", listener.local_addr()?);
        let project =
            Arc::new(Mutex::new(HostedProject { secret_key: secret_key.into(), ..Default::default() }));
        let router =
            Router::new().fallback(answer).layer(DefaultBodyLimit::disable()).with_state(project.clone());
        let server = tokio::spawn(async move { drop(axum::serve(listener, router).await) });
        Ok(Self { url, project, server })
    }

    pub fn project(&self) -> MutexGuard<'_, HostedProject> {
        lock(&self.project)
    }

    /// The file that points the Supabase CLI here, when `SUPABASE_PROFILE` names it.
    pub fn profile(&self) -> String {
        format!("name: double\napi_url: {0}\ndashboard_url: {0}\nproject_host: localhost\n", self.url)
    }
}

impl Drop for ManagementApi {
    fn drop(&mut self) {
        self.server.abort();
    }
}

async fn answer(
    State(project): State<Arc<Mutex<HostedProject>>>,
    method: Method,
    uri: Uri,
    headers: HeaderMap,
    body: Bytes,
) -> (StatusCode, Json<Value>) {
    let mut project = lock(&project);
    let sent: Value = serde_json::from_slice(&body).unwrap_or_default();
    let items = sent.as_array().into_iter().flatten();
    let text = |value: &Value| value.as_str().unwrap_or_default().to_owned();
    let route = uri.path().strip_prefix(&format!("/v1/projects/{PROJECT_REF}/")).unwrap_or_default();
    let (status, answer) = match (method.as_str(), route) {
        ("GET", "api-keys") => {
            let is_revealed = uri.query() == Some("reveal=true");
            let key = if is_revealed { &project.secret_key } else { "sb_secret_abcde·····" };
            let legacy = json!({ "name": "service_role", "type": "legacy", "api_key": "turned.off.key" });
            (StatusCode::OK, json!([legacy, { "name": "default", "type": "secret", "api_key": key }]))
        }
        ("GET", "secrets") => (
            StatusCode::OK,
            project.secrets.keys().map(|name| json!({ "name": name, "value": "a digest" })).collect(),
        ),
        ("POST", "secrets") => {
            project.secrets.extend(items.map(|secret| (text(&secret["name"]), text(&secret["value"]))));
            (StatusCode::CREATED, json!({}))
        }
        ("DELETE", "secrets") => {
            items.for_each(|name| drop(project.secrets.remove(&text(name))));
            (StatusCode::OK, json!({}))
        }
        ("GET", "functions") => (StatusCode::OK, json!([])),
        ("POST", "functions/deploy") => {
            project.function = form_parts(&headers, &body).unwrap_or_default();
            let slug = "guestpass";
            (
                StatusCode::CREATED,
                json!({ "id": slug, "slug": slug, "name": slug, "status": "ACTIVE", "version": 1 }),
            )
        }
        ("POST", "database/query") if project.refuses_queries => {
            (StatusCode::BAD_REQUEST, json!({ "message": format!("Failed to run {}", text(&sent["query"])) }))
        }
        ("POST", "database/query") => {
            project.queries.push(text(&sent["query"]));
            (StatusCode::CREATED, json!([]))
        }
        _ => (StatusCode::NOT_FOUND, json!({ "message": format!("the double has no {method} {uri}") })),
    };
    (status, Json(answer))
}

/// A form is MIME, which the mail parser reads.
fn form_parts(headers: &HeaderMap, body: &[u8]) -> Option<BTreeMap<String, Vec<u8>>> {
    let message =
        [b"Content-Type: ", headers.get(header::CONTENT_TYPE)?.as_bytes(), b"\r\n\r\n", body].concat();
    let form = mailparse::parse_mail(&message).ok()?;
    let parts = form.subparts.iter().map(|part| {
        let mut names = part.get_content_disposition().params;
        Some((names.remove("filename").or(names.remove("name"))?, part.get_body_raw().ok()?))
    });
    parts.collect()
}
