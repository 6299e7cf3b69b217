//! What wraps the routes.

pub mod auth;
pub mod cors;
pub mod guesses;
pub mod observe;
pub mod shedding;
pub mod tablo_named_setup;
