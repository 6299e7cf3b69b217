//! Sends prepared requests from a fixed number of callers, and times them.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use http_body_util::{BodyExt, Full};
use hyper::body::Bytes;
use hyper::{Method, Request};
use hyper_util::client::legacy::Client;
use hyper_util::client::legacy::connect::HttpConnector;
use hyper_util::rt::TokioExecutor;
use serde_json::Value;
use tokio::task::JoinSet;

const RUN_DEADLINE: Duration = Duration::from_secs(180);

#[derive(Clone)]
pub struct Call {
    pub method: Method,
    pub url: String,
    pub headers: Vec<(&'static str, String)>,
    pub body: Bytes,
    /// Text that the answer must hold, so that a fast failure cannot pass for speed.
    pub expect: &'static str,
}

/// The calls, one after another, that count as one request.
pub type Job = Vec<Call>;

#[derive(Clone)]
pub struct Callers(Client<HttpConnector, Full<Bytes>>);

impl Call {
    pub fn new(method: Method, url: String, expect: &'static str) -> Self {
        Self { method, url, headers: Vec::new(), body: Bytes::new(), expect }
    }

    pub fn header(mut self, name: &'static str, value: String) -> Self {
        self.headers.push((name, value));
        self
    }

    pub fn json(mut self, body: Value) -> Self {
        self.body = body.to_string().into();
        self.header("content-type", "application/json".into())
    }
}

impl Callers {
    pub fn new() -> Self {
        let mut connector = HttpConnector::new();
        connector.set_nodelay(true);
        // Shorter than any server's patience with an idle connection.
        Self(Client::builder(TokioExecutor::new()).pool_idle_timeout(Duration::from_secs(3)).build(connector))
    }

    /// How long each job took. Any failure ends the run.
    pub async fn run(&self, jobs: Vec<Job>, callers: usize) -> Result<Vec<Duration>> {
        let (jobs, next) = (Arc::new(jobs), Arc::new(AtomicUsize::new(0)));
        let mut tasks = JoinSet::new();
        for _ in 0..callers {
            let (this, jobs, next) = (self.clone(), jobs.clone(), next.clone());
            tasks.spawn(async move {
                let mut times = Vec::new();
                while let Some(job) = jobs.get(next.fetch_add(1, Ordering::Relaxed)) {
                    let started = Instant::now();
                    for call in job {
                        this.send(call).await?;
                    }
                    times.push(started.elapsed());
                }
                anyhow::Ok(times)
            });
        }
        let done =
            tokio::time::timeout(RUN_DEADLINE, tasks.join_all()).await.context("a run took too long")?;
        Ok(done.into_iter().collect::<Result<Vec<_>>>()?.concat())
    }

    pub async fn send(&self, call: &Call) -> Result<Bytes> {
        let mut request = Request::builder().method(&call.method).uri(&call.url);
        for (name, value) in &call.headers {
            request = request.header(*name, value);
        }
        let (head, body) = self.0.request(request.body(Full::new(call.body.clone()))?).await?.into_parts();
        let body = body.collect().await?.to_bytes();
        let text = std::str::from_utf8(&body)?;
        let is_right = head.status.is_success() && text.contains(call.expect) && !text.contains("\"error\"");
        ensure!(is_right, "{} {} answered {}: {text:.300}", call.method, call.url, head.status);
        Ok(body)
    }
}
