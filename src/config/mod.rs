//! The settings, read and checked once at the start. `docs/configuration.md` lists them.

mod env_file;
mod lifecycle;
mod mail;
mod mailbox;
mod settings;
mod smtp;
mod supabase;
pub mod values;

use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::time::Duration;

use secrecy::{SecretSlice, SecretString};
use tracing_subscriber::EnvFilter;

pub use self::lifecycle::{AuditConfig, DomainRules, LifecycleConfig};
pub use self::mail::{MailConfig, ReplyTo, TABLO_ID, TOKEN, TransportConfig};
pub use self::mailbox::Mailbox;
pub use self::settings::{ConfigError, Settings};
#[cfg(target_family = "wasm")]
pub use self::settings::{PREFIX, has_own_prefix};
pub use self::smtp::{SmtpConfig, SmtpLogin, SmtpServer, SmtpTls};
pub use self::supabase::SupabaseConfig;
use crate::domain::{Password, PasswordPolicy, TTL_HOURS};
use crate::platform::{IS_WASM, NEEDS_BINARY};

#[derive(Debug)]
pub struct Config {
    pub supabase: SupabaseConfig,
    pub http: HttpConfig,
    pub invites: InviteConfig,
    pub mail: MailConfig,
    pub log: LogConfig,
    /// What was read, but deserves a line in the log.
    pub warnings: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct HttpConfig {
    pub address: SocketAddr,
    pub cors_origins: Vec<String>,
    pub idle: Duration,
    pub max_concurrent_requests: usize,
    pub setup_failures_per_ip_per_minute: u32,
    pub trusted_proxies: usize,
    pub metrics_enabled: bool,
    pub metrics_token: Option<SecretString>,
    pub operator_token: Option<SecretString>,
    pub flush_token: Option<SecretString>,
    pub webhook_secret: Option<SecretSlice<u8>>,
}

#[derive(Clone, Debug)]
pub struct InviteConfig {
    pub ttl_hours: u32,
    pub passwords: PasswordPolicy,
    pub cooldown_seconds: u32,
    pub invites_per_admin_per_hour: u32,
    pub mails_per_address_per_hour: u32,
    pub lifecycle: LifecycleConfig,
}

#[derive(Debug)]
pub struct LogConfig {
    pub filter: String,
    pub json: bool,
}

impl Config {
    /// Looks at every setting before it fails, so that one message names all that are wrong.
    pub fn read(settings: &mut Settings) -> Result<Self, ConfigError> {
        let supabase = SupabaseConfig::read(settings);
        let mail = MailConfig::read(settings);
        let mut http = HttpConfig::read(settings);
        let invites = InviteConfig::read(settings);
        let log = LogConfig::read(settings);
        if IS_WASM && http.metrics_enabled {
            settings.report(format!("METRICS_ENABLED {NEEDS_BINARY}"));
        }
        let warnings = settings.finish()?;

        let (supabase, mail) = supabase.zip(mail).expect("a missing setting is reported above");
        http.cors_origins.push(mail.client_app_url.origin().ascii_serialization());
        Ok(Self { supabase, http, invites, mail, log, warnings })
    }
}

impl HttpConfig {
    fn read(settings: &mut Settings) -> Self {
        let host = settings.optional("HOST", values::host).unwrap_or(IpAddr::V4(Ipv4Addr::LOCALHOST));
        Self {
            address: SocketAddr::new(host, settings.number("PORT", 0..=u16::MAX, 8080)),
            cors_origins: settings.optional("CORS_ORIGINS", values::origins).unwrap_or_default(),
            idle: Duration::from_secs(settings.number("HTTP_IDLE_SECONDS", 1..=86_400, 75)),
            max_concurrent_requests: settings.number("MAX_CONCURRENT_REQUESTS", 1..=10_000, 256),
            setup_failures_per_ip_per_minute: settings.number(
                "SETUP_FAILURES_PER_IP_PER_MINUTE",
                0..=1_000_000_000,
                60,
            ),
            trusted_proxies: settings.number("TRUSTED_PROXIES", 0..=10, 0),
            metrics_enabled: settings.optional("METRICS_ENABLED", values::flag).unwrap_or(false),
            metrics_token: settings.optional("METRICS_TOKEN", values::api_key),
            operator_token: settings.optional("OPERATOR_TOKEN", lifecycle::long_token),
            flush_token: settings.optional("FLUSH_TOKEN", lifecycle::long_token),
            webhook_secret: settings.optional("RESEND_WEBHOOK_SECRET", values::webhook_secret),
        }
    }
}

impl InviteConfig {
    fn read(settings: &mut Settings) -> Self {
        Self {
            ttl_hours: settings.number("INVITE_TTL_HOURS", TTL_HOURS, 168),
            passwords: PasswordPolicy {
                min_length: settings.number("PASSWORD_MIN_LENGTH", 1..=Password::MAX_BYTES, 8),
                refuses_common: settings.optional("REFUSE_COMMON_PASSWORDS", values::flag).unwrap_or(true),
            },
            cooldown_seconds: settings.number("RESEND_COOLDOWN_SECONDS", 0..=86_400, 60),
            invites_per_admin_per_hour: settings.number(
                "INVITES_PER_ADMIN_PER_HOUR",
                0..=1_000_000_000,
                1000,
            ),
            mails_per_address_per_hour: settings.number("MAILS_PER_ADDRESS_PER_HOUR", 0..=1_000_000_000, 20),
            lifecycle: LifecycleConfig::read(settings),
        }
    }
}

impl LogConfig {
    fn read(settings: &mut Settings) -> Self {
        let filter = settings.optional("RUST_LOG", |text| match EnvFilter::try_new(text) {
            Ok(_) => Ok(text.to_owned()),
            Err(_) => Err("must be a log filter such as info or guestpass=debug".into()),
        });
        let json = settings.optional("LOG_FORMAT", |text| match text.to_lowercase().as_str() {
            "json" => Ok(true),
            "text" => Ok(false),
            _ => Err("must be text or json".into()),
        });
        Self { filter: filter.unwrap_or_else(|| "info".into()), json: json.unwrap_or(false) }
    }
}

#[cfg(test)]
mod tests;
