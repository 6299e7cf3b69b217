//! The SQL that the commands write: the install, made from `sql/`, and the migrations that make up an upgrade.
//!
//! Each is a list of pieces in which a function is a piece of its own, so that the compiler stores a
//! function once, however many of the lists hold it.

use std::collections::BTreeMap;
use std::io::{Error, Result};
use std::path::Path;

use super::definitions::{Definition, Kind, Statement, statements};
use super::folder::{current, files_below, read};

/// No upgrade starts before this version, so the migrations up to it are not shipped.
const FIRST_RELEASE: u64 = 20260418110900;
const LINE_WIDTH: usize = 120;

/// Comments and blank lines are left out, except in a function's body, which must be the same as after an upgrade.
pub fn install(root: &Path) -> Result<Vec<String>> {
    let steps = |folder: &str| -> Result<String> {
        let files = files_below(&root.join("sql").join(folder), "sql")?;
        files.iter().map(|file| Ok(without_comments(&read(file)?))).collect()
    };
    let definitions = current(root)?;
    let mut pieces = vec![steps("install/before")?, steps("tables")?];
    for Definition { kind, text, .. } in &definitions {
        pieces.extend(match kind {
            Kind::Type => ["create type ".into(), without_comments(text)],
            Kind::Function => ["create function ".into(), text.clone()],
        });
    }
    pieces.extend([
        privileges(&definitions)?,
        steps("install/after")?,
        "notify pgrst, 'reload schema';\n".into(),
    ]);
    Ok(pieces)
}

/// The version and the unchanged text of each, oldest first.
pub fn migrations(root: &Path) -> Result<Vec<(u64, Vec<String>)>> {
    let mut all = Vec::new();
    for file in files_below(&root.join("migrations"), "sql")? {
        let number = file.file_name().and_then(|name| name.to_str()?.split('_').next()?.parse().ok());
        let version = number.ok_or_else(|| Error::other(format!("{} has no version", file.display())))?;
        if version > FIRST_RELEASE {
            all.push((version, split_at_definitions(&read(&file)?)?));
        }
    }
    Ok(all)
}

fn split_at_definitions(sql: &str) -> Result<Vec<String>> {
    let (mut pieces, mut rest) = (Vec::new(), sql);
    for statement in statements(sql)? {
        if let Statement::Create(definition) = statement
            && let Some((before, after)) = rest.split_once(&definition.text)
        {
            pieces.extend([before.to_owned(), definition.text]);
            rest = after;
        }
    }
    pieces.push(rest.to_owned());
    Ok(pieces)
}

/// Shuts every function to the API roles, as a project may grant new ones to them, and then grants by role.
fn privileges(definitions: &[Definition]) -> Result<String> {
    let mut granted = BTreeMap::<&str, Vec<&str>>::new();
    for line in definitions.iter().flat_map(|definition| definition.grants.lines()) {
        let parts = line.strip_prefix("grant execute on function ").and_then(|rest| rest.split_once(" to "));
        let (name, roles) =
            parts.ok_or_else(|| Error::other(format!("`{line}` is no grant on one function")))?;
        granted.entry(roles).or_default().push(name);
    }
    let functions = definitions.iter().filter(|definition| definition.kind == Kind::Function);
    let entry_points: Vec<_> =
        functions.map(|each| &*each.name).filter(|name| name.starts_with("public.")).collect();

    let mut sql = format!(
        "revoke all on all functions in schema guestpass, guestpass_policy from public, anon, authenticated;\n\
         revoke all on function{}\nfrom public, anon, authenticated;\n",
        wrapped(&entry_points)
    );
    for (roles, names) in granted {
        sql += &format!("grant execute on function{}\nto {roles}\n", wrapped(&names));
    }
    Ok(sql)
}

fn wrapped(names: &[&str]) -> String {
    let (mut list, mut width) = (String::new(), LINE_WIDTH);
    for name in names {
        if width + name.len() > LINE_WIDTH {
            list += "\n ";
            width = 0;
        }
        list += &format!(" {name},");
        width += name.len() + 2;
    }
    list.trim_end_matches(',').into()
}

fn without_comments(sql: &str) -> String {
    let is_code = |line: &&str| !line.trim().is_empty() && !line.trim_start().starts_with("--");
    sql.lines().filter(is_code).flat_map(|line| [line, "\n"]).collect()
}
