//! What mail says about its sender, and how it leaves.

use std::num::NonZeroU32;
use std::time::Duration;

use secrecy::SecretString;
use url::Url;

use super::mailbox::Mailbox;
use super::settings::Settings;
use super::smtp::SmtpConfig;
use super::values::{self, Parsed};
use crate::platform::IS_WASM;

/// Stands for the tablo's id in `CLIENT_TABLO_PATH`.
pub const TABLO_ID: &str = "{tabloId}";
/// Stands for the link's token in `CLIENT_SETUP_PATH`.
pub const TOKEN: &str = "{token}";

#[derive(Debug)]
pub struct MailConfig {
    pub client_app_url: Url,
    /// May hold [`TABLO_ID`].
    pub tablo_path: String,
    /// Holds [`TOKEN`].
    pub setup_path: String,
    pub from: Mailbox,
    pub reply_to: Option<ReplyTo>,
    pub transport: TransportConfig,
    pub poll_interval: Duration,
}

#[derive(Clone, Debug)]
pub enum ReplyTo {
    Inviter,
    Fixed(Mailbox),
}

#[derive(Debug)]
pub enum TransportConfig {
    Resend { api_key: SecretString, base_url: Url, requests_per_second: u32, batch_size: usize },
    Smtp(SmtpConfig),
}

impl MailConfig {
    pub(super) fn read(settings: &mut Settings) -> Option<Self> {
        let client_app_url = settings.required("CLIENT_APP_URL", values::base_url);
        let tablo_path = settings
            .optional("CLIENT_TABLO_PATH", tablo_path)
            .unwrap_or_else(|| format!("/tablo/{TABLO_ID}"));
        let setup_path = settings
            .optional("CLIENT_SETUP_PATH", setup_path)
            .unwrap_or_else(|| format!("/set-password?token={TOKEN}"));
        let from = settings.required("MAIL_FROM", mailbox);
        let reply_to = settings.optional("MAIL_REPLY_TO", reply_to);
        let transport = TransportConfig::read(settings);
        let poll_interval = Duration::from_secs(settings.number("MAIL_POLL_SECONDS", 1..=3600, 5));
        Some(Self {
            client_app_url: client_app_url?,
            tablo_path,
            setup_path,
            from: from?,
            reply_to,
            transport: transport?,
            poll_interval,
        })
    }
}

impl TransportConfig {
    fn read(settings: &mut Settings) -> Option<Self> {
        let api_key =
            settings.optional("RESEND_API_KEY", |text| values::api_key(values::without_separator(text)?));
        let base_url = settings.optional("RESEND_BASE_URL", values::base_url);
        let requests_per_second = settings.number("RESEND_REQUESTS_PER_SECOND", 1..=1000, 10);
        let batch_size = settings.number("RESEND_BATCH_SIZE", 1..=100, 100);
        let smtp = SmtpConfig::read(settings);
        match (settings.is_set("RESEND_API_KEY"), settings.is_set("SMTP_URL")) {
            (true, false) => {
                // resend-rs reads this variable by itself, and panics on anything but a count.
                let limit = settings.raw_variable("RESEND_RATE_LIMIT").filter(|_| !IS_WASM);
                if limit.is_some_and(|limit| limit.to_string_lossy().parse::<NonZeroU32>().is_err()) {
                    settings
                        .report("RESEND_RATE_LIMIT must be removed; the rate is RESEND_REQUESTS_PER_SECOND");
                }
                let base_url = base_url.or_else(|| Url::parse("https://api.resend.com").ok())?;
                return Some(Self::Resend { api_key: api_key?, base_url, requests_per_second, batch_size });
            }
            (false, true) => return Some(Self::Smtp(smtp?)),
            (true, true) => {
                settings.report("RESEND_API_KEY and SMTP_URL are both set; keep the one that should send")
            }
            (false, false) => settings.report_missing(&["RESEND_API_KEY", "SMTP_URL"]),
        }
        None
    }
}

/// An app with one page for clients needs no id in the path. A router's `:id` or `[id]` is a mistake for ours.
fn tablo_path(text: &str) -> Parsed<String> {
    let has_other_placeholder = !text.contains(TABLO_ID) && text.contains([':', '[', '$', '*']);
    if has_other_placeholder || !is_path(TABLO_ID, values::without_separator(text)?) {
        return Err(format!(
            "must be a path with {TABLO_ID} where the id goes, such as /projects/{TABLO_ID}"
        ));
    }
    Ok(text.to_owned())
}

fn setup_path(text: &str) -> Parsed<String> {
    if !text.contains(TOKEN) || !is_path(TOKEN, values::without_separator(text)?) {
        return Err(format!("must be a path with {TOKEN} in it, such as /#/set-password?token={TOKEN}"));
    }
    Ok(text.to_owned())
}

fn is_path(placeholder: &str, text: &str) -> bool {
    text.starts_with('/')
        && text.replace(placeholder, "").bytes().all(|b| b.is_ascii_graphic() && !b"\"<>\\`{}".contains(&b))
}

fn reply_to(text: &str) -> Parsed<ReplyTo> {
    if text.eq_ignore_ascii_case("inviter") {
        return Ok(ReplyTo::Inviter);
    }
    mailbox(text).map(ReplyTo::Fixed).map_err(|_| "must be inviter, an address, or Name <address>".into())
}

/// Unlike a mail header, this takes `Acme, Inc. <a@b.c>` without quotes around the name.
fn mailbox(text: &str) -> Parsed<Mailbox> {
    let text = values::text(text)?;
    let (name, address) =
        text.strip_suffix('>').and_then(|text| text.rsplit_once('<')).unwrap_or(("", &text));
    let name = name.trim();
    let name = match name.strip_prefix('"').and_then(|name| name.strip_suffix('"')) {
        Some(quoted) => quoted.replace("\\\"", "\""),
        None => name.to_owned(),
    };
    Mailbox::new(Some(name).filter(|name| !name.is_empty()), address.trim())
        .ok_or_else(|| "must be an address, or Name <address>".into())
}
