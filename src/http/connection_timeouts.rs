//! How long a connection may keep the server waiting. The idle time between requests must be longer than
//! a load balancer's, and the time for a request's head must be short. hyper has one timeout for both.

use std::io::{self, IoSlice};
use std::pin::Pin;
use std::task::{Context, Poll};
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::TcpStream;
use tokio::sync::watch;
use tokio::time::{Instant, sleep_until};

/// For a request's line and headers. It counts from their first byte, or from the start of a new connection.
const HEAD_DEADLINE: Duration = Duration::from_secs(10);

/// The deadline of one connection, which depends on whether it is idle, sending a head or being answered.
#[derive(Clone)]
pub struct ConnectionTimeouts {
    idle: Duration,
    phase: watch::Sender<Phase>,
}

#[derive(Clone, Copy)]
enum Phase {
    Idle {
        until: Instant,
    },
    Head {
        until: Instant,
    },
    /// A request's body and its calls upstream have deadlines of their own.
    Serving,
}

/// A stream that starts the head's deadline at the first byte of a request.
pub struct TimedStream {
    stream: TcpStream,
    timeouts: ConnectionTimeouts,
}

impl ConnectionTimeouts {
    pub fn new(idle: Duration) -> Self {
        Self { idle, phase: watch::Sender::new(Phase::head()) }
    }

    pub fn wrap(&self, stream: TcpStream) -> TimedStream {
        TimedStream { stream, timeouts: self.clone() }
    }

    /// Suspends the deadline while a request is answered.
    pub async fn while_serving<T>(self, answer: impl Future<Output = T>) -> T {
        self.phase.send_replace(Phase::Serving);
        let response = answer.await;
        self.phase.send_replace(Phase::Idle { until: Instant::now() + self.idle });
        response
    }

    pub async fn expired(&self) {
        let mut phases = self.phase.subscribe();
        loop {
            let phase = *phases.borrow_and_update();
            let deadline = async {
                match phase {
                    Phase::Idle { until } | Phase::Head { until } => sleep_until(until).await,
                    Phase::Serving => std::future::pending().await,
                }
            };
            tokio::select! {
                biased;
                _ = phases.changed() => {}
                () = deadline => return,
            }
        }
    }

    fn note_bytes(&self) {
        self.phase.send_if_modified(|phase| {
            let was_idle = matches!(phase, Phase::Idle { .. });
            if was_idle {
                *phase = Phase::head();
            }
            was_idle
        });
    }
}

impl Phase {
    fn head() -> Self {
        Self::Head { until: Instant::now() + HEAD_DEADLINE }
    }
}

impl AsyncRead for TimedStream {
    fn poll_read(mut self: Pin<&mut Self>, cx: &mut Context, buf: &mut ReadBuf) -> Poll<io::Result<()>> {
        let before = buf.filled().len();
        let polled = Pin::new(&mut self.stream).poll_read(cx, buf);
        if buf.filled().len() > before {
            self.timeouts.note_bytes();
        }
        polled
    }
}

impl AsyncWrite for TimedStream {
    fn poll_write(mut self: Pin<&mut Self>, cx: &mut Context, buf: &[u8]) -> Poll<io::Result<usize>> {
        Pin::new(&mut self.stream).poll_write(cx, buf)
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        cx: &mut Context,
        bufs: &[IoSlice],
    ) -> Poll<io::Result<usize>> {
        Pin::new(&mut self.stream).poll_write_vectored(cx, bufs)
    }

    fn is_write_vectored(&self) -> bool {
        self.stream.is_write_vectored()
    }

    fn poll_flush(mut self: Pin<&mut Self>, cx: &mut Context) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(cx)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, cx: &mut Context) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_shutdown(cx)
    }
}
