//! The local Supabase stack, the test doubles and the developer commands. Never shipped.

pub mod bench;
pub mod cargo;
pub mod dev;
pub mod dist_check;
pub mod doubles;
pub mod faults;
pub mod figures;
pub mod package;
pub mod server;
pub mod sql;
pub mod stack;
pub mod test;
pub mod waiting;
pub mod web;
