//! The platform of the binary: tokio and the standard library.

use std::collections::HashMap;
use std::ffi::OsString;
use std::io::{IsTerminal, Stderr, stderr};

pub use tokio::task::{JoinHandle, spawn, yield_now};
pub use tokio::time::{Instant, sleep, sleep_until, timeout};

pub fn environment() -> HashMap<OsString, OsString> {
    std::env::vars_os().collect()
}

pub fn log_writer() -> fn() -> Stderr {
    stderr
}

pub fn log_has_colours() -> bool {
    stderr().is_terminal()
}

/// It follows no redirect, which would carry the `apikey` header and the body to another host.
pub fn http_client() -> reqwest::ClientBuilder {
    reqwest::Client::builder().redirect(reqwest::redirect::Policy::none())
}

/// Whether the request is known not to have left.
pub fn is_connect_error(error: &reqwest::Error) -> bool {
    error.is_connect()
}

/// Every future that uses an HTTP client goes through this. Here it is `Send` already.
pub fn sendable<F: Future>(future: F) -> F {
    future
}

pub mod fs {
    use std::ffi::OsString;
    pub use std::fs::{create_dir_all, read, rename, write};
    use std::io;
    use std::path::Path;

    pub fn names_in(folder: &Path) -> io::Result<Vec<OsString>> {
        std::fs::read_dir(folder)?.map(|entry| Ok(entry?.file_name())).collect()
    }

    pub fn exists(path: &Path) -> bool {
        path.exists()
    }

    pub fn is_dir(path: &Path) -> bool {
        path.is_dir()
    }
}
