//! A server that answers as Resend documents its sending API, and misbehaves on request.
//!
//! It follows the documentation and has never been compared with the service. Where that is
//! silent it chooses: a refused request does not use up its idempotency key, and two bodies are
//! the same only if their bytes are.

use std::collections::{HashMap, VecDeque};
use std::io;
use std::net::{Ipv4Addr, SocketAddr};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant, SystemTime, UNIX_EPOCH};

use axum::body::{Body, Bytes};
use axum::http::{HeaderMap, HeaderValue, Method, StatusCode};
use axum::response::{Html, IntoResponse, Response};
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use hmac::{Hmac, KeyInit, Mac};
use hyper::body::Incoming;
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::TokioIo;
use serde_json::{Value, json};
use sha2::Sha256;
use tokio::net::TcpListener;
use tokio::sync::watch;
use tokio::task::{JoinHandle, JoinSet};
use uuid::Uuid;

use super::lock;

/// The one key that the double accepts, for `RESEND_API_KEY`.
pub const API_KEY: &str = "re_double_0123456789abcdefghij";

/// The secret that [`sign_webhook`] uses, for `RESEND_WEBHOOK_SECRET`.
pub const WEBHOOK_SECRET: &str = "whsec_dGhlIGRvdWJsZSdzIHdlYmhvb2sga2V5";

const MAX_BODY: usize = 40 << 20;
const MAX_BATCH: usize = 100;
const MAX_RECIPIENTS: usize = 50;
const RATE_WINDOW: Duration = Duration::from_secs(1);

/// A running double.
pub struct Resend {
    address: SocketAddr,
    shared: Arc<Shared>,
    server: JoinHandle<()>,
}

/// A request as it arrived, whatever became of it.
#[derive(Clone, Debug)]
pub struct Request {
    pub path: String,
    pub headers: HeaderMap,
    pub body: Bytes,
    pub at: Instant,
    /// The status of the answer, once there is one.
    pub status: Option<u16>,
}

/// A mail that Resend would have delivered.
#[derive(Clone, Debug)]
pub struct Mail {
    pub id: String,
    pub from: String,
    pub to: Vec<String>,
    pub subject: String,
    pub text: Option<String>,
    pub html: Option<String>,
    /// The mail's whole object, for its tags and headers.
    pub json: Value,
    pub at: Instant,
}

/// What happens to one request in place of the ordinary answer.
#[derive(Clone, Copy, Debug)]
pub enum Fault {
    /// Answers with this status and error name, and sends nothing.
    Error(u16, &'static str),
    /// Answers with this status and a page of HTML, as a proxy would, and sends nothing.
    Garbage(u16),
    /// Never answers, and sends nothing.
    Hang,
    /// Sends the mail, then closes the connection without an answer.
    LoseReply,
    /// Keeps the request in progress until [`Resend::release`], then sends the mail even if the
    /// caller has gone. Meanwhile its idempotency key gets `concurrent_idempotent_requests`.
    Hold,
}

/// Which of the plan's allowances runs out.
#[derive(Clone, Copy, Debug)]
pub enum Quota {
    Daily,
    Monthly,
}

/// A webhook call, ready to post.
#[derive(Clone, Debug)]
pub struct SignedEvent {
    pub headers: HeaderMap,
    pub body: String,
}

impl Resend {
    /// Starts on a free loopback port, with no rate limit and no quota.
    pub async fn start() -> io::Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).await?;
        let shared = Arc::new(Shared { state: Mutex::default(), releases: watch::Sender::new(()) });
        Ok(Self {
            address: listener.local_addr()?,
            server: tokio::spawn(serve(listener, shared.clone())),
            shared,
        })
    }

    /// The value for `RESEND_BASE_URL`.
    pub fn url(&self) -> String {
        format!("http://{}", self.address)
    }

    /// Every request, oldest first.
    pub fn requests(&self) -> Vec<Request> {
        lock(&self.shared.state).requests.clone()
    }

    /// Every accepted mail, oldest first. An idempotent repeat adds none.
    pub fn mails(&self) -> Vec<Mail> {
        lock(&self.shared.state).mails.clone()
    }

    /// How many mails were accepted, without copying them.
    pub fn accepted(&self) -> usize {
        lock(&self.shared.state).mails.len()
    }

    /// Allows this many requests in any one second, or any number.
    pub fn limit_rate(&self, per_second: Option<usize>) {
        lock(&self.shared.state).rate_limit = per_second;
    }

    /// Allows this many more recipients before the quota's 429, or any number.
    pub fn limit_quota(&self, quota: Option<(Quota, usize)>) {
        lock(&self.shared.state).quota = quota;
    }

    /// Queues faults, one for each of the next requests that pass the key and rate checks.
    pub fn script(&self, faults: impl IntoIterator<Item = Fault>) {
        lock(&self.shared.state).script.extend(faults);
    }

    /// Sets or clears the fault for every request that the script does not cover.
    pub fn always(&self, fault: Option<Fault>) {
        lock(&self.shared.state).standing = fault;
    }

    /// Lets every request that [`Fault::Hold`] is keeping go on.
    pub fn release(&self) {
        self.shared.releases.send_replace(());
    }
}

