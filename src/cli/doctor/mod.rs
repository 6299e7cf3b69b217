//! `guestpass doctor`: tries what `serve` relies on, and says what to do about each failure.

mod deployed;
mod guests;
mod report;

use secrecy::ExposeSecret;
use url::Url;

use self::report::Report;
use super::migration_files::PUSH;
use super::services::Services;
use super::{Outcome, audit, missing_gate};
use crate::config::{Config, ConfigError, LifecycleConfig, Settings, SupabaseConfig, TransportConfig};
use crate::domain::EmailAddress;
use crate::mail::Sender;
use crate::platform::IS_WASM;
use crate::supabase::{Auth, Database, SCHEMA_VERSION, Supabase, is_gate_missing, usable_key};

const CHECK_KEY: &str = "Set SUPABASE_SECRET_KEY to a secret key of the project at SUPABASE_URL.";
const CHECK_SCHEDULE: &str = "Check that `guestpass serve` is running, or that the flush is scheduled.";
/// Mail that is older than this has failed several times or has no sender, and housekeeping has no schedule.
const STALE_SECONDS: f64 = 600.0;

pub async fn run(
    settings: Result<Settings, ConfigError>,
    send_to: Option<EmailAddress>,
    url: Option<Url>,
) -> Outcome {
    let mut report = Report::default();
    match settings.and_then(|mut settings| Services::new(&mut settings)) {
        Ok(Services { config, invites, sender }) => {
            check_settings(&mut report, &config);
            check_auth(&mut report, &invites.supabase.auth, &config.supabase).await;
            check_database(&mut report, &invites.supabase, &config.supabase, &invites.config.lifecycle).await;
            guests::check_guests(&mut report, &invites.supabase, &invites.config.lifecycle).await;
            check_mail(&mut report, &sender, &config.mail.transport, send_to).await;
            // Last, as a request makes a function do the overdue work that the checks above look for.
            if let Some(url) = url {
                deployed::check_deployed(
                    &mut report,
                    &invites.supabase.http,
                    &url,
                    &config.http.cors_origins,
                )
                .await;
            }
        }
        Err(error) => report.fail("settings", error, "Set them in the environment or in .env."),
    }
    match report.failures {
        0 => Ok(()),
        1 => Err("1 check failed".into()),
        count => Err(format!("{count} checks failed").into()),
    }
}

fn check_settings(report: &mut Report, config: &Config) {
    let Config { supabase, mail, http, .. } = config;
    let address = if IS_WASM { String::new() } else { format!(" on {}", http.address) };
    report.pass(
        "settings",
        format!("{}{address}; links to {}; mail from {}", supabase.url, mail.client_app_url, mail.from),
    );
    // Only a warning: behind a custom domain or a proxy, Auth may well go by another name.
    let usual_issuer = supabase.endpoint("/auth/v1");
    if supabase.jwt_issuer.as_ref().is_some_and(|issuer| *issuer != usual_issuer) {
        report.warn(
            "issuer",
            format!("SUPABASE_JWT_ISSUER is not {usual_issuer}"),
            "Compare it with the iss of a user's token: if they differ, every user gets 401.",
        );
    }
    for warning in &config.warnings {
        report.warn("settings", warning, "Save the file as UTF-8.");
    }
}

async fn check_auth(report: &mut Report, auth: &Auth, config: &SupabaseConfig) {
    if let Err(fault) = auth.health().await {
        return report.fail(
            "auth",
            fault,
            format!("Check that the project is running and not paused. {CHECK_KEY}"),
        );
    }
    report.pass("auth", "answers");

    match (auth.probe_admin().await, config.bearer()) {
        (Err(fault), _) => report.fail("key", fault, CHECK_KEY),
        (Ok(()), None) => report.pass("key", "an sb_secret_ key with admin rights"),
        (Ok(()), Some(_)) => report.warn(
            "key",
            "a service_role JWT with admin rights; Supabase is retiring that kind",
            "Create an sb_secret_ key and use that.",
        ),
    }

    check_sign_in(report, auth).await;
    check_signing_keys(report, auth, config).await;
}

