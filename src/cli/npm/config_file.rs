//! Edits the Supabase project's `config.jsonc` or `config.toml`, and keeps its comments and layout.

use std::error::Error;
use std::path::Path;

use jsonc_parser::ParseOptions;
use jsonc_parser::cst::CstRootNode;
use toml_edit::{DocumentMut, Item, Table, TableLike};

use super::function::NAME;
use crate::platform::fs;

const VERIFY_JWT: &str = "verify_jwt";
const NOT_A_TABLE: &str = "its entry for the functions is of an unexpected kind";

pub struct ConfigFile {
    /// The file with `verify_jwt = false` for the function, unless it has that already. guestpass checks tokens
    /// itself, and links and webhooks carry none.
    pub edited: Option<String>,
    /// Auth's `site_url`, which is where the app runs locally.
    pub site_url: Option<String>,
}

impl ConfigFile {
    pub fn read(path: &Path) -> Result<Self, String> {
        let read = || -> Result<Self, Box<dyn Error>> {
            let text = String::from_utf8(fs::read(path)?)?;
            let text = text.trim_start_matches('\u{feff}');
            if path.extension().is_some_and(|end| end == "toml") { from_toml(text) } else { from_jsonc(text) }
        };
        read().map_err(|error| format!("cannot read {}, and nothing was written: {error}", path.display()))
    }
}

fn from_jsonc(text: &str) -> Result<ConfigFile, Box<dyn Error>> {
    let root = CstRootNode::parse(text, &ParseOptions::default())?;
    let config = root.object_value_or_create().ok_or("it is not an object")?;
    let site_url =
        || config.object_value("auth")?.get("site_url")?.value()?.as_string_lit()?.decoded_value().ok();
    let functions = config.object_value_or_create("functions");
    let function = functions.and_then(|all| all.object_value_or_create(NAME)).ok_or(NOT_A_TABLE)?;
    match function.get(VERIFY_JWT) {
        Some(setting) => setting.set_value(false.into()),
        None => drop(function.append(VERIFY_JWT, false.into())),
    }
    Ok(ConfigFile { edited: Some(root.to_string()).filter(|edited| edited != text), site_url: site_url() })
}

fn from_toml(text: &str) -> Result<ConfigFile, Box<dyn Error>> {
    // The error's own text quotes the line, which may hold a secret.
    let mut config: DocumentMut =
        text.parse().map_err(|error: toml_edit::TomlError| error.message().to_owned())?;
    let site_url = config.get("auth").and_then(|auth| auth.get("site_url")?.as_str()).map(String::from);
    let function = table_in(table_in(config.as_table_mut(), "functions")?, NAME)?;
    if function.get(VERIFY_JWT).and_then(Item::as_bool) == Some(false) {
        return Ok(ConfigFile { edited: None, site_url });
    }
    *function.entry(VERIFY_JWT).or_insert(toml_edit::value(false)) = toml_edit::value(false);
    let line_end = if text.contains("\r\n") { "\r\n" } else { "\n" };
    Ok(ConfigFile {
        edited: Some(config.to_string().replace("\r\n", "\n").replace('\n', line_end)),
        site_url,
    })
}

fn table_in<'a>(parent: &'a mut dyn TableLike, name: &str) -> Result<&'a mut dyn TableLike, &'static str> {
    if !parent.contains_key(name) {
        let mut table = Table::new();
        table.set_implicit(true);
        parent.insert(name, Item::Table(table));
    }
    parent.get_mut(name).and_then(Item::as_table_like_mut).ok_or(NOT_A_TABLE)
}
