//! `guestpass migrations <dir>`.

use std::path::Path;

use super::Outcome;
use super::migration_files::shipped::EXAMPLE_ADAPTER;
use super::migration_files::{ADAPTER, Folder, PUSH};

pub async fn run(dir: &Path) -> Outcome {
    let folder = Folder::open(dir)?;
    let contents = folder.contents();
    match contents.missing_schema()? {
        None => folder.say_up_to_date(),
        Some(install) if contents.version.is_none() && contents.adapter.is_none() => {
            folder.add(&[(ADAPTER, EXAMPLE_ADAPTER.into()), install]).await?;
            println!("\nFit the first file, the host adapter, to your tables.\nThen run {PUSH}.");
        }
        Some(schema) => {
            folder.add(&[schema]).await?;
            println!("\nBefore you start this version, run {PUSH}.");
        }
    }
    if contents.version.is_some() && contents.adapter.is_none() {
        eprintln!("warning: no migration there holds a host adapter, which guestpass needs. Restore it.");
    }
    contents.warn_of_problems();
    folder.warn_of_declarative_schemas();
    Ok(())
}