impl Drop for Resend {
    fn drop(&mut self) {
        self.server.abort();
        self.release();
    }
}

impl Request {
    pub fn idempotency_key(&self) -> Option<&str> {
        header(&self.headers, "idempotency-key")
    }
}

impl Mail {
    /// The body of a webhook event about this mail, such as `email.delivered`, at an RFC 3339 time.
    pub fn event(&self, kind: &str, created_at: &str) -> Value {
        let tags = self.json["tags"].as_array().into_iter().flatten();
        let tags: Value =
            tags.filter_map(|tag| Some((tag["name"].as_str()?, tag["value"].clone()))).collect();
        json!({
            "type": kind,
            "created_at": created_at,
            "data": {
                "email_id": self.id,
                "created_at": created_at,
                "from": self.from,
                "to": self.to,
                "subject": self.subject,
                "tags": tags,
            },
        })
    }
}

/// Signs an event with [`WEBHOOK_SECRET`]. A redelivery repeats `id`.
pub fn sign_webhook(id: &str, sent_at: SystemTime, event: &Value) -> SignedEvent {
    let since_epoch = sent_at.duration_since(UNIX_EPOCH).unwrap_or_default();
    let timestamp = since_epoch.as_secs().to_string();
    let body = event.to_string();

    let key = STANDARD.decode(WEBHOOK_SECRET.trim_start_matches("whsec_")).expect("the secret is base64");
    let mut mac = Hmac::<Sha256>::new_from_slice(&key).expect("HMAC takes a key of any length");
    mac.update(format!("{id}.{timestamp}.{body}").as_bytes());
    let signature = format!("v1,{}", STANDARD.encode(mac.finalize().into_bytes()));

    let mut headers = HeaderMap::new();
    for (name, value) in [
        ("content-type", "application/json"),
        ("svix-id", id),
        ("svix-timestamp", &timestamp),
        ("svix-signature", &signature),
    ] {
        headers.insert(name, value.parse().expect("an event id fits a header"));
    }
    SignedEvent { headers, body }
}

struct Shared {
    state: Mutex<State>,
    releases: watch::Sender<()>,
}

#[derive(Default)]
struct State {
    requests: Vec<Request>,
    mails: Vec<Mail>,
    keys: HashMap<String, KeyUse>,
    script: VecDeque<Fault>,
    standing: Option<Fault>,
    rate_limit: Option<usize>,
    admitted: VecDeque<Instant>,
    quota: Option<(Quota, usize)>,
}

struct KeyUse {
    body: Bytes,
    /// Absent while the first request is in progress.
    answer: Option<Value>,
}

/// An error in Resend's shape.
struct Refusal(u16, &'static str, &'static str);

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        let Self(code, name, message) = self;
        let body = json!({ "statusCode": code, "name": name, "message": message });
        (status(code), axum::Json(body)).into_response()
    }
}

