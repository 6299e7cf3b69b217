//! What confinement costs, straight against PostgREST: a client's reads, and the gate on a member's.

use anyhow::{Context, Result, ensure};
use hyper::Method;
use serde_json::{Value, json};
use tokio_postgres::Client;

use super::load::{Call, Callers};
use super::report::{Target, Verdicts, number, table};
use crate::figures::{median, ms};
use crate::stack::{Postgres, Project, ProjectOptions};
use crate::waiting::until;

const PASSWORD: &str = "guestpass-demo";

struct Site {
    project: Project,
    db: Client,
    callers: Callers,
}

pub async fn run(postgres: &Postgres, rounds: usize, verdicts: &mut Verdicts) -> Result<()> {
    eprintln!("Loading two million rows");
    let site = Site::start(postgres).await?;
    let member = site.project.sign_in_admin().await?;
    let (large, small) = (site.client_of("tablo-7").await?, site.client_of("tablo-1000").await?);
    table("Confinement, one caller", &["Request", "p50 ms", "Against, p50 ms", "Ratio"]);

    for (name, client, own, filtered, rows, target) in [
        (
            "A client's 1,000 rows of a million",
            &large,
            "tasks",
            "tasks?tablo_id=eq.tablo-7",
            1000,
            Target::AtMost(1.3),
        ),
        (
            "The same, two keys away",
            &large,
            "notes",
            "notes_by_tablo?select=id,task_id,body&tablo_id=eq.tablo-7",
            1000,
            Target::None,
        ),
        (
            "A client's 20 rows of a million",
            &small,
            "tasks",
            "tasks?tablo_id=eq.tablo-1000",
            20,
            Target::None,
        ),
    ] {
        let calls = [site.read(client, own), site.read(&member, filtered)];
        for call in &calls {
            let answer: Vec<Value> = serde_json::from_slice(&site.callers.send(call).await?)?;
            ensure!(answer.len() == rows, "{} gave {} rows", call.url, answer.len());
        }
        let ratio = compare(name, rounds, async |side| site.p50(&calls[side], 40).await).await?;
        verdicts.add(&format!("{name}: p50 ÷ a member's with a filter"), ratio, target);
    }

    let (name, call) = ("A member's read of one row", site.read(&member, "tasks?id=eq.1"));
    let ratio = compare(name, rounds, async |side| {
        site.set_gate(side == 0, &small).await?;
        site.p50(&call, 300).await
    });
    verdicts.add(&format!("{name}: p50 with the gate ÷ without"), ratio.await?, Target::AtMost(1.05));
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
    async fn start(postgres: &Postgres) -> Result<Self> {
        let project = Project::start(postgres, ProjectOptions::default()).await?;
        project.migrate_example().await?;
        project.seed().await?;
        let db = project.connect().await?;
        db.batch_execute(concat!("set statement_timeout = 0;", include_str!("confinement.sql"))).await?;
        let superuser = project.connect_superuser().await?;
        superuser.batch_execute("vacuum analyze").await?;
        superuser.batch_execute("checkpoint").await?;
        project.reload_schema().await?;
        Ok(Self { project, db, callers: Callers::new() })
    }

    /// The access token of a new client.
    async fn client_of(&self, tablo: &str) -> Result<String> {
        let email = format!("{tablo}@example.test");
        let account = json!({
            "email": email, "password": PASSWORD, "email_confirm": true, "role": "guestpass_client",
            "app_metadata": { "is_client": true },
        });
        let create = Call::new(Method::POST, format!("{}/auth/v1/admin/users", self.project.url()), "\"id\"");
        self.callers.send(&create.header("apikey", self.project.keys().secret.clone()).json(account)).await?;
        let grant = "select guestpass_host.grant_access($1, id, null) from auth.users where email = $2";
        self.db.execute(grant, &[&tablo, &email]).await?;
        self.project.sign_in(&email, PASSWORD).await?.context("the client cannot sign in")
    }

    fn read(&self, token: &str, path: &str) -> Call {
        Call::new(Method::GET, format!("{}/rest/v1/{path}", self.project.url()), "\"id\"")
            .header("apikey", self.project.keys().publishable.clone())
            .header("authorization", format!("Bearer {token}"))
    }

    async fn p50(&self, call: &Call, requests: usize) -> Result<f64> {
        Ok(median(
            self.callers.run(vec![vec![call.clone()]; requests], 1).await?.into_iter().map(ms).collect(),
        ))
    }

    /// Waits until the words in which a client is refused show that PostgREST has followed.
    async fn set_gate(&self, is_on: bool, client: &str) -> Result<()> {
        let change = if is_on {
            "set pgrst.db_pre_request = ''guestpass_policy.gate''"
        } else {
            "reset pgrst.db_pre_request"
        };
        let sql = format!(
            "do $$ begin execute format('alter role authenticator in database %I {change}', current_database()); end $$;
             notify pgrst, 'reload config'"
        );
        self.db.batch_execute(&sql).await?;
        let call = self.read(client, "profiles");
        until("PostgREST to follow", async || {
            let refusal = self.callers.send(&call).await.err().context("a client read profiles")?;
            Ok(refusal.to_string().contains("not shared") == is_on)
        })
        .await
    }
}
