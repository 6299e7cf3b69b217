//! The state that every route shares.

use std::sync::Arc;

use axum::extract::FromRef;

use super::guard::Guard;
use super::routes::metrics::Render;
use crate::config::HttpConfig;
use crate::domain::Roles;
use crate::invites::Invites;
use crate::mail::{Sender, Templates};
use crate::supabase::Database;

#[derive(Clone)]
pub struct App {
    pub config: Arc<HttpConfig>,
    pub invites: Arc<Invites>,
    pub sender: Arc<Sender>,
    pub metrics: Option<Render>,
}

impl App {
    pub fn database(&self) -> &Database {
        &self.invites.supabase.database
    }

    pub fn templates(&self) -> &Templates {
        &self.sender.composer.templates
    }

    pub fn roles(&self) -> &Roles {
        &self.invites.config.lifecycle.roles
    }
}

impl FromRef<App> for Guard {
    fn from_ref(app: &App) -> Self {
        Self { supabase: Arc::clone(&app.invites.supabase) }
    }
}