async fn serve(listener: TcpListener, shared: Arc<Shared>) {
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

impl State {
    fn next_fault(&mut self) -> Option<Fault> {
        self.script.pop_front().or(self.standing)
    }

    /// Counts a request against the rate limit: whether it may go on, and the headers that say so.
    fn admit(&mut self) -> (bool, HeaderMap) {
        let mut headers = HeaderMap::new();
        let Some(limit) = self.rate_limit else {
            return (true, headers);
        };
        self.admitted.retain(|at| at.elapsed() < RATE_WINDOW);
        let admitted = self.admitted.len() < limit;
        if admitted {
            self.admitted.push_back(Instant::now());
        } else {
            headers.insert("retry-after", HeaderValue::from(1));
        }
        let remaining = limit.saturating_sub(self.admitted.len());
        headers.insert("ratelimit-limit", limit.into());
        headers.insert("ratelimit-remaining", remaining.into());
        headers.insert("ratelimit-reset", HeaderValue::from(1));
        (admitted, headers)
    }

    /// Takes an idempotency key, or gives the answer that its first request got.
    fn begin(&mut self, key: &str, body: &Bytes) -> Result<Option<Value>, Refusal> {
        if !(1..=256).contains(&key.len()) {
            let message = "The key must be between 1 and 256 characters.";
            return Err(Refusal(400, "invalid_idempotency_key", message));
        }
        match self.keys.get(key) {
            Some(first) if first.body != body => {
                let message = "This key was used with a different body.";
                Err(Refusal(409, "invalid_idempotent_request", message))
            }
            Some(KeyUse { answer: None, .. }) => {
                let message = "A request with this key is still in progress.";
                Err(Refusal(409, "concurrent_idempotent_requests", message))
            }
            Some(first) => Ok(first.answer.clone()),
            None => {
                let (body, answer) = (body.clone(), None);
                self.keys.insert(key.to_owned(), KeyUse { body, answer });
                Ok(None)
            }
        }
    }

    fn finish(&mut self, key: &str, answer: Option<&Value>) {
        if answer.is_none() {
            self.keys.remove(key);
        } else if let Some(first) = self.keys.get_mut(key) {
            first.answer = answer.cloned();
        }
    }

    fn accept(&mut self, submission: Submission) -> Result<Value, Refusal> {
        if let Some((quota, left)) = &mut self.quota {
            let name = match quota {
                Quota::Daily => "daily_quota_exceeded",
                Quota::Monthly => "monthly_quota_exceeded",
            };
            let recipients = submission.mails.iter().map(|mail| mail.to.len()).sum();
            let rest = left.checked_sub(recipients);
            *left = rest.ok_or(Refusal(429, name, "You have reached your sending quota."))?;
        }
        let at = Instant::now();
        let mails = submission.mails.into_iter();
        self.mails.extend(mails.map(|mail| Mail { at, ..mail }));
        Ok(submission.answer)
    }
}

/// The valid mails of a request, and the answer if they are accepted.
struct Submission {
    mails: Vec<Mail>,
    answer: Value,
}

impl Submission {
    fn parse(request: &Request) -> Result<Self, Refusal> {
        let body: Value = serde_json::from_slice(&request.body)
            .map_err(|_| Refusal(400, "validation_error", "The body is not JSON."))?;
        if request.path == "/emails" {
            let mail = parse_mail(&body)?;
            let answer = json!({ "id": mail.id });
            let mails = vec![mail];
            return Ok(Self { mails, answer });
        }

        let items = body.as_array();
        let items = items.filter(|items| (1..=MAX_BATCH).contains(&items.len()));
        let items = items.ok_or(Refusal(400, "validation_error", "Send 1 to 100 mails."))?;
        let permissive = header(&request.headers, "x-batch-validation") == Some("permissive");
        let (mut mails, mut errors) = (Vec::new(), Vec::new());
        for (index, item) in items.iter().enumerate() {
            match parse_mail(item) {
                Ok(mail) => mails.push(mail),
                Err(Refusal(_, _, message)) if permissive => {
                    errors.push(json!({ "index": index, "message": message }));
                }
                Err(refusal) => return Err(refusal),
            }
        }
        let ids: Vec<_> = mails.iter().map(|mail| json!({ "id": mail.id })).collect();
        let mut answer = json!({ "data": ids });
        if permissive {
            answer["errors"] = errors.into();
        }
        Ok(Self { mails, answer })
    }
}

fn parse_mail(json: &Value) -> Result<Mail, Refusal> {
    let missing = |message| Refusal(422, "missing_required_field", message);
    let invalid = |message| Refusal(400, "validation_error", message);
    let string = |value: &Value| value.as_str().map(str::to_owned);

    let from = string(&json["from"]).ok_or(missing("Missing `from` field."))?;
    let subject = string(&json["subject"]).ok_or(missing("Missing `subject` field."))?;
    let (text, html) = (string(&json["text"]), string(&json["html"]));
    if text.is_none() && html.is_none() {
        return Err(missing("Missing `html` or `text` field."));
    }
    let to: Option<Vec<_>> = match &json["to"] {
        Value::Array(list) => list.iter().map(string).collect(),
        one => string(one).map(|address| vec![address]),
    };
    let to = to.ok_or(missing("Missing `to` field."))?;

    if !is_mailbox(&from) {
        return Err(invalid("Invalid `from` field."));
    }
    if !(1..=MAX_RECIPIENTS).contains(&to.len()) || !to.iter().all(|to| is_mailbox(to)) {
        return Err(invalid("Invalid `to` field."));
    }
    if to.iter().any(|to| to.ends_with("@example.com")) {
        let message = "Use a test address rather than example.com.";
        return Err(Refusal(422, "invalid_parameter", message));
    }
    if subject.contains(['\r', '\n']) {
        return Err(invalid("The `subject` field must be one line."));
    }
    let mut tags = json["tags"].as_array().into_iter().flatten();
    if !tags.all(|tag| is_tag(&tag["name"]) && is_tag(&tag["value"])) {
        return Err(invalid("Tags take ASCII letters, digits, `_` and `-`."));
    }

    Ok(Mail {
        id: Uuid::new_v4().to_string(),
        from,
        to,
        subject,
        text,
        html,
        json: json.clone(),
        at: Instant::now(),
    })
}

/// `a@b.c` or `Name <a@b.c>`.
fn is_mailbox(text: &str) -> bool {
    let bracketed = text.strip_suffix('>').and_then(|t| t.rsplit_once('<'));
    let address = bracketed.map_or(text, |(_, address)| address);
    address.bytes().all(|byte| byte.is_ascii_graphic())
        && address.split_once('@').is_some_and(|(local, domain)| !local.is_empty() && domain.contains('.'))
}

fn is_tag(value: &Value) -> bool {
    let allowed = |byte: u8| byte.is_ascii_alphanumeric() || b"_-".contains(&byte);
    value.as_str().is_some_and(|text| (1..=256).contains(&text.len()) && text.bytes().all(allowed))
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

fn header<'a>(headers: &'a HeaderMap, name: &str) -> Option<&'a str> {
    headers.get(name)?.to_str().ok()
}

fn status(code: u16) -> StatusCode {
    StatusCode::from_u16(code).expect("a fault has a three-digit status")
}
