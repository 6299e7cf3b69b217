//! A new Vite app, with the packed packages and the snippets of `docs/adopting.md`, in a real browser.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};

use super::adopter::{ADMIN, Adopter, TABLO};
use super::succeed;
use crate::stack::{Inbox, Process, net, repo_root};
use crate::web::{self, chromium};

const CREATE_VITE: &str = "create-vite@9.4.1";
const PLAYWRIGHT: &str = "playwright-core@1.66.1";

pub async fn check(dir: &Path, adopter: &Adopter, inbox: &Inbox, port: u16) -> Result<()> {
    let chromium = chromium::ensure().await?;
    let packages = web::pack(&dir.join("tarballs")).await?;
    let app = dir.join("app");
    let npm = |arguments: &[&str]| {
        let mut npm = Command::new("npm");
        npm.args(arguments).current_dir(&app).env_remove("NODE_ENV");
        npm
    };

    let mut create =
        npm(&["exec", "--yes", "--", CREATE_VITE, "app", "--template=react-ts", "--no-interactive"]);
    succeed(create.current_dir(dir)).await?;
    let mut install = npm(&["install", "--no-audit", "--no-fund"]);
    install.args([packages.client, packages.auth_ui]);
    succeed(install.args(["@tanstack/react-query", "@supabase/supabase-js", PLAYWRIGHT])).await?;

    write_snippets(&app)?;
    fs::write(app.join("src/App.tsx"), include_str!("App.tsx"))?;
    fs::write(app.join("browser.mjs"), include_str!("browser.mjs"))?;
    let settings = [
        format!("VITE_API_URL={}", adopter.api_url),
        format!("VITE_SUPABASE_URL={}", adopter.project.url()),
        format!("VITE_SUPABASE_PUBLISHABLE_KEY={}", adopter.project.keys().publishable),
    ];
    fs::write(app.join(".env.local"), settings.join("\n"))?;
    // The template's build runs tsc first, which tries the packages' declarations.
    succeed(&mut npm(&["run", "build"])).await?;

    let mut preview = npm(&["run", "preview", "--", "--host=127.0.0.1", "--strictPort"]);
    let preview = Process::spawn(preview.arg(format!("--port={port}")), None)?;
    preview.wait_until("vite preview", || net::is_listening(port)).await?;
    let mut browser = Command::new("node");
    browser.arg("browser.mjs").arg(chromium).current_dir(&app);
    succeed(browser.args([&format!("http://127.0.0.1:{port}"), &inbox.web_url(), ADMIN.0, ADMIN.1, TABLO]))
        .await
}

/// Each TypeScript block of the page names its file in its first line.
fn write_snippets(app: &Path) -> Result<()> {
    let page = fs::read_to_string(repo_root().join("docs/adopting.md"))?;
    for block in page.split("```").skip(1).step_by(2).filter(|block| block.starts_with("ts")) {
        let (_, code) = block.split_once('\n').context("an empty block")?;
        let path = code.lines().next().and_then(|line| line.strip_prefix("// "));
        fs::write(app.join(path.context("a block of docs/adopting.md does not name its file")?), code)?;
    }
    Ok(())
}
