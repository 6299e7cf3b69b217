//! Projects that tests lease one at a time, or have to themselves.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use reqwest::Method;
use serde_json::Value;
use tokio::sync::{Semaphore, SemaphorePermit};
use xtask::stack::{Call, Gateway, Keys, Postgres, Project, ProjectOptions};

use super::auth::Auth;
use super::cluster::start_project;
use super::db::Db;
use super::jwt::claims_in;
use super::{Endpoint, Fetch, Host, Reply};

/// Each project is two servers and some twenty connections, however many cores run tests.
static PROJECT_SLOTS: Semaphore = Semaphore::const_new(6);
static IDLE_PROJECTS: Mutex<Vec<Arc<Project>>> = Mutex::new(Vec::new());

/// A project that no other test is using.
pub struct Supabase {
    /// What guestpass is pointed at. The other fields go round it.
    pub gateway: Gateway,
    pub auth: Auth,
    pub rest: Rest,
    pub db: Db,
    pub host: Host,
    pub project: Arc<Project>,
    reusable: bool,
    _slot: SemaphorePermit<'static>,
}

/// PostgREST, called with the publishable key as a browser would.
#[derive(Clone)]
pub struct Rest {
    pub http: Endpoint,
    key: String,
}

impl Supabase {
    /// A migrated project, with other tests' rows in it.
    pub async fn lease() -> Self {
        let slot = PROJECT_SLOTS.acquire().await.unwrap();
        let idle = IDLE_PROJECTS.lock().unwrap().pop();
        let project = match idle {
            Some(project) => project,
            None => start_project(false, &Host::migrations()).await,
        };
        let supabase = Self::around(project, slot, true).await;
        supabase.db.clear_unfinished_work().await;
        supabase
    }

    /// A project with just these migrations, for a test that changes the schema or stops a service.
    pub async fn private(automatic_grants: bool, migrations: &[PathBuf]) -> Self {
        let slot = PROJECT_SLOTS.acquire().await.unwrap();
        Self::around(start_project(automatic_grants, migrations).await, slot, false).await
    }

    /// A project in a cluster of the test's own, for what depends on a database's name or on its neighbours.
    pub async fn in_cluster(postgres: &Postgres, database: &str, migrations: &[PathBuf]) -> Self {
        let slot = PROJECT_SLOTS.acquire().await.unwrap();
        let options = ProjectOptions { database: Some(database.into()), ..ProjectOptions::default() };
        let project = Arc::new(Project::start(postgres, options).await.unwrap());
        project.migrate(migrations).await.unwrap();
        Self::around(project, slot, false).await
    }

    pub fn keys(&self) -> &Keys {
        self.project.keys()
    }

    /// The calls through the gateway, but for the mail sender's, which serve no request.
    pub fn round_trips(&self) -> Vec<Call> {
        let mut calls = self.gateway.calls();
        calls.retain(|call| !call.path.contains("/rpc/guestpass_mail_"));
        calls
    }

    /// The claims of each token with which Auth was asked about the JWT secret.
    pub fn secret_probes(&self) -> Vec<Value> {
        let calls = self.gateway.calls().into_iter().filter(|call| call.path == "/auth/v1/user");
        let claims = calls.filter_map(|call| claims_in(call.headers.get("authorization")?.to_str().ok()?));
        claims.filter(|claims| claims["role"] == "anon").collect()
    }

    async fn around(project: Arc<Project>, slot: SemaphorePermit<'static>, reusable: bool) -> Self {
        let db = Db::connect(&project).await;
        let rest = Rest {
            http: Endpoint::new(format!("{}/rest/v1", project.url())),
            key: project.keys().publishable.clone(),
        };
        Self {
            gateway: Gateway::start(&project, 0).await.unwrap(),
            auth: Auth::new(&project),
            host: Host { db: db.clone(), rest: rest.clone() },
            rest,
            db,
            project,
            reusable,
            _slot: slot,
        }
    }
}

impl Drop for Supabase {
    fn drop(&mut self) {
        if self.reusable {
            IDLE_PROJECTS.lock().unwrap().push(self.project.clone());
        }
    }
}

impl Rest {
    /// As the user of `token`, or as nobody.
    pub fn request(&self, token: Option<&str>, method: Method, path: &str) -> reqwest::RequestBuilder {
        let request = self.http.request(method, path).header("apikey", &self.key);
        match token {
            Some(token) => request.bearer_auth(token),
            None => request,
        }
    }

    pub async fn call(&self, token: Option<&str>, method: Method, path: &str, body: Option<&Value>) -> Reply {
        let mut request = self.request(token, method, path);
        if let Some(body) = body {
            request = request.json(body);
        }
        request.reply().await
    }
}
