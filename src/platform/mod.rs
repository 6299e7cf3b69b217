//! What differs between the native binary and the WebAssembly module: clocks, tasks, files, the
//! environment and output. On WebAssembly, `.ci/wasm/clippy.toml` bans every way round this module.

#[cfg(not(target_family = "wasm"))]
mod native;
#[cfg(target_family = "wasm")]
#[macro_use]
mod wasm;

use std::io;
use std::path::Path;

use tokio_util::task::TaskTracker;

#[cfg(not(target_family = "wasm"))]
pub use self::native::*;
#[cfg(target_family = "wasm")]
pub use self::wasm::*;

/// Whether this is the npm package's module, which runs only during requests.
pub const IS_WASM: bool = cfg!(target_family = "wasm");

/// The end of a sentence about something that the npm package cannot do.
pub const NEEDS_BINARY: &str = "needs the native guestpass binary; see docs/deploying.md";

/// A task that the tracker waits for.
pub fn spawn_tracked<T: Send + 'static>(
    tracker: &TaskTracker,
    task: impl Future<Output = T> + Send + 'static,
) -> JoinHandle<T> {
    spawn(tracker.track_future(task))
}

/// Leaves no half of a file under its name, where it would pass for the whole.
pub fn write_whole(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let partial = path.with_extension("partial");
    fs::write(&partial, bytes)?;
    fs::rename(&partial, path)
}
