//! Serves the two web apps against the API and the Supabase that `dev` is running.

use anyhow::Result;

use super::app::App;
use super::ports::WebPorts;
use super::supabase::Supabase;
use crate::web::{AppSettings, Web, WebApp, app_url};

pub async fn start(ports: WebPorts, api_url: &str, supabase: &Supabase) -> Result<Vec<App>> {
    let Some(publishable_key) = &supabase.publishable_key else {
        eprintln!("SUPABASE_PUBLISHABLE_KEY is not set, so the web apps are not served.");
        return Ok(Vec::new());
    };
    let web = Web::install().await?;
    let (main_url, portal_url) = (&app_url(ports.main), &app_url(ports.portal));
    let settings =
        AppSettings { api_url, supabase_url: &supabase.url, publishable_key, main_url, portal_url };
    let serve = async |app: WebApp, port| {
        let process = web.serve(app, port, &settings).await?;
        anyhow::Ok(App { name: app.name(), url: app_url(port), process })
    };
    let (main, portal) =
        tokio::try_join!(serve(WebApp::Main, ports.main), serve(WebApp::Portal, ports.portal))?;
    Ok(vec![main, portal])
}
