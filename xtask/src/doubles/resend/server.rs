//! Takes each request through the checks and the scripted faults to its answer.

use std::io;
use std::sync::Arc;
use std::time::Instant;

use axum::body::Body;
use axum::http::{Method, StatusCode};
use axum::response::{Html, IntoResponse, Response};
use hyper::body::Incoming;
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::TokioIo;
use serde_json::{Value, json};
use tokio::net::TcpListener;
use tokio::sync::watch;
use tokio::task::JoinSet;

use super::submission::Submission;
use super::{API_KEY, Fault, Refusal, Request, Shared, header, lock};

const MAX_BODY: usize = 40 << 20;

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        let Self(code, name, message) = self;
        let body = json!({ "statusCode": code, "name": name, "message": message });
        (status(code), axum::Json(body)).into_response()
    }
}

pub(super) async fn serve(listener: TcpListener, shared: Arc<Shared>) {
    // Owning the connections here ends them when this task is aborted.
    let mut connections = JoinSet::new();
    while let Ok((stream, _)) = listener.accept().await {
        while connections.try_join_next().is_some() {}
        let _ = stream.set_nodelay(true);
        let shared = shared.clone();
        let service = service_fn(move |request| receive(shared.clone(), request));
        connections.spawn(http1::Builder::new().serve_connection(TokioIo::new(stream), service));
    }
}

/// An error makes hyper close the connection without an answer.
async fn receive(shared: Arc<Shared>, request: hyper::Request<Incoming>) -> io::Result<Response> {
    let (parts, body) = request.into_parts();
    let body = axum::body::to_bytes(Body::new(body), MAX_BODY).await;
    let request = Request {
        path: parts.uri.path().to_owned(),
        headers: parts.headers,
        body: body.map_err(io::Error::other)?,
        at: Instant::now(),
        status: None,
    };
    // Subscribed before the request shows in the record, so that a release prompted by seeing it
    // there cannot be missed.
    let released = shared.releases.subscribe();
    let index = {
        let mut state = lock(&shared.state);
        state.requests.push(request.clone());
        state.requests.len() - 1
    };

    let response = answer(&shared, &parts.method, request, released).await?;
    lock(&shared.state).requests[index].status = Some(response.status().as_u16());
    Ok(response)
}

async fn answer(
    shared: &Arc<Shared>,
    method: &Method,
    request: Request,
    released: watch::Receiver<()>,
) -> io::Result<Response> {
    if header(&request.headers, "user-agent").is_none_or(str::is_empty) {
        return Ok((StatusCode::FORBIDDEN, "error code: 1010").into_response());
    }
    if let Err(refusal) = check_route(method, &request).and_then(|()| check_key(&request)) {
        return Ok(refusal.into_response());
    }
    let (admitted, rate_headers) = lock(&shared.state).admit();
    if !admitted {
        let refusal = Refusal(429, "rate_limit_exceeded", "Too many requests.");
        return Ok((rate_headers, refusal).into_response());
    }

    let fault = lock(&shared.state).next_fault();
    let outcome = match fault {
        Some(Fault::Error(code, name)) => Err(Refusal(code, name, "A scripted failure.")),
        Some(Fault::Explained(code, name, message)) => Err(Refusal(code, name, message)),
        Some(Fault::Garbage(code)) => {
            return Ok((status(code), Html("<h1>Something went wrong</h1>")).into_response());
        }
        Some(Fault::Hang) => std::future::pending().await,
        Some(Fault::LoseReply) => {
            let _ = send(shared.clone(), request, None).await;
            return Err(io::ErrorKind::ConnectionAborted.into());
        }
        // In a task of its own, since hyper drops this one when the caller hangs up.
        Some(Fault::Hold) => tokio::spawn(send(shared.clone(), request, Some(released))).await?,
        None => send(shared.clone(), request, None).await,
    };
    Ok((rate_headers, outcome.map(axum::Json)).into_response())
}

async fn send(
    shared: Arc<Shared>,
    request: Request,
    hold: Option<watch::Receiver<()>>,
) -> Result<Value, Refusal> {
    let submission = Submission::parse(&request)?;
    let key = request.idempotency_key();
    if let Some(key) = key
        && let Some(first_answer) = lock(&shared.state).begin(key, &request.body)?
    {
        return Ok(first_answer);
    }
    if let Some(mut released) = hold {
        let _ = released.changed().await;
    }

    let mut state = lock(&shared.state);
    let outcome = state.accept(submission);
    if let Some(key) = key {
        state.finish(key, outcome.as_ref().ok());
    }
    outcome
}

fn check_route(method: &Method, request: &Request) -> Result<(), Refusal> {
    match request.path.as_str() {
        "/emails" | "/emails/batch" if method == Method::POST => Ok(()),
        "/emails" | "/emails/batch" => Err(Refusal(405, "method_not_allowed", "Use POST.")),
        _ => Err(Refusal(404, "not_found", "No such endpoint.")),
    }
}

fn check_key(request: &Request) -> Result<(), Refusal> {
    let authorization = header(&request.headers, "authorization");
    match authorization.and_then(|value| value.strip_prefix("Bearer ")) {
        Some(API_KEY) => Ok(()),
        Some(key) if key.starts_with("re_") => Err(Refusal(401, "validation_error", "API key is invalid.")),
        Some(_) => Err(Refusal(400, "validation_error", "API key is malformed.")),
        None => Err(Refusal(401, "missing_api_key", "Missing API key.")),
    }
}

fn status(code: u16) -> StatusCode {
    StatusCode::from_u16(code).expect("a fault has a three-digit status")
}
