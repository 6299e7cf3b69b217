//! What a project's migrations hold of guestpass. It goes by their statements, since a squash or a pull
//! keeps those and loses the files' names.

use super::statements::statements;
use super::{ADAPTER, File, SHARING};

/// Each is the file that does it, since guestpass was last uninstalled.
#[derive(Default)]
pub struct Contents<'a> {
    pub adapter: Option<&'a File>,
    /// Creates the schema `guestpass`.
    pub schema: Option<&'a File>,
    /// The last that sets the schema's version.
    pub version: Option<(u64, &'a File)>,
    /// The first that confines clients.
    pub sharing: Option<&'a File>,
    /// A dump of a confined project, after which nothing confines clients again.
    pub dump_without_sharing: Option<&'a File>,
    /// Step 1 of the uninstall.
    pub uninstall: Option<&'a File>,
}

impl<'a> Contents<'a> {
    pub(super) fn of(files: &'a [File]) -> Self {
        let mut contents = Self::default();
        for file in files {
            // These two are the adopter's to rewrite, in ways that no statement below may match.
            match &*file.name {
                ADAPTER => contents.adapter = contents.adapter.or(Some(file)),
                SHARING => contents.sharing = contents.sharing.or(Some(file)),
                _ => {}
            }
            let text = file.text.to_ascii_lowercase();
            if text.contains("guestpass") {
                statements(&text).iter().for_each(|statement| contents.note(statement, file));
            }
        }
        contents
    }

    fn note(&mut self, statement: &str, file: &'a File) {
        let is_filler = |word: &&str| ["", "or", "replace", "if", "not", "exists"].contains(word);
        let words = statement.split([' ', '(', ',']).filter(|word| !is_filler(word));
        match words.take(6).collect::<Vec<_>>()[..] {
            ["create", "schema", "guestpass", ..] => self.schema = self.schema.or(Some(file)),
            ["create", "function", "guestpass_host.is_client", ..] => {
                self.adapter = self.adapter.or(Some(file))
            }
            ["create", "function", "public.guestpass_schema_version", ..] => {
                self.version = version_in(statement).map(|version| (version, file));
            }
            ["create", "function", "guestpass.confinement", ..] => {
                self.sharing = self.sharing.or(Some(file));
                self.dump_without_sharing = Some(file);
            }
            ["select" | "do", ..] if statement.contains("guestpass.confine_clients") => {
                self.sharing = self.sharing.or(Some(file));
                self.dump_without_sharing = None;
            }
            ["comment", "on", "schema", "guestpass", ..] if statement.ends_with("'being uninstalled'") => {
                self.uninstall = Some(file);
            }
            ["drop", "schema", ref names @ ..] if names.contains(&"guestpass") => {
                let adapter = self.adapter.filter(|_| !names.contains(&"guestpass_host"));
                *self = Self { adapter, ..Self::default() };
            }
            ["drop", "schema", ref names @ ..] if names.contains(&"guestpass_host") => self.adapter = None,
            _ => {}
        }
    }
}

fn version_in(function: &str) -> Option<u64> {
    let (_, rest) = function.split_once("'version'")?;
    rest.split(|sign: char| !sign.is_ascii_digit()).find(|digits| !digits.is_empty())?.parse().ok()
}
