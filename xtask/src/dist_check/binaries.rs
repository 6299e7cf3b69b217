//! The two ways to `cargo install` guestpass.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, anyhow};
use url::Url;

use super::succeed;
use crate::cargo;
use crate::stack::repo_root;

pub async fn from_git(dir: &Path) -> Result<PathBuf> {
    let url = Url::from_file_path(repo_root()).map_err(|()| anyhow!("the checkout has no file URL"))?;
    install(&dir.join("from-git"), &["--git", url.as_str(), "guestpass"]).await
}

pub async fn from_package(dir: &Path) -> Result<PathBuf> {
    let (packed, root) = (dir.join("packed"), dir.join("from-package"));
    let mut package = cargo::command();
    // Installing it is the verification.
    package.args(["package", "--package", "guestpass", "--locked", "--allow-dirty", "--no-verify"]);
    succeed(package.arg("--target-dir").arg(&packed)).await?;

    let mut files = fs::read_dir(packed.join("package"))?.flatten().map(|entry| entry.path());
    let archive = files.find(|file| file.extension().is_some_and(|extension| extension == "crate"));
    let source = root.join("source");
    fs::create_dir_all(&source)?;
    let mut tar = Command::new("tar");
    tar.arg("-xzf").arg(archive.context("cargo wrote no .crate")?);
    succeed(tar.arg("--strip-components=1").current_dir(&source)).await?;

    let binary = install(&root, &["--path", "source"]).await?;
    // So that the binary cannot lean on a file there.
    fs::remove_dir_all(source)?;
    Ok(binary)
}

async fn install(root: &Path, source: &[&str]) -> Result<PathBuf> {
    fs::create_dir_all(root)?;
    // Kept and shared, so that the dependencies are built once.
    let target = repo_root().join("target/dist-check");
    // Cargo would take the build of an earlier commit for this one's.
    let mut clean = cargo::command();
    succeed(clean.args(["clean", "--release", "--package", "guestpass", "--target-dir"]).arg(&target))
        .await?;

    let mut install = cargo::command();
    install.args(["install", "--locked"]).args(source).arg("--root").arg(root).current_dir(root);
    succeed(install.arg("--target-dir").arg(target)).await?;
    Ok(root.join("bin/guestpass"))
}
