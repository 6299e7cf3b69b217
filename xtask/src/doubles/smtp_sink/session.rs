//! One connection to the sink.

use std::io;
use std::sync::{Arc, Mutex};
use std::time::Instant;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader};
use tokio::net::TcpStream;

use super::state::{Fault, RawMail, State, Step};
use crate::doubles::lock;

pub(super) struct Session {
    stream: BufReader<TcpStream>,
    state: Arc<Mutex<State>>,
    is_logged_in: bool,
    /// Set while a mail is in progress.
    from: Option<String>,
    to: Vec<String>,
    fault: Option<Fault>,
}

impl Session {
    pub async fn run(mut stream: TcpStream, state: Arc<Mutex<State>>) -> io::Result<()> {
        stream.set_nodelay(true)?;
        let admitted = lock(&state).admit_connection();
        if let Err(refusal) = admitted {
            return stream.write_all(format!("{refusal}\r\n").as_bytes()).await;
        }
        let stream = BufReader::new(stream);
        let mut session =
            Self { stream, state, is_logged_in: false, from: None, to: Vec::new(), fault: None };
        let mut answer = "220 sink ESMTP".to_owned();
        while !answer.starts_with("221") && !answer.starts_with("421") {
            let line = session.ask(&answer).await?;
            answer = session.answer(&line).await?;
        }
        session.say(&answer).await
    }

    /// An error closes the connection without an answer.
    async fn answer(&mut self, line: &str) -> io::Result<String> {
        let verb = line.get(..4).unwrap_or_default().to_ascii_uppercase();
        let needs_login = lock(&self.state).login.is_some() && !self.is_logged_in;
        Ok(match verb.as_str() {
            "EHLO" => self.greet(line).into(),
            "HELO" | "NOOP" => "250 OK".into(),
            "RSET" => {
                self.from = None;
                "250 OK".into()
            }
            "AUTH" => self.log_in(line).await?,
            "MAIL" if needs_login => "530 log in first".into(),
            "MAIL" if self.from.is_some() => "503 a mail is in progress".into(),
            "MAIL" => {
                self.fault = lock(&self.state).begin_mail();
                self.to.clear();
                self.refusal(Step::Mail).unwrap_or_else(|| {
                    self.from = Some(path(line));
                    "250 OK".into()
                })
            }
            "RCPT" | "DATA" if self.from.is_none() => "503 no sender".into(),
            "RCPT" => self.refusal(Step::Rcpt).unwrap_or_else(|| {
                self.to.push(path(line));
                "250 OK".into()
            }),
            "DATA" if self.to.is_empty() => "503 no recipients".into(),
            "DATA" => match self.refusal(Step::Data) {
                Some(refusal) => refusal,
                None => self.take_mail().await?,
            },
            "QUIT" => "221 bye".into(),
            _ => "502 not implemented".into(),
        })
    }

    fn greet(&self, line: &str) -> &'static str {
        let mut state = lock(&self.state);
        state.greetings.push(line[4..].trim().to_owned());
        match (state.login.is_some(), state.is_login_in_steps) {
            (true, false) => "250-sink\r\n250-8BITMIME\r\n250 AUTH PLAIN",
            (true, true) => "250-sink\r\n250-8BITMIME\r\n250 AUTH LOGIN",
            (false, _) => "250-sink\r\n250-8BITMIME\r\n250 SMTPUTF8",
        }
    }

    /// A refusal quotes what it was given, as some servers do.
    async fn log_in(&mut self, line: &str) -> io::Result<String> {
        let is_in_steps = lock(&self.state).is_login_in_steps;
        let given = match line.strip_prefix("AUTH PLAIN ") {
            Some(both) if !is_in_steps => decoded(both),
            None if is_in_steps && line == "AUTH LOGIN" => {
                let user = self.ask(&format!("334 {}", STANDARD.encode("Username:"))).await?;
                let password = self.ask(&format!("334 {}", STANDARD.encode("Password:"))).await?;
                format!("\0{}\0{}", decoded(&user), decoded(&password))
            }
            _ => return Ok("504 no such mechanism".into()),
        };
        let mut state = lock(&self.state);
        self.is_logged_in = state.login.as_ref() == Some(&given);
        state.logins_tried += 1;
        state.logins_failed += usize::from(!self.is_logged_in);
        let given = given.replace('\0', " ");
        Ok(if self.is_logged_in { "235 welcome".into() } else { format!("535 wrong login:{given}") })
    }

    async fn take_mail(&mut self) -> io::Result<String> {
        self.say("354 go ahead").await?;
        let data = read_data(&mut self.stream).await?;
        let delay = lock(&self.state).delay;
        if !delay.is_zero() {
            tokio::time::sleep(delay).await;
        }
        let (from, to) = (self.from.take().unwrap_or_default(), std::mem::take(&mut self.to));
        if let Some(refusal) = self.refusal(Step::Dot) {
            return Ok(refusal);
        }
        if let Some(Fault::Hang) = self.fault {
            tokio::io::copy(&mut self.stream, &mut tokio::io::sink()).await?;
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        lock(&self.state).mails.push(RawMail { from, to, data, at: Instant::now() });
        match self.fault {
            Some(Fault::AcceptAndDrop) => return Err(io::ErrorKind::ConnectionAborted.into()),
            Some(Fault::AcceptSlowly(wait)) => tokio::time::sleep(wait).await,
            _ => {}
        }
        Ok("250 accepted".into())
    }

    fn refusal(&self, step: Step) -> Option<String> {
        match (self.fault?, step) {
            (Fault::RefuseRecipient(code), Step::Rcpt) => Some(format!("{code} recipient refused")),
            (Fault::RefuseData(code), Step::Dot) => Some(format!("{code} mail refused")),
            (Fault::Reply(at, reply), _) if at == step => Some(reply.to_owned()),
            _ => None,
        }
    }

    async fn say(&mut self, text: &str) -> io::Result<()> {
        self.stream.write_all(format!("{text}\r\n").as_bytes()).await
    }

    async fn ask(&mut self, text: &str) -> io::Result<String> {
        self.say(text).await?;
        let mut line = String::new();
        match self.stream.read_line(&mut line).await? {
            0 => Err(io::ErrorKind::UnexpectedEof.into()),
            _ => Ok(line.trim_end().to_owned()),
        }
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        lock(&self.state).connections -= 1;
    }
}

fn decoded(text: &str) -> String {
    String::from_utf8_lossy(&STANDARD.decode(text).unwrap_or_default()).into_owned()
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
