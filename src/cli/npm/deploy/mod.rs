//! `guestpass deploy`: takes the linked project to a working function. Every step can be repeated.

mod secrets;
mod supabase_cli;

use std::error::Error;
use std::io::ErrorKind;
use std::path::Path;
use std::time::Duration;

use secrecy::ExposeSecret;
use wasm_bindgen::prelude::{JsValue, wasm_bindgen};

use self::secrets::Secrets;
use self::supabase_cli::SupabaseCli;
use super::function::{Function, NAME};
use super::setup::HOSTED_SETTINGS;
use crate::cli::project::Project;
use crate::cli::services::Services;
use crate::cli::{Outcome, doctor};
use crate::config::Settings;
use crate::platform::{self, fs};
use crate::supabase::{Database, SCHEMA_VERSION};

/// How long the Data API may take to see what was pushed.
const SCHEMA_RELOAD_SECONDS: usize = 10;

#[wasm_bindgen(js_namespace = host)]
extern "C" {
    async fn confirm(question: &str) -> JsValue;
}

pub async fn run(env_file: Option<&Path>, package: &Path, is_dry_run: bool, is_confirmed: bool) -> Outcome {
    let project = Project::find(Path::new("")).ok_or("run this in the folder that holds supabase/")?;
    let functions = project.folder.join("functions");
    let cli = SupabaseCli::for_linked(&project).await?;
    let file = env_file.map_or(functions.join(NAME).join(HOSTED_SETTINGS), Path::to_owned);
    let mut settings = read_settings(&file, env_file.is_some(), &cli).await?;
    let Services { config, invites, .. } =
        Services::new(&mut settings).map_err(|error| format!("{error}\nSet them in {}.", file.display()))?;
    let function = Function::prepare(&mut settings, package, &functions)?;
    // The key is the linked project's, so this also shows that the URL is.
    invites.supabase.auth.probe_admin().await.map_err(|fault| {
        format!("{} does not answer as the project {} does: {fault}", config.supabase.url, cli.project_ref)
    })?;
    // The same at each deploy, so that the schedule keeps working if one stops halfway. No link has this seed.
    let flush_token =
        config.http.flush_token.unwrap_or_else(|| invites.token_key.token("flush").expose().into());
    let secrets = Secrets::plan(&mut settings, &flush_token, &cli.secret_names().await?)?;
    let url = config.supabase.endpoint(&format!("/functions/v1/{NAME}"));

    println!(
        "In the project {}, this will:\n\n1. Push the migrations that it lacks, yours included.",
        cli.project_ref
    );
    cli.push(true).await?;
    println!("2. {secrets}");
    println!("3. Write the function in {} and deploy it at {url}", function.folder.display());
    println!("4. Have pg_cron call its flush every minute, through pg_net, with a token kept in Vault.");
    println!("5. Run doctor.\n");
    if is_dry_run {
        println!("Nothing was changed.");
        return Ok(());
    }
    if !is_confirmed && !confirm("Go on? [y/N] ").await.is_truthy() {
        return Err("nothing was changed. To deploy without the question, pass --yes".into());
    }

    cli.push(false).await?;
    require_schema(&invites.supabase.database).await?;
    secrets.apply(&cli).await?;
    function.write()?;
    cli.deploy_function().await?;
    let token = flush_token.expose_secret();
    cli.query(&schedule(&format!("{url}/api/v1/mail/flush"), token), token).await?;
    println!("scheduled the flush\n");
    doctor::run(Ok(settings), None, Some(url.parse()?)).await?;
    println!("\nDeployed. Your app's apiUrl is {url}");
    Ok(())
}

/// In CI there may be no file, and only the environment.
async fn read_settings(file: &Path, must_exist: bool, cli: &SupabaseCli) -> Result<Settings, Box<dyn Error>> {
    let bytes = match fs::read(file) {
        Err(error) if error.kind() == ErrorKind::NotFound && !must_exist => Vec::new(),
        bytes => bytes.map_err(|error| format!("{} cannot be read: {error}", file.display()))?,
    };
    let mut settings = Settings::for_hosted_function(file, &bytes);
    if !settings.is_set("SUPABASE_URL") {
        settings.set("SUPABASE_URL", &format!("https://{}.supabase.co", cli.project_ref));
    }
    settings.set("SUPABASE_SECRET_KEY", &cli.secret_key().await?);
    Ok(settings)
}

/// A function that is newer than the schema would answer 503.
async fn require_schema(database: &Database) -> Outcome {
    for _ in 0..SCHEMA_RELOAD_SECONDS {
        if database.schema_version().await.is_ok_and(|version| version >= SCHEMA_VERSION) {
            return Ok(());
        }
        platform::sleep(Duration::from_secs(1)).await;
    }
    Err(match database.schema_version().await {
        Err(error) => format!("the Data API does not answer, so the function was not deployed: {error}"),
        Ok(_) => "the database lacks this version's migrations, so the function was not deployed.\n\
                  Run `npx guestpass migrations supabase/migrations`, and then this again."
            .into(),
    }
    .into())
}

/// One statement. Its body is a quoted string, since a token could end any dollar quote.
fn schedule(flush_url: &str, token: &str) -> String {
    let literal = |text: &str| format!("'{}'", text.replace('\'', "''"));
    let body = include_str!("schedule.sql")
        .replace("{url}", &literal(flush_url))
        .replace("{token}", &literal(token));
    format!("do {};", literal(&body))
}
