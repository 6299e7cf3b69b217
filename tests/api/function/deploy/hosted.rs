//! An app that is linked to a project on loopback, which serves whatever function was last uploaded.

use std::fs;
use std::net::Ipv4Addr;
use std::os::unix::fs::PermissionsExt;
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::body::to_bytes;
use axum::extract::Request;
use tempfile::TempDir;
use tokio::net::TcpListener;
use tokio::sync::OnceCell;
use xtask::doubles::management_api::{ACCESS_TOKEN, ManagementApi, PROJECT_REF};
use xtask::server::Server;
use xtask::stack::{Deno, SupabaseCli};

use crate::command::{Finished, finish_within};
use crate::function::init::{FUNCTION, app_with, init};
use crate::harness::*;

const APP: &str = "create table public.projects (id uuid primary key, name text, owner_id uuid);
    alter table public.projects enable row level security;";

pub struct Hosted {
    pub app: TempDir,
    pub api: Arc<ManagementApi>,
    /// The project's URL.
    pub front: Endpoint,
    pub supabase: Supabase,
    /// Has `supabase`, which is the real CLI behind a script.
    home: TempDir,
}

impl Hosted {
    pub async fn start() -> Self {
        let (supabase, app) =
            (Supabase::private(true, &[]).await, app_with("config.jsonc", r#"{ "project_id": "app" }"#));
        for (file, text) in [("migrations/20260101000000_app.sql", APP), (".temp/project-ref", PROJECT_REF)] {
            write(&app.path().join("supabase").join(file), text.as_bytes());
        }
        init(app.path()).await.exits(0);
        let api = Arc::new(ManagementApi::start(&supabase.keys().secret).await.unwrap());
        let front = Endpoint::new(serve_front(Arc::clone(&api), supabase.gateway.url()).await);
        let hosted = Self { app, api, front, supabase, home: TempDir::new().unwrap() };
        hosted.install_cli().await;
        hosted
    }

    /// With the project's URL, as for a custom domain.
    pub fn write_settings(&self, lines: &str) {
        let text = format!("SUPABASE_URL={}\n{lines}", self.front.url);
        fs::write(self.app.path().join(FUNCTION).join(".env.production"), text).unwrap();
    }

    pub async fn deploy(&self, flags: &[&str], typed: &str) -> Finished {
        let home = self.home.path();
        fs::write(home.join("typed"), typed).unwrap();
        let mut deploy = package::guestpass().await;
        deploy
            .arg("deploy")
            .args(flags)
            .current_dir(&self.app)
            .stdin(fs::File::open(home.join("typed")).unwrap());
        deploy.env_clear().env("PATH", home).env("HOME", home).env("TMPDIR", home);
        deploy.env("SUPABASE_PROFILE", home.join("profile.yaml")).env("SUPABASE_ACCESS_TOKEN", ACCESS_TOKEN);
        deploy.env("DO_NOT_TRACK", "1").env("SUPABASE_NO_UPDATE_NOTIFIER", "1");
        // A developer's shell may have this, for their local stack.
        deploy.env("SMTP_URL", "smtp://127.0.0.1:1");
        // It starts the Supabase CLI up to nine times.
        finish_within(Duration::from_secs(300), deploy).await
    }

    pub async fn is_migrated(&self) -> bool {
        self.supabase.db.value("select to_regclass('public.projects') is not null", &[]).await
    }

    pub fn command_lines(&self) -> String {
        fs::read_to_string(self.home.path().join("command-lines")).unwrap()
    }

    pub fn temporary_files(&self) -> usize {
        let names = fs::read_dir(&self.home).unwrap().map(|entry| entry.unwrap().file_name());
        names.filter(|name| name.to_string_lossy().starts_with("guestpass-")).count()
    }

    /// A linked project's database is at a fixed port of Supabase's own host, so the script gives a push ours instead.
    async fn install_cli(&self) {
        let (home, project) = (self.home.path(), &self.supabase.project);
        let cli = SupabaseCli::ensure().await.unwrap().command(home);
        let cli = format!("{:?} {:?}", cli.get_program(), cli.get_args().next().unwrap());
        let script = format!(
            r#"#!/bin/sh
            echo "$@" >> "$HOME/command-lines"
            if [ "$1 $2" = "db push" ]; then
                [ "$3" = --remote={PROJECT_REF} ] || exit 9
                shift 3
                set -- db push '--remote={}' "$@"
            fi
            exec {cli} "$@""#,
            project.db_url()
        );
        fs::write(home.join("supabase"), script).unwrap();
        fs::set_permissions(home.join("supabase"), fs::Permissions::from_mode(0o700)).unwrap();
        fs::write(home.join("profile.yaml"), self.api.profile()).unwrap();
    }
}

/// Passes `/functions/v1` on to the function, and all else to the project's gateway.
async fn serve_front(api: Arc<ManagementApi>, gateway: String) -> String {
    let function = Arc::new(OnceCell::new());
    let forward = async move |request: Request| {
        let (head, body) = request.into_parts();
        let path = head.uri.to_string();
        let (url, path) = match path.strip_prefix("/functions/v1/guestpass") {
            Some(path) => (&function.get_or_init(|| serve_uploaded(&api, &gateway)).await.0.url, path),
            None => (&gateway, &*path),
        };
        let call = Endpoint::new(url.clone()).request(head.method, path).headers(head.headers);
        let answer = call.body(to_bytes(body, usize::MAX).await.unwrap()).send().await.unwrap();
        let (status, mut headers) = (answer.status(), answer.headers().clone());
        headers.remove("transfer-encoding");
        (status, headers, answer.bytes().await.unwrap())
    };
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).await.unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    tokio::spawn(async move { axum::serve(listener, Router::new().fallback(forward)).await });
    url
}

async fn serve_uploaded(api: &ManagementApi, gateway: &str) -> (Server, TempDir) {
    let dir = TempDir::new().unwrap();
    let (secrets, key) = {
        let project = api.project();
        project.function.iter().for_each(|(path, bytes)| write(&dir.path().join(path), bytes));
        (project.secrets.clone(), project.secret_key.clone())
    };
    let folder = dir.path().join(FUNCTION);
    let mut settings = vec![
        ("SUPABASE_URL", gateway.to_owned()),
        ("SUPABASE_SECRET_KEYS", format!(r#"{{"default": "{key}"}}"#)),
        ("SB_REGION", "eu-west-1".into()),
    ];
    settings
        .extend(secrets.iter().map(|(name, value)| (&**name, value.clone())).chain(Deno::settings(&folder)));
    let mut deno = Deno::ensure().await.unwrap().serve(&folder);
    (Server::start_under("/guestpass", &mut deno, &settings).await.unwrap(), dir)
}

fn write(path: &std::path::Path, bytes: &[u8]) {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, bytes).unwrap();
}
