//! Where templates come from: the binary, and then the adopter's folder.

use std::io;
use std::path::{Path, PathBuf};

use encoding_rs::UTF_8;
use include_dir::{Dir, include_dir};

use crate::domain::locale_tag;
use crate::platform::fs;

static BUILT_IN: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/templates");

pub struct TemplateFile {
    /// Such as `fr-ca/setup/body.html`.
    pub name: String,
    pub path: PathBuf,
    pub source: String,
}

impl TemplateFile {
    /// A subject or a body, and not the layout, a partial, `expiry.txt` or `role.txt`.
    pub fn is_part_of_a_mail(&self) -> bool {
        ["/subject.txt", "/body.txt", "/body.html"].iter().any(|file| self.name.ends_with(file))
            && !self.name.contains("/_")
    }
}

pub fn built_in() -> Vec<(String, &'static str)> {
    let (mut files, mut folders) = (Vec::new(), vec![&BUILT_IN]);
    while let Some(folder) = folders.pop() {
        folders.extend(folder.dirs());
        files.extend(
            folder.files().filter_map(|file| Some((file.path().to_str()?.to_owned(), file.contents_utf8()?))),
        );
    }
    files
}

pub fn built_in_locales<'a>() -> impl Iterator<Item = &'a str> {
    BUILT_IN.dirs().filter_map(|folder| folder.path().to_str())
}

/// Every file below the folder, or what is wrong with it. Hidden ones are left out.
pub fn in_folder(root: &Path) -> io::Result<Vec<Result<TemplateFile, String>>> {
    let (mut files, mut folders) = (Vec::new(), vec![(root.to_owned(), Vec::new())]);
    while let Some((folder, parents)) = folders.pop() {
        for name in fs::names_in(&folder)? {
            let (path, name) = (folder.join(&name), name.to_string_lossy().into_owned());
            if name.starts_with('.')
                || name.ends_with('~')
                || matches!(name.as_str(), "Thumbs.db" | "desktop.ini" | "README.md")
            {
                continue;
            }
            let parts = [parents.as_slice(), &[name]].concat();
            if fs::is_dir(&path) && parts.len() <= 2 {
                folders.push((path, parts));
            } else {
                files.push(read(&path, &parts).map_err(|problem| format!("{}: {problem}", path.display())));
            }
        }
    }
    Ok(files)
}

fn read(path: &Path, parts: &[String]) -> Result<TemplateFile, String> {
    let name = match parts {
        [shared] => Some(shared.clone()).filter(|name| name == "layout.html" || name.starts_with('_')),
        [locale, rest @ ..] => {
            let rest = rest.join("/");
            let is_known = BUILT_IN.get_file(format!("en/{rest}")).is_some() || rest.starts_with('_');
            locale_tag(locale).filter(|_| is_known).map(|locale| format!("{locale}/{rest}"))
        }
        [] => None,
    };
    // A misspelt name would otherwise leave the built-in mail in place without a word.
    let name = name.ok_or(
        "is none of layout.html, <locale>/{expiry.txt,role.txt} and \
         <locale>/<mail>/{subject.txt,body.txt,body.html} for a mail such as setup, notification or password_set; \
         a partial's name starts with _",
    )?;

    let bytes = fs::read(path).map_err(|error| error.to_string())?;
    // This goes by a byte-order mark where there is one.
    let (source, _, is_garbled) = UTF_8.decode(&bytes);
    if is_garbled {
        let line =
            source.lines().position(|line| line.contains(char::REPLACEMENT_CHARACTER)).unwrap_or(0) + 1;
        return Err(format!("line {line} is not UTF-8; save the file as UTF-8"));
    }
    Ok(TemplateFile { name, path: path.to_owned(), source: source.replace("\r\n", "\n") })
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_built_in_template_parses() {
        let templates = super::built_in();
        assert!(!templates.is_empty());
        for (name, source) in templates {
            minijinja::Environment::new().add_template(&name, source).unwrap();
        }
    }
}
