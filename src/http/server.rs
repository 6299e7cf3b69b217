//! Accepts connections. `axum::serve` would do, but sets no deadline for a request's head and no
//! bound on connections.

use std::io;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::TokioIo;
use hyper_util::server::graceful::GracefulShutdown;
use tokio::net::{TcpListener, TcpSocket};
use tokio::sync::Semaphore;
use tower::ServiceExt;

use super::connection_timeouts::ConnectionTimeouts;
use super::middleware::tablo_named_setup::spell_out_tablo_named_setup;

/// Enough for a large access token, and for the cookies that a forward-auth proxy passes along.
const MAX_HEAD_BYTES: usize = 64 * 1024;
const MAX_CONNECTIONS: usize = 4096;

/// `TcpListener::bind` queues only 128 connections. The kernel drops the rest of a burst, and their
/// callers wait a second or more to try again, where a refusal would take a millisecond.
pub fn listen(address: SocketAddr) -> io::Result<TcpListener> {
    let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
    // For a quick restart. On Windows it would let another program take the port instead.
    socket.set_reuseaddr(cfg!(unix))?;
    socket.bind(address)?;
    socket.listen(MAX_CONNECTIONS as u32)
}

/// Serves until `stop`, then lets the requests under way finish.
pub async fn serve(listener: TcpListener, router: Router, idle: Duration, stop: impl Future<Output = ()>) {
    let mut http = http1::Builder::new();
    http.header_read_timeout(None).max_buf_size(MAX_HEAD_BYTES);
    let (connections, slots) = (GracefulShutdown::new(), Arc::new(Semaphore::new(MAX_CONNECTIONS)));

    let accept_all = async {
        while let Ok(slot) = Arc::clone(&slots).acquire_owned().await {
            let (stream, peer) = match listener.accept().await {
                Ok(accepted) => accepted,
                Err(error) => {
                    // Usually the limit on open files, which only time mends.
                    tracing::warn!(%error, "cannot accept a connection");
                    tokio::time::sleep(Duration::from_millis(100)).await;
                    continue;
                }
            };
            stream.set_nodelay(true).ok();
            let timeouts = ConnectionTimeouts::new(idle);
            let (router, request_timeouts, stream) =
                (router.clone(), timeouts.clone(), timeouts.wrap(stream));
            let service = service_fn(move |request| {
                let mut request = spell_out_tablo_named_setup(request);
                request.extensions_mut().insert(peer);
                request_timeouts.clone().while_serving(router.clone().oneshot(request))
            });
            let connection = connections.watch(http.serve_connection(TokioIo::new(stream), service));
            tokio::spawn(async move {
                tokio::select! {
                    biased;
                    _ = connection => {}
                    () = timeouts.expired() => {}
                }
                drop(slot);
            });
        }
    };
    tokio::select! {
        () = accept_all => {}
        () = stop => {}
    }
    drop(listener);
    connections.shutdown().await;
}
