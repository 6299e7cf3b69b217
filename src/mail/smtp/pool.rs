//! Shares connections among sends, and finds out how many the server takes.
//!
//! No more are opened at a time than are open already. So a wrong password is tried once, and not by
//! every mail of a bulk, and few connections are refused on the way to a server's limit.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use futures_util::future::join_all;
use tokio::sync::Notify;
use tokio::time::{Instant, timeout_at};

use super::connection::Connection;

/// A mail that gets no connection in this time goes back to the outbox.
const MAX_WAIT: Duration = Duration::from_secs(3);
/// After this, a connection that is still being opened no longer keeps others from trying.
const STUCK_AFTER: Duration = Duration::from_secs(5);
/// How long after a refused connection the next one is tried.
const LIMIT_HOLDS_FOR: Duration = Duration::from_secs(5);
/// Short, as an idle connection counts against the limit of every replica.
const MAX_IDLE: Duration = Duration::from_secs(5);

#[derive(Default)]
pub struct Pool {
    state: Mutex<State>,
    changed: Notify,
}

#[derive(Default)]
struct State {
    /// Each with the time at which it became idle, oldest first.
    idle: Vec<(Connection, Instant)>,
    in_use: usize,
    opening: usize,
    last_opening: Option<Instant>,
    /// How many the server took when it last refused one, and when that was.
    limit: Option<(usize, Instant)>,
    /// How often the server has refused our only connection. Sends that wait give up when this grows.
    failures: u64,
    is_closing_idle: bool,
}

/// The right to one connection, until dropped.
pub struct Permit<'a> {
    pool: &'a Arc<Pool>,
    is_open: bool,
}

impl Pool {
    /// A permit with an idle connection, or a permit to open one. None if the mail should go back to the outbox.
    pub async fn acquire(self: &Arc<Self>) -> Option<(Permit<'_>, Option<Connection>)> {
        let (deadline, failures) = (Instant::now() + MAX_WAIT, self.state().failures);
        loop {
            let changed = self.changed.notified();
            {
                let mut state = self.state();
                if state.failures != failures {
                    return None;
                }
                if let Some(connection) = state.take_idle() {
                    state.in_use += 1;
                    return Some((Permit { pool: self, is_open: true }, Some(connection)));
                }
                if state.may_open() {
                    state.opening += 1;
                    state.last_opening = Some(Instant::now());
                    return Some((Permit { pool: self, is_open: false }, None));
                }
            }
            timeout_at(deadline, changed).await.ok()?;
        }
    }

    pub fn max_connections(&self) -> usize {
        self.state().max()
    }

    pub async fn close(&self) {
        let idle = std::mem::take(&mut self.state().idle);
        join_all(idle.into_iter().map(|(connection, _)| connection.quit())).await;
    }

    /// Closes connections as they have been idle for too long, until there are none.
    async fn close_idle(self: Arc<Self>) {
        loop {
            tokio::time::sleep(MAX_IDLE / 5).await;
            let stale: Vec<_> = {
                let mut state = self.state();
                if state.idle.is_empty() {
                    state.is_closing_idle = false;
                    return;
                }
                state.idle.extract_if(.., |(_, since)| since.elapsed() >= MAX_IDLE).collect()
            };
            join_all(stale.into_iter().map(|(connection, _)| connection.quit())).await;
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl State {
    fn take_idle(&mut self) -> Option<Connection> {
        let mut newest_first = std::iter::from_fn(|| self.idle.pop());
        newest_first.find_map(|(mut connection, _)| connection.is_alive().then_some(connection))
    }

    fn may_open(&self) -> bool {
        let is_stuck = self.last_opening.is_some_and(|since| since.elapsed() >= STUCK_AFTER);
        self.in_use + self.opening < self.max() && (self.opening < self.in_use.max(1) || is_stuck)
    }

    fn max(&self) -> usize {
        self.limit
            .map_or(usize::MAX, |(limit, since)| limit + usize::from(since.elapsed() >= LIMIT_HOLDS_FOR))
    }
}

impl Permit<'_> {
    pub fn mark_open(&mut self) {
        let mut state = self.pool.state();
        (state.opening, state.in_use, self.is_open) = (state.opening - 1, state.in_use + 1, true);
        self.pool.changed.notify_waiters();
    }

    /// Keeps the connection for the next mail, if it can be reused.
    pub fn release(self, connection: Connection) {
        if !connection.is_reusable {
            return;
        }
        let mut state = self.pool.state();
        let open = state.in_use + state.idle.len();
        state.limit = state.limit.map(|(limit, since)| (limit.max(open), since));
        state.idle.push((connection, Instant::now()));
        if !std::mem::replace(&mut state.is_closing_idle, true) {
            tokio::spawn(Arc::clone(self.pool).close_idle());
        }
    }

    /// Takes the other open connections to be all that the server allows. False if there are none.
    pub fn lower_limit(&self) -> bool {
        let mut state = self.pool.state();
        let others = state.in_use + state.idle.len() - usize::from(self.is_open);
        if others > 0 {
            let opening = state.opening - usize::from(!self.is_open);
            state.limit = Some((others + opening, Instant::now()));
        }
        others > 0
    }

    /// Makes the sends that wait for a connection give up, since the server accepts none.
    pub fn fail_waiters(self) {
        self.pool.state().failures += 1;
    }
}

impl Drop for Permit<'_> {
    fn drop(&mut self) {
        let mut state = self.pool.state();
        *(if self.is_open { &mut state.in_use } else { &mut state.opening }) -= 1;
        self.pool.changed.notify_waiters();
    }
}
