//! What the sharing calls cost on an app of many tables, each call in a transaction of its own.

use std::path::Path;
use std::time::Instant;

use anyhow::Result;

use super::app::{self, Adapter};
use super::report::{Summary, number, table};
use crate::figures::{median, ms};
use crate::stack::{Postgres, Project, ProjectOptions};

const TABLES: usize = 120;

pub async fn calls(postgres: &Postgres, binary: &Path, summary: &mut Summary) -> Result<()> {
    let columns = ["App", "The first 10, p50 ms", "10 after the 100th, p50 ms", "All, s"];
    table("A share call for each of 120 tables", &columns);
    for (name, first) in [
        ("tables that hang on each other", ""),
        (
            "each also points to shared profiles",
            "select guestpass.share_referenced('profiles', '{id, name}')",
        ),
    ] {
        let project = Project::start(postgres, ProjectOptions::default()).await?;
        app::install(&project, binary, Adapter::Init).await?;
        let db = project.connect().await?;
        db.batch_execute(include_str!("calls.sql")).await?;
        db.batch_execute(first).await?;

        let mut times = Vec::new();
        for place in 1..=TABLES {
            let start = Instant::now();
            db.batch_execute(&format!("select guestpass.share('table_{place}')")).await?;
            times.push(ms(start.elapsed()));
        }
        let (early, late) = (median(times[..10].to_vec()), median(times[100..110].to_vec()));
        let seconds = times.iter().sum::<f64>() / 1000.0;
        println!("| {name} | {} | {} | {} |", number(early), number(late), number(seconds));
        summary.add(&format!("120 share calls, {name}: s"), seconds);
        summary.add(&format!("A share call with 100 tables shared ÷ with none, {name}"), late / early);
    }
    Ok(())
}
