//! Writes a migration: the steps of `sql/unreleased/before`, the functions in which `sql/` differs from
//! `migrations/`, and the steps of `sql/unreleased/after`.

use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::{fs, io};

use anyhow::{Context, Result, ensure};
use jiff::Timestamp;

use super::definitions::{Definition, Kind, Statement, statements};
use super::folder::{current, files_below, read};
use super::released_migrations;

/// Holds the statements of the next migration that are no function and no new type.
const UNRELEASED: &str = "sql/unreleased";
const HEADING: &str = "-- Written from guestpass's sql/ by `cargo xtask migration`.\n";

/// Given the name of the newest migration, and that is not released, it writes that one again.
pub fn write_migration(root: &Path, name: &str) -> Result<PathBuf> {
    ensure!(
        !name.is_empty() && name.bytes().all(|b| b.is_ascii_lowercase() || b.is_ascii_digit() || b == b'_'),
        "a migration's name takes lower-case letters, digits and `_`"
    );
    let ending = format!("_guestpass_{}.sql", name.trim_start_matches("guestpass_"));
    let mut earlier = files_below(&root.join("migrations"), "sql")?;
    let file = match earlier.pop_if(|newest| file_name(newest).ends_with(&ending)) {
        Some(file) => file,
        None => root.join("migrations").join(next_version(&earlier)? + &ending),
    };
    ensure!(
        !released_migrations(root)?.iter().any(|released| released == file_name(&file)),
        "{} is released, and must not change; choose another name",
        file_name(&file)
    );
    ensure!(
        !earlier.iter().any(|other| file_name(other).ends_with(&ending)),
        "an earlier migration has that name; choose another"
    );

    // A fault in `sql/` must show before anything is written.
    current(root)?;
    let (before, after) = (steps(root, "before", &earlier)?, steps(root, "after", &earlier)?);
    stamp_version(root, version(&file))?;
    let changes = changes(&migrated(&earlier)?, &current(root)?);
    fs::write(&file, format!("{HEADING}\n{before}{changes}{after}notify pgrst, 'reload schema';\n"))?;

    let link = root.join("supabase/migrations").join(file_name(&file));
    if !link.exists() {
        symlink(Path::new("../../migrations").join(file_name(&file)), link)?;
    }
    Ok(file)
}

/// The statements that are written by hand, in the order of their files' names.
fn steps(root: &Path, stage: &str, earlier: &[PathBuf]) -> Result<String> {
    let dir = root.join(UNRELEASED).join(stage);
    if !dir.exists() {
        return Ok(String::new());
    }
    let applied = earlier.iter().map(|file| read(file)).collect::<io::Result<String>>()?;
    let mut sql = String::new();
    for file in files_below(&dir, "sql")? {
        let step = read(&file)?;
        ensure!(!applied.contains(&step), "an earlier migration holds {}; delete that file", file.display());
        sql += &(step + "\n");
    }
    Ok(sql)
}

/// The time, unless the newest migration is not older than that.
fn next_version(earlier: &[PathBuf]) -> Result<String> {
    let now: u64 = Timestamp::now().strftime("%Y%m%d%H%M%S").to_string().parse()?;
    let newest: u64 = earlier.last().map_or("0", |file| version(file)).parse()?;
    Ok(now.max(newest + 1).to_string())
}

fn stamp_version(root: &Path, version: &str) -> Result<()> {
    let file = root.join("sql/version.sql");
    let text = read(&file)?;
    let (before, rest) = text.split_once("'version', ").context("sql/version.sql has no version")?;
    let after = rest.trim_start_matches(|c: char| c.is_ascii_digit());
    Ok(fs::write(file, format!("{before}'version', {version}{after}"))?)
}

/// What a database holds after these migrations, but for the adapter, which is the adopter's.
fn migrated(files: &[PathBuf]) -> Result<Vec<Definition>> {
    let mut all: Vec<Definition> = Vec::new();
    for file in files {
        for statement in statements(&read(file)?)? {
            match statement {
                Statement::Create(new) if !new.name.starts_with("guestpass_host.") => {
                    all.retain(|old| !old.is(&new));
                    all.push(new);
                }
                Statement::DropFunction(name) => {
                    all.retain(|old| old.kind != Kind::Function || old.name != name)
                }
                Statement::Create(_) | Statement::Other(_) => {}
            }
        }
    }
    Ok(all)
}

/// A type that exists is left to an `alter type` in `sql/unreleased/before`, like a table.
fn changes(migrated: &[Definition], wanted: &[Definition]) -> String {
    let mut sql = String::new();
    for old in migrated.iter().filter(|old| old.kind == Kind::Function) {
        if !wanted.iter().any(|new| new.is(old) && new.can_replace(old)) {
            sql += &format!("drop function {};\n", old.name);
        }
    }
    if !sql.is_empty() {
        sql.push('\n');
    }
    for new in wanted {
        let old = migrated.iter().find(|old| old.is(new));
        if old.is_none_or(|old| new.kind == Kind::Function && !old.equals(new)) {
            sql += &(new.to_sql() + "\n");
        }
    }
    sql
}

