//! Where the Supabase project is, and how its tokens are checked.

use std::collections::BTreeMap;
use std::time::Duration;

use secrecy::{ExposeSecret, SecretString};
use url::Url;

use super::settings::{ConfigError, Settings};
use super::values::{self, Parsed};
use crate::caller::RequireMfa;

/// In each of these lists the first name that is set counts. An Edge Function's secrets may not begin
/// with `SUPABASE_`, so the other prefix is how a function overrides what Supabase sets for it.
///
/// Supabase goes on setting the legacy key after it has been turned off, so that one comes last.
const KEY_NAMES: [&str; 4] = ["GUESTPASS_SECRET_KEY", "SUPABASE_SECRET_KEY", KEY_SET_NAME, LEGACY_KEY_NAME];
const LEGACY_KEY_NAME: &str = "SUPABASE_SERVICE_ROLE_KEY";
const JWT_SECRET_NAMES: [&str; 2] = ["GUESTPASS_JWT_SECRET", "SUPABASE_JWT_SECRET"];
const JWT_ISSUER_NAMES: [&str; 2] = ["GUESTPASS_JWT_ISSUER", "SUPABASE_JWT_ISSUER"];
/// Supabase sets this for an Edge Function: a JSON object of keys by their names.
const KEY_SET_NAME: &str = "SUPABASE_SECRET_KEYS";
const DEFAULT_TIMEOUT_MS: u64 = 5000;

/// How to reach a Supabase project.
#[derive(Clone, Debug)]
pub struct SupabaseConfig {
    pub(crate) url: Url,
    pub(crate) secret_key: SecretString,
    pub(crate) jwt_secret: Option<SecretString>,
    pub(crate) jwt_issuer: Option<String>,
    pub(crate) require_mfa: RequireMfa,
    pub(crate) allow_oauth_app_tokens: bool,
    pub(crate) timeout: Duration,
}

impl SupabaseConfig {
    /// Takes the project's URL, and its `sb_secret_` key or the older `service_role` key.
    pub fn new(url: impl AsRef<str>, secret_key: impl AsRef<str>) -> Result<Self, ConfigError> {
        let named = |name: &'static str| move |problem| ConfigError::one(format!("{name} {problem}"));
        Ok(Self {
            url: project_url(url.as_ref().trim()).map_err(named("the Supabase URL"))?,
            secret_key: parse_secret_key(secret_key.as_ref().trim()).map_err(named("the secret key"))?,
            jwt_secret: None,
            jwt_issuer: None,
            require_mfa: RequireMfa::default(),
            allow_oauth_app_tokens: false,
            timeout: Duration::from_millis(DEFAULT_TIMEOUT_MS),
        })
    }

    /// Verifies HS256 tokens with this secret. Without it, Auth is asked about each of them.
    ///
    /// From the first such token on, Auth is asked every two minutes whether it still accepts the
    /// secret. While it does not, the secret counts as unset.
    #[must_use]
    pub fn with_jwt_secret(mut self, secret: impl Into<String>) -> Self {
        self.jwt_secret = Some(secret.into().into());
        self
    }

    /// Accepts only tokens with this `iss`.
    #[must_use]
    pub fn with_jwt_issuer(mut self, issuer: impl Into<String>) -> Self {
        self.jwt_issuer = Some(issuer.into());
        self
    }

    /// Who is refused with `mfa_required` unless their token shows a second factor:
    /// [`RequireMfa::Enrolled`] unless set.
    #[must_use]
    pub fn with_require_mfa(mut self, rule: RequireMfa) -> Self {
        self.require_mfa = rule;
        self
    }

    /// Whether a token with a `client_id`, which Auth's OAuth server gives to third-party apps,
    /// counts as its user's. It does not unless set.
    #[must_use]
    pub fn with_allow_oauth_app_tokens(mut self, allow: bool) -> Self {
        self.allow_oauth_app_tokens = allow;
        self
    }

    /// The deadline of each call to Supabase: five seconds unless set.
    #[must_use]
    pub fn with_timeout(mut self, timeout: Duration) -> Self {
        self.timeout = timeout;
        self
    }

