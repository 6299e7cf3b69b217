//! Lines to an SMTP server and its replies, in the clear or through TLS.

use std::fmt;
use std::io;
use std::time::Duration;

use futures_util::FutureExt;
use tokio::io::{AsyncBufReadExt, AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt, BufReader};
use tokio::net::TcpStream;
use tokio_rustls::TlsConnector;
use tokio_rustls::rustls::pki_types::ServerName;

use crate::mail::send_error::within;

const LONGEST_REPLY: u64 = 64 * 1024;

trait Stream: AsyncRead + AsyncWrite + Send + Unpin {}
impl<T: AsyncRead + AsyncWrite + Send + Unpin> Stream for T {}

pub struct Wire(BufReader<Box<dyn Stream>>);

pub struct Reply {
    pub code: u16,
    /// Without the code, and without control characters.
    pub lines: Vec<String>,
}

impl Wire {
    pub async fn connect(host: &str, port: u16) -> io::Result<Self> {
        let socket = TcpStream::connect((host, port)).await?;
        // Otherwise the end of each mail waits for a delayed acknowledgement.
        socket.set_nodelay(true)?;
        Ok(Self(BufReader::new(Box::new(socket))))
    }

    /// Anyone on the path can write what comes before the handshake, so none of it may be taken for
    /// a reply from inside TLS. The buffer is left behind, and what is still unread fails the handshake.
    pub async fn encrypt(self, tls: &TlsConnector, name: ServerName<'static>) -> io::Result<Self> {
        if self.has_unread() {
            return Err(io::Error::other("more came in the clear after the answer to STARTTLS"));
        }
        Ok(Self(BufReader::new(Box::new(tls.connect(name, self.0.into_inner()).await?))))
    }

    pub fn has_unread(&self) -> bool {
        !self.0.buffer().is_empty()
    }

    /// Whether nothing has arrived, not even the end of the stream.
    pub fn is_quiet(&mut self) -> bool {
        self.0.fill_buf().now_or_never().is_none()
    }

    pub async fn command(&mut self, line: &str, deadline: Duration) -> io::Result<Reply> {
        self.ask(format!("{line}\r\n").as_bytes(), deadline).await
    }

    /// Sends a mail's text and its closing dot, in one write.
    pub async fn data(&mut self, mail: &[u8], deadline: Duration) -> io::Result<Reply> {
        self.ask(&framed(mail), deadline).await
    }

    pub async fn read_reply(&mut self) -> io::Result<Reply> {
        let (mut source, mut lines) = ((&mut self.0).take(LONGEST_REPLY), Vec::new());
        let not_smtp = || io::Error::new(io::ErrorKind::InvalidData, "the server's answer is not SMTP");
        loop {
            let mut line = Vec::new();
            source.read_until(b'\n', &mut line).await?;
            if source.limit() == 0 {
                return Err(not_smtp());
            }
            if !line.ends_with(b"\n") {
                return Err(io::Error::new(io::ErrorKind::UnexpectedEof, "the server closed the connection"));
            }
            let line = String::from_utf8_lossy(&line).replace(char::is_control, " ");
            let (code, rest) = line.split_at_checked(3).ok_or_else(not_smtp)?;
            let code = code.parse().ok().filter(|code| (200..600).contains(code)).ok_or_else(not_smtp)?;
            lines.push(rest.strip_prefix([' ', '-']).ok_or_else(not_smtp)?.trim().to_owned());
            if !rest.starts_with('-') {
                return Ok(Reply { code, lines });
            }
        }
    }

    async fn ask(&mut self, bytes: &[u8], deadline: Duration) -> io::Result<Reply> {
        within(deadline, async {
            self.0.write_all(bytes).await?;
            self.0.flush().await?;
            self.read_reply().await
        })
        .await
    }
}

impl fmt::Display for Reply {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.code, self.lines.join(" "))
    }
}

/// A dot that starts a line is doubled, so that no text can end the mail early.
fn framed(mail: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(mail.len() + 16);
    for line in mail.split_inclusive(|byte| *byte == b'\n') {
        if line.starts_with(b".") {
            bytes.push(b'.');
        }
        bytes.extend_from_slice(line);
    }
    if !bytes.ends_with(b"\r\n") {
        bytes.extend_from_slice(b"\r\n");
    }
    bytes.extend_from_slice(b".\r\n");
    bytes
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_line_of_a_mail_ends_it() {
        assert_eq!(framed(b".a\r\n.\r\nb.\r\n."), b"..a\r\n..\r\nb.\r\n..\r\n.\r\n");
    }

    #[tokio::test]
    async fn a_reply_is_read_whole_and_anything_else_is_an_error() {
        let endless = "250-more\r\n".repeat(10_000) + "250 end\r\n";
        for (bytes, expected) in [
            ("250-a\r\n250 b\x1bc\r\n", Some("250 a b c")),
            ("250\r\n", Some("250 ")),
            ("250-a\r\n", None),
            ("250 cut short", None),
            ("2500 a\r\n", None),
            ("HTTP/1.1 200 OK\r\n", None),
            ("éé\r\n", None),
            (&endless, None),
        ] {
            let mut wire = Wire(BufReader::new(Box::new(io::Cursor::new(bytes.as_bytes().to_vec()))));
            let reply = wire.read_reply().await.ok().map(|reply| reply.to_string());
            assert_eq!(reply.as_deref(), expected, "{bytes:.40}");
        }
    }
}
