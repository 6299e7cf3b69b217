//! An SMTP server that records what it is given and misbehaves on request.

mod session;
mod state;

use std::io;
use std::net::{Ipv4Addr, SocketAddr};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use tokio::net::{TcpListener, TcpSocket};
use tokio::task::{JoinHandle, JoinSet};

use super::lock;
use session::Session;
use state::State;
pub use state::{Fault, RawMail, Step};

/// A running sink. Recorded mail and scripted faults survive [`stop`](Self::stop).
pub struct SmtpSink {
    address: SocketAddr,
    state: Arc<Mutex<State>>,
    server: Mutex<Option<JoinHandle<()>>>,
    /// Bound but not listening: while the sink is stopped, connections are refused and the
    /// system gives the port to nobody else.
    _reservation: TcpSocket,
}

impl SmtpSink {
    /// Starts on a free loopback port.
    pub async fn start() -> io::Result<Self> {
        let reservation = bind((Ipv4Addr::LOCALHOST, 0).into())?;
        let sink = Self {
            address: reservation.local_addr()?,
            state: Arc::default(),
            server: Mutex::default(),
            _reservation: reservation,
        };
        sink.restart().await?;
        Ok(sink)
    }

    /// The value for `SMTP_URL`.
    pub fn url(&self) -> String {
        format!("smtp://{}", self.address)
    }

    pub fn port(&self) -> u16 {
        self.address.port()
    }

    /// Every accepted mail, oldest first.
    pub fn mails(&self) -> Vec<RawMail> {
        lock(&self.state).mails.clone()
    }

    /// How many mails were accepted, without copying them.
    pub fn accepted(&self) -> usize {
        lock(&self.state).mails.len()
    }

    /// How many mails were begun, whatever became of them.
    pub fn attempts(&self) -> usize {
        lock(&self.state).attempts
    }

    /// Offers `AUTH PLAIN`, without TLS, and takes mail only after this login.
    pub fn require_login(&self, user: &str, password: &str) {
        lock(&self.state).login = Some(format!("\0{user}\0{password}"));
    }

    /// Offers `AUTH LOGIN` in place of `AUTH PLAIN`.
    pub fn ask_for_login_in_steps(&self) {
        lock(&self.state).is_login_in_steps = true;
    }

    /// How many logins were tried, right or wrong.
    pub fn logins_tried(&self) -> usize {
        lock(&self.state).logins_tried
    }

    pub fn logins_failed(&self) -> usize {
        lock(&self.state).logins_failed
    }

    /// The name in each `EHLO`, oldest first.
    pub fn greetings(&self) -> Vec<String> {
        lock(&self.state).greetings.clone()
    }

    /// Takes this many mails in any one second and gives the others this reply at this step, or takes any number.
    pub fn limit_rate(&self, limit: Option<(usize, Step, &'static str)>) {
        lock(&self.state).rate_limit = limit;
    }

    /// Serves this many connections at once and greets the others with this reply, or serves any number.
    pub fn limit_connections(&self, limit: Option<(usize, &'static str)>) {
        lock(&self.state).connection_limit = limit;
    }

    /// How many mails and connections went over a limit.
    pub fn over_limit(&self) -> usize {
        lock(&self.state).over_limit
    }

    /// How many connections are being served now.
    pub fn connections(&self) -> usize {
        lock(&self.state).connections
    }

    /// Waits this long between reading each mail and accepting it.
    pub fn set_delay(&self, delay: Duration) {
        lock(&self.state).delay = delay;
    }

    /// Queues faults, one for each of the next mails.
    pub fn script(&self, faults: impl IntoIterator<Item = Fault>) {
        lock(&self.state).script.extend(faults);
    }

    /// Sets or clears the fault for every mail that the script does not cover.
    pub fn always(&self, fault: Option<Fault>) {
        lock(&self.state).standing = fault;
    }

    /// Closes every connection and refuses new ones.
    pub async fn stop(&self) {
        let server = lock(&self.server).take();
        if let Some(server) = server {
            server.abort();
            let _ = server.await;
        }
    }

    /// Listens again on the same port.
    pub async fn restart(&self) -> io::Result<()> {
        self.stop().await;
        let listener = bind(self.address)?.listen(1024)?;
        *lock(&self.server) = Some(tokio::spawn(serve(listener, self.state.clone())));
        Ok(())
    }
}

impl Drop for SmtpSink {
    fn drop(&mut self) {
        if let Some(server) = lock(&self.server).take() {
            server.abort();
        }
    }
}

fn bind(address: SocketAddr) -> io::Result<TcpSocket> {
    let socket = TcpSocket::new_v4()?;
    socket.set_reuseaddr(true)?;
    // Only Linux lets two sockets share an address on the strength of `SO_REUSEADDR` alone.
    #[cfg(all(unix, not(target_os = "linux")))]
    socket.set_reuseport(true)?;
    socket.bind(address)?;
    Ok(socket)
}

async fn serve(listener: TcpListener, state: Arc<Mutex<State>>) {
    // Owning the sessions here ends them when this task is aborted.
    let mut sessions = JoinSet::new();
    while let Ok((stream, _)) = listener.accept().await {
        while sessions.try_join_next().is_some() {}
        sessions.spawn(Session::run(stream, state.clone()));
    }
}
