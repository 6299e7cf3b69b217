//! A TCP relay in front of a mail server. It works on bytes, so that Resend and SMTP suffer the very
//! same faults.

use std::io;
use std::net::Ipv4Addr;
use std::sync::Arc;

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::watch;
use tokio::task::{JoinHandle, JoinSet};

/// In the part of either protocol that carries the mail itself, and in no other.
const MAIL_MARK: &[u8] = b"ubject";
const GARBAGE: &[u8] = b"HTTP/1.1 200 OK\r\ncontent-length: 15\r\n\r\n<h1>Hello</h1>\n";

#[derive(Clone, Copy, PartialEq)]
pub enum Fault {
    Refuse,
    Hang,
    Garbage,
    LoseReply,
    /// The mail is accepted, and its sender is left waiting.
    KeepReply,
}

pub struct Relay {
    pub port: u16,
    state: Arc<watch::Sender<State>>,
    server: JoinHandle<()>,
}

#[derive(Default)]
struct State {
    is_down: bool,
    armed: Option<Fault>,
    has_fired: bool,
}

impl Relay {
    pub async fn start(upstream_port: u16) -> io::Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).await?;
        let (port, state) = (listener.local_addr()?.port(), Arc::<watch::Sender<State>>::default());
        let shared = state.clone();
        let server = tokio::spawn(async move {
            let mut connections = JoinSet::new();
            while let Ok((client, _)) = listener.accept().await {
                while connections.try_join_next().is_some() {}
                let state = shared.clone();
                connections.spawn(async move {
                    let mut changes = state.subscribe();
                    tokio::select! {
                        biased;
                        _ = changes.wait_for(|state| state.is_down) => {}
                        _ = carry(client, upstream_port, &state) => {}
                    }
                });
            }
        });
        Ok(Self { port, state, server })
    }

    /// Going down cuts every connection in mid-sentence. What the server has accepted stays accepted.
    pub fn set_down(&self, is_down: bool) {
        self.state.send_modify(|state| state.is_down = is_down);
    }

    /// For the next mail only.
    pub fn arm(&self, fault: Option<Fault>) {
        self.state.send_modify(|state| (state.armed, state.has_fired) = (fault, false));
    }

    pub fn has_fired(&self) -> bool {
        self.state.borrow().has_fired
    }
}

impl Drop for Relay {
    fn drop(&mut self) {
        self.server.abort();
    }
}

async fn carry(mut client: TcpStream, upstream_port: u16, state: &watch::Sender<State>) -> io::Result<()> {
    let mut upstream = TcpStream::connect((Ipv4Addr::LOCALHOST, upstream_port)).await?;
    client.set_nodelay(true)?;
    upstream.set_nodelay(true)?;
    let (mut request, mut reply, mut fault) = (vec![0; 1 << 16], vec![0; 1 << 12], None);
    loop {
        tokio::select! {
            read = client.read(&mut request) => {
                let bytes = &request[..read?];
                if bytes.is_empty() {
                    return Ok(());
                }
                if fault.is_none() && bytes.windows(MAIL_MARK.len()).any(|window| window == MAIL_MARK) {
                    state.send_modify(|state| fault = state.armed.take());
                }
                if matches!(fault, Some(Fault::Refuse | Fault::Hang | Fault::Garbage)) {
                    break;
                }
                upstream.write_all(bytes).await?;
            }
            read = upstream.read(&mut reply) => {
                let bytes = &reply[..read?];
                if bytes.is_empty() {
                    return Ok(());
                }
                if fault.is_some() {
                    break;
                }
                client.write_all(bytes).await?;
            }
        }
    }

    state.send_modify(|state| state.has_fired = true);
    if fault == Some(Fault::Garbage) {
        client.write_all(GARBAGE).await?;
    }
    if matches!(fault, Some(Fault::Hang | Fault::Garbage | Fault::KeepReply)) {
        tokio::io::copy(&mut client, &mut tokio::io::sink()).await?;
    }
    Ok(())
}
