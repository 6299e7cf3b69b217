//! Reads `sql/`.

use std::fs;
use std::io::{Error, Result};
use std::path::{Path, PathBuf};

use super::definitions::{Definition, Kind, only_definitions};

/// The folders of `sql/` whose statements are no functions or types.
const STATEMENTS: [&str; 4] = ["tables", "install", "uninstall", "unreleased"];

/// Every type and function. Types come first, since functions name them, and each after the types that it names.
pub fn current(root: &Path) -> Result<Vec<Definition>> {
    let (mut all, sql) = (Vec::<Definition>::new(), root.join("sql"));
    let mut files = files_below(&sql, "sql")?;
    files.retain(|file| !STATEMENTS.iter().any(|folder| file.starts_with(sql.join(folder))));
    for file in files {
        for definition in only_definitions(&read(&file)?).map_err(naming(&file))? {
            if all.iter().any(|other| other.is(&definition)) {
                return Err(Error::other(format!("{} is defined twice", definition.name)));
            }
            all.push(definition);
        }
    }
    all.sort_by_key(|definition| definition.kind);
    let types = all.iter().take_while(|definition| definition.kind == Kind::Type).count();
    for place in 0..types {
        let waiting = &all[place..types];
        let ready = waiting.iter().position(|each| !waiting.iter().any(|other| each.has_attribute_of(other)));
        let ready = ready.ok_or_else(|| Error::other("the types of sql/ name each other in a circle"))?;
        all[place..=place + ready].rotate_right(1);
    }
    Ok(all)
}

/// In the order of their paths.
pub fn files_below(dir: &Path, extension: &str) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(dir).map_err(naming(dir))? {
        let path = entry?.path();
        if path.is_dir() {
            files.extend(files_below(&path, extension)?);
        } else if path.extension().is_some_and(|end| end == extension) {
            files.push(path);
        }
    }
    files.sort();
    Ok(files)
}

/// With Unix line ends, whatever Git checked out.
pub fn read(file: &Path) -> Result<String> {
    Ok(fs::read_to_string(file).map_err(naming(file))?.replace("\r\n", "\n"))
}

fn naming(path: &Path) -> impl Fn(Error) -> Error {
    move |error| Error::new(error.kind(), format!("{}: {error}", path.display()))
}
