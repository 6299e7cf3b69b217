//! Shares connections among sends, and finds out how many the server takes.
//!
//! One connection is opened at a time. So a wrong password is tried once, and not by every mail of a bulk,
//! and only one connection is refused at a server's limit.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use futures_util::future::join_all;
use tokio::sync::Notify;

use super::connection::{Connection, Envelope};
use super::connector::Connector;
use crate::mail::send_error::{Cause, SendError};
use crate::platform::{self, IS_WASM, Instant, sleep, timeout};

/// A mail is tried on this many connections before it goes back to the outbox.
const MAX_TRIES: usize = 4;
/// A mail that gets no connection in this time goes back to the outbox.
const MAX_WAIT: Duration = Duration::from_secs(3);
/// Another connection is tried this long after one that was refused, or that is still being opened.
const TRY_ANOTHER_AFTER: Duration = Duration::from_secs(5);
/// Short, as an idle connection counts against the limit of every replica.
const MAX_IDLE: Duration = Duration::from_secs(5);

#[derive(Default)]
pub struct Pool {
    state: Mutex<State>,
    changed: Notify,
    /// Every open connection holds a clone, so the count stays right even when a send is cancelled.
    counter: Arc<()>,
}

#[derive(Default)]
struct State {
    /// Each with the time at which it became idle, oldest first.
    idle: Vec<(Connection, Instant)>,
    opening_since: Option<Instant>,
    /// How many connections the server took when it last refused one, and when that was.
    limit: Option<(usize, Instant)>,
    /// How often the server has refused our only connection. Sends that wait give up when this grows.
    failures: u64,
}

impl Pool {
    pub async fn send(self: &Arc<Self>, connector: &Connector, envelope: &Envelope) -> Result<(), SendError> {
        for _ in 0..MAX_TRIES {
            let idle = self.wait_for_turn().await?;
            let is_reused = idle.is_some();
            let connected = match idle {
                Some(connection) => Ok(connection),
                None => self.open(connector).await,
            };
            let error = match connected {
                Err(error) => error,
                Ok(mut connection) => match connection.send(envelope).await {
                    // The server closed an idle connection, or limits the mails on one.
                    Err(error) if is_reused && connection.is_expired => {
                        tracing::debug!(%error, "trying another SMTP connection");
                        continue;
                    }
                    Err(error) if error.cause == Cause::Connections => error,
                    sent => {
                        self.release(connection);
                        return sent;
                    }
                },
            };
            if self.open_count() == 0 || matches!(error.cause, Cause::Account(_)) {
                self.state().failures += 1;
                self.changed.notify_waiters();
                return Err(error);
            }
            // A server that refuses a connection while it serves others of ours has reached its limit.
            self.state().limit = Some((self.open_count(), Instant::now()));
        }
        Err(busy())
    }

    pub fn max_connections(&self) -> usize {
        let limit = self.state().limit;
        limit.map_or(usize::MAX, |(limit, since)| limit + usize::from(since.elapsed() >= TRY_ANOTHER_AFTER))
    }

    /// Closes the connections that have been idle for at least this long.
    pub async fn close_idle(&self, idle_for: Duration) {
        let idle: Vec<_> =
            self.state().idle.extract_if(.., |(_, since)| since.elapsed() >= idle_for).collect();
        join_all(idle.into_iter().map(|(connection, _)| connection.quit())).await;
    }

    /// Gives an idle connection, or none if it is the caller's turn to open one.
    async fn wait_for_turn(&self) -> Result<Option<Connection>, SendError> {
        let (deadline, failures) = (Instant::now() + MAX_WAIT, self.state().failures);
        loop {
            let (changed, max) = (self.changed.notified(), self.max_connections());
            {
                let mut state = self.state();
                if state.failures != failures {
                    return Err(busy());
                }
                while let Some((mut connection, _)) = state.idle.pop() {
                    if connection.is_alive() {
                        return Ok(Some(connection));
                    }
                }
                let is_opening = state.opening_since.is_some_and(|since| since.elapsed() < TRY_ANOTHER_AFTER);
                if !is_opening && self.open_count() < max {
                    state.opening_since = Some(Instant::now());
                    return Ok(None);
                }
            }
            timeout(deadline.saturating_duration_since(Instant::now()), changed).await.map_err(|_| busy())?;
        }
    }

    async fn open(&self, connector: &Connector) -> Result<Connection, SendError> {
        let connected = connector.connect().await;
        self.state().opening_since = None;
        let mut connection = connected?;
        connection.counted = Some(Arc::clone(&self.counter));
        if let Some((limit, _)) = &mut self.state().limit {
            *limit = self.open_count().max(*limit);
        }
        self.changed.notify_waiters();
        Ok(connection)
    }

    /// Keeps the connection for the next mail, if it can be reused.
    fn release(self: &Arc<Self>, connection: Connection) {
        if let Some(connection) = Some(connection).filter(|connection| connection.is_reusable) {
            self.state().idle.push((connection, Instant::now()));
            // A function sends only in flushes, which close their connections, and a timer would keep it running.
            if !IS_WASM {
                let pool = Arc::clone(self);
                platform::spawn(async move {
                    sleep(MAX_IDLE).await;
                    pool.close_idle(MAX_IDLE).await;
                });
            }
        }
        self.changed.notify_waiters();
    }

    fn open_count(&self) -> usize {
        Arc::strong_count(&self.counter) - 1
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn busy() -> SendError {
    Cause::Busy.because("no connection to the server came free")
}
