//! What `npx guestpass init` writes beside the migrations.

use std::fs;
use std::path::Path;
use std::process::Command;

use tempfile::TempDir;
use xtask::server::Server;
use xtask::stack::Deno;

use crate::command::{Finished, finish};
use crate::harness::*;

pub const FUNCTION: &str = "supabase/functions/guestpass";

/// `supabase start` needs Docker, so Deno stands in for its runtime and the SMTP double for its inbox.
#[tokio::test]
#[ignore = "needs the npm package"]
async fn on_its_local_settings_the_mail_leaves_an_isolate_that_ends_with_the_response() {
    let (world, admin, tablo) = scene_with(&[package::QUIET]).await;
    let app = app_with("config.jsonc", r#"{ "auth": { "site_url": "http://localhost:4000" } }"#);
    init(app.path()).await.exits(0).says("supabase start").says("npx guestpass deploy");
    let folder = app.path().join(FUNCTION);
    let local =
        fs::read_to_string(folder.join(".env")).unwrap().replace("smtp://inbucket:1025", &world.smtp.url());
    let local: Vec<_> = dotenvy::from_read_iter(local.as_bytes()).map(Result::unwrap).collect();
    let mut settings = vec![
        ("SUPABASE_URL", world.gateway.url()),
        ("SUPABASE_SECRET_KEYS", format!(r#"{{"default": "{}"}}"#, world.keys().secret)),
        // Another function's.
        ("CORS_ORIGINS", "*".into()),
        ("RESEND_API_KEY", "re_theirs".into()),
    ];
    settings
        .extend(local.iter().map(|(name, value)| (&**name, value.clone())).chain(Deno::settings(&folder)));
    let mut deno = Deno::ensure().await.unwrap().serve(&folder);
    let isolate = Server::start_under("/guestpass", &mut deno, &settings).await.unwrap();

    let invite = Endpoint::new(isolate.url.clone()).post(&format!("{INVITES}/{}", tablo.id));
    let reply =
        invite.bearer_auth(&admin.token).json(&serde_json::json!({ "email": address() })).reply().await;
    isolate.process.kill().await.unwrap();

    reply.ok();
    let mail = Mail::from(world.smtp.mails().remove(0));
    assert!(mail.text.contains("http://localhost:4000/set-password?token="), "{}", mail.text);
}

#[tokio::test]
#[ignore = "needs the npm package"]
async fn it_turns_verify_jwt_off_in_either_config_file_and_keeps_the_rest() {
    for (name, before, after) in [
        (
            "config.toml",
            "# Ours\r\na = 1\r\n",
            "# Ours\r\na = 1\r\n\r\n[functions.guestpass]\r\nverify_jwt = false\r\n",
        ),
        (
            "config.toml",
            "[functions.guestpass]\n# Why\nverify_jwt = true\n[functions.a]\nverify_jwt = true\n",
            "[functions.guestpass]\n# Why\nverify_jwt = false\n[functions.a]\nverify_jwt = true\n",
        ),
        (
            "config.jsonc",
            "{\n  // Ours\n  \"functions\": {\n    \"a\": {}\n  }\n}\n",
            "{\n  // Ours\n  \"functions\": {\n    \"a\": {},\n    \"guestpass\": {\n      \"verify_jwt\": false\n    }\n  }\n}\n",
        ),
    ] {
        let app = app_with(name, before);
        init(app.path()).await.exits(0);
        assert_eq!(fs::read_to_string(app.path().join("supabase").join(name)).unwrap(), after);
    }
}

#[tokio::test]
#[ignore = "needs the npm package"]
async fn the_settings_stay_out_of_git_and_outlast_a_second_run() {
    let app = app_with("config.toml", "");
    let git = async |arguments: &[&str]| {
        let mut git = Command::new("git");
        git.args(arguments).current_dir(&app);
        finish(git).await.exits(0).stdout.clone()
    };
    git(&["init"]).await;
    init(app.path()).await.exits(0);
    let hosted = app.path().join(FUNCTION).join(".env.production");
    fs::write(&hosted, "MINE=1").unwrap();

    let again = init(app.path()).await;

    assert!(!again.exits(0).stdout.contains("config.toml"), "{again}");
    assert_eq!(fs::read_to_string(hosted).unwrap(), "MINE=1");
    let tracked = git(&["status", "--porcelain", "--untracked-files"]).await;
    assert!(tracked.contains("index.ts") && !tracked.contains(".env"), "{tracked}");
}

#[tokio::test]
#[ignore = "needs the npm package"]
async fn a_config_file_that_it_cannot_edit_stops_it_before_anything_is_written() {
    for (name, text) in [("config.toml", "secret = hunter2"), ("config.jsonc", r#"{ "functions": [] }"#)] {
        let app = app_with(name, text);

        let run = init(app.path()).await;

        assert!(!run.exits(1).says(name).stderr.contains("hunter2"), "{run}");
        assert_eq!(fs::read_dir(app.path().join("supabase")).unwrap().count(), 1);
    }
}

pub fn app_with(config_name: &str, config: &str) -> TempDir {
    let app = TempDir::new().unwrap();
    fs::create_dir(app.path().join("supabase")).unwrap();
    fs::write(app.path().join("supabase").join(config_name), config).unwrap();
    app
}

pub async fn init(app: &Path) -> Finished {
    let mut init = package::guestpass().await;
    init.args(["init", "supabase/migrations", "--tablos", "public.projects"]);
    init.args(["--admin-when", "tablo.owner_id = p_user_id"]).env_clear().current_dir(app);
    finish(init).await
}
