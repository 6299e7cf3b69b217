//! Starting, reporting health and stopping.

use std::time::Duration;

use xtask::stack::{Fault, Rule};

use crate::harness::*;

#[tokio::test]
async fn without_settings_one_message_names_each_that_is_required() {
    let message = Api::failed_start(&[]).await;

    for name in
        ["SUPABASE_URL", "SUPABASE_SECRET_KEY", "CLIENT_APP_URL", "MAIL_FROM", "RESEND_API_KEY", "SMTP_URL"]
    {
        assert!(message.contains(name), "no {name} in: {message}");
    }
}

/// Promise 12.
#[tokio::test]
async fn bad_settings_are_all_named_and_no_secret_is_shown() {
    let settings = [
        ("SUPABASE_URL", "postgresql://postgres:hunter2@127.0.0.1/postgres"),
        ("SUPABASE_SECRET_KEY", "sb_publishable_hunter2"),
        ("SMTP_URL", "imap://user:hunter2@127.0.0.1"),
        ("CLIENT_APP_URL", "not a url"),
        ("MAIL_FROM", "nobody"),
        ("PORT", "70000"),
        ("INVITE_TTL_HOURS", "721"),
        ("PASSWORD_MIN_LENGTH", "eight"),
    ];

    let message = Api::failed_start(&settings).await;

    for (name, _) in settings {
        assert!(message.contains(name), "no {name} in: {message}");
    }
    assert!(!message.contains("hunter2") && !message.contains("panicked"), "{message}");
}

#[tokio::test]
async fn a_taken_port_stops_the_start_and_says_what_to_change() {
    let (world, _, _) = scene().await;
    let (_, port) = world.api.http.url.rsplit_once(':').unwrap();

    let message = Api::failed_start(&world.settings_with(&[("PORT", port)])).await;

    assert!(message.contains(port) && message.contains("PORT"), "{message}");
    world.api.http.get("/healthz").reply().await.ok();
}

#[tokio::test]
async fn a_dotenv_written_by_powershell_runs_the_flow() {
    let (world, admin, tablo) = scene().await;
    world.api.kill().await;
    let lines = world.settings_with(&[]).into_iter().map(|(name, value)| format!("{name}={value} \r\n"));
    let text = format!("\u{feff}{}APP_NAME=Ca$h Café\r\n", lines.collect::<String>());
    let dotenv: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();

    let api = Api::start_with_dotenv(&dotenv).await;

    let email = world.invitee(&admin.via(&api), &tablo).await.email;
    assert!(world.mails(&email).await[0].text.contains("Ca$h Café"));
}

#[tokio::test]
async fn either_kind_of_secret_key_works_under_either_name() {
    let (world, admin, tablo) = scene().await;
    world.api.kill().await;

    for name in ["SUPABASE_SECRET_KEY", "SUPABASE_SERVICE_ROLE_KEY"] {
        for key in [&world.keys().secret, &world.keys().service_role] {
            world.gateway.clear_calls();
            let api = world.replica(&[("SUPABASE_SECRET_KEY", ""), (name, key)]).await;

            let invitee = world.invitee(&admin.via(&api), &tablo).await;
            invitee.link.via(&api).set_password(PASSWORD).await.ok();

            // A hosted project takes only the older key, a JWT, as a bearer token.
            let bearer = (!key.starts_with("sb_")).then(|| format!("Bearer {key}"));
            let calls = world.round_trips();
            for call in calls.iter().filter(|call| call.method != "GET") {
                let header = |name| call.headers.get(name).map(|value| value.to_str().unwrap());
                assert_eq!((header("apikey"), header("authorization")), (Some(&**key), bearer.as_deref()));
            }
            assert!(api.terminate().await.success());
        }
    }
}

#[tokio::test]
async fn a_key_that_supabase_refuses_shows_as_unready_and_blames_no_caller() {
    let (world, member, _) = scene_with(&[("SUPABASE_SECRET_KEY", "sb_secret_of_another_project")]).await;

    world.api.http.get("/readyz").reply().await.unavailable();
    member.guard().await.unavailable();
    world.api.http.get("/healthz").reply().await.ok();
}

#[tokio::test]
async fn guestpass_starts_before_supabase_and_becomes_ready_with_it() {
    let (world, _, _) = scene().await;
    world.gateway.inject(Rule::new(Fault::Refuse));

    let api = world.replica(&[]).await;

    api.http.get("/healthz").reply().await.ok();
    api.http.get("/readyz").reply().await.unavailable();
    world.gateway.clear_faults();
    api.http.get("/readyz").reply().await.ok();
}

