//! An SMTP server that records what it is given and misbehaves on request.

use std::collections::VecDeque;
use std::io;
use std::net::{Ipv4Addr, SocketAddr};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpSocket, TcpStream};
use tokio::task::{JoinHandle, JoinSet};

use super::lock;

/// A running sink. Recorded mail and scripted faults survive [`stop`](Self::stop).
pub struct SmtpSink {
    address: SocketAddr,
    state: Arc<Mutex<State>>,
    server: Mutex<Option<JoinHandle<()>>>,
    /// Bound but not listening: while the sink is stopped, connections are refused and the
    /// system gives the port to nobody else.
    _reservation: TcpSocket,
}

/// A mail that the sink accepted.
#[derive(Clone, Debug)]
pub struct RawMail {
    /// The envelope sender.
    pub from: String,
    /// The envelope recipients.
    pub to: Vec<String>,
    /// Headers and body, with dot-stuffing undone.
    pub data: Vec<u8>,
    pub at: Instant,
}

/// What happens to one mail in place of plain acceptance.
#[derive(Clone, Copy, Debug)]
pub enum Fault {
    /// Refuses the recipient with this code.
    RefuseRecipient(u16),
    /// Reads the mail, then refuses it with this code.
    RefuseData(u16),
    /// Records the mail, then closes the connection without an answer.
    AcceptAndDrop,
    /// Reads the mail, and neither records nor answers it.
    Hang,
}

#[derive(Default)]
struct State {
    mails: Vec<RawMail>,
    script: VecDeque<Fault>,
    standing: Option<Fault>,
    delay: Duration,
    attempts: usize,
    /// The one answer to `AUTH PLAIN` that is accepted.
    login: Option<String>,
    logins_tried: usize,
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
        lock(&self.state).login = Some(STANDARD.encode(format!("\0{user}\0{password}")));
    }

    /// How many logins were tried, right or wrong.
    pub fn logins_tried(&self) -> usize {
        lock(&self.state).logins_tried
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
        sessions.spawn(session(stream, state.clone()));
    }
}

async fn session(stream: TcpStream, state: Arc<Mutex<State>>) -> io::Result<()> {
    stream.set_nodelay(true)?;
    let mut stream = BufReader::new(stream);
    stream.write_all(b"220 sink ESMTP\r\n").await?;

    let (mut from, mut to, mut fault) = (String::new(), Vec::new(), None);
    let (mut line, mut logged_in) = (String::new(), false);
    loop {
        line.clear();
        if stream.read_line(&mut line).await? == 0 {
            return Ok(());
        }
        let verb = line.get(..4).unwrap_or_default().to_ascii_uppercase();
        let login = lock(&state).login.clone();
        let answer = match verb.as_str() {
            "EHLO" if login.is_some() => "250-sink\r\n250-8BITMIME\r\n250 AUTH PLAIN".to_owned(),
            "EHLO" => "250-sink\r\n250-8BITMIME\r\n250 SMTPUTF8".to_owned(),
            "HELO" | "NOOP" | "RSET" => "250 OK".to_owned(),
            "AUTH" => {
                lock(&state).logins_tried += 1;
                logged_in = login.is_some_and(|login| line.trim_end() == format!("AUTH PLAIN {login}"));
                if logged_in { "235 welcome" } else { "535 wrong login" }.to_owned()
            }
            "MAIL" if login.is_some() && !logged_in => "530 log in first".to_owned(),
            "MAIL" => {
                let mut state = lock(&state);
                state.attempts += 1;
                fault = state.script.pop_front().or(state.standing);
                from = path(&line);
                to.clear();
                "250 OK".to_owned()
            }
            "RCPT" => match fault {
                Some(Fault::RefuseRecipient(code)) => format!("{code} recipient refused"),
                _ => {
                    to.push(path(&line));
                    "250 OK".to_owned()
                }
            },
            "DATA" if to.is_empty() => "503 no recipients".to_owned(),
            "DATA" => {
                stream.write_all(b"354 go ahead\r\n").await?;
                let data = read_data(&mut stream).await?;
                let delay = lock(&state).delay;
                if !delay.is_zero() {
                    tokio::time::sleep(delay).await;
                }
                let mail = RawMail {
                    from: std::mem::take(&mut from),
                    to: std::mem::take(&mut to),
                    data,
                    at: Instant::now(),
                };
                match fault {
                    Some(Fault::RefuseData(code)) => format!("{code} mail refused"),
                    Some(Fault::Hang) => {
                        tokio::io::copy(&mut stream, &mut tokio::io::sink()).await?;
                        return Ok(());
                    }
                    Some(Fault::AcceptAndDrop) => {
                        lock(&state).mails.push(mail);
                        return Ok(());
                    }
                    Some(Fault::RefuseRecipient(_)) | None => {
                        lock(&state).mails.push(mail);
                        "250 accepted".to_owned()
                    }
                }
            }
            "QUIT" => return stream.write_all(b"221 bye\r\n").await,
            _ => "502 not implemented".to_owned(),
        };
        stream.write_all(format!("{answer}\r\n").as_bytes()).await?;
    }
}

async fn read_data(stream: &mut BufReader<TcpStream>) -> io::Result<Vec<u8>> {
    let (mut data, mut line) = (Vec::new(), Vec::new());
    loop {
        line.clear();
        if stream.read_until(b'\n', &mut line).await? == 0 {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        if line == b".\r\n" {
            return Ok(data);
        }
        data.extend_from_slice(line.strip_prefix(b".").unwrap_or(&line));
    }
}

/// The address between the angle brackets of a `MAIL` or `RCPT` command.
fn path(command: &str) -> String {
    let inside = command.split(['<', '>']).nth(1);
    inside.unwrap_or_default().to_owned()
}
