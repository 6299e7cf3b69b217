//! Loopback ports, and HTTP calls to them.

use std::collections::BTreeSet;
use std::io::{self, ErrorKind};
use std::net::{Ipv4Addr, SocketAddr};
use std::ops::Range;
use std::sync::{LazyLock, Mutex, PoisonError};
use std::time::Duration;

use anyhow::{Result, bail};
use tokio::net::TcpSocket;
use url::Url;
use uuid::Uuid;

/// Below the ports that kernels give to outgoing connections, one of which could otherwise take a
/// port between our choosing it and a child binding it, or while a service is stopped.
const QUIET_PORTS: Range<u16> = 12_000..32_000;
/// Supabase's usual ports are not among those. An outgoing connection that had one keeps it for a
/// minute after closing, which is likely just after a test run.
const LINGER_SECONDS: u32 = 65;

/// A port that is free now and that this process has not been given before.
pub fn free_port() -> Result<u16> {
    static GIVEN: Mutex<BTreeSet<u16>> = Mutex::new(BTreeSet::new());
    let mut given = GIVEN.lock().unwrap_or_else(PoisonError::into_inner);
    for _ in 0..1000 {
        // At random, so that two test runs at once do not pick the same ones.
        let offset = Uuid::new_v4().as_fields().0 as usize % QUIET_PORTS.len();
        let port = QUIET_PORTS.start + offset as u16;
        if given.insert(port) && try_bind(port).is_ok() {
            return Ok(port);
        }
    }
    bail!("found no free port on 127.0.0.1")
}

/// Fails, saying what to do, unless `what` could listen on `port`. `setting` moves it.
pub async fn ensure_free(port: u16, what: &str, setting: &str) -> Result<()> {
    for attempt in 0..LINGER_SECONDS {
        match try_bind(port) {
            Ok(()) => return Ok(()),
            Err(error) if error.kind() != ErrorKind::AddrInUse => {
                bail!("cannot use port {port} for {what}: {error}. Set {setting} to another port")
            }
            Err(_) if is_listening(port).await => break,
            Err(_) if attempt == 0 => eprintln!(
                "Waiting up to a minute for port {port}, which a recent connection still holds ({setting} moves it)"
            ),
            Err(_) => {}
        }
        tokio::time::sleep(Duration::from_secs(1)).await;
    }
    bail!(
        "port {port}, for {what}, is taken. Stop what is using it (`lsof -i :{port}` names it), or set {setting} to another port"
    )
}

/// Safe to poll while a server starts. A plain connect is not: the kernel may give it `port` as its
/// own, whereupon it connects to itself and keeps the server out.
pub async fn is_listening(port: u16) -> bool {
    let probe = async {
        let socket = TcpSocket::new_v4()?;
        socket.set_reuseaddr(true)?;
        socket.bind(loopback(0))?;
        io::Result::Ok(socket.local_addr()?.port() != port && socket.connect(loopback(port)).await.is_ok())
    };
    matches!(tokio::time::timeout(Duration::from_secs(1), probe).await, Ok(Ok(true)))
}

/// Safe to poll while a server starts, like [`is_listening`].
pub async fn answers_ok(url: &str) -> bool {
    if let Ok(url) = Url::parse(url)
        && url.host_str() == Some("127.0.0.1")
        && let Some(port) = url.port()
        && !is_listening(port).await
    {
        return false;
    }
    let response = http().get(url).send().await;
    response.is_ok_and(|response| response.status().is_success())
}

/// A client for loopback that any runtime may use. It keeps no connections, because a pooled one
/// dies with the runtime that opened it. It follows no redirects.
pub fn http() -> &'static reqwest::Client {
    static CLIENT: LazyLock<reqwest::Client> = LazyLock::new(|| {
        reqwest::Client::builder()
            .no_proxy()
            .tls_certs_only([])
            .pool_max_idle_per_host(0)
            .redirect(reqwest::redirect::Policy::none())
            .timeout(Duration::from_secs(30))
            .build()
            .expect("a client without certificates builds")
    });
    &CLIENT
}

pub(super) fn port_or_free(port: u16) -> Result<u16> {
    if port == 0 { free_port() } else { Ok(port) }
}

/// Binds without listening: a child forked at this moment holds the socket until it execs, and a
/// listening one would keep the port from its real user for that long.
fn try_bind(port: u16) -> io::Result<()> {
    let socket = TcpSocket::new_v4()?;
    socket.set_reuseaddr(true)?;
    socket.bind(loopback(port))
}

fn loopback(port: u16) -> SocketAddr {
    (Ipv4Addr::LOCALHOST, port).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn a_taken_port_is_reported_with_the_setting_that_moves_it() {
        let taken = std::net::TcpListener::bind(loopback(0)).unwrap();
        let port = taken.local_addr().unwrap().port();

        let message = ensure_free(port, "Postgres", "GUESTPASS_DB_PORT").await.unwrap_err().to_string();

        assert!(message.starts_with(&format!("port {port}, for Postgres, is taken")), "{message}");
        assert!(message.contains("set GUESTPASS_DB_PORT"), "{message}");
        ensure_free(free_port().unwrap(), "Postgres", "GUESTPASS_DB_PORT").await.unwrap();
    }
}
