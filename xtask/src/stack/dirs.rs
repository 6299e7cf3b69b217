//! Where the stack keeps things, none of them inside the checkout.

use std::fs::{self, DirBuilder, File};
use std::io::{self, PipeWriter};
use std::os::unix::fs::{DirBuilderExt, MetadataExt, PermissionsExt};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use anyhow::{Context, Result, ensure};
use rustix::fs::{FlockOperation, flock};
use rustix::io::Errno;
use rustix::process::geteuid;

use super::setting;

/// Reads until every copy of its pipe has closed. The second try is for files that a dying process
/// wrote during the first.
const SWEEPER: &str = r#"
trap '' HUP INT QUIT TERM
read -r _
rm -rf -- "$1" || { sleep 1; rm -rf -- "$1"; }
"#;

pub fn repo_root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask is inside the workspace")
}

/// A directory for a child's files. A temporary one is deleted when dropped or when this process
/// ends, however it ends.
pub struct WorkDir {
    path: PathBuf,
    sweeper: Option<(PipeWriter, Child)>,
}

impl WorkDir {
    pub fn temporary() -> Result<Self> {
        let dir = tempfile::Builder::new()
            .prefix("guestpass-")
            .permissions(fs::Permissions::from_mode(0o700))
            .tempdir()
            .context("cannot make a temporary directory; set TMPDIR to a writable one")?;
        let (reader, writer) = io::pipe()?;
        let sweeper = Command::new("/bin/sh")
            .args(["-c", SWEEPER, "guestpass-sweeper"])
            .arg(dir.path())
            .stdin(reader)
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .process_group(0)
            .spawn()
            .context("cannot run /bin/sh")?;
        Ok(Self { path: dir.keep(), sweeper: Some((writer, sweeper)) })
    }

    pub(super) fn kept(path: &Path) -> Result<Self> {
        Ok(Self { path: own_dir(path)?, sweeper: None })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// A descriptor that puts off the deletion for as long as some process has it open.
    pub(super) fn lease(&self) -> io::Result<Stdio> {
        match &self.sweeper {
            Some((writer, _)) => Ok(writer.try_clone()?.into()),
            None => Ok(Stdio::null()),
        }
    }
}

impl Drop for WorkDir {
    fn drop(&mut self) {
        if let Some((writer, mut sweeper)) = self.sweeper.take() {
            drop(writer);
            let _ = sweeper.wait();
        }
    }
}

pub(crate) fn cache_home() -> Result<PathBuf> {
    match setting("GUESTPASS_CACHE_DIR") {
        Some(dir) => Ok(dir.into()),
        None => home("/var/cache", "XDG_CACHE_HOME", ".cache")
            .context("HOME is not set; set it or GUESTPASS_CACHE_DIR"),
    }
}

pub(crate) fn data_home() -> Result<PathBuf> {
    home("/var/lib", "XDG_DATA_HOME", ".local/share").context("HOME is not set; set it or GUESTPASS_DATA_DIR")
}

/// Root gets a system directory, because Postgres then runs as a user who cannot enter root's home.
fn home(system: &str, xdg_setting: &str, under_home: &str) -> Option<PathBuf> {
    let base = if geteuid().is_root() {
        PathBuf::from(system)
    } else if let Some(dir) = setting(xdg_setting) {
        PathBuf::from(dir)
    } else {
        std::env::home_dir()?.join(under_home)
    };
    Some(base.join("guestpass"))
}

/// Makes the directory if need be, and returns its real path. Refuses one where another user could
/// swap what we later run.
pub(crate) fn own_dir(path: &Path) -> Result<PathBuf> {
    let absolute = std::path::absolute(path)?;
    let missing: Vec<_> = absolute.ancestors().take_while(|dir| !dir.exists()).collect();
    DirBuilder::new()
        .recursive(true)
        .mode(0o755)
        .create(&absolute)
        .with_context(|| format!("cannot create {}", path.display()))?;
    for dir in missing {
        // A strict umask would shut out the user that Postgres runs as.
        fs::set_permissions(dir, fs::Permissions::from_mode(0o755))?;
    }

    let path = absolute.canonicalize()?;
    let me = geteuid().as_raw();
    let metadata = path.metadata()?;
    ensure!(
        metadata.uid() == me && metadata.mode() & 0o002 == 0,
        "{} must belong to you and not be writable by everyone",
        path.display()
    );
    for parent in path.ancestors().skip(1) {
        // In a sticky directory, such as /tmp, others cannot rename what is ours.
        let mode = parent.metadata()?.mode();
        ensure!(
            mode & 0o002 == 0 || mode & 0o1000 != 0,
            "anyone could replace {}, since everyone can write to {}",
            path.display(),
            parent.display()
        );
    }
    Ok(path)
}

/// Locks `dir` until the file is dropped, or returns `None` if someone else has it.
pub(crate) fn try_lock(dir: &Path) -> Result<Option<File>> {
    let path = dir.join("lock");
    let file = File::create(&path).with_context(|| format!("cannot write {}", path.display()))?;
    match flock(&file, FlockOperation::NonBlockingLockExclusive) {
        Ok(()) => Ok(Some(file)),
        Err(Errno::WOULDBLOCK) => Ok(None),
        Err(error) => Err(error).with_context(|| format!("cannot lock {}", path.display())),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_directory_that_anyone_can_write_to_or_replace_is_refused() {
        let dir = WorkDir::temporary().unwrap();
        let open = own_dir(&dir.path().join("open")).unwrap();
        fs::set_permissions(&open, fs::Permissions::from_mode(0o777)).unwrap();

        assert!(own_dir(&open).is_err());
        assert!(own_dir(&open.join("inside")).is_err());
    }

    #[test]
    fn a_temporary_directory_is_gone_once_dropped() {
        let dir = WorkDir::temporary().unwrap();
        let path = dir.path().to_owned();
        fs::write(path.join("file"), "").unwrap();
        drop(dir);
        assert!(!path.exists());
    }
}
