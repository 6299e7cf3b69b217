//! A project's database at rest, which is quicker to copy than to build again.

use std::path::PathBuf;

use anyhow::Result;

use super::{Postgres, Project, ProjectOptions, connect, migrations};

/// Nothing is connected to it, or Postgres would refuse to copy it.
#[derive(Clone)]
pub struct Template {
    postgres: Postgres,
    database: String,
}

impl Template {
    /// What [`Project::start`] makes with these options: Auth's tables and none of ours.
    pub async fn new(postgres: &Postgres, options: ProjectOptions) -> Result<Self> {
        let project = Project::start(postgres, options).await?;
        Ok(Self { postgres: postgres.clone(), database: project.database().to_owned() })
    }

    /// Another template, with these migrations applied.
    pub async fn migrated(&self, files: &[PathBuf]) -> Result<Self> {
        let database = self.postgres.copy_database(&self.database).await?;
        migrations::apply(&mut connect(&self.postgres.url("postgres", &database)).await?, files).await?;
        Ok(Self { postgres: self.postgres.clone(), database })
    }

    /// Starts a project on a copy.
    pub async fn start(&self, options: ProjectOptions) -> Result<Project> {
        let database = Some(self.postgres.copy_database(&self.database).await?);
        Project::start(&self.postgres, ProjectOptions { database, ..options }).await
    }
}
