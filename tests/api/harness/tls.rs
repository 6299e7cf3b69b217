//! A private certificate authority, and TLS in front of any of the stack's servers.

use std::io;
use std::net::Ipv4Addr;
use std::sync::Arc;

use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, DnType, IsCa, KeyPair};
use tempfile::NamedTempFile;
use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader, copy_bidirectional};
use tokio::net::{TcpListener, TcpStream};
use tokio::task::{JoinHandle, JoinSet};
use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::ServerConfig;
use tokio_rustls::rustls::crypto::aws_lc_rs;

use super::unique;

pub struct Authority {
    issuer: CertifiedIssuer<'static, KeyPair>,
    file: NamedTempFile,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Handshake {
    AtOnce,
    AfterStarttls,
}

/// Listens on loopback until dropped.
pub struct TlsFront {
    pub port: u16,
    server: JoinHandle<()>,
}

impl Authority {
    pub fn new() -> Self {
        let mut params = CertificateParams::default();
        params.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
        params.distinguished_name.push(DnType::CommonName, unique("authority"));
        let issuer = CertifiedIssuer::self_signed(params, KeyPair::generate().unwrap()).unwrap();
        let file = NamedTempFile::new().unwrap();
        std::fs::write(&file, issuer.pem()).unwrap();
        Self { issuer, file }
    }

    /// The settings that make the binary, Deno and Node trust this authority.
    pub fn trust(&self) -> [(&str, &str); 3] {
        ["SSL_CERT_FILE", "DENO_CERT", "NODE_EXTRA_CA_CERTS"]
            .map(|name| (name, self.file.path().to_str().unwrap()))
    }

    /// Shows a certificate for `name`, and passes what it decrypts on to the server at `url`.
    pub async fn front(&self, name: &str, url: &str, handshake: Handshake) -> TlsFront {
        let key = KeyPair::generate().unwrap();
        let certificate =
            CertificateParams::new([name.into()]).unwrap().signed_by(&key, &self.issuer).unwrap();
        let config = ServerConfig::builder_with_provider(Arc::new(aws_lc_rs::default_provider()))
            .with_safe_default_protocol_versions()
            .unwrap()
            .with_no_client_auth()
            .with_single_cert(vec![certificate.into()], key.into());
        let acceptor = TlsAcceptor::from(Arc::new(config.unwrap()));
        let target = url::Url::parse(url).unwrap().port().unwrap();
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).await.unwrap();
        let port = listener.local_addr().unwrap().port();
        let server = tokio::spawn(async move {
            let mut connections = JoinSet::new();
            while let Ok((client, _)) = listener.accept().await {
                connections.spawn(relay(client, acceptor.clone(), target, handshake));
            }
        });
        TlsFront { port, server }
    }
}

impl TlsFront {
    pub fn url(&self, start: &str) -> String {
        format!("{start}127.0.0.1:{}", self.port)
    }
}

impl Drop for TlsFront {
    fn drop(&mut self) {
        self.server.abort();
    }
}

async fn relay(
    client: TcpStream,
    acceptor: TlsAcceptor,
    target: u16,
    handshake: Handshake,
) -> io::Result<()> {
    let (mut client, mut line) = (BufReader::new(client), String::new());
    if handshake == Handshake::AfterStarttls {
        for (answer, next) in [("220 front\r\n", "EHLO"), ("250-front\r\n250 STARTTLS\r\n", "STARTTLS")] {
            client.write_all(answer.as_bytes()).await?;
            line.clear();
            client.read_line(&mut line).await?;
            if !line.starts_with(next) {
                return Ok(());
            }
        }
        client.write_all(b"220 go ahead\r\n").await?;
    }
    let mut client = acceptor.accept(client).await?;
    let mut server = BufReader::new(TcpStream::connect((Ipv4Addr::LOCALHOST, target)).await?);
    if handshake == Handshake::AfterStarttls {
        // The client has had its greeting.
        server.read_line(&mut line).await?;
    }
    copy_bidirectional(&mut client, &mut server).await.map(drop)
}
