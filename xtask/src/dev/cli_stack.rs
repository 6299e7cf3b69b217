//! Finds the stack that `supabase start` runs.

use std::collections::HashMap;
use std::fs::{self, File};
use std::process::{Command, Stdio};
use std::time::Duration;

use anyhow::Result;

use crate::stack::{Process, WorkDir, repo_root};

#[derive(Debug, PartialEq, Eq)]
pub struct CliStack {
    pub api_url: String,
    pub db_url: String,
    pub secret_key: String,
    pub publishable_key: Option<String>,
    pub jwt_secret: Option<String>,
    pub inbox_url: Option<String>,
}

impl CliStack {
    /// `None` where the CLI is not installed, or this checkout's stack is not running.
    pub async fn find() -> Result<Option<Self>> {
        let dir = WorkDir::temporary()?;
        let output = dir.path().join("status");
        let mut command = Command::new("supabase");
        command
            .args(["status", "-o", "env"])
            .current_dir(repo_root())
            .env("DO_NOT_TRACK", "1")
            .stdout(File::create(&output)?)
            .stderr(Stdio::null());
        let Ok(process) = Process::spawn(&mut command, None) else {
            return Ok(None);
        };
        // The CLI waits for a Docker daemon that is still starting.
        let Ok(status) = tokio::time::timeout(Duration::from_secs(15), process.wait()).await else {
            eprintln!("`supabase status` did not answer, so its stack is taken not to be running");
            return Ok(None);
        };
        if !status?.success() {
            return Ok(None);
        }
        Ok(Self::parse(&fs::read_to_string(output)?))
    }

    fn parse(status: &str) -> Option<Self> {
        let values: HashMap<_, _> = status
            .lines()
            .filter_map(|line| line.split_once('='))
            .map(|(name, value)| (name.trim(), value.trim().trim_matches('"')))
            .filter(|(_, value)| !value.is_empty())
            .collect();
        // Newer names come first; which ones are printed depends on the CLI's version.
        let first =
            |names: &[&str]| names.iter().find_map(|name| values.get(name)).map(|value| value.to_string());
        Some(Self {
            api_url: first(&["API_URL"])?,
            db_url: first(&["DB_URL"])?,
            secret_key: first(&["SECRET_KEY", "SERVICE_ROLE_KEY"])?,
            publishable_key: first(&["PUBLISHABLE_KEY", "ANON_KEY"]),
            jwt_secret: first(&["JWT_SECRET"]),
            inbox_url: first(&["MAILPIT_URL", "INBUCKET_URL"]),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const URLS: &str = "API_URL=\"http://127.0.0.1:54321\"\r\nDB_URL=\"postgresql://127.0.0.1:54322/postgres?sslmode=disable\"\n";

    #[test]
    fn the_newer_keys_are_preferred_and_notices_are_ignored() {
        let status = format!(
            "Stopped services: [imgproxy]\n{URLS}ANON_KEY=\"old\"\nSERVICE_ROLE_KEY=\"old\"\n\
             SECRET_KEY=\"sb_secret_a\"\nPUBLISHABLE_KEY=\"sb_publishable_a\"\nMAILPIT_URL=\"http://127.0.0.1:54324\"\n"
        );
        let expected = CliStack {
            api_url: "http://127.0.0.1:54321".into(),
            db_url: "postgresql://127.0.0.1:54322/postgres?sslmode=disable".into(),
            secret_key: "sb_secret_a".into(),
            publishable_key: Some("sb_publishable_a".into()),
            jwt_secret: None,
            inbox_url: Some("http://127.0.0.1:54324".into()),
        };
        assert_eq!(CliStack::parse(&status), Some(expected));
    }

    #[test]
    fn an_older_cli_gives_its_jwt_keys() {
        let status = format!("{URLS}SECRET_KEY=\"\"\nSERVICE_ROLE_KEY=\"eyJ.a.b\"\nJWT_SECRET=\"s\"\n");
        let stack = CliStack::parse(&status).unwrap();
        assert_eq!(stack.secret_key, "eyJ.a.b");
        assert_eq!(stack.jwt_secret.as_deref(), Some("s"));
    }

    #[test]
    fn a_database_alone_is_not_a_running_stack() {
        assert_eq!(CliStack::parse("DB_URL=\"postgresql://127.0.0.1:54322/postgres\""), None);
        assert_eq!(CliStack::parse("supabase start is not running."), None);
    }
}
