//! An SMTP server that keeps what it receives and shows it on a web page (MailDev).

use std::collections::BTreeMap;
use std::process::Command;
use std::sync::Arc;

use anyhow::Result;
use serde::Deserialize;
use tokio::sync::Mutex;

use super::service::Service;
use super::{Tools, WorkDir, net};

/// A port of 0, the default, takes a free one.
#[derive(Clone, Copy, Debug, Default)]
pub struct InboxOptions {
    pub smtp_port: u16,
    pub web_port: u16,
}

pub struct Inbox {
    smtp_port: u16,
    web_port: u16,
    service: Service,
    /// Tests poll, so each mail is fetched once and kept.
    seen: Mutex<Vec<Mail>>,
}

#[derive(Clone, Debug)]
pub struct Mail {
    /// From the SMTP envelope, so that one smuggled in as a blind copy shows too.
    pub recipients: Vec<String>,
    /// Decoded, like `text` and `html`. A missing part is empty.
    pub subject: String,
    pub text: String,
    pub html: String,
    /// As sent but unfolded, by lower-case name. Repeats are joined by a newline.
    pub headers: BTreeMap<String, String>,
    /// The whole message as sent.
    pub source: String,
}

impl Inbox {
    pub async fn start(tools: &Tools, options: InboxOptions) -> Result<Self> {
        let smtp_port = net::port_or_free(options.smtp_port)?;
        let web_port = net::port_or_free(options.web_port)?;
        let dir = Arc::new(WorkDir::temporary()?);
        let mut command = Command::new(tools.node());
        command
            .arg(tools.maildev())
            // MailDev binds every interface unless told otherwise.
            .args(["--ip", "127.0.0.1", "--smtp", &smtp_port.to_string()])
            .args(["--web-ip", "127.0.0.1", "--web", &web_port.to_string()])
            .arg("--mail-directory")
            .arg(dir.path().join("mail"));
        let service =
            Service::new("MailDev", command, format!("http://127.0.0.1:{web_port}/api/healthz"), &dir);
        service.start().await?;
        Ok(Self { smtp_port, web_port, service, seen: Mutex::default() })
    }

    pub fn smtp_port(&self) -> u16 {
        self.smtp_port
    }

    pub fn smtp_url(&self) -> String {
        format!("smtp://127.0.0.1:{}", self.smtp_port)
    }

    pub fn web_url(&self) -> String {
        format!("http://127.0.0.1:{}", self.web_port)
    }

    /// Every mail so far to `address`, in any case, oldest first. It does not wait for one.
    pub async fn mails_to(&self, address: &str) -> Result<Vec<Mail>> {
        let mut seen = self.seen.lock().await;
        let api = format!("{}/api/email", self.web_url());
        let arrived: Vec<Stored> = get(format!("{api}?skip={}", seen.len())).await?.json().await?;
        for stored in arrived {
            // MailDev's JSON leaves out the headers that it parses, `From` and `To` among them.
            let source = get(format!("{api}/{}/source", stored.id)).await?.text().await?;
            seen.push(Mail {
                recipients: stored.envelope.to.into_iter().map(|to| to.address).collect(),
                subject: stored.subject,
                text: stored.text,
                html: stored.html,
                headers: parse_headers(&source),
                source,
            });
        }
        // MailDev decodes punycode in the envelope.
        let wanted = comparable(address);
        let is_wanted = |mail: &&Mail| mail.recipients.iter().any(|to| comparable(to) == wanted);
        Ok(seen.iter().filter(is_wanted).cloned().collect())
    }

    /// Fails, quoting the log, if MailDev has exited.
    pub async fn check_running(&self) -> Result<()> {
        self.service.check_running().await
    }
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Stored {
    id: String,
    subject: String,
    text: String,
    html: String,
    envelope: Envelope,
}

#[derive(Default, Deserialize)]
struct Envelope {
    to: Vec<Recipient>,
}

#[derive(Deserialize)]
struct Recipient {
    address: String,
}

async fn get(url: String) -> Result<reqwest::Response> {
    Ok(net::http().get(url).send().await?.error_for_status()?)
}

fn comparable(address: &str) -> (String, Option<url::Host>) {
    let (local, domain) = address.rsplit_once('@').unwrap_or((address, ""));
    (local.to_lowercase(), url::Host::parse(domain).ok())
}

fn parse_headers(source: &str) -> BTreeMap<String, String> {
    let head = source.split("\r\n\r\n").next().unwrap_or_default();
    let unfolded = head.replace("\r\n ", " ").replace("\r\n\t", " ");
    let mut headers = BTreeMap::<String, String>::new();
    for (name, value) in unfolded.lines().filter_map(|line| line.split_once(':')) {
        headers
            .entry(name.to_ascii_lowercase())
            .and_modify(|earlier| *earlier = format!("{earlier}\n{}", value.trim()))
            .or_insert_with(|| value.trim().to_owned());
    }
    headers
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn headers_are_unfolded_and_end_at_the_body() {
        let headers = parse_headers("Subject: one\r\n two\r\nTo: a@x.test\r\nTO: b@x.test\r\n\r\nBcc: body");
        assert_eq!(headers["subject"], "one two");
        assert_eq!(headers["to"], "a@x.test\nb@x.test");
        assert_eq!(headers.len(), 2);
    }

    #[test]
    fn an_address_matches_in_any_case_and_either_form_of_its_domain() {
        assert_eq!(comparable("Ann@Bücher.example"), comparable("ann@xn--bcher-kva.example"));
        assert_ne!(comparable("ann+1@x.test"), comparable("ann@x.test"));
    }
}
