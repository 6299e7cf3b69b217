//! guestpass lets outside clients into one board of a Supabase app, and into nothing else.
//!
//! The product is the `guestpass` binary. As a library, the crate gives other axum services the
//! guard that keeps clients out of the main app, and the one that lets them into their own tablo:
//!
//! ```no_run
//! use axum::{Router, routing::get};
//! use guestpass::{Guard, Member, SupabaseConfig, TabloUser};
//!
//! # fn main() -> Result<(), guestpass::ConfigError> {
//! let guard = Guard::new(SupabaseConfig::new("https://abc.supabase.co", "sb_secret_abc")?)?;
//! let app: Router = Router::new()
//!     .route("/me", get(|member: Member| async move { member.email }))
//!     .route("/reports/{tabloId}", get(|user: TabloUser| async move { user.email }))
//!     .with_state(guard);
//! # Ok(())
//! # }
//! ```

#![forbid(unsafe_code)]
#![warn(missing_docs)]

// First, since on WebAssembly it replaces `println!` for the modules below.
#[macro_use]
mod platform;

mod caller;
mod cli;
mod config;
mod domain;
mod error;
mod http;
mod invites;
mod mail;
mod supabase;

pub use caller::RequireMfa;
#[doc(hidden)]
#[cfg(target_family = "wasm")]
pub use cli::npm;
#[cfg(not(target_family = "wasm"))]
pub use cli::run_cli;
pub use config::{ConfigError, SupabaseConfig};
pub use http::{ApiError, Guard, Member, TabloUser, UserKind};
