//! A server that answers as Resend documents its sending API, and misbehaves on request.
//!
//! It follows the documentation and has never been compared with the service. Where that is
//! silent it chooses: a refused request does not use up its idempotency key, and two bodies are
//! the same only if their bytes are.

mod server;
mod state;
mod submission;
mod webhook;

use std::io;
use std::net::{Ipv4Addr, SocketAddr};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use axum::body::Bytes;
use axum::http::HeaderMap;
use serde_json::Value;
use tokio::net::TcpListener;
use tokio::sync::watch;
use tokio::task::JoinHandle;

use super::lock;
use server::serve;
use state::State;
pub use webhook::{SignedEvent, WEBHOOK_SECRET, sign_webhook};

/// The one key that the double accepts, for `RESEND_API_KEY`.
pub const API_KEY: &str = "re_double_0123456789abcdefghij";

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
    /// The same, with this message.
    Explained(u16, &'static str, &'static str),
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

struct Shared {
    state: Mutex<State>,
    releases: watch::Sender<()>,
}

/// An error in Resend's shape.
struct Refusal(u16, &'static str, &'static str);

fn header<'a>(headers: &'a HeaderMap, name: &str) -> Option<&'a str> {
    headers.get(name)?.to_str().ok()
}
