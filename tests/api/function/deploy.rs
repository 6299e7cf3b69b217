//! `npx guestpass deploy`, through the real Supabase CLI and a double of the Management API.

mod hosted;

use std::fs;

use serde_json::Value;
use xtask::doubles::smtp_sink::SmtpSink;

use self::hosted::Hosted;
use super::init::FUNCTION;
use crate::harness::*;

const SETUP_PATH: &str = "/#/set-password?token={token}";
const APP_NAME: &str = r#"Ann's "Ca$h" #1 \n"#;

#[tokio::test]
#[ignore = "needs the npm package"]
async fn it_asks_first_takes_a_new_project_to_a_working_function_and_can_be_repeated() {
    let (hosted, smtp) = (Hosted::start().await, SmtpSink::start().await.unwrap());
    smtp.require_login("ann", "hunter2");
    let theirs = [("CORS_ORIGINS", "*"), ("RESEND_API_KEY", "re_theirs"), ("GUESTPASS_URL", "theirs")];
    let earlier = [("GUESTPASS_REMINDER_DAYS", "2")];
    hosted
        .api
        .project()
        .secrets
        .extend(theirs.iter().chain(&earlier).map(|&(name, value)| (name.into(), value.into())));
    let smtp_url = format!("smtp://ann:hunter2@127.0.0.1:{}", smtp.port());
    hosted.write_settings(&format!(
        "GUESTPASS_CLIENT_APP_URL={CLIENT_APP_URL}\nGUESTPASS_CLIENT_SETUP_PATH={SETUP_PATH}\n\
         GUESTPASS_CORS_ORIGINS=https://app.acme.test\nGUESTPASS_MAIL_FROM=a@acme.test\n\
         GUESTPASS_APP_NAME=\"{}\"\nGUESTPASS_SMTP_URL={smtp_url}\nANOTHER_PROGRAMS=hunter2",
        APP_NAME.replace('"', "\\\"")
    ));

    let dry = hosted.deploy(&["--dry-run"], "y\n").await;
    dry.exits(0)
        .says("_guestpass_sharing.sql")
        .says("GUESTPASS_SMTP_URL")
        .says("no longer have: GUESTPASS_REMINDER_DAYS");
    dry.says("will not read the project's RESEND_API_KEY");
    hosted.deploy(&[], "").await.exits(1).says("Go on?").says("nothing was changed");
    assert!(!hosted.is_migrated().await && hosted.api.project().function.is_empty());
    assert_eq!(hosted.api.project().secrets.len(), 4);

    hosted.api.project().refuses_queries = true;
    let stopped = hosted.deploy(&[], "y\n").await;
    stopped.exits(1).says("`supabase db query` failed");
    let secrets = hosted.api.project().secrets.clone();
    hosted.api.project().refuses_queries = false;
    let done = hosted.deploy(&["--yes"], "").await;

    done.exits(0).says("is ready").says(&format!("apiUrl is {}/functions/v1/guestpass", hosted.front.url));
    assert_eq!(hosted.api.project().secrets, secrets);
    for (name, value) in theirs.into_iter().chain([
        ("GUESTPASS_CLIENT_SETUP_PATH", SETUP_PATH),
        ("GUESTPASS_APP_NAME", APP_NAME),
        ("GUESTPASS_SMTP_URL", &smtp_url),
    ]) {
        assert_eq!(secrets[name], value);
    }
    assert_eq!(secrets.len(), 10, "{:?}", secrets.keys());
    let metadata: Value = serde_json::from_slice(&hosted.api.project().function["metadata"]).unwrap();
    assert_eq!(metadata["verify_jwt"], false);
    assert!(!hosted.api.project().function.keys().any(|path| path.contains(".env")));

    let (token, flush) = (&secrets["GUESTPASS_FLUSH_TOKEN"], "/functions/v1/guestpass/api/v1/mail/flush");
    let schedule = hosted.api.project().queries.concat();
    assert!(
        schedule.contains(token) && schedule.contains(&format!("{}{flush}", hosted.front.url)),
        "{schedule}"
    );
    hosted.front.post(flush).bearer_auth(token).reply().await.ok();
    // The function's SMTP library is imported late, and must have been uploaded all the same.
    assert!(hosted.api.project().function.contains_key(&format!("{FUNCTION}/smtp.js")));

    let shown = format!("{dry}{stopped}{done}{}", hosted.command_lines());
    for secret in ["hunter2", token, &hosted.supabase.keys().secret] {
        assert!(!shown.contains(secret), "{secret} in {shown}");
    }
    assert_eq!(hosted.temporary_files(), 0);
}

#[tokio::test]
#[ignore = "needs the npm package"]
async fn it_changes_nothing_while_a_setting_the_key_or_the_link_is_wrong() {
    let hosted = Hosted::start().await;
    let refused = async |words| _ = hosted.deploy(&["--yes"], "").await.exits(1).says(words);
    let settings = |smtp_url| {
        hosted.write_settings(&format!(
            "CLIENT_APP_URL={CLIENT_APP_URL}\nMAIL_FROM=a@acme.test\nSMTP_URL={smtp_url}"
        ))
    };

    settings("smtp://ann:hunter2@127.0.0.1:587");
    refused("has port 587, which Supabase shuts").await;
    settings("smtps://127.0.0.1");
    hosted.api.project().secret_key = "sb_secret_of_another_project".into();
    refused("does not answer as the project").await;
    fs::remove_dir_all(hosted.app.path().join("supabase/.temp")).unwrap();
    refused("supabase link").await;

    assert!(!hosted.is_migrated().await && hosted.api.project().secrets.is_empty());
}
