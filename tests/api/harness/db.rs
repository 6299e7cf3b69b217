//! Auth's and guestpass's tables: looking at what the API does not show, and moving time.

use std::collections::BTreeSet;
use std::sync::Arc;

use serde_json::Value;
use tokio_postgres::Client;
use tokio_postgres::types::{FromSqlOwned, ToSql};
use uuid::Uuid;
use xtask::stack::Project;

use super::{PLACEHOLDER_HASH, addresses, until};

type Params<'a> = &'a [&'a (dyn ToSql + Sync)];

/// A connection as `postgres`, which row security does not hold back.
#[derive(Clone)]
pub struct Db(Arc<Client>);

/// Every row of every table, as `table {json}`.
pub struct Snapshot(pub BTreeSet<String>);

impl Db {
    pub(super) async fn connect(project: &Project) -> Self {
        Self(Arc::new(project.connect().await.unwrap()))
    }

    pub async fn script(&self, sql: &str) {
        self.0.batch_execute(sql).await.expect(sql);
    }

    /// Gives the number of rows changed.
    pub async fn execute(&self, sql: &str, params: Params<'_>) -> u64 {
        self.0.execute(sql, params).await.expect(sql)
    }

    pub async fn column<T: FromSqlOwned>(&self, sql: &str, params: Params<'_>) -> Vec<T> {
        let rows = self.0.query(sql, params).await.expect(sql);
        rows.iter().map(|row| row.get(0)).collect()
    }

    /// The same, or else the SQLSTATE.
    pub async fn try_column<T: FromSqlOwned>(&self, sql: &str) -> Result<Vec<T>, String> {
        let rows =
            self.0.query(sql, &[]).await.map_err(|error| error.code().expect(sql).code().to_owned())?;
        Ok(rows.iter().map(|row| row.get(0)).collect())
    }

    pub async fn value<T: FromSqlOwned>(&self, sql: &str, params: Params<'_>) -> T {
        self.0.query_one(sql, params).await.expect(sql).get(0)
    }

    /// The SQLSTATE of a statement that must fail.
    pub async fn refusal(&self, sql: &str) -> String {
        let error = self.0.batch_execute(sql).await.expect_err(sql);
        error.code().expect(sql).code().to_owned()
    }

    pub async fn snapshot(&self) -> Snapshot {
        // The rate limit's counter is left out: a refused invite counts against it too. So is the time of the last round.
        let dump: String = self
            .value(
                "select string_agg(
                   format('select ''%1$s.%2$s '' || to_jsonb(t)::text from %1$I.%2$I t', schemaname, tablename),
                   ' union all '
                 )
                 from pg_tables
                 where schemaname !~ '^(pg_|information_schema$|supabase_migrations$)' and tablename not in ('admin_usage', 'rounds')",
                &[],
            )
            .await;
        Snapshot(self.column(&dump, &[]).await.into_iter().collect())
    }

    pub async fn assert_unchanged(&self, before: &Snapshot) {
        let after = self.snapshot().await;
        let changed: Vec<_> = before.0.symmetric_difference(&after.0).collect();
        assert!(changed.is_empty(), "rows changed: {changed:#?}");
    }

    /// No row of guestpass's names the person, and no account has one of their addresses.
    pub async fn assert_erased(&self, id: Uuid, emails: &[&str]) {
        assert_eq!(self.rows_with(&id.to_string()).await, [""; 0]);
        for email in emails {
            assert_eq!(self.rows_with(email).await, [""; 0]);
            assert!(self.accounts(email).await.is_empty());
        }
    }

    /// The ids of the accounts with this address, in any case.
    pub async fn accounts(&self, email: &str) -> Vec<Uuid> {
        let sql = "select id from auth.users where lower(email) = lower($1)";
        self.column(sql, &[&email]).await
    }

    /// The id of the one account with this address.
    pub async fn account(&self, email: &str) -> Uuid {
        let accounts = self.accounts(email).await;
        assert_eq!(accounts.len(), 1, "accounts of {email}");
        accounts[0]
    }

    /// The user's row in `auth.users`.
    pub async fn user(&self, id: Uuid) -> Value {
        let sql = "select to_jsonb(u) from auth.users u where id = $1";
        self.value(sql, &[&id]).await
    }

    pub async fn sessions(&self, user: Uuid) -> i64 {
        let sql = "select count(*) from auth.sessions where user_id = $1";
        self.value(sql, &[&user]).await
    }

    /// Adds accounts as Auth makes them for guestpass, only faster. Gives their addresses.
    pub async fn add_client_accounts(&self, count: usize) -> Vec<String> {
        let emails = addresses(count);
        let sql = r#"insert into auth.users (id, aud, role, email, encrypted_password, email_confirmed_at, raw_app_meta_data)
                     select gen_random_uuid(), 'authenticated', 'authenticated', email, $2, now(), '{"is_client": true}'
                     from unnest($1::text[]) email"#;
        self.execute(sql, &[&emails, &PLACEHOLDER_HASH]).await;
        emails
    }

    pub async fn delete_user(&self, id: Uuid) {
        let sql = "delete from auth.users where id = $1";
        assert_eq!(self.execute(sql, &[&id]).await, 1);
    }

    /// A hash that is quick to check, since most tests sign somebody in.
    pub async fn cheap_hash(&self, password: &str) -> String {
        let sql = "select extensions.crypt($1, extensions.gen_salt('bf', 5))";
        self.value(sql, &[&password]).await
    }

    /// The address's `client_invites` rows, oldest first.
    pub async fn invites(&self, email: &str) -> Vec<Value> {
        let sql = "select to_jsonb(i) from public.client_invites i where invited_email = $1 order by id";
        self.column(sql, &[&email]).await
    }

    pub async fn expire(&self, invite_id: i64) {
        self.expire_in(invite_id, -1).await;
    }

    pub async fn expire_in(&self, invite_id: i64, seconds: i32) {
        let sql = "update public.client_invites set expires_at = now() + $2::int * interval '1 second'
                   where id = $1::bigint";
        assert_eq!(self.execute(sql, &[&invite_id, &seconds]).await, 1);
    }

    /// Makes all mail so far older, by an interval such as `2 minutes`.
    pub async fn age_mail(&self, interval: &str) {
        let sql = "update guestpass.outbox set created_at = created_at - $1::text::interval";
        self.execute(sql, &[&interval]).await;
    }

    /// Makes an invite older, and leaves its link working.
    pub async fn age_invite(&self, invite_id: i64, interval: &str) {
        let sql = "update public.client_invites set created_at = created_at - $2::text::interval where id = $1::bigint";
        assert_eq!(self.execute(sql, &[&invite_id, &interval]).await, 1);
    }

    /// Makes a tablo's history older.
    pub async fn age_events(&self, tablo_id: &str, interval: &str) {
        self.script(&format!(
            "begin; alter table guestpass.events disable trigger append_only;
             update guestpass.events set at = at - interval '{interval}' where tablo_id = '{tablo_id}';
             alter table guestpass.events enable trigger append_only; commit"
        ))
        .await;
    }

    /// Lets that much time pass for a client's end dates.
    pub async fn age_end_dates(&self, user: Uuid, interval: &str) {
        let sql = "update guestpass.grants set ends_at = ends_at - $2::text::interval where user_id = $1 and ends_at is not null";
        assert!(self.execute(sql, &[&user, &interval]).await > 0);
    }

    /// The rows of guestpass's tables that hold this text, in any case.
    pub async fn rows_with(&self, text: &str) -> Vec<String> {
        let is_ours =
            |row: &String| row.starts_with("guestpass") || row.starts_with("public.client_invites ");
        self.snapshot()
            .await
            .0
            .into_iter()
            .filter(|row| is_ours(row) && row.to_lowercase().contains(text))
            .collect()
    }

    /// Moves the start of the admin's hour back.
    pub async fn age_admin_usage(&self, admin: Uuid, interval: &str) {
        let sql = "update guestpass.admin_usage set window_start = window_start - $2::text::interval where admin_id = $1";
        assert_eq!(self.execute(sql, &[&admin, &interval]).await, 1);
    }

    /// The states of the outbox's rows, oldest first.
    pub async fn outbox(&self) -> Vec<String> {
        self.column("select state from guestpass.outbox order by created_at", &[]).await
    }

    /// How many mails wait for longer than a sender's lease of 30 seconds would explain.
    pub async fn postponed_mails(&self) -> i64 {
        let sql = "select count(*) from guestpass.outbox
                   where state = 'queued' and next_attempt_at > now() + interval '40 seconds'";
        self.value(sql, &[]).await
    }

    pub async fn pass_cooldown(&self) {
        self.age_mail("2 minutes").await;
    }

    /// Lets the lease of an attempt to set this account's password run out.
    pub async fn lapse_setup_lease(&self, user: Uuid) {
        let sql = "update guestpass.clients set lease_until = now() - interval '1 second'
                   where user_id = $1 and lease_until is not null";
        self.execute(sql, &[&user]).await;
    }

    /// Cuts leases and backoff short until every queued mail has begun this attempt.
    pub async fn hasten_mail_attempt(&self, attempt: i32) {
        let sql = "update guestpass.outbox set next_attempt_at = now() - interval '1 second'
                   where state = 'queued' and attempts < $1";
        until("the next attempt to send", async || self.execute(sql, &[&attempt]).await == 0).await;
    }

    /// Ends the leases of a sender that has been killed, while no other runs.
    pub async fn lapse_mail_leases(&self) {
        self.script("update guestpass.outbox set next_attempt_at = now() where state = 'queued'").await;
    }

    /// Waits until the sender has nothing left to do, after which mail can be counted.
    pub async fn mail_settled(&self) {
        let sql = "select not exists (select from guestpass.outbox where state = 'queued')";
        until("the outbox to empty", async || self.value(sql, &[]).await).await;
    }

    pub async fn somebody_waits_for_a_lock(&self) {
        let sql = "select exists (select from pg_locks join pg_stat_activity using (pid) where not granted and datname = current_database())";
        until("a wait for a lock", async || self.value(sql, &[]).await).await;
    }

    /// Waits for a stopped service's connections to end, which is when they report what they read.
    pub async fn wait_for_counters_of(&self, role: &str) {
        let sql = "select not exists (select from pg_stat_activity where datname = current_database() and usename = $1)";
        until("the connections to end", async || self.value(sql, &[&role]).await).await;
    }

    /// Gives each account the role that its flag calls for, since tests change the one without the other.
    pub async fn align_roles(&self) {
        let sql = "update auth.users u set role = case when guestpass.is_flagged(u) then 'guestpass_client' else 'authenticated' end
                   where guestpass.is_confined() and guestpass.is_flagged(u) <> (role = 'guestpass_client')";
        self.script(sql).await;
    }

    /// Removes whatever an earlier test left for a mail sender or housekeeping to find.
    pub(super) async fn clear_unfinished_work(&self) {
        self.script(
            "update guestpass.clients set lease_until = null where lease_until is not null;
             update guestpass.grants set ends_at = null where ends_at is not null;
             update public.client_invites set reminded_day = 30 where reminded_day < 30;
             delete from guestpass.outbox",
        )
        .await;
    }

    /// Gives every table of guestpass a row or more for each account, around the given tablos.
    pub async fn fill_guestpass_tables(&self, tablo_ids: &[String]) {
        self.execute(
            "with users as (
               select id, email, row_number() over () as n from auth.users where email like 'crowd-%'
             ), clients as (
               insert into guestpass.clients (user_id) select id from users
             ), grants as (
               insert into guestpass.grants (tablo_id, user_id, ends_at)
               select ($1::text[])[1 + n % cardinality($1)], id, now() + interval '1 year' from users
             ), usage as (
               insert into guestpass.admin_usage select id, now(), 1 from users
             ), invites as (
               insert into public.client_invites (tablo_id, invited_email, invite_token, user_id, expires_at, delivery, token_seed, reminded_day)
               select ($1::text[])[1 + n % cardinality($1)], email, md5(email), id, now() + interval '1 day', 'sent', '', 0
               from users
               returning *
             ), links as (
               insert into guestpass.earlier_links select md5(invite_token), id from invites
             ), events as (
               insert into guestpass.events (tablo_id, type, email) select tablo_id, 'invited', invited_email from invites
             )
             insert into guestpass.outbox (kind, user_id, email, tablo_id, invite_id, tablo_name, state)
             select 'setup', user_id, invited_email, tablo_id, id, '', 'sent' from invites",
            &[&tablo_ids],
        )
        .await;
    }
}
