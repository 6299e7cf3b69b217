//! `guestpass doctor`: each way that a set-up can be wrong, and what it is told.

use serde_json::{Value, json};
use xtask::doubles::{resend, smtp_sink};
use xtask::stack::{Fault, Rule};

use crate::command::{Finished, guestpass};
use crate::harness::*;

/// Every wrong secret in these tests holds this, and no report may.
const SECRET: &str = "hunter2";

#[tokio::test]
async fn a_healthy_project_passes_every_check_and_is_left_as_it_was() {
    let (world, admin, tablo) = scene().await;
    world.invitee(&admin, &tablo).await;
    world.api.terminate().await;
    world.db.align_roles().await;
    let before = world.db.snapshot().await;

    let report = doctor(&world, &[]).await;

    report.assert_fails_only(&[]);
    for check in [
        "settings",
        "auth",
        "key",
        "sign-in",
        "signing keys",
        "schema",
        "adapter",
        "privileges",
        "client flag",
        "confinement",
        "mail",
    ] {
        report.assert_line("ok", check, &[]);
    }
    world.db.assert_unchanged(&before).await;
    assert_eq!(world.smtp.attempts() + world.resend.accepted(), 1);
}

#[tokio::test]
async fn missing_and_malformed_settings_are_all_named() {
    let settings = [("SUPABASE_URL", "postgresql://postgres:hunter2@127.0.0.1/postgres"), ("PORT", "http")];

    let report = Report::of(guestpass(&["doctor"], &settings).await);

    report.assert_fails_only(&["settings"]);
    report.assert_line(
        "FAIL",
        "settings",
        &["SUPABASE_URL", "SUPABASE_SECRET_KEY", "MAIL_FROM", "PORT", "-> Set"],
    );
}

#[tokio::test]
async fn each_kind_of_key_is_told_apart() {
    let (world, _, _) = scene().await;
    world.db.align_roles().await;
    let with_key = async |key: &str| doctor(&world, &[("SUPABASE_SECRET_KEY", key)]).await;

    with_key(&world.keys().publishable).await.assert_line("FAIL", "settings", &["is the publishable key"]);
    with_key(&world.keys().anon).await.assert_line("FAIL", "settings", &["is the anon key"]);

    let older = with_key(&world.keys().service_role).await;
    older.assert_fails_only(&[]).assert_line("warn", "key", &["-> Create an sb_secret_ key"]);

    let foreign = with_key("sb_secret_hunter2").await;
    foreign.assert_fails_only(&["auth", "schema"]);
    foreign.assert_line("FAIL", "auth", &["key was refused", "Set SUPABASE_SECRET_KEY"]);
}

