//! Looks settings up in the environment and then in `.env`, and collects what is wrong with them.

use std::collections::HashMap;
use std::ffi::OsString;
use std::fmt::{self, Display};
use std::io::ErrorKind;
use std::ops::RangeInclusive;
use std::path::Path;
use std::str::FromStr;

use super::env_file::EnvFile;
use super::values::Parsed;
use crate::platform::{self, fs};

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
        Self { environment, file, file_name, problems, warnings: Vec::new() }
    }

    /// The variable as other code in this process will see it.
    pub fn raw_variable(&self, name: &str) -> Option<&OsString> {
        self.environment.get(&OsString::from(name))
    }

    pub fn is_set(&self, name: &str) -> bool {
        self.in_environment(name) || self.file.get(name).is_some()
    }

    pub fn in_environment(&self, name: &str) -> bool {
        self.raw_variable(name).is_some_and(|value| !value.to_string_lossy().trim().is_empty())
    }

    /// `None` when the setting is unset or wrong.
    pub fn optional<T>(&mut self, name: &str, parse: impl FnOnce(&str) -> Parsed<T>) -> Option<T> {
        let parsed = if self.in_environment(name) {
            let text = self.raw_variable(name)?.to_str();
            text.ok_or_else(|| "is not valid UTF-8".to_owned())
                .and_then(|text| parse(text.trim()))
                .map_err(|problem| format!("{name} {problem}"))
        } else {
            let entry = self.file.get(name)?;
            let place = format!("{name} ({} line {})", self.file_name, entry.line);
            if entry.guessed_encoding {
                self.warnings.push(format!("{place} is not UTF-8 and was read as Windows-1252"));
            }
            entry.value.clone().and_then(|text| parse(&text)).map_err(|problem| format!("{place} {problem}"))
        };
        parsed.map_err(|problem| self.problems.push(problem)).ok()
    }

    pub fn required<T>(&mut self, name: &str, parse: impl FnOnce(&str) -> Parsed<T>) -> Option<T> {
        if !self.is_set(name) {
            self.report(format!("{name} is required"));
        }
        self.optional(name, parse)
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
    pub fn finish(self) -> Result<Vec<String>, ConfigError> {
        if self.problems.is_empty() {
            Ok(self.warnings)
        } else {
            Err(ConfigError { problems: self.problems })
        }
    }
}
