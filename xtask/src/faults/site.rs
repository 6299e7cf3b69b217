//! A project with witnesses in its database, its mail servers, and a way to start replicas on it.

use std::cell::Cell;
use std::path::PathBuf;
use std::rc::Rc;

use anyhow::Result;
use jsonwebtoken::{EncodingKey, Header};
use reqwest::{Method, RequestBuilder};
use serde_json::json;
use tokio_postgres::Client;

use super::chaos::bad_tenant;
use super::mailbox::{Mailbox, Transport};
use crate::package::Function;
use crate::server::{self, Server};
use crate::stack::{Gateway, Postgres, Project, ProjectOptions, net};
use crate::waiting::eventually;

/// The seed's admin, who owns these tablos. Inviting that address must change nothing.
pub const MEMBER: &str = Project::ADMIN.0;
pub const TABLOS: [&str; 3] = ["website", "brand", "launch"];
pub const ROLES: [&str; 2] = ["viewer", "commenter"];
pub const OPERATOR_TOKEN: &str = "the-operator-token-of-the-fault-runs";

/// What the replicas run.
#[derive(Clone)]
pub enum Program {
    Binary(PathBuf),
    Function(Rc<Function>),
}

pub struct Site {
    pub program: Program,
    pub db: Client,
    pub mailbox: Mailbox,
    pub project: Project,
    pub admin_token: String,
    addresses: Cell<usize>,
}

impl Site {
    pub async fn start(postgres: &Postgres, program: &Program) -> Result<Self> {
        let mailbox = Mailbox::start().await?;
        let options = ProjectOptions { smtp_port: Some(mailbox.from_auth.port()), ..Default::default() };
        let project = Project::start(postgres, options).await?;
        project.migrate_example().await?;
        project.seed().await?;
        let db = project.connect_superuser().await?;
        let third = "insert into public.tablos (id, owner_id, name) select $1, id, 'Launch' from auth.users";
        db.execute(third, &[&TABLOS[2]]).await?;
        db.batch_execute(include_str!("promises/witness.sql")).await?;
        db.batch_execute(include_str!("promises/promises.sql")).await?;
        db.batch_execute(include_str!("promises/people.sql")).await?;
        // The planner has no statistics on the evidence, and would compile these small queries.
        db.batch_execute("set jit = off").await?;

        let (program, addresses) = (program.clone(), Cell::default());
        Ok(Self { admin_token: project.sign_in_admin().await?, program, db, mailbox, project, addresses })
    }

    pub fn new_address(&self) -> String {
        format!("guest{}@example.test", self.addresses.replace(self.addresses.get() + 1))
    }

    /// An address whose account may be deleted as unused, or become a member's. It has promises of its own.
    pub fn new_person(&self) -> String {
        format!("person-{}", self.new_address())
    }

    /// As Auth would sign it now. Signing in would need a password, and Auth to be up.
    pub async fn access_token(&self, email: &str) -> Result<Option<String>> {
        let sql = "select id::text, role::text from auth.users where email = $1";
        let Some(user) = self.db.query_opt(sql, &[&email]).await? else {
            return Ok(None);
        };
        let (id, role): (String, String) = (user.get(0), user.get(1));
        let expiry = jsonwebtoken::get_current_timestamp() + 3600;
        let claims = json!({ "sub": id, "role": role, "aud": "authenticated", "exp": expiry });
        let key = EncodingKey::from_secret(self.project.keys().jwt_secret.as_bytes())?;
        Ok(Some(jsonwebtoken::encode(&Header::default(), &claims, &key)?))
    }

