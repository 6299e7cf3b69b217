//! One Postgres and one inbox for the whole run, and a template for each list of migrations.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use sha2::{Digest, Sha256};
use tokio::sync::OnceCell;
use xtask::stack::{
    Inbox, InboxOptions, Postgres, PostgresOptions, Project, ProjectOptions, Template, Tools,
};

/// Where Auth's own mail goes.
pub async fn inbox() -> &'static Inbox {
    &shared().await.1
}

/// A new project with just these migrations. They run once, however many tests ask for them.
pub(super) async fn start_project(automatic_grants: bool, migrations: &[PathBuf]) -> Arc<Project> {
    let (postgres, inbox) = shared().await;
    let options =
        ProjectOptions { automatic_grants, smtp_port: Some(inbox.smtp_port()), ..ProjectOptions::default() };

    static EMPTY: [OnceCell<Template>; 2] = [const { OnceCell::const_new() }; 2];
    let empty = &EMPTY[usize::from(automatic_grants)];
    let empty = empty.get_or_try_init(|| Template::new(postgres, options.clone())).await.unwrap();

    let migrated = template_cell(automatic_grants, migrations);
    let migrated = migrated.get_or_try_init(|| empty.migrated(migrations)).await.unwrap();
    Arc::new(migrated.start(options).await.unwrap())
}

/// By the files' names and text, since tests write the same files into different folders.
fn template_cell(automatic_grants: bool, migrations: &[PathBuf]) -> Arc<OnceCell<Template>> {
    static CELLS: Mutex<BTreeMap<Vec<u8>, Arc<OnceCell<Template>>>> = Mutex::new(BTreeMap::new());
    let mut key = Sha256::new_with_prefix([u8::from(automatic_grants)]);
    for file in migrations {
        key.update(file.file_name().unwrap().as_encoded_bytes());
        key.update(std::fs::read(file).unwrap());
    }
    CELLS.lock().unwrap().entry(key.finalize().to_vec()).or_default().clone()
}

async fn shared() -> &'static (Postgres, Inbox) {
    // A failure is kept too, or every test would try to install and start the stack again.
    static SHARED: OnceCell<Result<(Postgres, Inbox), String>> = OnceCell::const_new();
    let start = async || {
        let tools = Tools::ensure().await?;
        tokio::try_join!(
            Postgres::start(&tools, PostgresOptions::default()),
            Inbox::start(&tools, InboxOptions::default()),
        )
    };
    let shared = SHARED.get_or_init(async || start().await.map_err(|error| format!("{error:#}")));
    match shared.await {
        Ok(shared) => shared,
        Err(error) => panic!("the local stack did not start: {error}"),
    }
}
