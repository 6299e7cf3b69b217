//! What the gateway does with one request: record, fault, check the key, forward, add CORS.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use anyhow::{Result, bail};
use http_body_util::{BodyExt, Full};
use hyper::body::{Bytes, Incoming};
use hyper::header::{self, HeaderMap, HeaderValue};
use hyper::{Method, StatusCode};
use hyper_util::client::legacy::Client;
use hyper_util::client::legacy::connect::HttpConnector;
use hyper_util::rt::TokioExecutor;
use serde_json::{Value, json};

use super::faults::{Fault, Faults, Injected};
use super::{Call, Upstreams};

type Request = hyper::Request<Bytes>;
type Response = hyper::Response<Bytes>;

const JWKS_PATH: &str = "/auth/v1/.well-known/jwks.json";

pub(super) struct Proxy {
    pub recording: AtomicBool,
    controls: Mutex<Controls>,
    upstreams: Upstreams,
    client: Client<HttpConnector, Full<Bytes>>,
}

#[derive(Default)]
pub(super) struct Controls {
    pub calls: Vec<Call>,
    pub faults: Faults,
    pub delay: Duration,
    pub published_keys: Vec<Value>,
}

impl Proxy {
    pub fn new(upstreams: Upstreams) -> Self {
        let mut connector = HttpConnector::new();
        connector.set_nodelay(true);
        // PostgREST closes idle connections after 30 s; giving them up first avoids racing it.
        let client =
            Client::builder(TokioExecutor::new()).pool_idle_timeout(Duration::from_secs(20)).build(connector);
        Self { recording: AtomicBool::new(true), controls: Mutex::default(), upstreams, client }
    }

    pub fn controls(&self) -> MutexGuard<'_, Controls> {
        self.controls.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// An error makes hyper close the connection without a reply.
    pub async fn handle(
        self: Arc<Self>,
        request: hyper::Request<Incoming>,
    ) -> Result<hyper::Response<Full<Bytes>>> {
        let (head, body) = request.into_parts();
        let request = Request::from_parts(head, body.collect().await?.to_bytes());
        let from_browser = request.headers().contains_key(header::ORIGIN);

        let (delay, fault) = self.admit(&request);
        if !delay.is_zero() {
            tokio::time::sleep(delay).await;
        }
        let mut response = match fault {
            None => self.answer(request).await,
            Some((fault, injected)) => self.misbehave(request, fault, injected).await?,
        };
        if from_browser {
            let any = HeaderValue::from_static("*");
            response.headers_mut().insert(header::ACCESS_CONTROL_ALLOW_ORIGIN, any.clone());
            response.headers_mut().insert(header::ACCESS_CONTROL_EXPOSE_HEADERS, any);
        }
        Ok(response.map(Full::new))
    }

    fn admit(&self, request: &Request) -> (Duration, Option<(Fault, Injected)>) {
        let (method, path) = (request.method().as_str(), request.uri().path());
        let mut controls = self.controls();
        if self.recording.load(Ordering::Relaxed) {
            controls.calls.push(Call {
                method: method.to_owned(),
                path: path.to_owned(),
                query: request.uri().query().map(str::to_owned),
                headers: request.headers().clone(),
                body: request.body().clone(),
            });
        }
        (controls.delay, controls.faults.take(method, path))
    }

    async fn misbehave(
        self: Arc<Self>,
        request: Request,
        fault: Fault,
        injected: Injected,
    ) -> Result<Response> {
        // hyper drops this future when the caller hangs up. The faults that forward run as tasks,
        // because a request that is on its way lands whether or not its sender is still alive.
        match fault {
            Fault::Refuse => {
                injected.note_hit();
                bail!("refused by a rule")
            }
            Fault::Hang => {
                injected.note_hit();
                std::future::pending().await
            }
            Fault::Answer { status, body } => {
                injected.note_hit();
                Ok(reply(StatusCode::from_u16(status)?, body))
            }
            Fault::LoseReply => {
                tokio::spawn(async move {
                    self.answer(request).await;
                    injected.note_hit();
                })
                .await?;
                bail!("reply lost by a rule")
            }
            Fault::HoldBefore => Ok(tokio::spawn(async move {
                injected.hold().await;
                self.answer(request).await
            })
            .await?),
            Fault::HoldAfter => Ok(tokio::spawn(async move {
                let response = self.answer(request).await;
                injected.hold().await;
                response
            })
            .await?),
        }
    }

