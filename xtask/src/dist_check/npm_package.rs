//! The tarball `guestpass`, installed in a folder whose commands find only Node and a shell.

use std::fs;
use std::os::unix::fs::symlink;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader};
use tokio::net::TcpStream;

use super::succeed;
use crate::doubles::resend::{self, Resend};
use crate::stack::{Inbox, Tools, WorkDir, on_path};

pub struct NpmPackage {
    dir: WorkDir,
    resend_url: String,
}

impl NpmPackage {
    pub async fn install(tools: &Tools, tarball: &Path, inbox: &Inbox) -> Result<Self> {
        let resend = Resend::start().await?;
        let package = Self { dir: WorkDir::temporary()?, resend_url: resend.url() };
        tokio::spawn(forward_mail(resend, inbox.smtp_port()));

        let bin = package.dir().join("bin");
        fs::create_dir(&bin)?;
        symlink(tools.node(), bin.join("node"))?;
        for name in ["npm", "npx", "sh"] {
            symlink(on_path(name).with_context(|| format!("{name} is not on PATH"))?, bin.join(name))?;
        }
        fs::write(package.dir().join("package.json"), "{}")?;
        succeed(
            package.command("npm").args(["install", "--save-dev", "--offline", "--no-audit"]).arg(tarball),
        )
        .await?;
        Ok(package)
    }

    pub fn dir(&self) -> &Path {
        self.dir.path()
    }

    pub fn npx(&self, arguments: &[&str]) -> Command {
        let mut npx = self.command("npx");
        npx.args(["--offline", "guestpass"]).args(arguments);
        npx
    }

    pub fn mail_settings(&self) -> [(&'static str, String); 2] {
        [("RESEND_API_KEY", resend::API_KEY.into()), ("RESEND_BASE_URL", self.resend_url.clone())]
    }

    fn command(&self, program: &str) -> Command {
        let bin = self.dir().join("bin");
        let mut command = Command::new(bin.join(program));
        command.env_clear().env("PATH", bin).env("HOME", self.dir()).current_dir(self.dir());
        command
    }
}

/// The checks read the inbox, which takes only SMTP.
async fn forward_mail(resend: Resend, smtp_port: u16) {
    let mut forwarded = 0;
    loop {
        for mail in resend.mails().into_iter().skip(forwarded) {
            forwarded += 1;
            if let Err(error) = send_by_smtp(&mail, smtp_port).await {
                eprintln!("cannot forward a mail to the inbox: {error}");
            }
        }
        tokio::time::sleep(Duration::from_millis(50)).await;
    }
}

async fn send_by_smtp(mail: &resend::Mail, port: u16) -> Result<()> {
    let mut server = BufReader::new(TcpStream::connect(("127.0.0.1", port)).await?);
    let (to, text) = (mail.to.concat(), mail.text.as_deref().unwrap_or_default().replace('\n', "\r\n"));
    let data = format!("From: {}\r\nTo: {to}\r\n\r\n{}\r\n.", mail.from, text.replace("\n.", "\n.."));
    for line in
        ["HELO localhost", "MAIL FROM:<invites@acme.test>", &format!("RCPT TO:<{to}>"), "DATA", &data, "QUIT"]
    {
        let mut reply = String::new();
        server.read_line(&mut reply).await?;
        ensure!(reply.starts_with(['2', '3']), "the inbox answered {reply}");
        server.write_all(format!("{line}\r\n").as_bytes()).await?;
    }
    Ok(())
}