    /// `settings` win over the run's own.
    pub async fn replica(
        &self,
        gateway: &Gateway,
        transport: Transport,
        settings: &[(&'static str, String)],
    ) -> Result<Server> {
        let mut all = server::settings(&self.project, gateway);
        all.extend(self.mailbox.settings(transport));
        // The hourly limits still count, and so take their locks, but no run reaches them.
        all.extend([
            ("INVITES_PER_ADMIN_PER_HOUR", "1000000".into()),
            ("MAILS_PER_ADDRESS_PER_HOUR", "10000".into()),
            ("MAIL_POLL_SECONDS", "1".into()),
            ("OPERATOR_TOKEN", OPERATOR_TOKEN.into()),
            ("CLIENT_ROLES", ROLES.join(",")),
            ("REMINDER_DAYS", "1".into()),
            ("ACCESS_WARNING_DAYS", "1".into()),
            ("INVITE_MEMBERS", "true".into()),
            ("CLIENT_SIGN_UP", "true".into()),
        ]);
        all.extend_from_slice(settings);
        match &self.program {
            Program::Binary(binary) => Server::guestpass(binary, &all).await,
            Program::Function(function) => function.serve(&["--visitors"], &all).await,
        }
    }

    /// A browser's request to Supabase, which goes round every injected fault.
    pub fn browser(&self, method: Method, path: &str) -> RequestBuilder {
        let request = net::http().request(method, format!("{}{path}", self.project.url()));
        request.header("apikey", &self.project.keys().publishable)
    }

    /// Newest first.
    pub async fn invite_ids(&self, email: &str, tablo: &str) -> Result<Vec<i64>> {
        let sql = "select id from public.client_invites where invited_email = $1 and tablo_id = $2 order by id desc";
        Ok(self.db.query(sql, &[&email, &tablo]).await?.iter().map(|row| row.get(0)).collect())
    }

    pub async fn user_id(&self, email: &str) -> Result<Option<uuid::Uuid>> {
        let row = self.db.query_opt("select id from auth.users where email = $1", &[&email]).await?;
        Ok(row.map(|row| row.get(0)))
    }

    /// Stands in for a week going by. It takes the client's lock and sets a time well in the past, or an
    /// invite under way would extend a link that the sender has seen expired.
    pub async fn expire(&self, token: &str) -> Result<()> {
        let sql = "update public.client_invites set expires_at = now() - interval '1 minute'
            where id = (witness.invite_of($1)).id and user_id = (
                select user_id from guestpass.clients where user_id = (witness.invite_of($1)).user_id for no key update
            )";
        Ok(self.db.execute(sql, &[&token]).await.map(drop)?)
    }

    /// Makes an invite a day older, so that its reminder is due.
    pub async fn age(&self, invite_id: i64) -> Result<()> {
        let sql =
            "update public.client_invites set created_at = created_at - interval '25 hours' where id = $1";
        Ok(self.db.execute(sql, &[&invite_id]).await.map(drop)?)
    }

    /// Stands in for an end date drawing near, or with no hours for its coming.
    pub async fn end_access_in(&self, hours: i32, email: &str, tablo: &str) -> Result<()> {
        Ok(self
            .db
            .execute("select witness.end_access_in($1, $2, $3)", &[&hours, &email, &tablo])
            .await
            .map(drop)?)
    }

    /// Skips the wait for leases and retries. Only for when no replica is alive to hold one.
    pub async fn lapse_leases(&self) -> Result<()> {
        // A transaction each, since a call of the dead may still be running and takes every kind of lock.
        for sql in [
            "update guestpass.outbox set next_attempt_at = now() where id in
                (select id from guestpass.outbox where state = 'queued' for update skip locked)",
            "update guestpass.clients set lease_until = now() where user_id in
                (select user_id from guestpass.clients where lease_until > now() for no key update skip locked)",
            "delete from guestpass.rounds where job in (select job from guestpass.rounds for update skip locked)",
        ] {
            self.db.execute(sql, &[]).await?;
        }
        self.offer_to_release().await
    }

    /// Sees what the release's sender would take if it ran beside ours now.
    pub async fn offer_to_release(&self) -> Result<()> {
        Ok(self.db.batch_execute("select witness.offer_to_release()").await?)
    }

    /// Waits until no mail is queued but the bad tenant's, and no lease is running. Says whether anything is left
    /// for housekeeping.
    pub async fn come_to_rest(&self) -> Result<bool> {
        let sql = "select exists (select from guestpass.outbox where state = 'queued' and tablo_id <> $1)
                or exists (select from guestpass.clients where lease_until > now()),
            exists (select from guestpass.clients where lease_until is not null)
                or exists (select from witness.timed_work) or exists (select from witness.unused_accounts)";
        eventually("the outbox to empty", async || {
            let row = self.db.query_one(sql, &[&bad_tenant::TABLO]).await?;
            Ok((!row.get::<_, bool>(0)).then(|| row.get(1)))
        })
        .await
    }

    /// Waits for a replica that has just started to do its housekeeping, and send what that queues.
    pub async fn await_housekeeping(&self) -> Result<()> {
        eventually("housekeeping", async || Ok((!self.come_to_rest().await?).then_some(()))).await
    }
}
