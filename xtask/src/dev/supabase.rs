//! The three ways in which `dev` gets a Supabase: from the environment, from the CLI, or embedded.

use std::fs::{self, File};
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use tokio_postgres::Client;

use super::cli_stack::CliStack;
use super::locality::{is_local_database, is_local_url, is_same_local_server};
use super::ports;
use crate::stack::{
    AuthKind, Inbox, InboxOptions, Postgres, PostgresOptions, Project, ProjectOptions, Tools, connect,
    data_home, migrations, net, own_dir, repo_root, setting, try_lock,
};

#[derive(Default)]
pub struct Supabase {
    pub description: String,
    pub url: String,
    pub secret_key: String,
    pub publishable_key: Option<String>,
    pub jwt_secret: Option<String>,
    pub smtp_port: u16,
    /// The keys are then the developer's own, and are not printed.
    pub is_from_environment: bool,
    inbox_url: String,
    /// Set once that database is migrated and seeded.
    db_url: Option<String>,
    inbox: Option<Inbox>,
    embedded: Option<Embedded>,
}

struct Embedded {
    project: Project,
    data_dir: PathBuf,
    // Last, so that it is held until Postgres has stopped.
    _lock: File,
}

impl Supabase {
    pub async fn find_or_start(reset: bool, site_url: &str) -> Result<Self> {
        if let Some(url) = setting("SUPABASE_URL") {
            ensure!(
                !reset,
                "--reset wipes only the embedded stack's data, and SUPABASE_URL is set. Unset it first"
            );
            return Self::from_environment(url).await;
        }
        if let Some(cli) = CliStack::find().await? {
            ensure!(
                !reset,
                "--reset wipes only the embedded stack's data, and the Supabase CLI's stack is running. Use `supabase db reset`"
            );
            return Self::from_cli(cli).await;
        }
        Self::embedded(reset, site_url).await
    }

    pub async fn check_running(&self) -> Result<()> {
        if let Some(embedded) = &self.embedded {
            embedded.project.check_running().await?;
        }
        if let Some(inbox) = &self.inbox {
            inbox.check_running().await?;
        }
        Ok(())
    }

    /// Labelled lines for the developer.
    pub fn summary(&self) -> Vec<(&'static str, String)> {
        let shown = |value: Option<&String>| value.filter(|_| !self.is_from_environment).cloned();
        let seeded = |text: &str| self.db_url.as_ref().map(|_| text.to_owned());
        let inbox = match own_mail_setting() {
            None => self.inbox_url.clone(),
            Some(name) => format!("{} (invites do not go here, since {name} is set)", self.inbox_url),
        };
        let lines = [
            ("Inbox", Some(inbox)),
            ("Supabase", Some(self.url.clone())),
            ("Database", shown(self.db_url.as_ref())),
            ("Publishable key", shown(self.publishable_key.as_ref())),
            ("Secret key", shown(Some(&self.secret_key))),
            ("Data", self.embedded.as_ref().map(|embedded| embedded.data_dir.display().to_string())),
            ("Demo login", seeded("admin@example.test / guestpass-demo")),
            ("Demo tablos", seeded("website, brand")),
        ];
        lines.into_iter().filter_map(|(label, value)| Some((label, value?))).collect()
    }

    async fn from_environment(url: String) -> Result<Self> {
        let is_local = is_local_url(&url);
        if is_local
            && let Some(cli) = CliStack::find().await?
            && is_same_local_server(&url, &cli.api_url)
        {
            return Self::from_cli(cli).await;
        }

        let secret_key =
            setting("SUPABASE_SECRET_KEY").or_else(|| setting("SUPABASE_SERVICE_ROLE_KEY")).context(
                "SUPABASE_URL is set, so set SUPABASE_SECRET_KEY too. Or unset it to use the local stack",
            )?;
        let mut supabase = Self {
            description: "the Supabase at SUPABASE_URL, with its own Auth".into(),
            url,
            secret_key,
            publishable_key: setting("SUPABASE_PUBLISHABLE_KEY"),
            jwt_secret: setting("SUPABASE_JWT_SECRET"),
            is_from_environment: true,
            ..Self::default()
        };
        supabase.start_inbox(claim_inbox_ports().await?).await?;
        match setting("SUPABASE_DB_URL") {
            _ if !is_local => eprintln!(
                "SUPABASE_URL is not on this machine, so nothing is migrated or seeded.\n\
                 The API shares that project's outbox: mail queued by its other servers may be sent from here."
            ),
            Some(db_url) => supabase.prepare_if_local(db_url).await?,
            None => eprintln!("SUPABASE_DB_URL is not set, so nothing is migrated or seeded."),
        }
        Ok(supabase)
    }

