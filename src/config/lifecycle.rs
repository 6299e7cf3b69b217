//! The settings for what happens around and after an invite.

use std::ops::RangeInclusive;

use secrecy::{ExposeSecret, SecretString};
use serde::Serialize;

use super::settings::Settings;
use super::values::{self, Parsed};
use crate::domain::Roles;

/// A link lives for 30 days at most.
const REMINDER_DAYS: RangeInclusive<u32> = 1..=30;
const WARNING_DAYS: RangeInclusive<u32> = 1..=365;
const RETENTION_DAYS: RangeInclusive<u32> = 1..=36_500;
const MIN_TOKEN_CHARS: usize = 32;

#[derive(Clone, Debug)]
pub struct LifecycleConfig {
    pub roles: Roles,
    pub domains: DomainRules,
    pub reminder_days: Option<Vec<u32>>,
    pub warning_days: Option<Vec<u32>>,
    pub retention_days: Option<u32>,
    pub notify_inviter: bool,
    pub mail_before_reply: bool,
    pub invite_members: bool,
    pub client_sign_up: bool,
    pub delete_unused_accounts: bool,
}

/// Spelt as in a normalised address. The database applies them.
#[derive(Clone, Debug, Serialize)]
pub struct DomainRules {
    allowed_domains: Option<Vec<String>>,
    blocked_domains: Option<Vec<String>>,
}

/// What `guestpass audit` needs of them. It may run without the server's settings, so an unset one has no default.
pub struct AuditConfig {
    pub roles: Option<Roles>,
    pub client_sign_up: Option<bool>,
}

impl AuditConfig {
    pub fn read(settings: &mut Settings) -> Self {
        Self {
            roles: settings.optional("CLIENT_ROLES", roles),
            client_sign_up: settings.optional("CLIENT_SIGN_UP", values::flag),
        }
    }
}

impl LifecycleConfig {
    pub(super) fn read(settings: &mut Settings) -> Self {
        Self {
            roles: settings.optional("CLIENT_ROLES", roles).unwrap_or_default(),
            domains: DomainRules {
                allowed_domains: settings.optional("ALLOWED_DOMAINS", domains),
                blocked_domains: settings.optional("BLOCKED_DOMAINS", domains),
            },
            reminder_days: settings.optional("REMINDER_DAYS", |text| days(text, REMINDER_DAYS)),
            warning_days: settings.optional("ACCESS_WARNING_DAYS", |text| days(text, WARNING_DAYS)),
            retention_days: Some(settings.number("RETENTION_DAYS", RETENTION_DAYS, 0))
                .filter(|days| *days > 0),
            notify_inviter: settings.optional("NOTIFY_INVITER", values::flag).unwrap_or(false),
            mail_before_reply: settings.optional("MAIL_BEFORE_REPLY", values::flag).unwrap_or(false),
            invite_members: settings.optional("INVITE_MEMBERS", values::flag).unwrap_or(false),
            client_sign_up: settings.optional("CLIENT_SIGN_UP", values::flag).unwrap_or(false),
            delete_unused_accounts: settings
                .optional("DELETE_UNUSED_ACCOUNTS", values::flag)
                .unwrap_or(false),
        }
    }
}

pub(super) fn long_token(text: &str) -> Parsed<SecretString> {
    let token = values::api_key(text)?;
    if token.expose_secret().len() < MIN_TOKEN_CHARS {
        return Err(format!("must have at least {MIN_TOKEN_CHARS} characters"));
    }
    Ok(token)
}

fn roles(text: &str) -> Parsed<Roles> {
    let role = |name: &str| {
        let is_plain = name.chars().all(|c| c.is_alphanumeric() || "_-.:".contains(c));
        (is_plain && name.len() <= 64).then(|| name.to_owned())
    };
    list(text, role)
        .and_then(Roles::new)
        .ok_or_else(|| "must be names without spaces, such as viewer,commenter, separated by commas".into())
}

/// `@acme.com`, `.acme.com` and `*.acme.com` all mean `acme.com`, which covers its subdomains.
fn domains(text: &str) -> Parsed<Vec<String>> {
    let is_label =
        |label: &str| !label.is_empty() && label.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'-');
    let domain = |text: &str| {
        let bare = ["@", "*.", "."].iter().find_map(|start| text.strip_prefix(start)).unwrap_or(text);
        idna::domain_to_ascii(bare.trim_end_matches('.')).ok().filter(|ascii| ascii.split('.').all(is_label))
    };
    list(text, domain).ok_or_else(|| "must be domains such as example.com, separated by commas".into())
}

fn days(text: &str, range: RangeInclusive<u32>) -> Parsed<Vec<u32>> {
    list(text, |day| day.parse().ok().filter(|day| range.contains(day))).ok_or_else(|| {
        format!("must be whole numbers from {} to {}, separated by commas", range.start(), range.end())
    })
}

/// Without repeats. `None` if an item is wrong or there is none.
fn list<T: PartialEq>(text: &str, parse: impl Fn(&str) -> Option<T>) -> Option<Vec<T>> {
    let mut items = Vec::new();
    for item in text.split(',').map(str::trim).filter(|item| !item.is_empty()) {
        let item = parse(item)?;
        if !items.contains(&item) {
            items.push(item);
        }
    }
    (!items.is_empty()).then_some(items)
}
