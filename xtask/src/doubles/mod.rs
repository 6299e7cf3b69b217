//! In-process stand-ins for the mail services and Supabase's Management API, for tests, fault runs and benchmarks.
//!
//! Each listens on loopback, runs on the runtime that started it, and stops when dropped.

pub mod management_api;
pub mod resend;
pub mod smtp_sink;

use std::sync::{Mutex, MutexGuard, PoisonError};

/// A test that panics while it reads a double must not take the double's server with it.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
