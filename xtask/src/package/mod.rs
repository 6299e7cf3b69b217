//! Builds the npm package `guestpass`: the crate as WebAssembly, and `web/packages/guestpass` around it.

mod function;
mod toolchain;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

pub use self::function::Function;
use self::toolchain::{TARGET, Toolchain};
use crate::stack::{Tools, repo_root, setting, succeed};
use crate::web::{self, Web};

/// Names the folder of a built package. With it set, the API's tests run on that in place of the binary.
pub const UNDER_TEST: &str = "GUESTPASS_TEST_PACKAGE";
const MODULES: [&str; 6] = ["--package", "guestpass-wasm", "--features", "modules", "--target", TARGET];

#[derive(Clone, Copy)]
pub enum Build {
    /// As small as it can be made.
    Published,
    /// The same code, compiled in a fraction of the time.
    Quick,
}

impl Build {
    fn profile(self) -> &'static str {
        match self {
            Self::Published => "wasm",
            Self::Quick => "wasm-quick",
        }
    }
}

/// Gives the folder that holds its `package.json`.
pub async fn build(build: Build) -> Result<PathBuf> {
    let built = target_dir().join(TARGET).join(build.profile());
    let package = built.join("package");
    if package.exists() {
        fs::remove_dir_all(&package)?;
    }
    let (source, dist) = (repo_root().join("web/packages/guestpass"), package.join("dist"));
    let web = Web::install().await?;
    web.compile(&source.join("tsconfig.build.json"), &dist).await?;
    web.bundle(&source, &dist).await?;
    for module in ["handler", "commands"] {
        let bound = build_module(module, build, &built).await?;
        let mut inline = Command::new(Tools::ensure().await?.node());
        inline.arg(repo_root().join("xtask/tools/inline-module.js"));
        succeed(inline.arg(bound).arg(dist.join(format!("{module}-module.js")))).await?;
    }
    for (folder, name) in [(&*source, "package.json"), (&source, "README.md"), (repo_root(), "LICENSE")] {
        fs::copy(folder.join(name), package.join(name))?;
    }
    Ok(package)
}

/// Gives the folder with wasm-bindgen's output.
async fn build_module(module: &str, build: Build, built: &Path) -> Result<PathBuf> {
    let mut rustc = Toolchain::ensure().await?.cargo()?;
    rustc.arg("rustc").args(MODULES).args(["--bin", module, "--profile", build.profile()]);
    // Templates are rendered by recursion, and the default stack is only 1 MiB.
    succeed(rustc.arg("--target-dir").arg(target_dir()).args(["--", "-C", "link-arg=-zstack-size=4194304"]))
        .await?;

    let (mut bindgen, bound) = (crate::cargo::command(), built.join(format!("{module}-bound")));
    bindgen.args([
        "run",
        "--package",
        "bindgen-step",
        "--features",
        "run",
        "--profile",
        Build::Quick.profile(),
    ]);
    bindgen.arg("--target-dir").arg(target_dir());
    succeed(bindgen.arg(built.join(format!("{module}.wasm"))).arg(&bound)).await?;
    Ok(bound)
}

/// `cargo xtask pack`.
pub async fn pack_all(dir: &Path) -> Result<()> {
    web::pack(dir).await?;
    pack(dir, Build::Published).await.map(drop)
}

/// Gives the tarball, `guestpass-<version>.tgz`.
pub async fn pack(dir: &Path, build: Build) -> Result<PathBuf> {
    let package = self::build(build).await?;
    fs::create_dir_all(dir)?;
    let dir = std::path::absolute(dir)?;
    let mut npm = Command::new("npm");
    succeed(npm.args(["pack", "--loglevel=warn", "--pack-destination"]).arg(&dir).current_dir(&package))
        .await?;
    let manifest: serde_json::Value = serde_json::from_slice(&fs::read(package.join("package.json"))?)?;
    Ok(dir.join(format!("guestpass-{}.tgz", manifest["version"].as_str().context("it has no version")?)))
}

/// `cargo xtask clippy-wasm`.
pub async fn clippy() -> Result<()> {
    let mut clippy = Toolchain::ensure().await?.clippy()?;
    clippy.arg("clippy").args(MODULES);
    // So that it shares macros and build scripts with the tests' build.
    clippy.args(["--profile", Build::Quick.profile()]);
    clippy.arg("--target-dir").arg(target_dir()).args(["--", "--deny", "warnings"]);
    succeed(clippy.env("CLIPPY_CONF_DIR", repo_root().join(".ci/wasm"))).await
}

/// `npx guestpass`, from a built package.
pub fn command(tools: &Tools, package: &Path) -> Command {
    let mut command = Command::new(tools.node());
    command.arg(package.join("dist/bin.js"));
    command
}

/// Apart from the native build, which may be by another version of Rust.
fn target_dir() -> PathBuf {
    repo_root().join(setting("CARGO_TARGET_DIR").unwrap_or("target".into())).join("wasm")
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_package_has_the_version_of_the_crate() {
        let manifest: serde_json::Value =
            serde_json::from_str(include_str!("../../../web/packages/guestpass/package.json")).unwrap();
        let line = format!("\nname = \"guestpass\"\nversion = {}\n", manifest["version"]);
        assert!(include_str!("../../../Cargo.toml").contains(&line));
    }
}
