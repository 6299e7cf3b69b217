//! Runs `guestpass serve` against the Supabase that `dev` found or started.

use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};

use super::app::App;
use super::ports::WebPorts;
use super::supabase::{Supabase, own_mail_setting};
use crate::stack::{Process, net, setting};
use crate::web::app_url;

pub async fn start(binary: &Path, port: u16, web_ports: WebPorts, supabase: &Supabase) -> Result<App> {
    let mut command = Command::new(binary);
    command
        .arg("serve")
        // Away from the checkout's `.env`, which may hold a hosted project's keys or Resend's.
        .current_dir("/")
        .env("PORT", port.to_string())
        .env("SUPABASE_URL", &supabase.url)
        .env("SUPABASE_SECRET_KEY", &supabase.secret_key)
        .env("SUPABASE_JWT_SECRET", supabase.jwt_secret.as_deref().unwrap_or_default())
        .env_remove("SUPABASE_SERVICE_ROLE_KEY");
    if !supabase.is_from_environment {
        command.env_remove("SUPABASE_JWT_ISSUER");
    }

    let origins = [web_ports.main, web_ports.portal]
        .map(|port| format!("http://localhost:{port},http://127.0.0.1:{port}"));
    let defaults = [
        ("CLIENT_APP_URL", app_url(web_ports.portal)),
        ("CORS_ORIGINS", origins.join(",")),
        ("CLIENT_ROLES", "viewer,commenter".to_owned()),
        ("INVITE_MEMBERS", "true".to_owned()),
        ("MAIL_FROM", "guestpass <invites@example.test>".to_owned()),
    ];
    command.envs(defaults.into_iter().filter(|(name, _)| setting(name).is_none()));
    if own_mail_setting().is_none() {
        command.env("SMTP_URL", format!("smtp://127.0.0.1:{}", supabase.smtp_port));
    }

    let host = match setting("HOST").as_deref() {
        None | Some("0.0.0.0") => "127.0.0.1".to_owned(),
        Some("::") => "[::1]".to_owned(),
        Some(host) if host.contains(':') => format!("[{host}]"),
        Some(host) => host.to_owned(),
    };
    let app = App {
        name: "API",
        url: format!("http://{host}:{port}"),
        process: Process::spawn(&mut command, None)?,
    };

    let deadline = Instant::now() + Duration::from_secs(30);
    while !net::answers_ok(&format!("{}/healthz", app.url)).await {
        app.check_running()?;
        ensure!(Instant::now() < deadline, "the API did not answer at {} within 30 seconds", app.url);
        tokio::time::sleep(Duration::from_millis(30)).await;
    }
    if !net::answers_ok(&format!("{}/readyz", app.url)).await {
        eprintln!(
            "warning: the API is not ready: it cannot reach Supabase, or the migrations are not applied"
        );
    }
    Ok(app)
}
