//! Finds the system's Chromium for Playwright, which then downloads no browser of its own.

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use rustix::process::geteuid;

use crate::stack::{on_path, setting, succeed};

const SETTING: &str = "GUESTPASS_CHROMIUM";
const NAMES: [&str; 5] = [
    "chromium",
    "chromium-browser",
    "google-chrome",
    "google-chrome-stable",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
];

pub async fn ensure() -> Result<PathBuf> {
    if let Some(named) = setting(SETTING) {
        let path = std::path::absolute(&named)?;
        ensure!(path.is_file(), "{SETTING} names {named}, which is not a file");
        return Ok(path);
    }
    if let Some(path) = find() {
        return Ok(path);
    }
    let advice = format!(
        "the browser tests need Chromium or Chrome. Put it on PATH (`sudo apt-get install chromium`), or set {SETTING} to its path"
    );
    install().await.context(advice.clone())?;
    find().context(advice)
}

fn find() -> Option<PathBuf> {
    NAMES.into_iter().find_map(on_path)
}

async fn install() -> Result<()> {
    ensure!(on_path("apt-get").is_some() && geteuid().is_root(), "installing it here takes apt-get and root");
    eprintln!("Installing Chromium with apt-get");
    for args in [&["update"][..], &["install", "--yes", "--no-install-recommends", "chromium"]] {
        let mut apt = Command::new("apt-get");
        apt.args(["-qq", "-o", "DPkg::Lock::Timeout=120"])
            .args(args)
            .env("DEBIAN_FRONTEND", "noninteractive");
        succeed(&mut apt).await.context("apt-get failed")?;
    }
    Ok(())
}
