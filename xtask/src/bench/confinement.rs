//! What confinement costs, straight against PostgREST: a client's requests, and the gate on a member's.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use hyper::Method;
use serde_json::{Value, json};
use tokio_postgres::Client;

use super::app::{self, Adapter};
use super::load::{Call, Callers};
use super::report::{Summary, number, table};
use crate::figures::{median, ms};
use crate::stack::{Postgres, Project, ProjectOptions};
use crate::waiting::until;

const COLUMNS: [&str; 4] = ["Request", "p50 ms", "Against, p50 ms", "Ratio"];
/// Where the gate's last step begins, which switches a member who is a guest.
const SWITCH: &str = "if strpos(current_setting('request.headers', true)";

struct Site {
    project: Project,
    db: Client,
    callers: Callers,
    member: String,
}

pub async fn sharing(postgres: &Postgres, binary: &Path, rounds: usize, summary: &mut Summary) -> Result<()> {
    eprintln!("Loading a million tasks and their comments");
    let site = Site::start(postgres, binary, include_str!("confinement.sql")).await?;
    table("A client's request against a member's, one caller", &COLUMNS);

    // Each with two of its tasks: one to read, and one beyond the first page to write to.
    for (size, tablo, read, written) in [
        ("1,000", "of-1000", 2, 500_002),
        ("10,000", "of-10000", 1, 500_001),
        ("100,000", "of-100000", 10, 500_010),
    ] {
        let (id, client) = site.client_of(tablo).await?;
        site.db.execute("insert into public.profiles values ($1::text::uuid, 'A client')", &[&id]).await?;
        let both = |path: String| [site.read(&client, &path), site.read(&site.member, &path)];
        let page = |comment: &str| {
            both(format!(
                "tasks?select=id,title,comments({comment})&tablo_id=eq.{tablo}&order=id&limit=50&comments.order=id"
            ))
        };
        let unfiltered = |table: &str, filtered: &str, columns: &str| {
            let member = site.read(&site.member, &format!("{filtered}?select={columns}&tablo_id=eq.{tablo}"));
            [site.read(&client, &format!("{table}?select={columns}")), member]
        };
        let insert = [&client, &site.member].map(|token| {
            let comment = json!({ "task_id": written, "author_id": id, "body": "Approved" });
            Call { method: Method::POST, expect: "", ..site.read(token, "comments") }.json(comment)
        });

        for (name, calls, rows) in [
            ("One task's comments", both(format!("comments?task_id=eq.{read}&order=id")), 3),
            ("50 tasks with their comments", page("id,body"), 50),
            ("That page with authors' names", page("id,body,profiles(name)"), 50),
            ("Tasks, unfiltered", unfiltered("tasks", "tasks", "*"), 1000),
            ("Comments, unfiltered", unfiltered("comments", "comments_by_tablo", "id,task_id,body"), 1000),
            ("A comment's insert", insert, 0),
        ] {
            let name = format!("{name}, in a tablo of {size} tasks");
            site.check_answers(&calls, rows).await.context(name.clone())?;
            let ratio = compare(&name, rounds, async |side| site.p50(&calls[side], 15).await).await?;
            summary.add(&format!("{name}: a client's p50 ÷ a member's"), ratio);
        }
    }
    Ok(())
}

/// A client's request costs something for each of their tablos. It must not also cost for each pair of those.
pub async fn many_tablos(
    postgres: &Postgres,
    binary: &Path,
    rounds: usize,
    summary: &mut Summary,
) -> Result<()> {
    let mut sides = Vec::new();
    for others in [10_000, 0] {
        let site = Site::start(postgres, binary, "").await?;
        let (id, client) = site.client_of("website").await?;
        let sql = format!(
            "insert into public.tablos (id, owner_id, name) select n, owner_id, 'Tablo' from public.tablos, generate_series(1, 1999) n;
             insert into auth.users (id, aud, role, email) select md5(n::text)::uuid, 'authenticated', 'guestpass_client', n || '@example.test'
               from generate_series(1, {others}) n;
             insert into guestpass.clients (user_id) select md5(n::text)::uuid from generate_series(1, {others}) n;
             insert into guestpass.access (tablo_id, user_id) select id, '{id}' from public.tablos where id <> 'website';
             insert into guestpass.access (tablo_id, user_id) select 'website', md5(n::text)::uuid from generate_series(1, {others}) n;
             insert into guestpass.grants (tablo_id, user_id) select tablo_id, user_id from guestpass.access;
             analyze guestpass.access, guestpass.grants, public.tablos"
        );
        site.db.batch_execute(&sql).await?;
        sides.push((site.read(&client, "tablos?select=id&id=eq.website"), site));
    }
    table("A client of 2,000 tablos reads one, one caller", &COLUMNS);
    let ratio = compare("Among 10,000 other clients, against alone", rounds, async |side| {
        let (call, site) = &sides[side];
        site.p50(call, 3).await
    });
    summary.add("A client of 2,000 tablos: p50 among 10,000 other clients ÷ alone", ratio.await?);
    Ok(())
}