impl Definition {
    /// Whether Postgres would hold the two the same. The comment above is not part of it.
    fn equals(&self, other: &Self) -> bool {
        (&self.text, &self.grants) == (&other.text, &other.grants)
    }

    /// Whether `create or replace` can turn `older` into this.
    fn can_replace(&self, older: &Self) -> bool {
        self.signature() == older.signature() && self.grants == older.grants
    }

    /// Every function is shut to the API roles first, as a project may grant new ones to them.
    fn to_sql(&self) -> String {
        let Self { kind, name, comment, text, grants } = self;
        match kind {
            Kind::Type => format!("{comment}create type {text}"),
            Kind::Function => format!(
                "{comment}create or replace function {text}\
                 revoke all on function {name} from public, anon, authenticated;\n{grants}"
            ),
        }
    }

    fn signature(&self) -> Vec<&str> {
        self.text.split_whitespace().take_while(|word| *word != "language").collect()
    }
}

fn file_name(file: &Path) -> &str {
    file.file_name().and_then(|name| name.to_str()).unwrap_or_default()
}

fn version(file: &Path) -> &str {
    file_name(file).split('_').next().unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use tempfile::TempDir;

    use super::*;

    const FIRST: &str = "20990101000000_guestpass_first.sql";

    fn function(name: &str, arguments: &str, body: &str) -> String {
        format!(
            "create function guestpass.{name}({arguments}) returns int\nlanguage sql as $$\n  {body}\n$$;\n\n"
        )
    }

    /// A checkout whose one released migration matches its `sql/`.
    fn checkout() -> TempDir {
        let root = TempDir::new().unwrap();
        let rules = ["kept", "edited", "widened", "gone"].map(|name| function(name, "", "select 1")).concat();
        let version = function("version", "", "select json_build_object('version', 20990101000000)");
        for (path, text) in [
            ("sql/rules.sql", &*rules),
            ("sql/version.sql", &version),
            (&format!("migrations/{FIRST}"), &(rules.clone() + &version)),
            ("fixtures/releases/a/migrations.sha256", &format!("00  {FIRST}")),
            ("supabase/migrations/.keep", ""),
        ] {
            let path = root.path().join(path);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        root
    }

    #[test]
    fn a_migration_holds_what_changed_between_its_steps_and_can_be_written_again() {
        let root = checkout();
        let rules = [
            function("kept", "", "select 1"),
            function("edited", "", "select 2"),
            function("widened", "p int", "select 1"),
        ];
        fs::write(root.path().join("sql/rules.sql"), rules.concat()).unwrap();

        let file = write_migration(root.path(), "second").unwrap();
        for (stage, step) in [("before", "create table t ();\n"), ("after", "drop table t;\n")] {
            let dir = root.path().join(UNRELEASED).join(stage);
            fs::create_dir_all(&dir).unwrap();
            fs::write(dir.join("t.sql"), step).unwrap();
        }
        assert_eq!(write_migration(root.path(), "second").unwrap(), file);
        let repeated = write_migration(root.path(), "third").unwrap_err();
        assert!(repeated.to_string().contains("delete that file"), "{repeated}");

        let name = "20990101000001_guestpass_second.sql";
        let sql = read(&root.path().join("supabase/migrations").join(name)).unwrap();
        let heads: Vec<_> =
            sql.lines().filter(|line| line.starts_with("create") || line.starts_with("drop")).collect();
        let expected = [
            "create table t ();",
            "drop function guestpass.widened;",
            "drop function guestpass.gone;",
            "create or replace function guestpass.edited() returns int",
            "create or replace function guestpass.widened(p int) returns int",
            "create or replace function guestpass.version() returns int",
            "drop table t;",
        ];
        assert_eq!(heads, expected);
        assert!(sql.contains("'version', 20990101000001") && sql.matches("revoke all").count() == 3, "{sql}");
    }

    #[test]
    fn a_released_or_odd_name_and_a_stray_statement_are_refused_and_nothing_is_written() {
        let root = checkout();
        let refusal = |name| format!("{:#}", write_migration(root.path(), name).unwrap_err());
        let version = read(&root.path().join("sql/version.sql")).unwrap();

        assert!(refusal("first").contains("is released"));
        assert!(refusal("../up").contains("lower-case"));
        fs::write(root.path().join("sql/stray.sql"), "create table t ();").unwrap();
        assert!(refusal("second").contains("stray.sql"));

        assert_eq!(fs::read_dir(root.path().join("migrations")).unwrap().count(), 1);
        assert_eq!(read(&root.path().join("sql/version.sql")).unwrap(), version);
    }
}