async fn check_sign_in(report: &mut Report, auth: &Auth) {
    match auth.ways_in().await.map(|ways| ways.email) {
        Ok(true) => report.pass("sign-in", "email sign-in is on"),
        Ok(false) => report.fail(
            "sign-in",
            "email sign-in is off, so no client can sign in",
            "Turn on Auth's Email provider. New sign-ups may stay off.",
        ),
        Err(fault) => report.fail("sign-in", fault, "Make /auth/v1/settings reachable."),
    }
}

async fn check_signing_keys(report: &mut Report, auth: &Auth, config: &SupabaseConfig) {
    let published = match auth.signing_keys().await {
        Ok(published) => published,
        Err(fault) => {
            return report.fail("signing keys", fault, "Make /auth/v1/.well-known/jwks.json reachable.");
        }
    };
    let usable = published.iter().cloned().filter_map(usable_key).count();
    let secret_is_trusted = match &config.jwt_secret {
        Some(secret) => Some(auth.trusts_secret(secret.expose_secret()).await),
        None => None,
    };
    match (secret_is_trusted, usable) {
        (Some(Err(fault)), _) => report.fail("signing keys", fault, "Run this again once Auth answers."),
        (Some(Ok(false)), _) => report.fail(
            "signing keys",
            "Auth does not accept tokens signed with SUPABASE_JWT_SECRET: it is wrong or revoked, \
             and guestpass does not trust it",
            "Set it to the project's legacy JWT secret, or unset it.",
        ),
        (_, 0) if !published.is_empty() => report.fail(
            "signing keys",
            "none of the published keys is ES256 or RS256",
            "Rotate the project to an ES256 key.",
        ),
        (None, 0) => report.warn(
            "signing keys",
            "the project signs with HS256, so each admin request costs a call to Auth",
            "Set SUPABASE_JWT_SECRET, or rotate the project to an ES256 key.",
        ),
        (None, _) => report.pass("signing keys", format!("{usable} published")),
        (Some(Ok(true)), _) => {
            report.pass("signing keys", format!("{usable} published, and Auth accepts SUPABASE_JWT_SECRET"))
        }
    }
}

