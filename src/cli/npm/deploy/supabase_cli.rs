//! Runs the adopter's own Supabase CLI, with their login. A secret reaches it in a file, never as an argument.

use std::error::Error;
use std::ffi::OsStr;

use serde::Deserialize;
use serde::de::DeserializeOwned;
use wasm_bindgen::JsCast;
use wasm_bindgen::prelude::{JsValue, wasm_bindgen};

use super::NAME;
use crate::cli::Outcome;
use crate::cli::project::Project;
use crate::platform::{self, fs};

const INSTALL: &str = "`npm install --save-dev supabase` gives this project one";

// `runSupabase` in web/packages/guestpass/src/terminal.ts.
#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_namespace = host, js_name = runSupabase)]
    async fn run_supabase(arguments: Vec<String>, is_shown: bool, file: Option<&str>) -> JsValue;

    type Ended;
    #[wasm_bindgen(method, getter, js_name = hasSucceeded)]
    fn has_succeeded(this: &Ended) -> bool;
    #[wasm_bindgen(method, getter)]
    fn stdout(this: &Ended) -> String;
    #[wasm_bindgen(method, getter)]
    fn stderr(this: &Ended) -> String;
}

pub struct SupabaseCli {
    pub project_ref: String,
}

#[derive(Deserialize)]
struct Named {
    name: String,
    #[serde(rename = "type")]
    kind: Option<String>,
    api_key: Option<String>,
}

enum Output<'a> {
    Shown,
    /// The file's path becomes the last argument. These secrets are taken out of an error.
    Kept {
        file: Option<&'a str>,
        secrets: &'a [&'a str],
    },
}

impl SupabaseCli {
    pub async fn for_linked(project: &Project) -> Result<Self, Box<dyn Error>> {
        let project_ref = linked_ref(project).ok_or("no project is linked. Run `supabase link` first")?;
        let ended: Ended = run_supabase(vec!["--version".into()], false, None).await.unchecked_into();
        let version = ended.stdout();
        match version.trim().split('.').next().and_then(|major| major.parse::<u32>().ok()) {
            Some(3..) => Ok(Self { project_ref }),
            Some(_) => {
                Err(format!("this needs Supabase CLI 3, and yours is {}. {INSTALL}", version.trim()).into())
            }
            None => {
                Err(format!("the Supabase CLI does not run: {}. {INSTALL}", ended.stderr().trim()).into())
            }
        }
    }

    /// The key that the function will choose among those that Supabase gives it.
    pub async fn secret_key(&self) -> Result<String, Box<dyn Error>> {
        let keys: Vec<Named> = self.list(&["projects", "api-keys", "--reveal"]).await?;
        let secret = keys.iter().filter(|key| key.kind.as_deref() == Some("secret"));
        let key = secret.min_by_key(|key| (key.name != "default", &key.name));
        let key = key.or_else(|| keys.iter().find(|key| key.name == "service_role"));
        Ok(key.and_then(|key| key.api_key.clone()).ok_or("the project has no secret API key. Create one")?)
    }

    pub async fn secret_names(&self) -> Result<Vec<String>, Box<dyn Error>> {
        let secrets: Vec<Named> = self.list(&["secrets", "list"]).await?;
        Ok(secrets.into_iter().map(|secret| secret.name).collect())
    }

    pub async fn push(&self, is_dry_run: bool) -> Outcome {
        self.run(&["db", "push", if is_dry_run { "--dry-run" } else { "--yes" }], Output::Shown)
            .await
            .map(drop)
    }

    pub async fn set_secrets(&self, file: &str, secrets: &[&str]) -> Outcome {
        let output = Output::Kept { file: Some(file), secrets };
        self.run(&["secrets", "set", "--yes", "--env-file"], output).await.map(drop)
    }

    pub async fn unset_secrets(&self, names: &[String]) -> Outcome {
        let words =
            Vec::from_iter(["secrets", "unset", "--yes"].into_iter().chain(names.iter().map(String::as_str)));
        self.run(&words, Output::Kept { file: None, secrets: &[] }).await.map(drop)
    }

    pub async fn deploy_function(&self) -> Outcome {
        let words = ["functions", "deploy", NAME, "--use-api", "--no-verify-jwt", "--yes"];
        self.run(&words, Output::Shown).await.map(drop)
    }

    pub async fn query(&self, sql: &str, secret: &str) -> Outcome {
        let output = Output::Kept { file: Some(sql), secrets: &[secret] };
        self.run(&["db", "query", "--yes", "--file"], output).await.map(drop)
    }

    async fn list<T: DeserializeOwned>(&self, words: &[&str]) -> Result<Vec<T>, Box<dyn Error>> {
        let json = self
            .run(&[words, &["--output=json"]].concat(), Output::Kept { file: None, secrets: &[] })
            .await?;
        // The parser's error may quote a key.
        let list: Option<_> = serde_json::from_str(&json).map_err(|_| {
            format!("`supabase {}` did not print the list that was expected", words.join(" "))
        })?;
        Ok(list.unwrap_or_default())
    }

    /// `words` begin with the command's two. Gives what it printed, if that was kept.
    async fn run(&self, words: &[&str], output: Output<'_>) -> Result<String, Box<dyn Error>> {
        let (command, rest) = words.split_at(2);
        // The project is named each time, so that it is the one that was shown.
        let target = format!("--remote={}", self.project_ref);
        let arguments =
            [command, &[&target, "--agent=no"], rest].concat().into_iter().map(String::from).collect();
        let (is_shown, file, secrets) = match output {
            Output::Shown => (true, None, &[][..]),
            Output::Kept { file, secrets } => (false, file, secrets),
        };
        let ended: Ended = run_supabase(arguments, is_shown, file).await.unchecked_into();
        if ended.has_succeeded() {
            return Ok(ended.stdout());
        }
        let said = secrets.iter().fold(ended.stderr(), |text, secret| text.replace(secret, "[hidden]"));
        Err(format!("`supabase {}` failed. Mend that, and run this again.\n{said}", command.join(" "))
            .trim_end()
            .into())
    }
}

/// In the order in which the Supabase CLI looks.
fn linked_ref(project: &Project) -> Option<String> {
    let read = |name: &str| fs::read(&project.folder.join(name)).ok();
    let from_environment = platform::environment().remove(OsStr::new("SUPABASE_PROJECT_ID"));
    let from_link = || {
        let link: serde_json::Value = serde_json::from_slice(&read(".link.json")?).ok()?;
        link["active_branch"]["ref"].as_str().map(String::from)
    };
    let found = from_environment.and_then(|id| id.into_string().ok()).filter(|id| !id.is_empty());
    let found = found.or_else(from_link).or_else(|| String::from_utf8(read(".temp/project-ref")?).ok())?;
    Some(found.trim().to_owned()).filter(|id| id.len() == 20 && id.bytes().all(|b| b.is_ascii_lowercase()))
}
