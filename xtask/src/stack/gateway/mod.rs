//! The one URL in front of Auth and PostgREST, where tests also count calls and inject faults.

mod faults;
mod proxy;

use std::net::{Ipv4Addr, SocketAddr};
use std::sync::atomic::Ordering;
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use anyhow::{Context, Result};
use hyper::HeaderMap;
use hyper::body::Bytes;
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::TokioIo;
use serde_json::Value;
use tokio::net::{TcpListener, TcpSocket};
use tokio::runtime::{Builder, Runtime};
use tokio::task::{JoinHandle, JoinSet};

pub use faults::{Fault, Injected, Rule};
use proxy::Proxy;

use super::{Keys, Project};

/// Stops, and closes its connections, when dropped.
pub struct Gateway {
    address: SocketAddr,
    proxy: Arc<Proxy>,
    server: JoinHandle<()>,
}

/// A request as it arrived, whether or not it was forwarded.
#[derive(Clone, Debug)]
pub struct Call {
    pub method: String,
    /// With its `/auth/v1` or `/rest/v1`, and without the query.
    pub path: String,
    pub query: Option<String>,
    pub headers: HeaderMap,
    pub body: Bytes,
}

#[derive(Clone)]
pub(super) struct Upstreams {
    pub auth_port: u16,
    pub postgrest_port: u16,
    pub keys: Keys,
}

impl Gateway {
    /// Listens on `port` of loopback (0 takes a free one), on the caller's runtime.
    pub async fn start(project: &Project, port: u16) -> Result<Self> {
        Self::listen(project.upstreams(), port)
    }

    /// Like `http://127.0.0.1:54321`, with no trailing slash.
    pub fn url(&self) -> String {
        format!("http://{}", self.address)
    }

    /// The requests so far, oldest first.
    pub fn calls(&self) -> Vec<Call> {
        self.proxy.controls().calls.clone()
    }

    pub fn clear_calls(&self) {
        self.proxy.controls().calls.clear();
    }

    /// Recording starts on. Benchmarks turn it off, since the record grows without bound.
    pub fn set_recording(&self, on: bool) {
        self.proxy.recording.store(on, Ordering::Relaxed);
    }

    /// Serves the keys of `jwks` (`{"keys": [..]}`) beside Auth's own, replacing those published
    /// earlier. Auth and PostgREST themselves do not trust them.
    pub fn publish_keys(&self, jwks: Value) {
        let keys = jwks["keys"].as_array().expect("a JWKS has a `keys` array");
        self.proxy.controls().published_keys = keys.clone();
    }

    /// Adds latency to every request.
    pub fn set_delay(&self, delay: Duration) {
        self.proxy.controls().delay = delay;
    }

    /// Adds a rule. Where several apply to a request, the one injected first takes it.
    pub fn inject(&self, rule: Rule) -> Injected {
        self.proxy.controls().faults.add(rule)
    }

    /// Removes every rule and releases the requests that they hold. Hung requests stay hung.
    pub fn clear_faults(&self) {
        self.proxy.controls().faults.clear();
    }

    /// Starts a gateway that outlives the caller's runtime.
    pub(super) async fn start_detached(upstreams: Upstreams, port: u16) -> Result<Self> {
        static RUNTIME: LazyLock<Runtime> = LazyLock::new(|| {
            let runtime = Builder::new_multi_thread().worker_threads(1).enable_all().build();
            runtime.expect("the gateway's thread starts")
        });
        RUNTIME.spawn(async move { Self::listen(upstreams, port) }).await?
    }

    fn listen(upstreams: Upstreams, port: u16) -> Result<Self> {
        let socket = TcpSocket::new_v4()?;
        socket.set_reuseaddr(true)?;
        socket
            .bind((Ipv4Addr::LOCALHOST, port).into())
            .with_context(|| format!("the gateway cannot listen on port {port}"))?;
        // A deep backlog, so that a burst of connections measures the API and not SYN retries.
        let listener = socket.listen(4096)?;
        let address = listener.local_addr()?;
        let proxy = Arc::new(Proxy::new(upstreams));
        let server = tokio::spawn(serve(listener, proxy.clone()));
        Ok(Self { address, proxy, server })
    }
}

impl Drop for Gateway {
    fn drop(&mut self) {
        self.server.abort();
    }
}

async fn serve(listener: TcpListener, proxy: Arc<Proxy>) {
    // Owning the connections here ends them when this task is aborted.
    let mut connections = JoinSet::new();
    loop {
        let Ok((stream, _)) = listener.accept().await else {
            // Out of file descriptors, most likely; spinning would not free any.
            tokio::time::sleep(Duration::from_millis(10)).await;
            continue;
        };
        let _ = stream.set_nodelay(true);
        let proxy = proxy.clone();
        let service = service_fn(move |request| proxy.clone().handle(request));
        connections.spawn(http1::Builder::new().serve_connection(TokioIo::new(stream), service));
        while connections.try_join_next().is_some() {}
    }
}

#[cfg(test)]
mod tests;
