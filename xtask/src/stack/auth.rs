//! Auth: Supabase's own server where there is a binary of it, else Supabase Lite's.

use std::fmt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;

use anyhow::{Result, ensure};

use super::gateway::Upstreams;
use super::service::Service;
use super::{Postgres, ProjectOptions, WorkDir, repo_root, setting};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum AuthKind {
    /// Signs HS256 and publishes no keys.
    Lite,
    /// The Supabase Auth binary at this path. Signs ES256.
    Real(PathBuf),
}

impl AuthKind {
    /// Follows `SUPABASE_AUTH_BIN`. A relative path counts from the checkout, because cargo runs
    /// each package's tests in a different directory.
    pub fn from_env() -> Self {
        setting("SUPABASE_AUTH_BIN").map_or(Self::Lite, |path| Self::Real(repo_root().join(path)))
    }

    pub fn is_lite(&self) -> bool {
        *self == Self::Lite
    }

    pub(crate) fn ensure_available(&self) -> Result<()> {
        if let Self::Real(path) = self {
            ensure!(
                path.is_file(),
                "SUPABASE_AUTH_BIN names {}, which is not a file. Point it at a Supabase Auth binary, or unset it to use Supabase Lite",
                path.display()
            );
        }
        Ok(())
    }
}

impl fmt::Display for AuthKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Lite => "Supabase Lite's Auth",
            Self::Real(_) => "Supabase Auth",
        })
    }
}

pub(super) fn service(
    postgres: &Postgres,
    database: &str,
    upstreams: &Upstreams,
    external_url: &str,
    options: &ProjectOptions,
    dir: &Arc<WorkDir>,
) -> Result<Service> {
    options.auth.ensure_available()?;
    let mut command = match &options.auth {
        AuthKind::Real(binary) => real(binary, upstreams, external_url),
        AuthKind::Lite => {
            let mut command = Command::new(postgres.tools().node());
            command.arg(postgres.tools().lite_auth());
            command
        }
    };
    // The Lite wrapper reads these under Supabase Auth's names, so the two cannot be set up apart.
    command
        .env("API_EXTERNAL_URL", external_url)
        .env("GOTRUE_API_HOST", "127.0.0.1")
        .env("GOTRUE_API_PORT", upstreams.auth_port.to_string())
        .env("GOTRUE_DB_DATABASE_URL", postgres.url("supabase_auth_admin", database))
        .env("GOTRUE_JWT_SECRET", &upstreams.keys.jwt_secret)
        .env("GOTRUE_SITE_URL", &options.site_url)
        .env("GOTRUE_URI_ALLOW_LIST", options.redirect_urls.join(","))
        .env("GOTRUE_SMTP_ADMIN_EMAIL", "auth@example.test")
        .env("GOTRUE_SMTP_MAX_FREQUENCY", "1ms");
    if let Some(port) = options.smtp_port {
        command.env("GOTRUE_SMTP_HOST", "127.0.0.1").env("GOTRUE_SMTP_PORT", port.to_string());
    }
    let health = format!("http://127.0.0.1:{}/health", upstreams.auth_port);
    Ok(Service::new("Auth", command, health, dir))
}

fn real(binary: &Path, upstreams: &Upstreams, external_url: &str) -> Command {
    let mut command = Command::new(binary);
    command
        .env("GOTRUE_JWT_ISSUER", format!("{external_url}/auth/v1"))
        .env("GOTRUE_JWT_KEYS", upstreams.keys.signing_keys().to_string())
        .envs([
            ("GOTRUE_DB_DRIVER", "postgres"),
            ("GOTRUE_DB_MAX_POOL_SIZE", "10"),
            ("GOTRUE_DB_MAX_IDLE_POOL_SIZE", "10"),
            ("GOTRUE_JWT_ADMIN_ROLES", "service_role"),
            ("GOTRUE_JWT_AUD", "authenticated"),
            ("GOTRUE_JWT_DEFAULT_GROUP_NAME", "authenticated"),
            ("GOTRUE_JWT_EXP", "3600"),
            ("GOTRUE_JWT_VALID_METHODS", "HS256,ES256"),
            ("GOTRUE_LOG_LEVEL", "warn"),
            ("GOTRUE_MAILER_AUTOCONFIRM", "true"),
        ]);
    for mail in ["CONFIRMATION", "EMAIL_CHANGE", "INVITE", "RECOVERY"] {
        command.env(format!("GOTRUE_MAILER_URLPATHS_{mail}"), "/auth/v1/verify");
    }
    for limit in ["EMAIL_SENT", "OTP", "TOKEN_REFRESH", "VERIFY"] {
        command.env(format!("GOTRUE_RATE_LIMIT_{limit}"), "1000000");
    }
    command
}