#[tokio::test]
async fn a_fault_in_supabase_fails_the_check_that_meets_it_and_no_other() {
    let (world, _, _) = scene().await;
    world.db.align_roles().await;
    let answer = |status, body: &str| Fault::Answer { status, body: body.into() };

    for (path, fault, check, words) in [
        ("/auth/v1", Fault::Refuse, "auth", "not paused"),
        ("/auth/v1", Fault::Hang, "auth", "no answer within"),
        ("/auth/v1", answer(200, "<html>hunter2</html>"), "auth", "SUPABASE_URL"),
        ("/admin/users", answer(403, r#"{"error_code": "not_admin"}"#), "key", "Set SUPABASE_SECRET_KEY"),
        ("/auth/v1/settings", answer(200, "{}"), "sign-in", "settings reachable"),
        ("/jwks.json", answer(404, ""), "signing keys", "jwks.json reachable"),
        ("/auth/v1/user", answer(500, "{}"), "signing keys", "Run this again"),
        ("/rest/v1", answer(503, ""), "schema", "Data API"),
        ("/rpc/guestpass_diagnose", answer(500, ""), "adapter", "was applied"),
    ] {
        world.gateway.inject(Rule::new(fault).path(path));
        let report = doctor(&world, &[("UPSTREAM_TIMEOUT_MS", "2500")]).await;
        report.assert_fails_only(&[check]).assert_line("FAIL", check, &[words]);
        world.gateway.clear_faults();
    }
}

#[tokio::test]
async fn settings_under_which_no_user_token_would_pass_are_pointed_out() {
    let (world, _, _) = scene().await;
    world.db.align_roles().await;

    let report =
        doctor(&world, &[("SUPABASE_JWT_SECRET", "hunter2 is not the secret of this project")]).await;
    report.assert_fails_only(&["signing keys"]).assert_line(
        "FAIL",
        "signing keys",
        &["revoked", "does not trust it", "or unset it"],
    );

    let usual = format!("{}/auth/v1", world.gateway.url());
    let report = doctor(&world, &[("SUPABASE_JWT_ISSUER", &world.gateway.url())]).await;
    report.assert_fails_only(&[]).assert_line("warn", "issuer", &[&usual]);
    let report = doctor(&world, &[("SUPABASE_JWT_ISSUER", &usual)]).await;
    assert!(!report.0.stdout.contains("issuer"), "{}", report.0);

    let publish_only = |keys: Value| {
        let body = json!({ "keys": keys }).to_string();
        world.gateway.clear_faults();
        world.gateway.inject(Rule::new(Fault::Answer { status: 200, body }).path("/jwks.json"));
    };
    publish_only(json!([{ "kty": "OKP", "crv": "Ed25519", "kid": "a", "x": "AA" }]));
    let report = doctor(&world, &[]).await;
    report.assert_fails_only(&["signing keys"]).assert_line("FAIL", "signing keys", &["-> Rotate"]);

    publish_only(json!([]));
    let report = doctor(&world, &[("SUPABASE_JWT_SECRET", "")]).await;
    report.assert_fails_only(&[]).assert_line("warn", "signing keys", &["-> Set SUPABASE_JWT_SECRET"]);
}

#[tokio::test]
async fn a_project_with_email_sign_in_off_fails_and_one_with_sign_ups_off_does_not() {
    let (world, _, _) = scene().await;
    world.db.align_roles().await;
    let own = world.auth.http.get("/settings").header("apikey", &world.keys().publishable).reply().await.ok();
    let with_settings = async |changes: Value| {
        let body = with(&own, changes).to_string();
        world.gateway.clear_faults();
        world.gateway.inject(Rule::new(Fault::Answer { status: 200, body }).path("/auth/v1/settings"));
        doctor(&world, &[]).await
    };

    let report =
        with_settings(json!({ "external": with(&own["external"], json!({ "email": false })) })).await;
    report.assert_fails_only(&["sign-in"]).assert_line(
        "FAIL",
        "sign-in",
        &["no client can sign in", "-> Turn on"],
    );

    with_settings(json!({ "disable_signup": true })).await.assert_fails_only(&[]);
}

#[tokio::test]
async fn doctor_and_serve_both_say_that_the_database_is_not_migrated_or_behind() {
    let world = World::start(Supabase::private(false, &[]).await, &[]).await;
    let assert_asks_for_migrations = async |finding: &str| {
        let report = doctor(&world, &[]).await;
        report.assert_fails_only(&["schema"]).assert_line(
            "FAIL",
            "schema",
            &[finding, "guestpass migrations"],
        );
        let api = world.replica(&[]).await;
        // A function has no start at which to say so.
        if !package::is_under_test() {
            until("the log to say so", async || api.log().contains("is not migrated")).await;
        }
        let ready = api.http.get("/readyz").reply().await;
        assert!(ready.unavailable().text.contains("guestpass migrations"), "{ready:?}");
        api.http.get("/healthz").reply().await.ok();
    };

    assert_asks_for_migrations("not migrated").await;

    world.project.migrate(&Host::migrations()).await.unwrap();
    doctor(&world, &[]).await.assert_fails_only(&[]);
    world.api.http.get("/readyz").reply().await.ok();

    world.db.script(&schema_version(20260101000000)).await;
    assert_asks_for_migrations("version 20260101000000").await;

    world.db.script(&schema_version(20990101000000)).await;
    doctor(&world, &[]).await.assert_fails_only(&[]);
    world.api.http.get("/readyz").reply().await.ok();
}

#[tokio::test]
async fn an_adapter_that_does_not_fit_is_named_function_by_function() {
    let world = private_world().await;
    world
        .db
        .script(
            "alter table public.tablos rename column name to title;
         alter table public.tablo_access rename column granted_by to inviter;
         drop function guestpass_host.user_name, guestpass_host.exposures;
         create or replace function guestpass_host.is_client(p_user_id uuid) returns boolean
           language sql as 'select is_client from public.profiles where id = p_user_id';
         create or replace function guestpass_host.tablo_role(p_tablo_id text, p_user_id uuid) returns text
           language sql as 'select nullif(p_tablo_id::uuid::text, p_tablo_id)'",
        )
        .await;

    let report = doctor(&world, &[]).await;

    report.assert_fails_only(&["adapter"]).assert_line(
        "FAIL",
        "adapter",
        &[
            "tablo_name fails: column t.name does not exist",
            "tablo_role fails: invalid input syntax for type uuid",
            "user_name fails",
            "is_client does not answer as it must",
            "grant_access fails",
            "exposures fails",
            "-> Fit the guestpass_host functions",
        ],
    );
    assert!(!report.0.stdout.contains("revoke_access"), "{}", report.0);
    assert!(!report.0.stdout.contains("client flag"), "what was not checked must not pass: {}", report.0);
}

#[tokio::test]
async fn whatever_the_adapter_writes_for_the_probe_is_undone() {
    let world = private_world().await;
    world.db.script("alter table public.profiles drop constraint profiles_id_fkey").await;
    let before = world.db.snapshot().await;

    doctor(&world, &[]).await.assert_fails_only(&[]);

    world.db.assert_unchanged(&before).await;
}

/// Promise 16.
#[tokio::test]
async fn what_the_api_roles_can_reach_comes_with_the_statements_that_close_it() {
    let world = private_world().await;
    world
        .db
        .script(
            "grant execute on all functions in schema public to anon;
         grant usage on schema guestpass to authenticated;
         grant usage on schema guestpass_host to public;
         grant select (invite_token) on public.client_invites to authenticated",
        )
        .await;

    let report = doctor(&world, &[]).await;

    let objects =
        ["function public.guestpass_invite(", "schema guestpass ", "guestpass_host", "client_invites"];
    report.assert_fails_only(&["privileges"]).assert_line("FAIL", "privileges", &objects);
    for statement in report.0.stdout.lines().filter_map(|line| Some(&line[line.find("revoke all")?..])) {
        world.db.script(statement).await;
    }
    doctor(&world, &[]).await.assert_fails_only(&[]);
}

/// Promise 16.
#[tokio::test]
async fn an_editable_client_flag_and_a_table_without_row_security_fail() {
    let world = private_world().await;
    world.db.script("grant update on public.profiles to authenticated").await;
    doctor(&world, &[]).await.assert_fails_only(&[]);

    world
        .db
        .script(
            "alter table public.profiles disable trigger guestpass_protect_client_flag;
         alter table public.tablo_access disable row level security",
        )
        .await;

    let findings = ["authenticated can change profiles.is_client", "tablo_access, which has no row security"];
    doctor(&world, &[]).await.assert_fails_only(&["client flag"]).assert_line(
        "FAIL",
        "client flag",
        &findings,
    );
}

#[tokio::test]
async fn unconfirmed_clients_and_stuck_mail_are_warnings() {
    let (world, admin, tablo) = private_world().await.scene().await;
    world.gateway.inject(Rule::new(Fault::Refuse).path("guestpass_mail_exchange")).reached().await;
    admin.invite(&tablo, &address()).await.ok();
    world.db.age_mail("30 minutes").await;
    world.db.script("update auth.users set email_confirmed_at = null").await;

    let report = doctor(&world, &[]).await;

    report.assert_fails_only(&[]);
    report.assert_line("warn", "clients", &["1 unconfirmed", "-> Invite them again"]);
    report.assert_line("warn", "outbox", &["1 queued, the oldest for 30 minutes", "guestpass serve"]);
}

#[tokio::test]
async fn access_that_nothing_has_come_to_end_is_a_warning() {
    let (world, admin, tablo) = private_world().await.scene().await;
    let invitee = world.invite_with(&admin, &tablo, serde_json::json!({ "accessEndsAt": in_hours(1) })).await;
    world.api.kill().await;

    world.db.age_end_dates(invitee.id, "62 minutes").await;
    assert!(!doctor(&world, &[]).await.0.stdout.contains("housekeeping"));

    world.db.age_end_dates(invitee.id, "10 minutes").await;
    let report = doctor(&world, &[]).await;
    report.assert_fails_only(&[]).assert_line("warn", "housekeeping", &["1 past the end date", "scheduled"]);
}

#[tokio::test]
async fn a_deployed_guestpass_is_checked_by_its_url() {
    let world = World::start(Supabase::lease().await, &[]).await;
    let at = async |url: &str| run(&world, &["doctor", "--url", url], &[]).await;
    let unready = world.replica(&[("SUPABASE_SECRET_KEY", "sb_secret_wrong")]).await;

    at(&world.api.http.url).await.assert_line("ok", "deployed", &["is ready"]);
    let other_app = [("CORS_ORIGINS", "https://app.acme.test")];
    let report = run(&world, &["doctor", "--url", &world.api.http.url], &other_app).await;
    report.assert_line("FAIL", "deployed", &["a page at https://app.acme.test call"]);
    for (url, words) in [
        (unready.http.url.clone(), "The database cannot be reached"),
        (format!("{}/elsewhere", world.api.http.url), "answered 404"),
        // The gateway wants a key here, as it wants a token for a function with `verify_jwt`.
        (format!("{}/rest/v1", world.gateway.url()), "verify_jwt = false"),
    ] {
        at(&url).await.assert_line("FAIL", "deployed", &[words]);
    }
}

#[tokio::test]
async fn the_settings_for_guests_are_held_against_the_project() {
    let world = private_world().await;
    let all = ["INVITE_MEMBERS", "CLIENT_SIGN_UP", "DELETE_UNUSED_ACCOUNTS"].map(|name| (name, "true"));
    doctor(&world, &[]).await.assert_line("warn", "sign-ups", &["-> Set DELETE_UNUSED_ACCOUNTS"]);
    let report = doctor(&world, &all).await;
    report.assert_fails_only(&[]).assert_line("ok", "guests", &["INVITE_MEMBERS"]);
    assert!(!report.0.stdout.contains("DELETE_UNUSED_ACCOUNTS"), "{}", report.0);

    world.db.script("drop function guestpass_host.mark_member").await;
    doctor(&world, &all).await.assert_fails_only(&["guests"]).assert_line("FAIL", "guests", &["mark_member"]);

    world.db.script("select guestpass.unconfine_clients(); drop function guestpass_host.client_tablos").await;
    world.project.reload_schema().await.unwrap();
    let report = doctor(&world, &all).await;
    report.assert_fails_only(&["guests", "guests"]).assert_line(
        "FAIL",
        "guests",
        &["INVITE_MEMBERS", "confined"],
    );
    report.assert_line("warn", "guests", &["client_tablos"]);
}

#[tokio::test]
async fn send_to_sends_one_marked_mail_by_either_transport_and_without_it_none_leaves() {
    for by_resend in [false, true] {
        let (world, _, _) = if by_resend { scene_with_resend(&[]).await } else { scene().await };
        world.db.align_roles().await;
        let email = address();
        doctor(&world, &[]).await.assert_fails_only(&[]).assert_line("ok", "mail", &["--send-to"]);
        assert_eq!(world.smtp.attempts() + world.resend.accepted(), 0);

        send_test(&world, &email).await.assert_fails_only(&[]).assert_line("ok", "mail", &[&email]);

        let [mail] = &world.mails(&email).await[..] else { panic!("not one mail") };
        assert!(mail.subject.starts_with("[guestpass test] "), "{mail:?}");
        assert!(mail.text.contains(CLIENT_APP_URL) && mail.html.contains("<a ") && mail.token().is_none());
        assert!(world.db.accounts(&email).await.is_empty());
    }
    guestpass(&["doctor", "--send-to", "nobody"], &[]).await.exits(2).says("--send-to");
}

#[tokio::test]
async fn an_smtp_server_that_refuses_the_mail_the_login_or_the_connection_fails() {
    let (world, _, _) = scene().await;
    world.db.align_roles().await;
    let assert_fails = |report: Report, cause: &str| {
        report.assert_fails_only(&["mail"]).assert_line("FAIL", "mail", &[cause, "SMTP_URL"]);
    };

    world.smtp.script([smtp_sink::Fault::RefuseRecipient(550)]);
    assert_fails(send_test(&world, &address()).await, "550");

    world.smtp.require_login("ann", "right");
    let url = format!("smtp://ann:hunter2@127.0.0.1:{}", world.smtp.port());
    assert_fails(doctor(&world, &[("SMTP_URL", &url)]).await, "535");

    world.smtp.stop().await;
    assert_fails(doctor(&world, &[]).await, "refused");
    assert_eq!(world.smtp.accepted(), 0);
}

#[tokio::test]
async fn a_key_or_a_domain_that_resend_refuses_fails() {
    let (world, _, _) = scene_with_resend(&[]).await;
    world.db.align_roles().await;

    let report = doctor(&world, &[("RESEND_API_KEY", "re_hunter2")]).await;
    report.assert_fails_only(&["mail"]).assert_line("FAIL", "mail", &["-> Check RESEND_API_KEY"]);

    world.resend.script([resend::Fault::Error(403, "validation_error")]);
    let report = send_test(&world, &address()).await;
    report.assert_fails_only(&["mail"]).assert_line("FAIL", "mail", &["403", "verified the domain"]);
    assert_eq!(world.resend.accepted(), 0);
}

struct Report(Finished);

impl Report {
    /// Promise 12, on every run.
    #[track_caller]
    fn of(run: Finished) -> Self {
        assert!(!run.to_string().contains(SECRET) && !run.to_string().contains("eyJ"), "{run}");
        Self(run)
    }

    /// The verdict, the check and the text of each line, with the lines that continue it.
    fn lines(&self) -> Vec<(&str, &str, String)> {
        let mut lines: Vec<(_, _, String)> = Vec::new();
        for line in self.0.stdout.lines() {
            if !line.starts_with(' ') {
                lines.push((line[..6].trim(), line[6..20].trim(), String::new()));
            }
            lines.last_mut().unwrap().2.extend([&line[20..], "\n"]);
        }
        lines
    }

    /// Also checks the exit code, and that each failure has advice.
    #[track_caller]
    fn assert_fails_only(&self, checks: &[&str]) -> &Self {
        let mut failed = self.lines();
        failed.retain(|(verdict, ..)| *verdict == "FAIL");
        assert_eq!(failed.iter().map(|(_, check, _)| *check).collect::<Vec<_>>(), checks, "{}", self.0);
        assert!(failed.iter().all(|(.., text)| text.contains("\n-> ")), "{}", self.0);
        self.0.exits(i32::from(!checks.is_empty()));
        self
    }

    #[track_caller]
    fn assert_line(&self, verdict: &str, check: &str, phrases: &[&str]) {
        let found = self.lines().iter().any(|line| {
            (line.0, line.1) == (verdict, check) && phrases.iter().all(|phrase| line.2.contains(phrase))
        });
        assert!(found, "no {verdict} of {check} with {phrases:?} in:\n{}", self.0);
    }
}

async fn doctor(world: &World, overrides: Settings<'_>) -> Report {
    run(world, &["doctor"], overrides).await
}

async fn send_test(world: &World, email: &str) -> Report {
    run(world, &["doctor", "--send-to", email], &[]).await
}

async fn run(world: &World, arguments: &[&str], overrides: Settings<'_>) -> Report {
    let run = guestpass(arguments, &world.settings_with(overrides)).await;
    for secret in [&*world.keys().secret, &world.keys().jwt_secret, resend::API_KEY, resend::WEBHOOK_SECRET] {
        assert!(!run.to_string().contains(secret), "{run}");
    }
    Report::of(run)
}

async fn private_world() -> World {
    World::start(Supabase::private(false, &Host::migrations()).await, &[]).await
}

fn schema_version(version: u64) -> String {
    format!(
        "create or replace function public.guestpass_schema_version() returns json
         language sql stable as $$ select json_build_object('version', {version}) $$"
    )
}
