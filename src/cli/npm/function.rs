//! The Edge Function's folder, with everything that the function imports.

use std::collections::BTreeMap;
use std::error::Error;
use std::path::{Path, PathBuf};

use crate::cli::Outcome;
use crate::config::{Settings, values};
use crate::mail::{Templates, templates_in};
use crate::platform::{fs, write_whole};

pub const NAME: &str = "guestpass";
const INDEX: &str = include_str!("index.ts");
const FROM_PACKAGE: [&str; 5] = ["handler.js", "handler.d.ts", "handler-module.js", "instance.js", "smtp.js"];
const FROM_EARLIER_RELEASES: [&str; 2] = ["bindings.js", "module.js"];
const TEMPLATES: &str = "templates.js";
const TEMPLATES_TYPE: &str = "declare const templates: Record<string, string>;\nexport default templates;\n";
/// An app's linter may be run on every folder of its repository.
const NO_LINT: &str = "/* eslint-disable */\n";

/// Checked and ready, with nothing written yet.
pub struct Function {
    pub folder: PathBuf,
    files: Vec<(&'static str, Vec<u8>)>,
    keeps_templates: bool,
}

impl Function {
    /// `dir` is the folder of all the project's functions.
    pub fn prepare(settings: &mut Settings, package: &Path, dir: &Path) -> Result<Self, Box<dyn Error>> {
        let folder = dir.join(NAME);
        let index = folder.join("index.ts");
        let first_line = INDEX.lines().next().unwrap_or_default();
        if fs::read(&index).is_ok_and(|text| !text.starts_with(first_line.as_bytes())) {
            let index = index.display();
            return Err(
                format!("{index} is not the one that guestpass wrote, and nothing was written").into()
            );
        }

        let mut files = vec![("index.ts", INDEX.into()), ("templates.d.ts", TEMPLATES_TYPE.into())];
        for name in FROM_PACKAGE {
            let bytes = fs::read(&package.join(name))
                .map_err(|error| format!("the package is damaged; install it again: {error}"))?;
            files.push((name, [NO_LINT.as_bytes(), &bytes].concat()));
        }
        let templates = own_templates(settings)?;
        // An upgrade that is run without the setting must not bring the built-in mails back.
        let keeps_templates = templates.is_none() && fs::exists(&folder.join(TEMPLATES));
        if !keeps_templates {
            let json = serde_json::to_string_pretty(&templates.unwrap_or_default())?;
            files.push((TEMPLATES, format!("{NO_LINT}export default {json};\n").into_bytes()));
        }
        Ok(Self { folder, files, keeps_templates })
    }

    pub fn write(&self) -> Outcome {
        let folder = &self.folder;
        let cannot_write = |error| format!("cannot write to {}: {error}", folder.display());
        fs::create_dir_all(folder).map_err(cannot_write)?;
        for (name, bytes) in &self.files {
            write_whole(&folder.join(name), bytes).map_err(cannot_write)?;
        }
        for file in FROM_EARLIER_RELEASES.map(|name| folder.join(name)).iter().filter(|file| fs::exists(file))
        {
            fs::remove_file(file).map_err(cannot_write)?;
        }
        println!("wrote the function in {}", folder.display());
        if self.keeps_templates {
            println!("kept {}, as MAIL_TEMPLATES_DIR is not set", folder.join(TEMPLATES).display());
        }
        Ok(())
    }
}

/// Checked as at the start of `serve`, so that a mistake shows before the deploy.
fn own_templates(settings: &mut Settings) -> Result<Option<BTreeMap<String, String>>, Box<dyn Error>> {
    let Some(folder) = settings.optional("MAIL_TEMPLATES_DIR", values::text) else {
        return Ok(settings.finish().map(|_| None)?);
    };
    Templates::read(settings);
    settings.finish()?;
    let files = templates_in(Path::new(&folder))?.into_iter();
    Ok(Some(files.map(|file| file.map(|file| (file.name, file.source))).collect::<Result<_, _>>()?))
}
