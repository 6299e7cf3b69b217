//! `createHandler`: what `serve` is to the binary. The host accepts the connections.

use std::cell::LazyCell;
use std::rc::Rc;
use std::sync::Arc;

use axum::Router;
use axum::body::{Body, to_bytes};
use axum::extract::Request;
use axum::response::{IntoResponse, Response};
use futures_util::stream;
use js_sys::{Promise, Uint8Array};
use send_wrapper::SendWrapper;
use tower::ServiceExt;
use url::{Position, Url};
use wasm_bindgen::JsCast;
use wasm_bindgen::prelude::{JsValue, wasm_bindgen};
use wasm_bindgen_futures::JsFuture;

use super::after_response::AfterResponse;
use crate::cli::logging;
use crate::cli::services::Services;
use crate::config::{ConfigError, Settings};
use crate::error::Code;
use crate::http::{self, ApiError};
use crate::platform;

thread_local! {
    static API: LazyCell<Option<Api>> =
        LazyCell::new(|| Api::start().inspect_err(|error| eprintln!("guestpass: {error}")).ok());
}

#[derive(Clone)]
struct Api {
    router: Router,
    after_response: Rc<AfterResponse>,
}

#[wasm_bindgen]
extern "C" {
    /// A request without its body.
    pub type Head;
    #[wasm_bindgen(method, getter)]
    fn method(this: &Head) -> String;
    #[wasm_bindgen(method, getter)]
    fn url(this: &Head) -> String;
    #[wasm_bindgen(method, getter, js_name = basePath)]
    fn base_path(this: &Head) -> String;
    #[wasm_bindgen(method, getter)]
    fn headers(this: &Head) -> Vec<String>;

    /// Gives the next piece of the body.
    pub type ReadChunk;
    #[wasm_bindgen(method, js_name = call)]
    fn next(this: &ReadChunk) -> Promise;

    /// Takes the response.
    pub type Respond;
    #[wasm_bindgen(method, js_name = call)]
    fn with(this: &Respond, receiver: JsValue, status: u16, headers: Vec<String>, body: Vec<u8>);
}

/// Ends once the work that follows the response has ended too. While a setting is wrong, it gives false and no response.
pub async fn answer(head: Head, read_chunk: ReadChunk, respond: Respond) -> bool {
    let Some(Api { router, after_response }) = API.with(|api| (**api).clone()) else { return false };
    let serve = async {
        let response = match request(&head, read_chunk) {
            Some(request) => router.oneshot(http::spell_out_tablo_named_setup(request)).await.into_response(),
            None => ApiError::from(Code::InvalidRequest).into_response(),
        };
        send(response, &respond).await;
    };
    after_response.follow(platform::with_its_tasks(serve)).await;
    true
}

impl Api {
    fn start() -> Result<Self, ConfigError> {
        let mut settings = Settings::without_file(platform::environment());
        let Services { config, invites, sender } = Services::new(&mut settings)?;
        logging::start(&config);
        let router = http::router(&config.http, Arc::clone(&invites), Arc::clone(&sender), None);
        Ok(Self { router, after_response: AfterResponse::start(invites, sender, config.mail.poll_interval) })
    }
}

fn request(head: &Head, read_chunk: ReadChunk) -> Option<Request> {
    let url = Url::parse(&head.url()).ok()?;
    let base_path = format!("/{}", head.base_path().trim_matches('/'));
    let target =
        url[Position::BeforePath..Position::AfterQuery].strip_prefix(base_path.trim_end_matches('/'));
    // No route is at the root, so a path outside the base gets the router's own 404.
    let target = target.filter(|target| target.starts_with('/')).unwrap_or("/");

    let mut request = Request::builder().method(head.method().as_str()).uri(target);
    for pair in head.headers().chunks_exact(2) {
        request = request.header(&pair[0], &pair[1]);
    }
    request.body(body(read_chunk)).ok()
}

fn body(read_chunk: ReadChunk) -> Body {
    let chunks = stream::try_unfold(read_chunk, async |read_chunk| {
        let chunk = JsFuture::from(read_chunk.next()).await.map_err(|_| "the host cannot read the body")?;
        Ok::<_, &str>(chunk.dyn_ref::<Uint8Array>().map(|chunk| (chunk.to_vec(), read_chunk)))
    });
    Body::from_stream(SendWrapper::new(chunks))
}

async fn send(response: Response, respond: &Respond) {
    let (head, body) = response.into_parts();
    let headers = head
        .headers
        .iter()
        .flat_map(|(name, value)| [name.to_string(), String::from_utf8_lossy(value.as_bytes()).into_owned()]);
    let body = to_bytes(body, usize::MAX).await.expect("every route's body is already in memory");
    respond.with(JsValue::NULL, head.status.as_u16(), headers.collect(), body.into());
}
