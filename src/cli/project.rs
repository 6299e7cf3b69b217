//! Finds the adopter's Supabase project: its `supabase/` folder and its config file.

use std::path::{Component, Path, PathBuf};

use crate::platform::fs;

/// Where both exist, the Supabase CLI reads the first.
const CONFIG_FILES: [&str; 2] = ["config.jsonc", "config.toml"];
/// WebAssembly has no working directory, so the search cannot tell when `..` has reached the root.
const MAX_LEVELS_UP: usize = 32;
/// Reaches `packages/db/supabase` from the root of a monorepo.
const MAX_LEVELS_DOWN: usize = 2;

/// Its paths are relative if the path that it was found from is.
pub struct Project {
    /// The `supabase/` folder.
    pub folder: PathBuf,
    /// `config.jsonc` or `config.toml` in that folder.
    pub config: PathBuf,
}

impl Project {
    /// The nearest one at or above `dir`, within its Git repository. `dir` need not exist, and `""` is the working directory.
    pub fn find(dir: &Path) -> Option<Self> {
        let mut dir = dir.to_owned();
        for _ in 0..MAX_LEVELS_UP {
            let found = Self::at(dir.join("supabase"));
            if found.is_some() || fs::exists(&dir.join(".git")) {
                return found;
            }
            match dir.components().next_back() {
                Some(Component::Normal(_)) => _ = dir.pop(),
                Some(Component::RootDir | Component::Prefix(_)) => break,
                _ => dir.push(".."),
            }
        }
        None
    }

    fn at(folder: PathBuf) -> Option<Self> {
        let config = CONFIG_FILES.iter().map(|name| folder.join(name)).find(|file| fs::exists(file))?;
        Some(Self { folder, config })
    }

    fn below(dir: &Path, levels: usize) -> Option<Self> {
        let mut names = fs::names_in(&dir.join(".")).ok().filter(|_| levels > 0)?;
        names.retain(|name| name != "node_modules" && !name.to_string_lossy().starts_with('.'));
        names.sort();
        let mut children = names.iter().map(|name| dir.join(name));
        children
            .find_map(|child| Self::at(child.join("supabase")).or_else(|| Self::below(&child, levels - 1)))
    }
}

/// Refuses a folder that was mistaken for the project's `supabase/<name>`: the project's root, its
/// `supabase/`, or a folder in a second `supabase/`, which the Supabase CLI would never read.
pub fn require_own_folder(dir: &Path, name: &str) -> Result<(), String> {
    if let Some(project) = Project::at(dir.join("supabase")).or_else(|| Project::at(dir.to_owned())) {
        return Err(format!("name the {name} folder itself: {}", project.folder.join(name).display()));
    }
    let supabase = dir.ancestors().take(2).find(|folder| folder.ends_with("supabase"));
    let Some(second) = supabase.filter(|folder| Project::at(folder.to_path_buf()).is_none()) else {
        return Ok(());
    };
    let parent = second.parent().unwrap_or(second);
    let below = || Project::below(parent, MAX_LEVELS_DOWN).filter(|_| !fs::exists(second));
    match Project::find(parent).or_else(below) {
        Some(project) => Err(format!(
            "{} is not in the project of {}, and nothing was written. Name this folder: {}",
            dir.display(),
            project.config.display(),
            project.folder.join(name).display()
        )),
        None => Ok(()),
    }
}

/// Whether that `supabase/` folder describes the schema in files that the Supabase CLI diffs the migrations against.
pub fn has_declarative_schemas(folder: &Path) -> bool {
    let config = Project::at(folder.to_owned()).and_then(|project| fs::read(&project.config).ok());
    let config = String::from_utf8_lossy(config.as_deref().unwrap_or_default());
    let lines = config.lines().map(str::trim).filter(|line| !line.starts_with(['#', '/']));
    let settings = lines.collect::<String>().replace([' ', '"', '=', ':'], "");
    settings.contains("declarative_schema_path")
        || settings.split_once("schema_paths[").is_some_and(|(_, list)| !list.starts_with(']'))
        || holds_sql(&folder.join("schemas"))
}

fn holds_sql(path: &Path) -> bool {
    match fs::names_in(path) {
        Ok(names) => names.iter().any(|name| holds_sql(&path.join(name))),
        Err(_) => path.extension().is_some_and(|end| end == "sql"),
    }
}