    async fn from_cli(cli: CliStack) -> Result<Self> {
        let mut supabase = Self {
            description: "the Supabase CLI's stack, with Supabase Auth".into(),
            url: cli.api_url,
            secret_key: cli.secret_key,
            publishable_key: cli.publishable_key,
            jwt_secret: cli.jwt_secret,
            smtp_port: ports::SMTP.number()?,
            ..Self::default()
        };
        match cli.inbox_url {
            Some(url) if net::is_listening(supabase.smtp_port).await => supabase.inbox_url = url,
            // The CLI publishes its inbox's SMTP port only if config.toml says so.
            _ => supabase.start_inbox(InboxOptions::default()).await?,
        }
        supabase.prepare_if_local(cli.db_url).await?;
        Ok(supabase)
    }

    async fn embedded(reset: bool, site_url: &str) -> Result<Self> {
        let auth = AuthKind::from_env();
        auth.ensure_available()?;
        let (gateway_port, db_port) = (ports::GATEWAY.claim().await?, ports::POSTGRES.claim().await?);
        let inbox_ports = claim_inbox_ports().await?;
        let tools = Tools::ensure().await?;

        let data_dir = data_dir(&auth)?;
        let lock = try_lock(&data_dir)?.with_context(|| {
            format!(
                "another `cargo xtask dev` is using {}. Stop it, or set GUESTPASS_DATA_DIR to another directory",
                data_dir.display()
            )
        })?;
        let cluster_dir = data_dir.join("postgres");
        if reset && cluster_dir.exists() {
            eprintln!("Deleting {}", cluster_dir.display());
            fs::remove_dir_all(&cluster_dir)?;
        }

        eprintln!("Starting Postgres, PostgREST, {auth} and the inbox");
        let mut supabase =
            Self { description: format!("embedded Postgres and PostgREST, with {auth}"), ..Self::default() };
        let postgres_options = PostgresOptions { keep_in: Some(cluster_dir), port: db_port, fsync: true };
        let (postgres, ()) =
            tokio::try_join!(Postgres::start(&tools, postgres_options), supabase.start_inbox(inbox_ports))?;
        let project_options = ProjectOptions {
            smtp_port: Some(supabase.smtp_port),
            site_url: site_url.to_owned(),
            port: gateway_port,
            database: Some("postgres".into()),
            auth,
            ..ProjectOptions::default()
        };
        let project = Project::start(&postgres, project_options).await?;
        migrate_and_seed(&mut project.connect().await?).await.context(
            "the dev database could not be prepared (after a change to an applied migration, run `cargo xtask dev --reset`)",
        )?;
        project.reload_schema().await?;

        let keys = project.keys().clone();
        Ok(Self {
            url: project.url(),
            secret_key: keys.secret,
            publishable_key: Some(keys.publishable),
            jwt_secret: Some(keys.jwt_secret),
            db_url: Some(project.db_url()),
            embedded: Some(Embedded { project, data_dir, _lock: lock }),
            ..supabase
        })
    }

    async fn start_inbox(&mut self, options: InboxOptions) -> Result<()> {
        let inbox = Inbox::start(&Tools::ensure().await?, options).await?;
        self.smtp_port = inbox.smtp_port();
        self.inbox_url = inbox.web_url();
        self.inbox = Some(inbox);
        Ok(())
    }

    /// The seed makes an admin whose password is public, which must never reach a shared database.
    async fn prepare_if_local(&mut self, db_url: String) -> Result<()> {
        if !is_local_url(&self.url) || !is_local_database(&db_url) {
            eprintln!("The database is not on this machine, so nothing is migrated or seeded.");
            return Ok(());
        }
        let mut client = connect(&db_url).await.context("cannot connect to the database")?;
        migrate_and_seed(&mut client).await?;
        client.batch_execute("notify pgrst, 'reload schema'").await?;
        self.db_url = Some(db_url);
        Ok(())
    }
}

async fn migrate_and_seed(client: &mut Client) -> Result<()> {
    for file in migrations::apply(client, &migrations::example_files()?).await? {
        eprintln!("Applied {}", file.file_name().unwrap_or_default().display());
    }
    migrations::seed(client).await
}

async fn claim_inbox_ports() -> Result<InboxOptions> {
    Ok(InboxOptions { smtp_port: ports::SMTP.claim().await?, web_port: ports::INBOX.claim().await? })
}

/// One per checkout, whose migrations may differ, and per Auth, whose tables do.
fn data_dir(auth: &AuthKind) -> Result<PathBuf> {
    let base = match setting("GUESTPASS_DATA_DIR") {
        Some(dir) => PathBuf::from(dir),
        None => data_home()?.join(format!("dev-{}", Tools::digest(&repo_root().to_string_lossy()))),
    };
    let dir = base.join(if auth.is_lite() { "lite" } else { "supabase-auth" });
    own_dir(&dir).context("cannot use the data directory; GUESTPASS_DATA_DIR moves it")
}

/// The developer's setting, if any, that sends the API's mail somewhere other than the inbox.
pub fn own_mail_setting() -> Option<&'static str> {
    ["RESEND_API_KEY", "SMTP_URL"].into_iter().find(|name| setting(name).is_some())
}
