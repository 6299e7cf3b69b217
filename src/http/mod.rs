//! The HTTP surface: routes, extractors and the one mapping of errors. It holds no rules.

mod app;
#[cfg(not(target_family = "wasm"))]
mod connection_timeouts;
mod error;
mod extract;
mod guard;
mod middleware;
mod openapi;
mod paging;
mod query;
mod routes;
#[cfg(not(target_family = "wasm"))]
mod server;
mod spelling;

use std::sync::{Arc, LazyLock};

use axum::Router;
use axum::body::Bytes;
use axum::http::header;
use axum::middleware::{from_fn, from_fn_with_state};
use axum::routing::get;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use self::app::App;
pub use self::error::ApiError;
pub use self::guard::{Guard, Member, TabloUser, UserKind};
#[cfg(target_family = "wasm")]
pub use self::middleware::tablo_named_setup::spell_out_tablo_named_setup;
use self::middleware::{auth, cors::cors, guesses, observe::observe, shedding};
#[cfg(not(target_family = "wasm"))]
pub use self::routes::metrics::start_recording;
use self::routes::{all_clients, bulk, clients, health, invites, mail, me, metrics, options, setup, webhook};
#[cfg(not(target_family = "wasm"))]
pub use self::server::{listen, serve};
use crate::config::HttpConfig;
use crate::error::Code;
use crate::invites::Invites;
use crate::mail::Sender;

pub fn router(
    config: &HttpConfig,
    invites: Arc<Invites>,
    sender: Arc<Sender>,
    metrics: Option<metrics::Render>,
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
        .route_layer(from_fn_with_state(app.clone(), auth::authenticate));

    let links = OpenApiRouter::new()
        .routes(routes!(setup::read_link, setup::set_password))
        .routes(routes!(setup::renew))
        .routes(routes!(setup::accept))
        .route_layer(from_fn_with_state(guesses::Guesses::new(config), guesses::limit));

    let operator = OpenApiRouter::new()
        .routes(routes!(all_clients::list_all_clients, all_clients::erase_address))
        .routes(routes!(all_clients::erase_client))
        .routes(routes!(all_clients::promote_client))
        .route_layer(from_fn_with_state(app.clone(), auth::admit_operator));

    let scheduler = OpenApiRouter::new()
        .routes(routes!(mail::flush_mail))
        .route_layer(from_fn_with_state(app.clone(), auth::admit_scheduler));

    let capacity = shedding::Capacity::new(config.max_concurrent_requests);
    let (router, document) = OpenApiRouter::with_openapi(openapi::base())
        .merge(admin)
        .merge(links)
        .merge(operator)
        .merge(scheduler)
        .routes(routes!(me::promote_self))
        .routes(routes!(me::me))
        .routes(routes!(options::app_info))
        .routes(routes!(options::password_policy))
        .routes(routes!(options::check_password))
        .routes(routes!(webhook::resend_webhook))
        .routes(routes!(routes::guard::main_app))
        .routes(routes!(routes::guard::tablo))
        .routes(routes!(health::ready))
        .route_layer(from_fn_with_state(capacity, shedding::shed_load))
        // A busy process is still alive, and worth watching.
        .routes(routes!(health::alive))
        .routes(routes!(metrics::metrics))
        .split_for_parts();

    // Written when it is first asked for, which spares every cold start of a function.
    let document = Arc::new(LazyLock::new(|| {
        Bytes::from(openapi::complete(document).to_pretty_json().expect("the document is JSON") + "\n")
    }));
    let document = async move || ([(header::CONTENT_TYPE, "application/json")], Bytes::clone(&document));
    router
        .route("/openapi.json", get(document))
        .fallback(async || ApiError::from(Code::NotFound))
        .method_not_allowed_fallback(async || ApiError::from(Code::MethodNotAllowed))
        .layer(cors(&config.cors_origins))
        .layer(from_fn(observe))
        .with_state(app)
}
