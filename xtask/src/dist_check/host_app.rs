//! A new app with the packed packages and the snippets of `docs/web.md`, in a real browser.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::adopter::{Adopter, TABLO};
use super::succeed;
use crate::stack::{Inbox, Process, Project, net, repo_root};
use crate::web::{Packages, chromium};

const CREATE_VITE: &str = "create-vite@9.4.1";
/// Here and below, Supabase's packages are the last that run on Node.js 20.
const FOR_BOTH: &[&str] =
    &["@supabase/supabase-js@2.109", "playwright-core@1.66.1", "@axe-core/playwright@4.13"];
const FOR_VITE: &[&str] = &["react@18", "react-dom@18", "@types/react@18", "@types/react-dom@18"];
/// The oldest that the packages accept. The Vite app has them first, and must keep them.
const OLDEST_SHARED: [(&str, &str); 2] = [("@tanstack/react-query", "5.62.0"), ("lucide-react", "1.0.1")];
const FOR_NEXT: &[&str] = &[
    "next@16.5.2",
    "react@19",
    "react-dom@19",
    "@supabase/ssr@0.12.0",
    "typescript@5",
    "@types/node@20",
    "@types/react@19",
];

#[derive(Clone, Copy)]
pub enum Framework {
    Vite,
    Next,
}

impl Framework {
    pub fn title(self) -> &'static str {
        match self {
            Self::Vite => "All three tarballs in a new Vite app on React 18",
            Self::Next => "@guestpass/react alone in a Next.js app on React 19, with a cookie session",
        }
    }

    /// The folder beside this file with what the app has of its own, and the name of its copy.
    fn folder(self) -> &'static str {
        match self {
            Self::Vite => "vite",
            Self::Next => "next",
        }
    }
}

pub struct HostApp {
    framework: Framework,
    dir: PathBuf,
    has_handler: bool,
}

impl HostApp {
    pub async fn create(framework: Framework, parent: &Path, packages: &Packages) -> Result<Self> {
        let app = Self { framework, dir: parent.join(framework.folder()), has_handler: false };
        let mut install = app.npm(&["install", "--no-audit", "--no-fund"]);
        install.args(FOR_BOTH).arg(&packages.react);
        let oldest = || OLDEST_SHARED.map(|(name, version)| format!("{name}@{version}"));
        let snippets = match framework {
            Framework::Vite => {
                let mut create = app.npm(&["exec", "--yes", "--", CREATE_VITE, framework.folder()]);
                succeed(create.args(["--template=react-ts", "--no-interactive"]).current_dir(parent)).await?;
                let mut own = app.npm(&["install", "--no-audit", "--no-fund"]);
                succeed(own.args(FOR_VITE).args(oldest())).await?;
                "src/"
            }
            Framework::Next => {
                install.args(FOR_NEXT);
                "app/"
            }
        };
        let own = repo_root().join("xtask/src/dist_check");
        copy_folder(&own.join(framework.folder()), &app.dir)?;
        copy_folder(&own.join("checks"), &app.dir.join("checks"))?;
        app.write_snippets("docs/web.md", snippets)?;
        succeed(&mut install).await?;
        if let Framework::Vite = framework {
            for (name, version) in OLDEST_SHARED {
                let manifest = fs::read(app.dir.join("node_modules").join(name).join("package.json"))?;
                let found = &serde_json::from_slice::<serde_json::Value>(&manifest)?["version"];
                ensure!(found == version, "installing @guestpass/react moved the app's {name} to {found}");
            }
            let mut others = app.npm(&["install", "--no-audit", "--no-fund"]);
            succeed(others.args([&packages.client, &packages.auth_ui]).args(oldest())).await?;
        }
        Ok(app)
    }

    /// Puts the function where the app's own type check finds it.
    pub fn add_function(&self, function: &Path) -> Result<()> {
        copy_folder(function, &self.dir.join("src/functions/guestpass"))
    }

    /// Makes the Next.js app its own API.
    pub async fn add_handler(&mut self, tarball: &Path) -> Result<()> {
        self.has_handler = true;
        self.write_snippets("docs/deploying.md", "app/")?;
        succeed(self.npm(&["install", "--no-audit", "--no-fund"]).arg(tarball)).await
    }

    pub async fn check(&self, adopter: &Adopter, inbox: &Inbox, port: u16) -> Result<()> {
        let (prefix, serve): (_, &[&str]) = match self.framework {
            Framework::Vite => ("VITE", &["vite", "preview", "--host=127.0.0.1", "--strictPort"]),
            Framework::Next => ("NEXT_PUBLIC", &["next", "start", "--hostname=127.0.0.1"]),
        };
        let api_url = if self.has_handler { "/api/guestpass" } else { &adopter.api_url };
        let mut settings = vec![
            format!("{prefix}_API_URL={api_url}"),
            format!("{prefix}_SUPABASE_URL={}", adopter.project.url()),
            format!("{prefix}_SUPABASE_PUBLISHABLE_KEY={}", adopter.project.keys().publishable),
        ];
        if self.has_handler {
            settings.extend(adopter.settings.iter().map(|(name, value)| format!("{name}={value}")));
        }
        fs::write(self.dir.join(".env.local"), settings.join("\n"))?;
        // Both builds check types, which tries the packages' declarations.
        succeed(&mut self.npm(&["run", "build"])).await?;
        if let Framework::Vite = self.framework {
            succeed(self.command("node").arg("checks/size.mjs")).await?;
        }

        // Without npm in between, so that the port is free once this is dropped.
        let mut server = self.command(self.dir.join("node_modules/.bin").join(serve[0]));
        let server = Process::spawn(server.args(&serve[1..]).arg(format!("--port={port}")), None)?;
        server.wait_until(serve[0], || net::is_listening(port)).await?;
        let mut browser = self.command("node");
        browser.arg("checks/browser.mjs").arg(chromium::ensure().await?);
        let (admin, password) = Project::ADMIN;
        browser.args([&format!("http://127.0.0.1:{port}"), &inbox.web_url(), admin, password, TABLO]);
        succeed(browser.arg(format!("{}@example.test", self.framework.folder()))).await
    }

    /// Those blocks of the page whose first line names a file in `folder`.
    fn write_snippets(&self, page: &str, folder: &str) -> Result<()> {
        let page = fs::read_to_string(repo_root().join(page))?;
        for block in page.split("```").skip(1).step_by(2) {
            let (_, code) = block.split_once('\n').context("an empty block")?;
            let path = code.lines().next().and_then(|line| line.strip_prefix("// "));
            if let Some(file) = path.filter(|path| path.starts_with(folder)).map(|path| self.dir.join(path)) {
                fs::create_dir_all(file.parent().context("a file has a folder")?)?;
                fs::write(file, code)?;
            }
        }
        Ok(())
    }

    fn npm(&self, arguments: &[&str]) -> Command {
        let mut npm = self.command("npm");
        npm.args(arguments);
        npm
    }

    fn command(&self, program: impl AsRef<Path>) -> Command {
        let mut command = Command::new(program.as_ref());
        command.current_dir(&self.dir).env_remove("NODE_ENV").env("NEXT_TELEMETRY_DISABLED", "1");
        command
    }
}

fn copy_folder(from: &Path, to: &Path) -> Result<()> {
    fs::create_dir_all(to)?;
    for entry in fs::read_dir(from)? {
        let entry = entry?;
        if entry.file_type()?.is_dir() {
            copy_folder(&entry.path(), &to.join(entry.file_name()))?;
        } else {
            fs::copy(entry.path(), to.join(entry.file_name()))?;
        }
    }
    Ok(())
}
