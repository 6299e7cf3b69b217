//! The platform of the WebAssembly module: JavaScript's event loop, and the `Host` of
//! `web/packages/guestpass/src/host.ts`. There is one thread, so `SendWrapper` never objects.

pub mod fs;
mod tasks;

use std::collections::HashMap;
use std::ffi::OsString;
use std::io;

use send_wrapper::SendWrapper;
use tracing::{Level, Metadata};
use tracing_subscriber::fmt::MakeWriter;
use wasm_bindgen::prelude::wasm_bindgen;

pub use self::tasks::*;

/// The standard library's macro writes to nowhere on this target.
macro_rules! println {
    ($($arguments:tt)*) => { $crate::platform::print(&format!($($arguments)*)) };
}

macro_rules! eprintln {
    ($($arguments:tt)*) => { $crate::platform::print_error(&format!($($arguments)*)) };
}

#[wasm_bindgen(js_namespace = host)]
extern "C" {
    pub fn print(line: &str);
    #[wasm_bindgen(js_name = printError)]
    pub fn print_error(line: &str);
    fn log(console_method: &str, line: &str);
    #[wasm_bindgen(js_name = environment)]
    fn names_and_values() -> Vec<String>;
}

/// The trap that follows a panic says nothing of its cause.
#[wasm_bindgen(start)]
fn report_panics() {
    std::panic::set_hook(Box::new(|panic| eprintln!("{panic}")));
}

pub fn environment() -> HashMap<OsString, OsString> {
    names_and_values().chunks_exact(2).map(|pair| ((&pair[0]).into(), (&pair[1]).into())).collect()
}

/// The logger writes each line whole.
pub struct LogWriter {
    console_method: &'static str,
}

impl io::Write for LogWriter {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        log(self.console_method, String::from_utf8_lossy(line).trim_end());
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A host files each line under the level of the console's method that wrote it.
impl MakeWriter<'_> for LogWriter {
    type Writer = Self;

    fn make_writer(&self) -> Self {
        log_writer()
    }

    fn make_writer_for(&self, event: &Metadata<'_>) -> Self {
        let console_method = match *event.level() {
            Level::ERROR => "error",
            Level::WARN => "warn",
            Level::INFO => "info",
            _ => "debug",
        };
        Self { console_method }
    }
}

pub fn log_writer() -> LogWriter {
    LogWriter { console_method: "error" }
}

pub fn log_has_colours() -> bool {
    false
}

/// It follows no redirect, since the `fetch` that `instance.ts` gives this module follows none.
pub fn http_client() -> reqwest::ClientBuilder {
    reqwest::Client::builder()
}

/// Whether the request is known not to have left. The words are those of `instance.ts`.
pub fn is_connect_error(error: &reqwest::Error) -> bool {
    std::error::Error::source(error).is_some_and(|cause| cause.to_string().contains("cannot connect: "))
}

/// Every future that uses an HTTP client goes through this, as axum takes only futures that are `Send`.
pub fn sendable<F: Future>(future: F) -> SendWrapper<F> {
    SendWrapper::new(future)
}
