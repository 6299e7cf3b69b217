//! Looks settings up in the environment and then in `.env`, and collects what is wrong with them.

use std::collections::{BTreeMap, HashMap};
use std::ffi::OsString;
use std::fmt::{self, Display};
use std::io::ErrorKind;
use std::ops::RangeInclusive;
use std::path::Path;
use std::str::FromStr;

use secrecy::SecretString;

use super::env_file::EnvFile;
use super::values::{self, Parsed};
use crate::platform::{self, IS_WASM, fs};

/// Any setting may have it. A Supabase project's functions all share one set of secrets.
pub const PREFIX: &str = "GUESTPASS_";
/// Once this is set, a plain name is taken for another program's.
const ONLY_PREFIXED: &str = "GUESTPASS_CLIENT_APP_URL";
/// Supabase sets this for a hosted function, and not for a local one.
const HOSTED_REGION: &str = "SB_REGION";

/// Names every setting that is wrong, and shows no value, since any of them may be a misplaced secret.
#[derive(Debug, thiserror::Error)]
pub struct ConfigError {
    problems: Vec<String>,
}

impl ConfigError {
    pub(crate) fn one(problem: impl Display) -> Self {
        Self { problems: vec![problem.to_string()] }
    }
}

impl Display for ConfigError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "these settings need attention:")?;
        self.problems.iter().try_for_each(|problem| write!(f, "\n  - {problem}"))
    }
}

pub struct Settings {
    environment: HashMap<OsString, OsString>,
    file: EnvFile,
    file_name: String,
    /// Each setting that was asked for, by its plain name, with its text if it was set.
    asked: BTreeMap<String, Option<SecretString>>,
    problems: Vec<String>,
    warnings: Vec<String>,
}

impl Settings {
    /// Without a path, `.env` in the working directory is read if it is there.
    pub fn load(env_file: Option<&Path>) -> Result<Self, ConfigError> {
        let path = env_file.unwrap_or(Path::new(".env"));
        let bytes = match fs::read(path) {
            Ok(bytes) => bytes,
            // A Python virtual environment is often a folder of that name.
            Err(error) if env_file.is_none() && (error.kind() == ErrorKind::NotFound || fs::is_dir(path)) => {
                Vec::new()
            }
            Err(error) => {
                return Err(ConfigError::one(format!("{} cannot be read: {error}", path.display())));
            }
        };
        Ok(Self::new(platform::environment(), path, &bytes))
    }

    pub fn new(environment: HashMap<OsString, OsString>, path: &Path, env_file: &[u8]) -> Self {
        let (file, problems) = EnvFile::parse(env_file);
        let file_name = path.display().to_string();
        let problems = problems.iter().map(|problem| format!("{file_name} {problem}")).collect();
        Self { file, file_name, problems, ..Self::without_file(environment) }
    }

