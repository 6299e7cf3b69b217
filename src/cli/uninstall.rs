//! `guestpass uninstall <dir>`: each of two runs writes the migration for one push.
//!
//! PostgREST calls the gate until it has read its settings again, so one push cannot both unset and drop it.

use std::path::PathBuf;

use super::Outcome;
use super::migration_files::{Folder, PUSH};

const FIRST_STEP: &str = include_str!("../../sql/uninstall/clients.sql");
const SECOND_STEP: &str = include_str!("../../sql/uninstall/schema.sql");

#[derive(clap::Args)]
pub struct Options {
    /// Usually supabase/migrations.
    dir: PathBuf,
    /// What becomes of the clients. Without it, the migration fails if there are any.
    #[arg(long)]
    clients: Option<Clients>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Clients {
    /// They keep their accounts, and cannot sign in.
    Ban,
    /// They become members, with all that a member may do.
    Promote,
}

pub async fn run(options: &Options) -> Outcome {
    let folder = Folder::open(&options.dir)?;
    let contents = folder.contents();
    let choice = match options.clients {
        Some(Clients::Ban) => "'ban'",
        Some(Clients::Promote) => "'promote'",
        None => "null",
    };
    if let Some(first) = contents.uninstall {
        // Otherwise a run that is meant to correct the choice would write step 2 instead.
        if options.clients.is_some() && !first.text.contains(&format!("c_clients constant text := {choice};"))
        {
            return Err(format!(
                "{} was written with another --clients, and nothing was written now.\n\
                 If it was never applied, delete it and run this again. Otherwise leave --clients out.",
                first.path.display()
            )
            .into());
        }
        folder.add(&[("guestpass_uninstall_schema.sql", SECOND_STEP.into())]).await?;
        println!(
            "\nStep 2 of 2. It drops guestpass's tables and the host adapter for good.\n\
             Once step 1 is applied in every environment, run {PUSH}."
        );
    } else if contents.version.is_some() || contents.schema.is_some() {
        // Step 1 calls today's functions.
        let upgrade = contents.missing_schema()?.map(|(_, sql)| sql + "\n").unwrap_or_default();
        folder
            .add(&[("guestpass_uninstall_clients.sql", upgrade + &FIRST_STEP.replace("{clients}", choice))])
            .await?;
        println!(
            "\nStep 1 of 2. Stop the server, or run `supabase functions delete guestpass`.\n\
             Run {PUSH}.\nThen run this command again."
        );
    } else {
        println!(
            "Nothing to write: the migrations in {} leave no guestpass installed.",
            options.dir.display()
        );
        return Ok(());
    }
    folder.warn_of_declarative_schemas();
    Ok(())
}