async fn check_database(
    report: &mut Report,
    supabase: &Supabase,
    config: &SupabaseConfig,
    lifecycle: &LifecycleConfig,
) {
    let database = &supabase.database;
    let version = database.schema_version().await;
    if matches!(version, Err(_) | Ok(0)) && is_gate_missing(&supabase.http, config).await {
        return report.fail("gate", missing_gate::PROBLEM, missing_gate::advice());
    }
    let migrate = format!("Run `guestpass migrations supabase/migrations`, then {PUSH}.");
    match version {
        Err(error) => {
            return report.fail(
                "schema",
                error,
                format!("Check that the Data API is on and exposes the schema public. {CHECK_KEY}"),
            );
        }
        Ok(0) => return report.fail("schema", "the database is not migrated", migrate),
        Ok(version) if version < SCHEMA_VERSION => {
            return report.fail(
                "schema",
                format!("version {version}, and this guestpass needs {SCHEMA_VERSION}"),
                migrate,
            );
        }
        Ok(version) => report.pass("schema", format!("version {version}")),
    }

    let found = match database.diagnose().await {
        Ok(found) => found,
        Err(error) => {
            return report.fail(
                "adapter",
                error,
                "Check that every one of guestpass's migrations was applied.",
            );
        }
    };
    let mend_adapter = "Fit the guestpass_host functions to your tables, in a new migration.";
    report.expect_none("adapter", &found.adapter, "its functions run", mend_adapter);
    report.expect_none(
        "privileges",
        &found.reachable,
        "anon and authenticated cannot reach guestpass's functions or tables",
        "anon or authenticated can reach guestpass. Run the statements above.",
    );
    // An adapter that does not fit the tables cannot vouch for them.
    if found.adapter.is_empty() || !found.host.is_empty() {
        report.expect_none(
            "client flag",
            &found.host,
            "the API roles cannot change who is a client",
            "Revoke the privilege, or turn the protection on.",
        );
    }
    if found.adapter.is_empty() {
        check_confinement(report, database).await;
    }
    if found.unconfirmed_clients > 0 {
        report.warn(
            "clients",
            format!(
                "{} unconfirmed; with autoconfirm on, anyone can sign up as them",
                found.unconfirmed_clients
            ),
            "Invite them again, which confirms them, or turn on Auth's email confirmation.",
        );
    }
    report.expect_none(
        "host code",
        &found.held_up,
        "no mail or timed work waits for it",
        "Mend that data, or the adapter, hook or only_when that raises. The work then goes on by itself.",
    );
    if let Some(seconds) = found.seconds_without_round.filter(|seconds| *seconds > STALE_SECONDS) {
        report.warn(
            "housekeeping",
            format!("it has not run for {:.0} minutes", seconds / 60.0),
            CHECK_SCHEDULE,
        );
    }
    if let Some(days) = &lifecycle.reminder_days
        && let Ok(late @ 1..) = database.late_reminders(days).await
    {
        report.warn(
            "housekeeping",
            format!("{late} with a reminder that is over 10 minutes late"),
            CHECK_SCHEDULE,
        );
    }
    if found.overdue_ends > 0 {
        report.warn(
            "housekeeping",
            format!("{} past the end date for over 10 minutes, and not yet ended", found.overdue_ends),
            CHECK_SCHEDULE,
        );
    }
    if let Ok(backlog) = database.mail_backlog().await
        && backlog.oldest_seconds > STALE_SECONDS
    {
        report.warn(
            "outbox",
            format!("{} queued, the oldest for {:.0} minutes", backlog.queued, backlog.oldest_seconds / 60.0),
            format!("{CHECK_SCHEDULE} Look for \"mail not sent\" in the log."),
        );
    }
}

async fn check_confinement(report: &mut Report, database: &Database) {
    match database.audit().await {
        Err(error) => report.fail("confinement", error, "Run `guestpass audit` once the database answers."),
        Ok(found) if !found.confined => report.warn(
            "confinement",
            "clients are `authenticated`, and reach whatever is open to signed-in users",
            "Opt in with guestpass.confine_clients(), as docs/adapter.md describes.",
        ),
        Ok(found) => report.expect_none(
            "confinement",
            &found.findings.iter().map(audit::describe).collect::<Vec<_>>(),
            "clients reach only what is shared; `guestpass audit` lists it",
            "Run the statements above in a new migration.",
        ),
    }
}

async fn check_mail(
    report: &mut Report,
    sender: &Sender,
    config: &TransportConfig,
    send_to: Option<EmailAddress>,
) {
    let (name, advice) = match config {
        TransportConfig::Resend { .. } => {
            ("Resend", "Check RESEND_API_KEY, and that Resend has verified the domain of MAIL_FROM.")
        }
        TransportConfig::Smtp(_) => (
            "the SMTP server",
            "Check the host, port, login and TLS form of SMTP_URL, and that the server allows MAIL_FROM.",
        ),
    };
    let result = match send_to {
        None => {
            let probed = sender.transport.probe().await;
            probed.map(|()| format!("{name} lets us in; --send-to <address> would try a real mail"))
        }
        Some(address) => match sender.composer.test_mail(&address) {
            Ok(message) => sender
                .transport
                .send_test(message)
                .await
                .map(|_| format!("{name} accepted a test mail to {}", address.as_str())),
            Err(error) => return report.fail("mail", error, "Mend the template."),
        },
    };
    match result {
        Ok(finding) => report.pass("mail", finding),
        Err(error) => report.fail("mail", error, advice),
    }
    if sender.transport.has_sent_password_in_clear() {
        report.warn(
            "mail",
            "the SMTP server offers no STARTTLS, so the password travels in the clear",
            "Use a port that has TLS, with smtps:// or ?tls=required in SMTP_URL.",
        );
    }
}
