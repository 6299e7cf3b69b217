//! A populated project with guestpass running on it.

use std::path::Path;

use anyhow::Result;
use tokio_postgres::Client;

use super::app::{self, Adapter};
use super::load::Callers;
use crate::doubles::resend::{self, Resend, WEBHOOK_SECRET};
use crate::doubles::smtp_sink::SmtpSink;
use crate::server::{self, Server};
use crate::stack::{Gateway, Postgres, Project, ProjectOptions};
use crate::waiting::until;

/// Counting stays on, as it is by default, with a limit that no run reaches.
const INVITES_PER_ADMIN: u32 = 1_000_000_000;

pub struct Site {
    pub guestpass: Server,
    /// The baseline as usually written, and with the placeholder hash. Only the example app has them.
    pub baselines: Vec<Server>,
    pub settings: Vec<(&'static str, String)>,
    pub adapter: Adapter,
    pub admin_token: String,
    pub callers: Callers,
    pub smtp: SmtpSink,
    pub resend: Resend,
    pub gateway: Gateway,
    pub project: Project,
    db: Client,
}

pub struct Guest {
    pub email: String,
    pub user_id: String,
    pub invite_id: Option<i64>,
    pub token: String,
}

impl Site {
    pub async fn start(
        postgres: &Postgres,
        binary: &Path,
        adapter: Adapter,
        users: i32,
        invites: i32,
    ) -> Result<Self> {
        let smtp = SmtpSink::start().await?;
        let options = ProjectOptions { smtp_port: Some(smtp.port()), ..ProjectOptions::default() };
        let project = Project::start(postgres, options).await?;
        app::install(&project, binary, adapter).await?;
        let db = project.connect_superuser().await?;
        db.batch_execute(include_str!("fixtures.sql")).await?;
        db.execute("select bench.populate($1, $2)", &[&users, &invites]).await?;
        db.batch_execute("vacuum analyze").await?;
        db.batch_execute("checkpoint").await?;
        project.reload_schema().await?;

        let gateway = Gateway::start(&project, 0).await?;
        gateway.set_recording(false);
        let mut settings = server::settings(&project, &gateway);
        settings.extend([
            ("SMTP_URL", smtp.url()),
            ("RESEND_WEBHOOK_SECRET", WEBHOOK_SECRET.into()),
            ("INVITES_PER_ADMIN_PER_HOUR", INVITES_PER_ADMIN.to_string()),
            // Or it would send by SMTP what the server on Resend queues.
            ("MAIL_POLL_SECONDS", "3600".into()),
        ]);

        Ok(Self {
            guestpass: Server::guestpass(binary, &settings).await?,
            baselines: Vec::new(),
            adapter,
            admin_token: project.sign_in_admin().await?,
            settings,
            callers: Callers::new(),
            smtp,
            resend: Resend::start().await?,
            gateway,
            project,
            db,
        })
    }

    /// New guests of the tablo under test. `fixtures.sql` lists the states.
    pub async fn guests(&self, count: usize, state: &str) -> Result<Vec<Guest>> {
        let sql = "select * from bench.add_guests($1, $2, array['website'])";
        let rows = self.db.query(sql, &[&i32::try_from(count)?, &state]).await?;
        let guest = |row: tokio_postgres::Row| Guest {
            email: row.get(0),
            user_id: row.get(1),
            invite_id: row.get(2),
            token: row.get(3),
        };
        Ok(rows.into_iter().map(guest).collect())
    }

    /// With Resend in place of SMTP.
    pub fn resend_settings(&self) -> Vec<(&'static str, String)> {
        let own = [
            ("SMTP_URL", String::new()),
            ("RESEND_API_KEY", resend::API_KEY.into()),
            ("RESEND_BASE_URL", self.resend.url()),
        ];
        [&self.settings[..], &own].concat()
    }

    pub fn mails_accepted(&self) -> usize {
        self.smtp.accepted() + self.resend.accepted()
    }

    pub async fn wait_for_mail(&self, total: usize) -> Result<()> {
        until("the mail", async || Ok(self.mails_accepted() >= total)).await
    }

    /// Waits for guestpass's sender, so that one run's work does not fall into the next.
    pub async fn wait_for_outbox(&self) -> Result<()> {
        let queued = "select from guestpass.outbox where state = 'queued' limit 1";
        until("the outbox to empty", async || Ok(self.db.query_opt(queued, &[]).await?.is_none())).await
    }
}
