//! A Supabase on loopback without Docker: Postgres, Auth, PostgREST, a gateway and an inbox.
//!
//! [`Tools`], [`Postgres`], [`Project`], [`Inbox`] and [`Process`] belong to no runtime or thread,
//! so tests can keep them in statics. Their processes and temporary files go away when they are
//! dropped or when this process ends, however it ends. A [`Gateway`] lives on its caller's runtime.

mod auth;
mod deno;
mod dirs;
mod gateway;
mod inbox;
mod keys;
pub mod migrations;
pub mod net;
mod postgres;
mod postgrest;
mod process;
mod project;
mod service;
mod supabase_cli;
mod template;
mod tools;

pub use auth::AuthKind;
pub use deno::Deno;
pub use dirs::{WorkDir, repo_root};
pub(crate) use dirs::{cache_home, data_home, own_dir, try_lock};
pub use gateway::{Call, Fault, Gateway, Injected, Rule};
pub use inbox::{Inbox, InboxOptions, Mail};
pub use keys::Keys;
pub use postgres::{Postgres, PostgresOptions, connect};
pub use process::Process;
pub(crate) use process::succeed;
pub use project::{Project, ProjectOptions};
pub use supabase_cli::SupabaseCli;
pub use template::Template;
pub use tools::Tools;
pub(crate) use tools::{lock as lock_cache, on_path, run as run_installer};

/// Reads an environment variable. As in guestpass itself, an empty value counts as unset.
pub(crate) fn setting(name: &str) -> Option<String> {
    let value = std::env::var(name).ok()?;
    Some(value.trim().to_owned()).filter(|value| !value.is_empty())
}

const _: () = {
    const fn fits_in_a_static<T: Send + Sync>() {}
    fits_in_a_static::<(Tools, Postgres, Project, Inbox, Process, Gateway)>();
};
