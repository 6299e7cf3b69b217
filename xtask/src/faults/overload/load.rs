//! Sends one kind of request, as fast as it is answered or at a set rate.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use anyhow::Result;
use http_body_util::BodyExt;
use hyper::Request;
use hyper_util::client::legacy::Client;
use hyper_util::client::legacy::connect::HttpConnector;
use hyper_util::rt::TokioExecutor;
use tokio::task::JoinSet;

/// Enough to keep Supabase busy, and well under what the API lets in.
const STEADY_CALLERS: usize = 32;
/// Bounds the run, within the usual limit of 1,024 open files. What does not fit is not offered.
const MOST_IN_FLIGHT: usize = 640;
const DEADLINE: Duration = Duration::from_secs(60);

/// Makes the request with this number.
type Maker = Arc<dyn Fn(usize) -> hyper::http::Result<Request<String>> + Send + Sync>;

#[derive(Clone)]
pub struct Load {
    client: Client<HttpConnector, String>,
    make: Maker,
    made: Arc<AtomicUsize>,
}

pub struct Sample {
    pub number: usize,
    /// 0 for no answer.
    pub status: u16,
    has_retry_after: bool,
    pub took: Duration,
    pub ended: Instant,
}

impl Sample {
    pub fn is_refusal(&self) -> bool {
        matches!(self.status, 429 | 503) && self.has_retry_after
    }
}

impl Load {
    pub fn new(make: Maker) -> Self {
        let mut connector = HttpConnector::new();
        connector.set_nodelay(true);
        // Shorter than the API's patience with an idle connection.
        let client =
            Client::builder(TokioExecutor::new()).pool_idle_timeout(Duration::from_secs(3)).build(connector);
        Self { client, make, made: Arc::default() }
    }

    pub async fn one(&self) -> Result<Sample> {
        let number = self.made.fetch_add(1, Ordering::Relaxed);
        let (request, started) = ((self.make)(number)?, Instant::now());
        let exchange = async {
            let (head, body) = self.client.request(request).await.ok()?.into_parts();
            body.collect().await.ok()?;
            Some((head.status.as_u16(), head.headers.contains_key("retry-after")))
        };
        let (status, has_retry_after) =
            tokio::time::timeout(DEADLINE, exchange).await.ok().flatten().unwrap_or_default();
        Ok(Sample { number, status, has_retry_after, took: started.elapsed(), ended: Instant::now() })
    }

    /// Each caller waits for its answer, so this finds what the API can serve. Also gives the time taken.
    pub async fn saturate(&self, length: Duration) -> Result<(Vec<Sample>, Duration)> {
        let (started, mut samples, mut tasks) = (Instant::now(), Vec::new(), JoinSet::new());
        (0..STEADY_CALLERS).for_each(|_| self.launch(&mut tasks));
        while let Some(sample) = tasks.join_next().await {
            samples.push(sample??);
            if started.elapsed() < length {
                self.launch(&mut tasks);
            }
        }
        Ok((samples, started.elapsed()))
    }

    /// Requests leave on schedule, whatever became of the earlier ones. Also gives when they stopped.
    pub async fn offer(&self, per_second: f64, length: Duration) -> Result<(Vec<Sample>, Instant)> {
        let (started, mut samples, mut tasks, mut scheduled) =
            (Instant::now(), Vec::new(), JoinSet::new(), 0);
        while started.elapsed() < length {
            while let Some(sample) = tasks.try_join_next() {
                samples.push(sample??);
            }
            let due = (started.elapsed().as_secs_f64() * per_second) as usize;
            for _ in 0..(due - scheduled).min(MOST_IN_FLIGHT - tasks.len()) {
                self.launch(&mut tasks);
            }
            scheduled = due;
            tokio::time::sleep(Duration::from_millis(1)).await;
        }
        let stopped = Instant::now();
        for sample in tasks.join_all().await {
            samples.push(sample?);
        }
        Ok((samples, stopped))
    }

    fn launch(&self, tasks: &mut JoinSet<Result<Sample>>) {
        let this = self.clone();
        tasks.spawn(async move { this.one().await });
    }
}
