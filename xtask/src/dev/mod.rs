//! `cargo xtask dev`: a Supabase, an inbox, the API and the web apps, until Ctrl-C.

mod api;
mod app;
mod apps;
mod cli_stack;
mod locality;
mod ports;
mod supabase;

use std::time::Duration;

use anyhow::Result;
use tokio::signal::unix::{SignalKind, signal};

use crate::stack::repo_root;
use crate::{cargo, web};
use app::App;
use ports::WebPorts;
use supabase::Supabase;

/// What `dev` has started. It lives outside the future that Ctrl-C cancels, so that the apps can be
/// stopped gracefully while their Supabase is still up.
#[derive(Default)]
struct Session {
    apps: Vec<App>,
    supabase: Option<Supabase>,
}

pub async fn run(reset: bool) -> Result<()> {
    let mut interrupt = signal(SignalKind::interrupt())?;
    let mut terminate = signal(SignalKind::terminate())?;
    let mut session = Session::default();
    let outcome = tokio::select! {
        outcome = session.run(reset) => outcome,
        _ = interrupt.recv() => Ok(()),
        _ = terminate.recv() => Ok(()),
    };
    // A second Ctrl-C skips the wait; dropping the session then kills what is left.
    tokio::select! {
        () = session.stop_apps() => {}
        _ = interrupt.recv() => {}
    }
    outcome
}

impl Session {
    /// Returns only when something fails or exits.
    async fn run(&mut self, reset: bool) -> Result<()> {
        if repo_root().join(".env").exists() {
            eprintln!("Note: `cargo xtask dev` does not read .env. Export a setting to change it.");
        }
        let api_port = ports::API.claim().await?;
        let web_ports = WebPorts::claim().await?;
        let supabase =
            self.supabase.insert(Supabase::find_or_start(reset, &web::app_url(web_ports.main)).await?);

        eprintln!("Building guestpass");
        let binary = cargo::build_guestpass(&[]).await?;
        let api = api::start(&binary, api_port, web_ports, supabase).await?;
        let api_url = api.url.clone();
        self.apps.push(api);
        self.apps.extend(apps::start(web_ports, &api_url, supabase).await?);

        print_summary(&self.apps, supabase);
        loop {
            tokio::time::sleep(Duration::from_millis(250)).await;
            supabase.check_running().await?;
            for app in &self.apps {
                app.check_running()?;
            }
        }
    }

    async fn stop_apps(&self) {
        for app in self.apps.iter().rev() {
            if let Err(error) = app.process.terminate().await {
                eprintln!("warning: {error:#}");
            }
        }
    }
}

fn print_summary(apps: &[App], supabase: &Supabase) {
    println!("\nguestpass is running on {}.\n", supabase.description);
    let apps = apps.iter().map(|app| (app.name, app.url.clone()));
    for (label, value) in apps.chain(supabase.summary()) {
        println!("  {label:<17}{value}");
    }
    println!("\nCtrl-C stops everything that this command started.\n");
}
