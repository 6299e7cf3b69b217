//! A project with the example's tables, which adopts guestpass with nothing but an installed binary or package.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use reqwest::RequestBuilder;
use serde_json::{Value, json};

use super::npm_package::NpmPackage;
use super::succeed;
use crate::stack::{
    Deno, Inbox, Postgres, Process, Project, ProjectOptions, SupabaseCli, WorkDir, migrations, net, repo_root,
};
use crate::waiting::eventually;

/// One of [`Project::ADMIN`]'s.
pub const TABLO: &str = "website";
const PASSWORD: &str = "correct horse battery";

pub struct Adopter {
    pub api_url: String,
    pub settings: Vec<(&'static str, String)>,
    _api: Process,
    pub project: Project,
    _dir: WorkDir,
}

impl Adopter {
    /// Writes the migrations, pushes them with the Supabase CLI, runs `doctor` and starts `serve`.
    pub async fn set_up(binary: &Path, postgres: &Postgres, inbox: &Inbox, app_port: u16) -> Result<Self> {
        let (dir, port) = (WorkDir::temporary()?, net::free_port()?);
        let guestpass = |arguments: &[&str]| {
            let mut command = Command::new(binary);
            command.args(arguments).env_clear().current_dir(dir.path());
            command
        };
        let project = migrate(guestpass, dir.path(), postgres, inbox).await?;
        let own = [("SMTP_URL", inbox.smtp_url()), ("PORT", port.to_string())];
        let settings = write_settings(dir.path(), &project, app_port, &own)?;
        succeed(&mut guestpass(&["doctor"])).await?;

        let api = Process::spawn(&mut guestpass(&["serve"]), None)?;
        let api_url = format!("http://127.0.0.1:{port}");
        let ready = format!("{api_url}/readyz");
        api.wait_until("guestpass", || net::answers_ok(&ready)).await?;
        Ok(Self { api_url, settings, _api: api, project, _dir: dir })
    }

    /// The same by `npx guestpass`, with its function under Deno in place of `serve`.
    pub async fn set_up_function(
        package: &NpmPackage,
        postgres: &Postgres,
        inbox: &Inbox,
        app_port: u16,
    ) -> Result<Self> {
        let (dir, port) = (WorkDir::temporary()?, net::free_port()?);
        let guestpass = |arguments: &[&str]| package.npx(arguments);
        let project = migrate(guestpass, package.dir(), postgres, inbox).await?;
        let settings = write_settings(package.dir(), &project, app_port, &[("SMTP_URL", inbox.smtp_url())])?;
        succeed(&mut guestpass(&["function", "supabase/functions"])).await?;

        let mut deno = Deno::ensure().await?.serve(&package.function());
        deno.env_clear()
            .envs(settings.clone())
            .envs(Deno::settings(dir.path()))
            .env("PORT", port.to_string());
        let api = Process::spawn(&mut deno, None)?;
        api.wait_until("the function", || net::is_listening(port)).await?;
        let api_url = format!("http://127.0.0.1:{port}/guestpass");
        succeed(&mut guestpass(&["doctor", "--url", &api_url])).await?;
        Ok(Self { api_url, settings, _api: api, project, _dir: dir })
    }

    /// Invites the address, sets a password by the mailed link, and signs in with it.
    pub async fn onboard(&self, email: &str, inbox: &Inbox) -> Result<()> {
        let invites = format!("{}/api/v1/client-invites", self.api_url);
        let admin = self.project.sign_in_admin().await?;
        let invite = net::http().post(format!("{invites}/{TABLO}")).bearer_auth(admin);
        answer(invite.json(&json!({ "email": email }))).await?;

        let setup = net::http().post(format!("{invites}/setup/{}", mailed_token(inbox, email).await?));
        answer(setup.json(&json!({ "password": PASSWORD }))).await?;

        let tablos = net::http().get(format!("{}/rest/v1/tablos?select=id", self.project.url()));
        let tablos = tablos.header("apikey", &self.project.keys().publishable);
        let client = self.project.sign_in(email, PASSWORD).await?.context("the client cannot sign in")?;
        let seen = answer(tablos.bearer_auth(client)).await?;
        ensure!(seen == json!([{ "id": TABLO }]), "the client sees {seen}");
        Ok(())
    }
}

async fn migrate(
    guestpass: impl Fn(&[&str]) -> Command,
    dir: &Path,
    postgres: &Postgres,
    inbox: &Inbox,
) -> Result<Project> {
    let options = ProjectOptions { smtp_port: Some(inbox.smtp_port()), ..ProjectOptions::default() };
    let project = Project::start(postgres, options).await?;
    copy_host_migrations(&dir.join("supabase/migrations"))?;
    succeed(&mut guestpass(&["migrations", "supabase/migrations"])).await?;
    succeed(&mut SupabaseCli::ensure().await?.db("push", &project, dir)).await?;
    project.seed().await?;
    project.reload_schema().await?;
    Ok(project)
}

/// Writes `.env`, and gives what is in it.
fn write_settings(
    dir: &Path,
    project: &Project,
    app_port: u16,
    own: &[(&'static str, String)],
) -> Result<Vec<(&'static str, String)>> {
    let mut settings = vec![
        ("SUPABASE_URL", project.url().to_string()),
        ("SUPABASE_SECRET_KEY", project.keys().secret.clone()),
        ("CLIENT_APP_URL", format!("http://127.0.0.1:{app_port}")),
        ("RUST_LOG", "warn".into()),
        ("MAIL_FROM", "Acme <invites@acme.test>".into()),
    ];
    settings.extend_from_slice(own);
    let lines: Vec<_> = settings.iter().map(|(name, value)| format!("{name}={value}")).collect();
    fs::write(dir.join(".env"), lines.join("\n"))?;
    Ok(settings)
}

/// The example's own, from before guestpass arrived.
fn copy_host_migrations(dir: &Path) -> Result<()> {
    fs::create_dir_all(dir)?;
    for file in migrations::example_files()? {
        let name = file.file_name().context("a migration has a name")?;
        if repo_root().join("migrations").join(name).exists() {
            break;
        }
        fs::copy(&file, dir.join(name))?;
    }
    Ok(())
}

async fn mailed_token(inbox: &Inbox, email: &str) -> Result<String> {
    let mail = eventually("the mail", async || Ok(inbox.mails_to(email).await?.pop())).await?;
    let (_, rest) = mail.text.split_once("/set-password?token=").context("the mail has no link")?;
    Ok(rest.chars().take_while(char::is_ascii_alphanumeric).collect())
}

async fn answer(request: RequestBuilder) -> Result<Value> {
    let response = request.send().await?;
    let (status, url) = (response.status(), response.url().clone());
    ensure!(status.is_success(), "{url} answered {status}: {}", response.text().await?);
    Ok(response.json().await?)
}