    pub fn without_file(mut environment: HashMap<OsString, OsString>) -> Self {
        // Kubernetes sets this in every pod of a namespace that has a service named guestpass.
        environment
            .retain(|name, value| name != "GUESTPASS_PORT" || !value.to_string_lossy().starts_with("tcp://"));
        Self {
            environment,
            file: EnvFile::default(),
            file_name: String::new(),
            asked: BTreeMap::new(),
            problems: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// The variable as other code in this process will see it.
    pub fn raw_variable(&self, name: &str) -> Option<&OsString> {
        self.environment.get(&OsString::from(name))
    }

    /// Whether these are the settings of a function on Supabase's own platform.
    pub fn is_on_hosted_supabase(&self) -> bool {
        IS_WASM && self.has_variable(HOSTED_REGION)
    }

    pub fn is_set(&self, name: &str) -> bool {
        self.name_in_use(name).is_some()
    }

    pub fn in_environment(&self, name: &str) -> bool {
        self.name_in_use(name).is_some_and(|name| self.has_variable(&name))
    }

    /// `None` when the setting is unset or wrong.
    pub fn optional<T>(&mut self, name: &str, parse: impl FnOnce(&str) -> Parsed<T>) -> Option<T> {
        let (place, text) = self.take_text(name)?;
        text.and_then(|text| parse(&text)).map_err(|problem| self.report(format!("{place} {problem}"))).ok()
    }

    pub fn required<T>(&mut self, name: &str, parse: impl FnOnce(&str) -> Parsed<T>) -> Option<T> {
        if !self.is_set(name) {
            self.report_missing(&[name]);
        }
        self.optional(name, parse)
    }

    /// Reports that one of these settings is required.
    pub fn report_missing(&mut self, names: &[&str]) {
        let shown = names.iter().map(|name| match self.reads_plain(name) {
            true => (*name).to_owned(),
            false => format!("{PREFIX}{name}"),
        });
        let mut problem = format!("{} is required", Vec::from_iter(shown).join(" or "));
        if let Some(plain) = names.iter().find(|name| self.has(name)) {
            problem += &format!(". {plain} is not read, because {ONLY_PREFIXED} is set");
        }
        self.report(problem);
    }

    pub fn number<T>(&mut self, name: &str, range: RangeInclusive<T>, default: T) -> T
    where
        T: FromStr + PartialOrd + Display,
    {
        self.optional(name, |text| {
            let number = text.parse().ok().filter(|number| range.contains(number));
            number.ok_or_else(|| format!("must be a whole number from {} to {}", range.start(), range.end()))
        })
        .unwrap_or(default)
    }

    pub fn report(&mut self, problem: impl Into<String>) {
        self.problems.push(problem.into());
    }

    /// The warnings, if nothing is wrong.
    pub fn finish(&mut self) -> Result<Vec<String>, ConfigError> {
        if self.problems.is_empty() {
            Ok(self.warnings.clone())
        } else {
            Err(ConfigError { problems: std::mem::take(&mut self.problems) })
        }
    }

    /// Where the setting is, as a message names it, and its text.
    fn take_text(&mut self, plain: &str) -> Option<(String, Parsed<String>)> {
        self.asked.insert(plain.to_owned(), None);
        let name = self.name_in_use(plain)?;
        let (place, text) = if self.has_variable(&name) {
            let text = self.raw_variable(&name)?.to_str().map(|text| text.trim().to_owned());
            (name, text.ok_or_else(|| "is not valid UTF-8".to_owned()))
        } else {
            let entry = self.file.get(&name)?;
            let place = format!("{name} ({} line {})", self.file_name, entry.line);
            if entry.guessed_encoding {
                self.warnings.push(format!("{place} is not UTF-8 and was read as Windows-1252"));
            }
            (place, entry.value.clone())
        };
        self.asked.insert(plain.to_owned(), text.clone().ok().map(Into::into));
        Some((place, text.and_then(values::without_reference)))
    }

    /// The environment wins over the file, and within either the prefixed name over the plain one.
    fn name_in_use(&self, plain: &str) -> Option<String> {
        let mut names = vec![format!("{PREFIX}{plain}")];
        names.extend(self.reads_plain(plain).then(|| plain.to_owned()));
        let in_environment = names.iter().find(|name| self.has_variable(name));
        in_environment.or_else(|| names.iter().find(|name| self.has(name))).cloned()
    }

    fn reads_plain(&self, name: &str) -> bool {
        has_own_prefix(name) || !self.has(ONLY_PREFIXED)
    }

    fn has(&self, name: &str) -> bool {
        self.has_variable(name) || self.file.get(name).is_some()
    }

    fn has_variable(&self, name: &str) -> bool {
        self.raw_variable(name).is_some_and(|value| !value.to_string_lossy().trim().is_empty())
    }
}

/// For `guestpass deploy`.
#[cfg(target_family = "wasm")]
impl Settings {
    /// The settings that a deployed function will have, given this file. Of the environment
    /// only prefixed names count, since a shell's `SUPABASE_URL` or `SMTP_URL` is often a local one.
    pub fn for_hosted_function(path: &Path, env_file: &[u8]) -> Self {
        let mut environment = platform::environment();
        environment.retain(|name, _| name.to_string_lossy().starts_with(PREFIX));
        environment.insert(HOSTED_REGION.into(), "any".into());
        Self::new(environment, path, env_file)
    }

    pub fn set(&mut self, name: &str, value: &str) {
        self.environment.insert(name.into(), value.into());
    }

    pub fn asked(&self) -> &BTreeMap<String, Option<SecretString>> {
        &self.asked
    }
}

/// Whether the name is Supabase's, or is prefixed already.
pub fn has_own_prefix(name: &str) -> bool {
    name.starts_with("SUPABASE_") || name.starts_with(PREFIX)
}
