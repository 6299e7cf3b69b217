//! What `guestpass function` and the package's `init` put in a project: the function, its entry in the
//! config file, and its two files of settings.

use std::error::Error;
use std::path::{Path, PathBuf};

use super::config_file::ConfigFile;
use super::function::Function;
use crate::cli::Outcome;
use crate::cli::project::Project;
use crate::config::{Settings, values};
use crate::platform::{fs, write_whole};

/// The Supabase CLI gives a function the file of this name in its folder.
const LOCAL_SETTINGS: &str = ".env";
pub const HOSTED_SETTINGS: &str = ".env.production";
const USUAL_SITE_URL: &str = "http://localhost:3000";

/// Checked and ready, with nothing written yet.
pub struct Setup {
    function: Function,
    config: Option<(PathBuf, ConfigFile)>,
}

impl Setup {
    /// `dir` is the folder of all the functions. Outside a Supabase project there is only the function to write.
    pub fn prepare(settings: &mut Settings, package: &Path, dir: &Path) -> Result<Self, Box<dyn Error>> {
        let function = Function::prepare(settings, package, dir)?;
        let config = Project::find(dir)
            .map(|project| ConfigFile::read(&project.config).map(|file| (project.config, file)));
        Ok(Self { function, config: config.transpose()? })
    }

    pub fn write(&self) -> Outcome {
        self.function.write()?;
        let Some((path, config)) = &self.config else {
            println!("\nNo Supabase config file was found there. The function needs verify_jwt = false.");
            return Ok(());
        };
        if let Some(edited) = &config.edited {
            save(path, edited)?;
        }
        let site_url = config.site_url.as_deref().filter(|url| values::base_url(url).is_ok());
        let folder = &self.function.folder;
        let ignore_file = folder.join(".gitignore");
        let ignored = String::from_utf8_lossy(&fs::read(&ignore_file).unwrap_or_default()).into_owned();
        if !ignored.lines().any(|line| line == ".env*") {
            save(&ignore_file, &format!("{}\n", format!("{ignored}\n.env*").trim_start()))?;
        }
        let (local, hosted) = (folder.join(LOCAL_SETTINGS), folder.join(HOSTED_SETTINGS));
        for (file, text) in [(&local, include_str!("local.env")), (&hosted, include_str!("production.env"))] {
            if !fs::exists(file) {
                save(file, &text.replace("{site_url}", site_url.unwrap_or(USUAL_SITE_URL)))?;
            }
        }
        println!(
            "\nTo try it, check the app's URL in {}, and run `supabase start`.\n\
             To deploy, fill in {}, and run `npx guestpass deploy`.",
            local.display(),
            hosted.display()
        );
        Ok(())
    }
}

fn save(path: &Path, text: &str) -> Outcome {
    write_whole(path, text.as_bytes())
        .map_err(|error| format!("cannot write {}: {error}", path.display()))?;
    println!("wrote {}", path.display());
    Ok(())
}