    pub(crate) fn read(settings: &mut Settings) -> Option<Self> {
        let url = settings.required("SUPABASE_URL", project_url);
        let secret_key = read_secret_key(settings);
        let jwt_secret = first_set(settings, &JWT_SECRET_NAMES)
            .and_then(|name| settings.optional(name, values::text))
            .map(SecretString::from);
        let jwt_issuer = first_set(settings, &JWT_ISSUER_NAMES)
            .and_then(|name| settings.optional(name, |text| values::text(values::without_separator(text)?)));
        let require_mfa = settings.optional("REQUIRE_MFA", mfa_rule).unwrap_or_default();
        let allow_oauth_app_tokens =
            settings.optional("ALLOW_OAUTH_APP_TOKENS", values::flag).unwrap_or(false);
        let timeout =
            Duration::from_millis(settings.number("UPSTREAM_TIMEOUT_MS", 50..=60_000, DEFAULT_TIMEOUT_MS));
        Some(Self {
            url: url?,
            secret_key: secret_key?,
            jwt_secret,
            jwt_issuer,
            require_mfa,
            allow_oauth_app_tokens,
            timeout,
        })
    }

    pub(crate) fn endpoint(&self, path: &str) -> String {
        format!("{}{path}", self.url.as_str().trim_end_matches('/'))
    }

    /// The older kind of key is a JWT and must be the bearer token too. An `sb_` key must not be.
    pub(crate) fn bearer(&self) -> Option<&str> {
        Some(self.secret_key.expose_secret()).filter(|key| !key.starts_with("sb_"))
    }
}

/// Any of the names in the environment wins over any in the file.
fn first_set(settings: &Settings, names: &[&'static str]) -> Option<&'static str> {
    let in_environment = names.iter().find(|name| settings.in_environment(name));
    in_environment.or_else(|| names.iter().find(|name| settings.is_set(name))).copied()
}

fn read_secret_key(settings: &mut Settings) -> Option<SecretString> {
    match first_set(settings, &KEY_NAMES) {
        // The set is empty in a project that has only the legacy key.
        Some(KEY_SET_NAME) if settings.is_set(LEGACY_KEY_NAME) => {
            let key = settings.optional(KEY_SET_NAME, |text| Ok(key_from_set(text).ok()))?;
            key.or_else(|| settings.optional(LEGACY_KEY_NAME, parse_secret_key))
        }
        Some(KEY_SET_NAME) => settings.optional(KEY_SET_NAME, key_from_set),
        Some(name) => settings.optional(name, parse_secret_key),
        None => {
            settings.report("SUPABASE_SECRET_KEY (or SUPABASE_SERVICE_ROLE_KEY) is required");
            None
        }
    }
}

fn key_from_set(text: &str) -> Parsed<SecretString> {
    let keys: BTreeMap<String, String> = serde_json::from_str(text).unwrap_or_default();
    let key = keys.get("default").or(keys.values().next());
    parse_secret_key(key.ok_or("must be a JSON object that holds a secret key")?)
}

fn project_url(text: &str) -> Parsed<Url> {
    let url = values::base_url(text)?;
    if url.path().ends_with("/rest/v1") || url.path().ends_with("/auth/v1") {
        return Err("must be the project's URL, without /rest/v1 or /auth/v1".into());
    }
    Ok(url)
}

fn mfa_rule(text: &str) -> Parsed<RequireMfa> {
    match text.to_lowercase().as_str() {
        "enrolled" => Ok(RequireMfa::Enrolled),
        "always" => Ok(RequireMfa::Always),
        "never" => Ok(RequireMfa::Never),
        _ => Err("must be enrolled, always or never".into()),
    }
}

fn parse_secret_key(text: &str) -> Parsed<SecretString> {
    let text = values::without_separator(text)?;
    let claims = jsonwebtoken::dangerous::insecure_decode_claims::<serde_json::Value>(text).ok();
    match claims.as_ref().and_then(|claims| claims["role"].as_str()) {
        Some("service_role") => values::api_key(text),
        None if text.starts_with("sb_secret_") => values::api_key(text),
        Some("anon") => Err("is the anon key; it must be the secret or the service_role key".into()),
        None if text.starts_with("sb_publishable_") => {
            Err("is the publishable key; it must be the secret key".into())
        }
        _ => Err("must be an sb_secret_ key or the service_role key".into()),
    }
}
