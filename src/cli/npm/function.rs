//! `guestpass function <dir>`: writes the Edge Function, with everything that it imports.

use std::collections::BTreeMap;
use std::path::Path;

use crate::cli::{Outcome, require_own_folder};
use crate::config::{ConfigError, Settings, values};
use crate::mail::{Templates, templates_in};
use crate::platform::fs;

const INDEX: &str = include_str!("index.ts");
const FROM_PACKAGE: [&str; 5] = ["handler.js", "handler.d.ts", "handler-module.js", "instance.js", "smtp.js"];
const TEMPLATES: &str = "templates.js";

pub fn run(settings: Result<Settings, ConfigError>, package: &Path, dir: &Path) -> Outcome {
    require_own_folder(dir, "functions")?;
    let folder = dir.join("guestpass");
    let index = folder.join("index.ts");
    let first_line = INDEX.lines().next().unwrap_or_default();
    if fs::read(&index).is_ok_and(|text| !text.starts_with(first_line.as_bytes())) {
        let index = index.display();
        return Err(format!("{index} is not the one that guestpass wrote, and nothing was written").into());
    }

    let mut files = vec![("index.ts", INDEX.as_bytes().to_vec())];
    for name in FROM_PACKAGE {
        let bytes = fs::read(&package.join(name));
        files.push((
            name,
            bytes.map_err(|error| format!("the package is damaged; install it again: {error}"))?,
        ));
    }
    let templates = own_templates(settings?)?;
    // An upgrade that is run without the setting must not bring the built-in mails back.
    let keeps_templates = templates.is_none() && fs::exists(&folder.join(TEMPLATES));
    if !keeps_templates {
        let json = serde_json::to_string_pretty(&templates.unwrap_or_default())?;
        files.push((TEMPLATES, format!("export default {json};\n").into_bytes()));
    }

    let cannot_write = |error| format!("cannot write to {}: {error}", folder.display());
    fs::create_dir_all(&folder).map_err(cannot_write)?;
    for (name, bytes) in files {
        let path = folder.join(name);
        crate::platform::write_whole(&path, &bytes).map_err(cannot_write)?;
        println!("wrote {}", path.display());
    }
    if keeps_templates {
        println!("kept {}, as MAIL_TEMPLATES_DIR is not set", folder.join(TEMPLATES).display());
    }
    println!("\n{}", include_str!("next_steps.txt").trim_end());
    Ok(())
}

/// Checked as at the start of `serve`, so that a mistake shows before the deploy.
fn own_templates(
    mut settings: Settings,
) -> Result<Option<BTreeMap<String, String>>, Box<dyn std::error::Error>> {
    let Some(folder) = settings.optional("MAIL_TEMPLATES_DIR", values::text) else {
        return Ok(settings.finish().map(|_| None)?);
    };
    Templates::read(&mut settings);
    settings.finish()?;
    let files = templates_in(Path::new(&folder))?.into_iter();
    Ok(Some(files.map(|file| file.map(|file| (file.name, file.source))).collect::<Result<_, _>>()?))
}
