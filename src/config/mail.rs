//! What mail says about its sender, and how it leaves.

use std::num::NonZeroU32;
use std::time::Duration;

use lettre::message::Mailbox;
use secrecy::SecretString;
use url::Url;

use super::settings::{Parsed, Settings};
use super::values;

/// Stands for the tablo's id in `CLIENT_TABLO_PATH`.
pub const TABLO_ID: &str = "{tabloId}";

#[derive(Debug)]
pub struct MailConfig {
    pub client_app_url: Url,
    /// Holds [`TABLO_ID`].
    pub tablo_path: String,
    pub from: Mailbox,
    pub transport: TransportConfig,
    pub poll_interval: Duration,
}

#[derive(Debug)]
pub enum TransportConfig {
    Resend { api_key: SecretString, base_url: Url, requests_per_second: u32 },
    Smtp { url: SecretString },
}

impl MailConfig {
    pub(super) fn read(settings: &mut Settings) -> Option<Self> {
        let client_app_url = settings.required("CLIENT_APP_URL", values::base_url);
        let tablo_path = settings
            .optional("CLIENT_TABLO_PATH", tablo_path)
            .unwrap_or_else(|| format!("/tablo/{TABLO_ID}"));
        let from = settings.required("MAIL_FROM", mailbox);
        let transport = TransportConfig::read(settings);
        let poll_interval = Duration::from_secs(settings.number("MAIL_POLL_SECONDS", 1..=3600, 5));
        Some(Self {
            client_app_url: client_app_url?,
            tablo_path,
            from: from?,
            transport: transport?,
            poll_interval,
        })
    }
}

impl TransportConfig {
    fn read(settings: &mut Settings) -> Option<Self> {
        let api_key = settings.optional("RESEND_API_KEY", values::api_key);
        let base_url = settings.optional("RESEND_BASE_URL", values::base_url);
        let requests_per_second = settings.number("RESEND_REQUESTS_PER_SECOND", 1..=1000, 10);
        let smtp_url = settings.optional("SMTP_URL", smtp_url);
        match (settings.is_set("RESEND_API_KEY"), settings.is_set("SMTP_URL")) {
            (true, false) => {
                // resend-rs reads this variable by itself, and panics on anything but a count.
                let limit = settings.raw_variable("RESEND_RATE_LIMIT");
                if limit.is_some_and(|limit| limit.to_string_lossy().parse::<NonZeroU32>().is_err()) {
                    settings
                        .report("RESEND_RATE_LIMIT must be removed; the rate is RESEND_REQUESTS_PER_SECOND");
                }
                let base_url = base_url.or_else(|| Url::parse("https://api.resend.com").ok())?;
                return Some(Self::Resend { api_key: api_key?, base_url, requests_per_second });
            }
            (false, true) => return Some(Self::Smtp { url: smtp_url? }),
            (true, true) => {
                settings.report("RESEND_API_KEY and SMTP_URL are both set; keep the one that should send")
            }
            (false, false) => settings.report("RESEND_API_KEY or SMTP_URL is required"),
        }
        None
    }
}

fn tablo_path(text: &str) -> Parsed<String> {
    let is_url_text =
        text.replace(TABLO_ID, "").bytes().all(|b| b.is_ascii_graphic() && !b"\"<>\\`{}".contains(&b));
    if !text.starts_with('/') || !text.contains(TABLO_ID) || !is_url_text {
        return Err(format!("must be a path with {TABLO_ID} in it, such as /projects/{TABLO_ID}"));
    }
    Ok(text.to_owned())
}

/// Unlike a mail header, this takes `Acme, Inc. <a@b.c>` without quotes around the name.
fn mailbox(text: &str) -> Parsed<Mailbox> {
    let text = values::text(text)?;
    let (name, address) =
        text.strip_suffix('>').and_then(|text| text.rsplit_once('<')).unwrap_or(("", &text));
    let address = address.trim().parse().map_err(|_| "must be an address, or Name <address>")?;
    let name = name.trim();
    let name = match name.strip_prefix('"').and_then(|name| name.strip_suffix('"')) {
        Some(quoted) => quoted.replace("\\\"", "\""),
        None => name.to_owned(),
    };
    Ok(Mailbox::new(Some(name).filter(|name| !name.is_empty()), address))
}

fn smtp_url(text: &str) -> Parsed<SecretString> {
    let is_usable = |url: &Url| {
        let tls_is_known = matches!(
            (url.scheme(), url.query()),
            ("smtps", None) | ("smtp", None | Some("tls=required" | "tls=opportunistic"))
        );
        // A raw / or # in a password moves the host into the path or the fragment.
        tls_is_known && url.has_host() && url.fragment().is_none() && !url.path().contains('@')
    };
    match Url::parse(text).ok().filter(is_usable) {
        Some(mut url) => {
            // A password should not travel in the clear to a server that offers better.
            if url.scheme() == "smtp" && url.query().is_none() && url.password().is_some() {
                url.set_query(Some("tls=opportunistic"));
            }
            Ok(url.as_str().into())
        }
        None => Err("must be smtp://host:port, smtp://user:password@host:587?tls=required or \
            smtps://user:password@host, with any / ? or # in the password percent-encoded"
            .into()),
    }
}