    async fn answer(&self, mut request: Request) -> Response {
        if request.method() == Method::OPTIONS
            && request.headers().contains_key(header::ACCESS_CONTROL_REQUEST_METHOD)
        {
            return preflight(request.headers());
        }
        let Some(target) = self.target(&request) else {
            return refusal(StatusCode::NOT_FOUND, "no Route matched with those values");
        };
        let path = request.uri().path();
        let is_jwks = path == JWKS_PATH;
        // Mail links and key fetchers have no API key to send.
        let is_open = path == "/auth/v1/verify" || path.starts_with("/auth/v1/.well-known/");
        if !is_open && let Err(message) = self.authorize(request.headers_mut()) {
            return refusal(StatusCode::UNAUTHORIZED, message);
        }
        match self.forward(request, target).await {
            Ok(response) if is_jwks => self.with_published_keys(response),
            Ok(response) => response,
            Err(_) => {
                refusal(StatusCode::BAD_GATEWAY, "An invalid response was received from the upstream server")
            }
        }
    }

    fn target(&self, request: &Request) -> Option<String> {
        let routes = [("/auth/v1/", self.upstreams.auth_port), ("/rest/v1/", self.upstreams.postgrest_port)];
        let path_and_query = request.uri().path_and_query()?.as_str();
        routes.into_iter().find_map(|(prefix, port)| {
            let rest = path_and_query.strip_prefix(prefix)?;
            Some(format!("http://127.0.0.1:{port}/{rest}"))
        })
    }

    /// Checks `apikey`, and stands in its role's JWT unless the caller brought a token of their own.
    fn authorize(&self, headers: &mut HeaderMap) -> Result<(), &'static str> {
        let key = headers.get("apikey").ok_or("No API key found in request")?;
        let key = key.to_str().unwrap_or_default();
        let jwt = self.upstreams.keys.jwt_for(key).ok_or("Invalid API key")?;
        let repeats_key =
            |value: &HeaderValue| value.as_bytes().strip_prefix(b"Bearer ") == Some(key.as_bytes());
        // The older keys get no such help: they are JWTs, which their callers must send twice.
        if key.starts_with("sb_") && headers.get(header::AUTHORIZATION).is_none_or(repeats_key) {
            let bearer = HeaderValue::try_from(format!("Bearer {jwt}")).expect("a JWT is ASCII");
            headers.insert(header::AUTHORIZATION, bearer);
        }
        Ok(())
    }

    async fn forward(&self, mut request: Request, target: String) -> Result<Response> {
        *request.uri_mut() = target.parse()?;
        *request.version_mut() = hyper::Version::HTTP_11;
        remove_hop_headers(request.headers_mut());
        // CORS is answered here, and an upstream's own answer would double it.
        request.headers_mut().remove(header::ORIGIN);
        let (mut head, body) = self.client.request(request.map(Full::new)).await?.into_parts();
        remove_hop_headers(&mut head.headers);
        Ok(Response::from_parts(head, body.collect().await?.to_bytes()))
    }

    fn with_published_keys(&self, mut response: Response) -> Response {
        if let Ok(mut jwks) = serde_json::from_slice::<Value>(response.body())
            && let Some(keys) = jwks.get_mut("keys").and_then(Value::as_array_mut)
        {
            keys.extend(self.controls().published_keys.iter().cloned());
            response.headers_mut().remove(header::CONTENT_LENGTH);
            *response.body_mut() = jwks.to_string().into();
        }
        response
    }
}

fn remove_hop_headers(headers: &mut HeaderMap) {
    for name in ["connection", "expect", "keep-alive", "transfer-encoding", "upgrade"] {
        headers.remove(name);
    }
}

fn preflight(request: &HeaderMap) -> Response {
    let mut response = Response::default();
    for (asked, allowed) in [
        (header::ACCESS_CONTROL_REQUEST_METHOD, header::ACCESS_CONTROL_ALLOW_METHODS),
        (header::ACCESS_CONTROL_REQUEST_HEADERS, header::ACCESS_CONTROL_ALLOW_HEADERS),
    ] {
        if let Some(value) = request.get(asked) {
            response.headers_mut().insert(allowed, value.clone());
        }
    }
    response
}

fn refusal(status: StatusCode, message: &str) -> Response {
    reply(status, json!({ "message": message }).to_string())
}

fn reply(status: StatusCode, body: String) -> Response {
    let mut response = Response::new(body.into());
    *response.status_mut() = status;
    response.headers_mut().insert(header::CONTENT_TYPE, HeaderValue::from_static("application/json"));
    response
}
