//! How long a connection may keep the server waiting. hyper has one deadline for both the pause
//! between requests, which must outlast a load balancer's, and a request's head, which must be short.

use std::io::{self, IoSlice};
use std::pin::Pin;
use std::task::{Context, Poll};
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::TcpStream;
use tokio::sync::watch;
use tokio::time::{Instant, sleep_until};

/// From a head's first byte, or from the connection's start for its first head.
const HEAD_DEADLINE: Duration = Duration::from_secs(10);

/// One connection's clock.
#[derive(Clone)]
pub struct Patience {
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

/// A stream that tells its clock when a request begins.
pub struct Watched {
    stream: TcpStream,
    patience: Patience,
}

impl Patience {
    pub fn new(idle: Duration) -> Self {
        Self { idle, phase: watch::Sender::new(Phase::head()) }
    }

    pub fn watch(&self, stream: TcpStream) -> Watched {
        Watched { stream, patience: self.clone() }
    }

    /// Stops the clock while a request is answered.
    pub async fn while_serving<T>(self, answer: impl Future<Output = T>) -> T {
        self.phase.send_replace(Phase::Serving);
        let response = answer.await;
        self.phase.send_replace(Phase::Idle { until: Instant::now() + self.idle });
        response
    }

    pub async fn run_out(&self) {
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

impl AsyncRead for Watched {
    fn poll_read(mut self: Pin<&mut Self>, cx: &mut Context, buf: &mut ReadBuf) -> Poll<io::Result<()>> {
        let before = buf.filled().len();
        let polled = Pin::new(&mut self.stream).poll_read(cx, buf);
        if buf.filled().len() > before {
            self.patience.note_bytes();
        }
        polled
    }
}

impl AsyncWrite for Watched {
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
