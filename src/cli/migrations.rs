//! `guestpass migrations <dir>`.

use std::path::Path;

use super::Outcome;
use super::migration_files::{ADAPTER, Folder, PUSH, shipped};

pub fn run(dir: &Path) -> Outcome {
    let (folder, migrations) = (Folder::open(dir)?, shipped());
    folder.warn_of_edits(&migrations[1..]);
    match folder.add(&migrations)?[..] {
        [] => {}
        [ADAPTER, ..] => {
            println!("\nFit the first file, the host adapter, to your tables.\nThen run {PUSH}.")
        }
        _ => println!("\nBefore you start this version, run {PUSH}."),
    }
    Ok(())
}
