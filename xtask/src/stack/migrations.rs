//! Applies migrations and the seed as the Supabase CLI does, and keeps its history table, so that
//! either can take over from the other.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use tokio_postgres::error::ErrorPosition;
use tokio_postgres::{Client, Transaction};

use super::repo_root;

const HISTORY: &str = "
    create schema if not exists supabase_migrations;
    create table if not exists supabase_migrations.schema_migrations (
        version text primary key,
        statements text[],
        name text
    )";
const RECORD: &str = "
    insert into supabase_migrations.schema_migrations (version, name, statements)
    values ($1, $2, array[$3])
    on conflict (version) do nothing";

/// The files of `supabase/migrations`, oldest first.
pub fn example_files() -> Result<Vec<PathBuf>> {
    let dir = repo_root().join("supabase/migrations");
    let entries = fs::read_dir(&dir).with_context(|| format!("cannot read {}", dir.display()))?;
    let mut files = entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    files.retain(|file| version_and_name(file).is_some());
    files.sort();
    Ok(files)
}

/// Runs each file whose version is not yet recorded, in a transaction of its own. Returns those.
pub async fn apply(client: &mut Client, files: &[PathBuf]) -> Result<Vec<PathBuf>> {
    client.batch_execute(HISTORY).await?;
    let mut applied = Vec::new();
    for file in files {
        let (version, name) = version_and_name(file)
            .with_context(|| format!("{} is not named <digits>_<name>.sql", file.display()))?;
        let sql = read(file)?;
        let transaction = client.transaction().await?;
        // Recording first makes a second migrator wait for this file, then skip it.
        if transaction.execute(RECORD, &[&version, &name, &sql]).await? == 1 {
            run(transaction, file, &sql).await?;
            applied.push(file.clone());
        }
    }
    Ok(applied)
}

/// Runs `supabase/seed.sql`, which is written to be run any number of times.
pub async fn seed(client: &mut Client) -> Result<()> {
    let file = repo_root().join("supabase/seed.sql");
    run(client.transaction().await?, &file, &read(&file)?).await
}

async fn run(transaction: Transaction<'_>, file: &Path, sql: &str) -> Result<()> {
    let outcome = match transaction.batch_execute(sql).await {
        Ok(()) => transaction.commit().await,
        failure => failure,
    };
    outcome.map_err(|error| {
        let Some(cause) = error.as_db_error() else {
            return anyhow!(error).context(format!("cannot run {}", file.display()));
        };
        let line = match cause.position() {
            Some(ErrorPosition::Original(position)) => {
                let before = sql.chars().take(*position as usize);
                format!(":{}", before.filter(|&c| c == '\n').count() + 1)
            }
            _ => String::new(),
        };
        let within = cause.where_().map(|place| format!("\n{place}")).unwrap_or_default();
        anyhow!("{}{line}: {cause}{within}", file.display())
    })
}

fn read(file: &Path) -> Result<String> {
    fs::read_to_string(file).with_context(|| format!("cannot read {}", file.display()))
}

fn version_and_name(file: &Path) -> Option<(&str, &str)> {
    let (version, name) = file.file_name()?.to_str()?.strip_suffix(".sql")?.split_once('_')?;
    let is_number = !version.is_empty() && version.bytes().all(|byte| byte.is_ascii_digit());
    is_number.then_some((version, name))
}
