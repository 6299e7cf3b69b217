//! The HTTP surface: routes, extractors and the one mapping of errors. It holds no rules.

mod bulk;
mod clients;
mod error;
mod extract;
mod guard;
mod guesses;
mod health;
mod invites;
mod metrics;
mod middleware;
mod openapi;
mod operator;
mod options;
mod paging;
mod patience;
mod server;
mod setup;
mod shedding;
mod spelling;
mod webhook;

use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::body::Bytes;
use axum::extract::FromRef;
use axum::http::{HeaderValue, Method, header};
use axum::middleware::from_fn_with_state;
use axum::routing::get;
use metrics_exporter_prometheus::PrometheusHandle;
use serde::Serialize;
use tower_http::cors::{AllowHeaders, CorsLayer};
use utoipa::ToSchema;
use utoipa::openapi::{Object, ObjectBuilder, Type};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

pub use self::error::ApiError;
pub use self::guard::{Guard, Member};
pub use self::metrics::start_recording;
pub use self::server::{listen, serve};
use crate::config::HttpConfig;
use crate::domain::Roles;
use crate::error::Code;
use crate::invites::Invites;
use crate::mail::Sender;
use crate::supabase::Database;

const INVITES: &str = "/api/v1/client-invites";

#[derive(Clone)]
struct App {
    config: Arc<HttpConfig>,
    invites: Arc<Invites>,
    sender: Arc<Sender>,
    metrics: Option<PrometheusHandle>,
}

#[derive(Serialize, ToSchema)]
struct Success {
    #[schema(schema_with = always_true)]
    success: bool,
}

const SUCCESS: Success = Success { success: true };

fn always_true() -> Object {
    ObjectBuilder::new().schema_type(Type::Boolean).enum_values(Some([true])).build()
}

pub fn router(
    config: &HttpConfig,
    invites: Arc<Invites>,
    sender: Arc<Sender>,
    metrics: Option<PrometheusHandle>,
) -> Router {
    invites.supabase.user_tokens.watch_secret();
    let app = App { config: Arc::new(config.clone()), invites, sender, metrics };

    let admin = OpenApiRouter::new()
        .routes(routes!(invites::invite))
        .routes(routes!(invites::list_pending))
        .routes(routes!(invites::cancel))
        .routes(routes!(invites::resend))
        .routes(routes!(bulk::invite_bulk))
        .routes(routes!(clients::list_clients))
        .routes(routes!(clients::change_client, clients::remove_client))
        .routes(routes!(clients::list_events))
        .routes(routes!(options::invite_options))
        .route_layer(from_fn_with_state(app.clone(), guard::authenticate));

    let links = OpenApiRouter::new()
        .routes(routes!(setup::read_link, setup::set_password))
        .routes(routes!(setup::renew))
        .route_layer(from_fn_with_state(guesses::Guesses::new(config), guesses::limit));

    let capacity = shedding::Capacity::new(config.max_concurrent_requests);
    let (router, document) = OpenApiRouter::with_openapi(openapi::base())
        .merge(admin)
        .merge(links)
        .merge(operator::routes(&app))
        .routes(routes!(options::password_policy))
        .routes(routes!(webhook::resend_webhook))
        .routes(routes!(guard::main_app))
        .routes(routes!(health::ready))
        .route_layer(from_fn_with_state(capacity, shedding::shed_load))
        // A busy process is still alive, and worth watching.
        .routes(routes!(health::alive))
        .routes(routes!(metrics::metrics))
        .split_for_parts();

    let document =
        Bytes::from(openapi::complete(document).to_pretty_json().expect("the document is JSON") + "\n");
    router
        .route("/openapi.json", get(([(header::CONTENT_TYPE, "application/json")], document)))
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
        .allow_methods([Method::GET, Method::POST, Method::PATCH, Method::DELETE])
        .allow_headers(AllowHeaders::mirror_request())
        .expose_headers([header::RETRY_AFTER, middleware::REQUEST_ID])
        .max_age(Duration::from_secs(7200))
}

impl App {
    fn database(&self) -> &Database {
        &self.invites.supabase.database
    }

    fn roles(&self) -> &Roles {
        &self.invites.config.lifecycle.roles
    }
}

impl FromRef<App> for Guard {
    fn from_ref(app: &App) -> Self {
        Self { supabase: Arc::clone(&app.invites.supabase) }
    }
}