pub async fn gate(postgres: &Postgres, binary: &Path, rounds: usize, summary: &mut Summary) -> Result<()> {
    let site = Site::start(postgres, binary, "").await?;
    let (_, client) = site.client_of("website").await?;
    // The member is a guest too, so that only the missing header keeps them from being switched.
    let guest =
        "insert into guestpass.member_access (tablo_id, user_id) select id, owner_id from public.tablos";
    site.db.batch_execute(guest).await?;
    let call = site.read(&site.member, "tablos?id=eq.website");
    table("A member's read of one row, one caller", &COLUMNS);

    let ratio = compare("With the switch for guests in the gate, against without", rounds, async |side| {
        site.set_switch(side == 0).await?;
        site.p50(&call, 500).await
    });
    summary.add("A member's read of one row: p50 with the gate's switch ÷ without", ratio.await?);

    site.set_switch(true).await?;
    let ratio = compare("With the gate, against without", rounds, async |side| {
        site.set_gate(side == 0, &client).await?;
        site.p50(&call, 500).await
    });
    summary.add("A member's read of one row: p50 with the gate ÷ without", ratio.await?);
    Ok(())
}

/// Prints a row, and gives the median of side 0 over side 1 within each round. The first is thrown away.
async fn compare(name: &str, rounds: usize, time: impl AsyncFn(usize) -> Result<f64>) -> Result<f64> {
    let mut all = Vec::new();
    for round in 0..=rounds {
        let mut times = [0.0; 2];
        for side in [round % 2, 1 - round % 2] {
            times[side] = time(side).await?;
        }
        all.push(times);
    }
    let of = |figure: fn(&[f64; 2]) -> f64| median(all[1..].iter().map(figure).collect());
    let ratio = of(|times| times[0] / times[1]);
    println!(
        "| {name} | {} | {} | {} |",
        number(of(|times| times[0])),
        number(of(|times| times[1])),
        number(ratio)
    );
    Ok(ratio)
}

impl Site {
    async fn start(postgres: &Postgres, binary: &Path, sql: &str) -> Result<Self> {
        let project = Project::start(postgres, ProjectOptions::default()).await?;
        app::install(&project, binary, Adapter::Init).await?;
        let db = project.connect().await?;
        db.batch_execute("set statement_timeout = 0").await?;
        db.batch_execute(sql).await?;
        let superuser = project.connect_superuser().await?;
        superuser.batch_execute("vacuum analyze").await?;
        superuser.batch_execute("checkpoint").await?;
        project.reload_schema().await?;
        Ok(Self { member: project.sign_in_admin().await?, project, db, callers: Callers::new() })
    }

    /// The id and the access token of a new client.
    async fn client_of(&self, tablo: &str) -> Result<(String, String)> {
        let email = format!("{tablo}@example.test");
        let account = json!({ "role": "guestpass_client", "app_metadata": { "is_client": true } });
        let token = app::create_user(&self.project, &email, account).await?;
        let known = "insert into guestpass.clients (user_id) select id from auth.users where email = $1 returning user_id::text";
        let id: String = self.db.query_one(known, &[&email]).await?.get(0);
        self.db
            .execute("select guestpass_host.grant_access($1, $2::text::uuid, null)", &[&tablo, &id])
            .await?;
        Ok((id, token))
    }

    fn read(&self, token: &str, path: &str) -> Call {
        Call::new(Method::GET, format!("{}/rest/v1/{path}", self.project.url()), "\"id\"")
            .header("apikey", self.project.keys().publishable.clone())
            .header("authorization", format!("Bearer {token}"))
    }

    /// Both sides must get that many rows, and the same ones where the request gives an order.
    async fn check_answers(&self, calls: &[Call; 2], rows: usize) -> Result<()> {
        let mut answers: Vec<Vec<Value>> = Vec::new();
        for call in calls {
            let body = self.callers.send(call).await?;
            answers.push(if body.is_empty() { Vec::new() } else { serde_json::from_slice(&body)? });
        }
        ensure!(answers.iter().all(|answer| answer.len() == rows), "an answer did not have {rows} rows");
        ensure!(!calls[0].url.contains("order=") || answers[0] == answers[1], "the answers differ");
        Ok(())
    }

    async fn p50(&self, call: &Call, requests: usize) -> Result<f64> {
        Ok(median(
            self.callers.run(vec![vec![call.clone()]; requests], 1).await?.into_iter().map(ms).collect(),
        ))
    }

    /// Writes the gate whole, or without its last step.
    async fn set_switch(&self, is_on: bool) -> Result<()> {
        self.db.batch_execute("select guestpass.set_gate()").await?;
        let row =
            self.db.query_one("select pg_get_functiondef('guestpass_policy.gate'::regproc)", &[]).await?;
        let (before, _) = row.get::<_, &str>(0).split_once(SWITCH).context("the gate has no switch")?;
        if !is_on {
            self.db.batch_execute(&format!("{before} end $function$")).await?;
        }
        // `set_gate` has PostgREST reload, which must be over before the timing.
        self.project.reload_schema().await?;
        let shut_column = self.read(&self.member, "tablos").header("x-guestpass", "client".into());
        ensure!(self.callers.send(&shut_column).await.is_err() == is_on, "the switch did not follow");
        Ok(())
    }

    /// Waits until the words in which a client is refused show that PostgREST has followed.
    async fn set_gate(&self, is_on: bool, client: &str) -> Result<()> {
        let setting = is_on.then_some("guestpass_policy.gate");
        self.db.execute("select guestpass.write_pre_request_setting(true, $1)", &[&setting]).await?;
        let call = self.read(client, "client_invites");
        until("PostgREST to follow", async || {
            let refusal = self.callers.send(&call).await.err().context("a client read the invites")?;
            Ok(refusal.to_string().contains("not shared") == is_on)
        })
        .await
    }
}
