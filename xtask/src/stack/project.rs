//! One Supabase project: a database with its own Auth, PostgREST and URL.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};
use tokio_postgres::Client;

use super::auth::{self, AuthKind};
use super::gateway::{Gateway, Upstreams};
use super::postgres::fresh_database_name;
use super::service::Service;
use super::{Keys, Postgres, WorkDir, connect, migrations, net, postgrest};

#[derive(Clone, Debug)]
pub struct ProjectOptions {
    /// Grants everything new in `public` to the API roles, as projects made before mid-2026 do.
    pub automatic_grants: bool,
    /// Where Auth sends its own mail (forgot password). Without it, that mail is discarded.
    pub smtp_port: Option<u16>,
    pub site_url: String,
    /// Patterns for `redirectTo`, beside anything under `site_url`.
    pub redirect_urls: Vec<String>,
    /// The port of [`Project::url`]; 0 takes a free one.
    pub port: u16,
    /// A database to use again, or create. `None` makes a fresh one.
    pub database: Option<String>,
    pub auth: AuthKind,
}

impl Default for ProjectOptions {
    fn default() -> Self {
        Self {
            automatic_grants: false,
            smtp_port: None,
            site_url: "http://localhost:5173".into(),
            redirect_urls: vec!["http://localhost:*/**".into(), "http://127.0.0.1:*/**".into()],
            port: 0,
            database: None,
            auth: AuthKind::from_env(),
        }
    }
}

pub struct Project {
    gateway: Gateway,
    auth: Service,
    postgrest: Service,
    upstreams: Upstreams,
    auth_kind: AuthKind,
    database: String,
    // Last, so that the cluster outlives the services that are connected to it.
    postgres: Postgres,
}

impl Project {
    /// The address and password of the admin that [`Self::seed`] makes.
    pub const ADMIN: (&str, &str) = ("admin@example.test", "guestpass-demo");

    /// Starts a project that has Auth's tables and none of ours.
    pub async fn start(postgres: &Postgres, options: ProjectOptions) -> Result<Self> {
        let database = options.database.clone().unwrap_or_else(fresh_database_name);
        postgres.ensure_database(&database, options.automatic_grants).await?;

        let upstreams = Upstreams {
            auth_port: net::free_port()?,
            postgrest_port: net::free_port()?,
            keys: Keys::local()?,
        };
        let gateway = Gateway::start_detached(upstreams.clone(), options.port).await?;
        gateway.set_recording(false);

        let dir = Arc::new(WorkDir::temporary()?);
        let auth = auth::service(postgres, &database, &upstreams, &gateway.url(), &options, &dir)?;
        let postgrest = postgrest::service(postgres, &database, &upstreams, &dir);
        tokio::try_join!(auth.start(), postgrest.start())?;

        Ok(Self {
            gateway,
            auth,
            postgrest,
            upstreams,
            auth_kind: options.auth,
            database,
            postgres: postgres.clone(),
        })
    }

    /// The project's own gateway, which is up for as long as the project is and injects no faults.
    /// Links in Auth's mails point here, whichever [`Gateway`] the request came through.
    pub fn url(&self) -> String {
        self.gateway.url()
    }

    pub fn keys(&self) -> &Keys {
        &self.upstreams.keys
    }

    pub fn auth_kind(&self) -> &AuthKind {
        &self.auth_kind
    }

    /// The database as `postgres`, which is not a superuser.
    pub fn db_url(&self) -> String {
        self.postgres.url("postgres", &self.database)
    }

    /// Connects as `postgres`. The connection lives on the caller's runtime.
    pub async fn connect(&self) -> Result<Client> {
        connect(&self.db_url()).await
    }

    pub async fn connect_superuser(&self) -> Result<Client> {
        connect(&self.postgres.superuser_url(&self.database)).await
    }

    /// Applies those of `files` that are new, in the order given, and waits until PostgREST serves
    /// the result. Returns the files that it applied.
    pub async fn migrate(&self, files: &[PathBuf]) -> Result<Vec<PathBuf>> {
        let applied = migrations::apply(&mut self.connect().await?, files).await?;
        self.reload_schema().await?;
        Ok(applied)
    }

    /// Applies `supabase/migrations`.
    pub async fn migrate_example(&self) -> Result<Vec<PathBuf>> {
        self.migrate(&migrations::example_files()?).await
    }

    /// Runs `supabase/seed.sql`.
    pub async fn seed(&self) -> Result<()> {
        migrations::seed(&mut self.connect().await?).await
    }

    /// The access token, unless Auth refuses the password.
    pub async fn sign_in(&self, email: &str, password: &str) -> Result<Option<String>> {
        let request = net::http().post(format!("{}/auth/v1/token?grant_type=password", self.url()));
        let request = request.header("apikey", &self.keys().publishable);
        let response = request.json(&json!({ "email": email, "password": password })).send().await?;
        ensure!(matches!(response.status().as_u16(), 200 | 400), "sign-in answered {}", response.status());
        Ok(response.json::<Value>().await?["access_token"].as_str().map(str::to_owned))
    }

    /// The access token of [`Self::ADMIN`].
    pub async fn sign_in_admin(&self) -> Result<String> {
        self.sign_in(Self::ADMIN.0, Self::ADMIN.1).await?.context("the admin cannot sign in")
    }

    /// Returns once PostgREST knows of every schema change committed before the call.
    pub async fn reload_schema(&self) -> Result<()> {
        postgrest::reload_schema(&self.connect().await?, self.upstreams.postgrest_port)
            .await
            .with_context(|| format!("PostgREST did not reload:\n{}", self.postgrest.log_tail()))
    }

    /// Kills Auth. Gateways answer 502 for it until [`Self::start_auth`].
    pub async fn stop_auth(&self) -> Result<()> {
        self.auth.stop().await
    }

    /// Starts Auth on the port that it had, unless it is running.
    pub async fn start_auth(&self) -> Result<()> {
        self.auth.start().await
    }

    /// Kills PostgREST. Gateways answer 502 for it until [`Self::start_postgrest`].
    pub async fn stop_postgrest(&self) -> Result<()> {
        self.postgrest.stop().await
    }

    /// Starts PostgREST on the port that it had, unless it is running.
    pub async fn start_postgrest(&self) -> Result<()> {
        self.postgrest.start().await
    }

    /// Fails, quoting the log, if Postgres, Auth or PostgREST has exited without being told to.
    pub async fn check_running(&self) -> Result<()> {
        self.postgres.check_running()?;
        self.auth.check_running().await?;
        self.postgrest.check_running().await
    }

    pub(super) fn database(&self) -> &str {
        &self.database
    }

    pub(super) fn upstreams(&self) -> Upstreams {
        self.upstreams.clone()
    }
}
