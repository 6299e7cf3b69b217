//! The HTTP surface: routes, extractors and the one mapping of errors. It holds no rules.

mod bulk;
mod clients;
mod error;
mod extract;
mod guard;
mod guesses;
mod health;
mod invites;
mod middleware;
mod paging;
mod server;
mod setup;
mod webhook;

use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::extract::FromRef;
use axum::http::{HeaderValue, Method, header};
use axum::middleware::from_fn_with_state;
use axum::routing::{delete, get, post};
use serde::Serialize;
use tokio::sync::Semaphore;
use tower_http::cors::{AllowHeaders, CorsLayer};

pub use self::error::ApiError;
pub use self::guard::{Guard, Member};
pub use self::server::serve;
use crate::config::HttpConfig;
use crate::error::Code;
use crate::invites::Invites;
use crate::supabase::Database;

const INVITES: &str = "/api/v1/client-invites";

#[derive(Clone)]
struct App {
    config: Arc<HttpConfig>,
    invites: Arc<Invites>,
}

/// `success` is always true: a failure has the error shape instead.
#[derive(Serialize)]
struct Success {
    success: bool,
}

const SUCCESS: Success = Success { success: true };

pub fn router(config: &HttpConfig, invites: Arc<Invites>) -> Router {
    let app = App { config: Arc::new(config.clone()), invites };
    let at = |path: &str| format!("{INVITES}{path}");

    let admin = Router::new()
        .route(&at("/{tabloId}"), post(invites::invite))
        .route(&at("/{tabloId}/pending"), get(invites::list_pending))
        .route(&at("/{tabloId}/{inviteId}"), delete(invites::cancel))
        .route(&at("/{tabloId}/{inviteId}/resend"), post(invites::resend))
        .route(&at("/{tabloId}/bulk"), post(bulk::invite_bulk))
        .route(&at("/{tabloId}/clients"), get(clients::list_clients))
        .route(&at("/{tabloId}/clients/{userId}"), delete(clients::remove_client))
        .route(&at("/{tabloId}/events"), get(clients::list_events))
        .route_layer(from_fn_with_state(app.clone(), guard::authenticate));

    let links = Router::new()
        .route(&at("/setup/{token}"), get(setup::read_link).post(setup::set_password))
        .route(&at("/setup/{token}/renew"), post(setup::renew))
        .route_layer(from_fn_with_state(guesses::Guesses::new(config), guesses::limit));

    Router::new()
        .merge(admin)
        .merge(links)
        .route("/api/v1/webhooks/resend", post(webhook::resend_webhook))
        .route("/api/v1/guard/main", get(guard::main_app))
        .route("/readyz", get(health::ready))
        .route_layer(from_fn_with_state(
            Arc::new(Semaphore::new(config.max_concurrent_requests)),
            middleware::shed_load,
        ))
        // A busy process is still alive.
        .route("/healthz", get(health::alive))
        .fallback(async || ApiError::from(Code::NotFound))
        .method_not_allowed_fallback(async || ApiError::from(Code::MethodNotAllowed))
        .layer(cors(&config.cors_origins))
        .layer(axum::middleware::from_fn(middleware::observe))
        .with_state(app)
}

fn cors(origins: &[String]) -> CorsLayer {
    CorsLayer::new()
        .allow_origin(
            origins.iter().filter_map(|origin| HeaderValue::from_str(origin).ok()).collect::<Vec<_>>(),
        )
        .allow_methods([Method::GET, Method::POST, Method::DELETE])
        .allow_headers(AllowHeaders::mirror_request())
        .expose_headers([header::RETRY_AFTER, middleware::REQUEST_ID])
        .max_age(Duration::from_secs(7200))
}

impl App {
    fn database(&self) -> &Database {
        &self.invites.supabase.database
    }
}

impl FromRef<App> for Guard {
    fn from_ref(app: &App) -> Self {
        Self { supabase: Arc::clone(&app.invites.supabase) }
    }
}
