//! An adopter's folder of migrations: what it holds of guestpass, and adding to it.

mod contents;
pub mod shipped;
mod statements;
mod versions;

use std::io;
use std::path::{Path, PathBuf};

use jiff::Timestamp;

pub use self::contents::Contents;
use super::project::{has_declarative_schemas, require_own_folder};
use crate::platform::{fs, sleep, write_whole};
use crate::supabase::SCHEMA_VERSION;

/// From version 3 on, the Supabase CLI pushes to the local stack unless told otherwise.
pub const PUSH: &str = "`supabase db push`, with --remote for a hosted project";
pub const ADAPTER: &str = "guestpass_host_adapter.sql";
pub const SHARING: &str = "guestpass_sharing.sql";
const INSTALL: &str = "guestpass_install.sql";
const UPGRADE: &str = "guestpass_upgrade.sql";

/// A migration's file name without its version, and its text.
pub type Migration = (&'static str, String);

/// A migration that is in the folder.
pub struct File {
    pub path: PathBuf,
    pub text: String,
    version: String,
    name: String,
}

pub struct Folder {
    dir: PathBuf,
    /// In the order in which they are applied.
    files: Vec<File>,
}

impl File {
    /// Whatever its line ends are.
    pub fn is(&self, sql: &str) -> bool {
        self.text.lines().eq(sql.lines())
    }

    /// `None` for what the Supabase CLI does not take for a migration.
    fn read(dir: &Path, file_name: &str) -> Option<Result<Self, String>> {
        let ((version, name), path) = (file_name.split_once('_')?, dir.join(file_name));
        let is_number = !version.is_empty() && version.bytes().all(|byte| byte.is_ascii_digit());
        (is_number && name.ends_with(".sql") && !fs::is_dir(&path)).then(|| {
            let bytes =
                fs::read(&path).map_err(|error| format!("cannot read {}: {error}", path.display()))?;
            let text = String::from_utf8_lossy(&bytes).into_owned();
            Ok(Self { path, text, version: version.into(), name: name.into() })
        })
    }
}

impl Folder {
    /// The folder need not exist.
    pub fn open(dir: &Path) -> Result<Self, String> {
        require_own_folder(dir, "migrations")?;
        let names = if fs::exists(dir) { fs::names_in(dir) } else { Ok(Vec::new()) };
        let names = names.map_err(|error| cannot_write(dir, error))?;
        let files = names.iter().filter_map(|name| File::read(dir, name.to_str()?));
        let mut files = files.collect::<Result<Vec<_>, _>>()?;
        files.sort_by(|a, b| a.version.cmp(&b.version));
        Ok(Self { dir: dir.to_owned(), files })
    }

    pub fn contents(&self) -> Contents<'_> {
        Contents::of(&self.files)
    }

    /// Numbers them after the newest migration there, since the Supabase CLI refuses one that is older than
    /// one it has applied.
    pub async fn add(&self, migrations: &[Migration]) -> Result<(), String> {
        let newest = self.files.last().map(|file| &*file.version);
        let versions = versions::after(newest, Timestamp::now(), migrations.len())
            .ok_or("no number sorts after the newest migration there; name your migrations by timestamp")?;
        for (version, migration) in versions.iter().zip(migrations) {
            self.write(version, migration)?;
        }
        if let Some(last) = versions.last() {
            match versions::wait_for_clock(last, Timestamp::now()) {
                Some(wait) => sleep(wait).await,
                None => println!("Give your next migration a number above {last}."),
            }
        }
        Ok(())
    }

    pub fn add_before(&self, file: &File, migration: &Migration) -> Result<(), String> {
        let is_free = |version: &String| self.files.iter().all(|other| other.version != *version);
        let version = versions::before(&file.version).filter(is_free).ok_or_else(|| {
            format!(
                "no number is free for {} before {}; delete that file too",
                migration.0,
                file.path.display()
            )
        })?;
        self.write(&version, migration)
    }

    pub fn say_up_to_date(&self) {
        println!("Nothing to write: {} is up to date.", self.dir.display());
    }

    pub fn warn_of_declarative_schemas(&self) {
        if has_declarative_schemas(&self.dir.join("..")) {
            eprintln!("\n{}", include_str!("declarative.txt").trim_end());
        }
    }

    fn write(&self, version: &str, (name, sql): &Migration) -> Result<(), String> {
        let path = self.dir.join(format!("{version}_{name}"));
        let written = fs::create_dir_all(&self.dir).and_then(|()| write_whole(&path, sql.as_bytes()));
        written.map_err(|error| cannot_write(&self.dir, error))?;
        println!("wrote {}", path.display());
        Ok(())
    }
}

impl Contents<'_> {
    /// The install or the upgrade that the project lacks, if it lacks one.
    pub fn missing_schema(&self) -> Result<Option<Migration>, String> {
        if let Some(file) = self.uninstall {
            let path = file.path.display();
            return Err(format!(
                "{path} begins to uninstall guestpass. Run `guestpass uninstall` again to finish."
            ));
        }
        match (self.version, self.schema) {
            (None, None) => Ok(Some((INSTALL, shipped::install()))),
            (None, Some(file)) => Err(format!(
                "{} begins to install guestpass, but no migration defines public.guestpass_schema_version. \
                 Restore the missing files, or delete the rest if they were never applied.",
                file.path.display()
            )),
            (Some((version, _)), _) => {
                Ok((version < SCHEMA_VERSION).then(|| (UPGRADE, shipped::upgrade(version))))
            }
        }
    }

    pub fn warn_of_problems(&self) {
        match self.version {
            Some((version, file)) if version > SCHEMA_VERSION => {
                eprintln!("warning: {} is from a newer guestpass than this one", file.path.display());
            }
            Some((SCHEMA_VERSION, file)) if shipped::is_edited(file) => {
                eprintln!(
                    "warning: {} differs from guestpass's own, and is left as it is",
                    file.path.display()
                );
            }
            _ => {}
        }
        if let Some(file) = self.dump_without_sharing {
            eprintln!(
                "warning: {} is a schema dump, and no sharing calls follow it. A database that is built from these \
                 files lacks the gate and the record of what is shared. See Squashing in docs/upgrading.md.",
                file.path.display()
            );
        }
    }
}

fn cannot_write(dir: &Path, error: io::Error) -> String {
    format!("cannot write to {}: {error}", dir.display())
}
