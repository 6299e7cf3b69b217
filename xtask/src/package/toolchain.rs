//! Finds a Rust that can build for WebAssembly: the one in use, with the target added by rustup if
//! need be, or else conda-forge's.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use anyhow::{Context, Result, bail};

use crate::cargo;
use crate::stack::{Process, cache_home, lock_cache, on_path, own_dir, run_installer};

pub const TARGET: &str = "wasm32-unknown-unknown";
const CONDA_RUST: &str = "1.96.0";
/// Where rustup cannot reach its server, it goes on trying for minutes.
const RUSTUP_DEADLINE: Duration = Duration::from_secs(45);

pub struct Toolchain {
    /// The `bin` folder of conda-forge's Rust, if that is the one.
    conda: Option<PathBuf>,
}

impl Toolchain {
    pub async fn ensure() -> Result<Self> {
        if has_target() {
            return Ok(Self { conda: None });
        }
        let cache = own_dir(&cache_home()?)?;
        let _lock = lock_cache(&cache).await?;
        let dir = cache.join(format!("rust-wasm-{CONDA_RUST}"));
        // A conda environment cannot be moved, so a file marks a finished install.
        let installed = dir.join("installed");
        if !installed.exists() {
            if add_by_rustup().await {
                return Ok(Self { conda: None });
            }
            install_from_conda(&dir).await?;
            std::fs::write(installed, "")?;
        }
        Ok(Self { conda: Some(dir.join("bin")) })
    }

    pub fn cargo(&self) -> Result<Command> {
        let mut command = cargo::command();
        if let Some(bin) = &self.conda {
            let path = std::env::var_os("PATH").unwrap_or_default();
            let path = [bin.clone()].into_iter().chain(std::env::split_paths(&path));
            command.env("PATH", std::env::join_paths(path)?).env("RUSTC", bin.join("rustc"));
        }
        Ok(command)
    }

    /// By its path, since cargo would prefer the clippy of its own version.
    pub fn clippy(&self) -> Result<Command> {
        let cargo = self.cargo()?;
        let Some(bin) = &self.conda else { return Ok(cargo) };
        let mut command = Command::new(bin.join("cargo-clippy"));
        for (name, value) in cargo.get_envs() {
            match value {
                Some(value) => command.env(name, value),
                None => command.env_remove(name),
            };
        }
        command.current_dir(crate::stack::repo_root());
        Ok(command)
    }
}

fn has_target() -> bool {
    let libraries = Command::new("rustc").args(["--print", "target-libdir", "--target", TARGET]).output();
    libraries.is_ok_and(|output| Path::new(String::from_utf8_lossy(&output.stdout).trim()).is_dir())
}

async fn add_by_rustup() -> bool {
    let Ok(rustup) = Process::spawn(Command::new("rustup").args(["target", "add", TARGET]), None) else {
        return false;
    };
    tokio::time::timeout(RUSTUP_DEADLINE, rustup.wait()).await.is_ok() && has_target()
}

async fn install_from_conda(dir: &Path) -> Result<()> {
    let Some(micromamba) = on_path("micromamba") else {
        bail!(
            "the npm package needs Rust's {TARGET} target. Run `rustup target add {TARGET}`, \
             or put `micromamba` on PATH"
        );
    };
    eprintln!("Installing Rust {CONDA_RUST} for {TARGET} from conda-forge, once, in {}", dir.display());
    if dir.exists() {
        std::fs::remove_dir_all(dir)?;
    }
    let mut create = Command::new(micromamba);
    create.args(["create", "--yes", "--override-channels", "--channel", "conda-forge", "--prefix"]).arg(dir);
    create.args([format!("rust={CONDA_RUST}"), format!("rust-std-{TARGET}={CONDA_RUST}")]);
    let log = dir.with_file_name("rust-wasm.log");
    run_installer(&mut create, &log).await.context("micromamba could not install Rust")
}