#[tokio::test]
async fn the_names_that_an_edge_function_has_for_its_settings_are_read() {
    let (world, admin, _) = scene().await;
    let keys = format!(r#"{{"a": "sb_secret_wrong", "default": "{}"}}"#, world.keys().secret);

    let api = world.replica(&[("SUPABASE_SECRET_KEY", ""), ("SUPABASE_SECRET_KEYS", &keys)]).await;
    admin.via(&api).guard().await.ok();
    let api = world.replica(&[("SUPABASE_SECRET_KEYS", r#"{"default": "sb_secret_wrong"}"#)]).await;
    admin.via(&api).guard().await.ok();
    let own_key = ("GUESTPASS_SECRET_KEY", world.keys().secret.as_str());
    let api = world.replica(&[("SUPABASE_SECRET_KEY", "sb_secret_wrong"), own_key]).await;
    admin.via(&api).guard().await.ok();
    let api = world.replica(&[("GUESTPASS_JWT_ISSUER", "https://other.test")]).await;
    admin.via(&api).guard().await.refused(401, "unauthenticated");

    let wrong = [
        ("SUPABASE_SECRET_KEY", ""),
        ("SUPABASE_SECRET_KEYS", "sb_secret_bare"),
        ("GUESTPASS_JWT_SECRET", "a\nb"),
    ];
    let log = Api::failed_start(&world.settings_with(&wrong)).await;
    assert!(
        log.contains("SUPABASE_SECRET_KEYS must be a JSON object") && !log.contains("sb_secret_bare"),
        "{log}"
    );
    assert!(log.contains("GUESTPASS_JWT_SECRET must be one line"), "{log}");
}

#[tokio::test]
async fn supabases_new_key_wins_over_its_legacy_one_and_links_mailed_under_that_still_work() {
    let supabase = Supabase::lease().await;
    let (legacy, new) = (supabase.keys().service_role.clone(), supabase.keys().secret.clone());
    let only_legacy =
        [("SUPABASE_SECRET_KEY", ""), ("SUPABASE_SERVICE_ROLE_KEY", &legacy), ("SUPABASE_SECRET_KEYS", "{}")];
    let (world, admin, tablo) = World::start(supabase, &only_legacy).await.scene().await;
    let invitee = world.invitee(&admin, &tablo).await;
    world.api.terminate().await;
    world.db.pass_cooldown().await;
    world.gateway.clear_calls();

    let api = world.replica(&[("SUPABASE_SECRET_KEYS", &format!(r#"{{"default": "{new}"}}"#))]).await;
    admin.via(&api).invite(&tablo, &invitee.email).await.ok();

    let [before, after] = &world.links(&invitee.email).await[..] else { panic!("not two mails") };
    after.via(&api).read().await.ok();
    before.via(&api).set_password(PASSWORD).await.ok();
    assert!(world.round_trips().iter().all(|call| call.headers["apikey"] == new));
}

#[tokio::test]
async fn sigterm_refuses_new_connections_and_lets_a_request_finish() {
    let (world, admin, tablo) = scene().await;
    let invitee = world.invitee(&admin, &tablo).await;
    let update = world.gateway.inject(Rule::new(Fault::HoldBefore).method("PUT"));
    let stop = async {
        update.reached().await;
        world.api.terminate().await
    };
    let release = async {
        update.reached().await;
        until("the port to close", async || world.api.http.get("/healthz").send().await.is_err()).await;
        update.release();
    };

    let (reply, exit, ()) = tokio::join!(invitee.link.set_password(PASSWORD), stop, release);

    reply.ok();
    assert!(exit.success(), "{exit}");
    assert!(world.db.invites(&invitee.email).await[0]["setup_completed_at"].is_string());
}

#[tokio::test]
async fn sigterm_lets_the_mail_in_hand_go_and_records_it() {
    let (world, admin, tablo) = scene().await;
    let email = address();
    world.smtp.set_delay(Duration::from_millis(300));
    admin.invite(&tablo, &email).await.ok();
    until("the send to begin", async || world.smtp.attempts() == 1).await;

    assert!(world.api.terminate().await.success());

    assert_eq!(world.smtp.accepted(), 1);
    assert_eq!(world.db.invites(&email).await[0]["delivery"], "sent");
}
