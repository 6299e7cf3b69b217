//! A folder of `fixtures/releases`, and a project as that release left it.

use std::fs;
use std::path::PathBuf;

use serde_json::{Value, json};
use tempfile::TempDir;
use xtask::stack::{migrations, repo_root};

use super::files_in;
use crate::harness::*;

pub const ADMIN: (&str, &str) = ("admin@example.test", "guestpass-demo");
/// Of everybody in `rows.sql` who has set one.
pub const RELEASE_PASSWORD: &str = "release password";

pub struct Release {
    pub commit: &'static str,
    /// Whether it has an app of its own in `project/`, which `init` confined. If not, the app is the example.
    pub is_confined: bool,
    /// The accounts that `rows.sql` needs, by what comes before `@release.test`.
    clients: &'static str,
    members: &'static str,
    /// The tablo that has rows in every state.
    pub tablo: &'static str,
    /// The arguments with which its binary lists events, beside those of every list.
    event_arguments: &'static str,
}

pub const UNCONFINED: Release = Release {
    commit: "c6f01a2",
    is_confined: false,
    clients: "live expired renewed cancelled removed used bounced failed queued",
    members: "",
    tablo: "website",
    event_arguments: "",
};

pub const CONFINED: Release = Release {
    commit: "5041757",
    is_confined: true,
    clients: "live expired renewed cancelled removed used commenter promoted erased ending ended lapsed binned \
              reminded delivered bounced complained failed queued batched batched.too",
    members: "",
    tablo: "1",
    event_arguments: ", p_types => '{invited, notified, resent, renewed, cancelled, completed, removed, \
                      mail_failed, mail_bounced, changed, reminded, access_ended, promoted}'",
};

pub const WITH_GUESTS: Release = Release {
    commit: "c238c6d",
    clients: "live expired renewed cancelled unused removed used commenter promoted signed.up erased erasing ending \
              ended lapsed deferred binned held orphaned interrupted reminded delivered bounced complained failed \
              queued unsent batched batched.too",
    members: "member.viewer member.commenter member.invited member.reminded member.removed member.queued",
    ..CONFINED
};

pub const RELEASES: [Release; 3] = [UNCONFINED, CONFINED, WITH_GUESTS];

/// The name of each list's route, and the field of its rows.
pub const LISTS: [(&str, &str); 3] = [("pending", "invites"), ("clients", "clients"), ("events", "events")];

impl Release {
    pub fn file(&self, name: &str) -> String {
        fs::read_to_string(self.folder().join(name)).unwrap()
    }

    /// The file name and the SHA-256 of each of its migrations, oldest first.
    pub fn digests(&self) -> Vec<(String, String)> {
        let list = self.file("migrations.sha256");
        let lines = list.lines().map(|line| line.split_once("  ").unwrap());
        lines.map(|(digest, name)| (name.into(), digest.into())).collect()
    }

    /// The app with its admin, and its folder of migrations, with `more` among them.
    pub async fn project(&self, more: &[PathBuf]) -> (Supabase, TempDir) {
        let folder = TempDir::new().unwrap();
        for file in self.migrations().iter().chain(more) {
            fs::copy(file, folder.path().join(file.file_name().unwrap())).unwrap();
        }
        let supabase = Supabase::private(self.is_confined, &files_in(folder.path())).await;
        if self.is_confined {
            supabase.auth.user_with_hash(ADMIN.0, &supabase.db.cheap_hash(ADMIN.1).await).await;
        } else {
            supabase.project.seed().await.unwrap();
        }
        (supabase, folder)
    }

    pub async fn add_rows(&self, supabase: &Supabase) {
        for name in self.clients.split_whitespace() {
            let mut account = json!({
                "email": address_of(name), "email_confirm": true, "password_hash": PLACEHOLDER_HASH,
                "app_metadata": { "is_client": true },
            });
            if self.is_confined {
                account["role"] = json!("guestpass_client");
            }
            supabase.auth.create_user(account).await.ok();
        }
        for name in self.members.split_whitespace() {
            supabase
                .auth
                .user_with_hash(&address_of(name), &supabase.db.cheap_hash(RELEASE_PASSWORD).await)
                .await;
        }
        supabase.db.script(&(self.file("../links.sql") + &self.file("rows.sql"))).await;
    }

    /// The rows of [`LISTS`], asked for as its binary does.
    pub async fn lists(&self, supabase: &Supabase) -> Vec<Vec<Value>> {
        let admin = supabase.db.account(ADMIN.0).await;
        let mut lists = Vec::new();
        for (list, _) in LISTS {
            let more = if list == "events" { self.event_arguments } else { "" };
            let sql = format!(
                "select json_array_elements(public.guestpass_list_{list}(
                   p_caller => $1, p_tablo_id => $2, p_after => null, p_limit => 201{more}
                 ) -> 'rows')"
            );
            lists.push(supabase.db.column(&sql, &[&admin, &self.tablo]).await);
        }
        lists
    }

    /// A later file replaces an earlier one of the same name, as the adapter of `init` does the shipped one.
    fn migrations(&self) -> Vec<PathBuf> {
        let released = self.digests().into_iter().map(|(name, _)| repo_root().join("migrations").join(name));
        let released: Vec<_> = released.collect();
        if self.is_confined {
            return [released, files_in(&self.folder().join("project"))].concat();
        }
        let mut example = migrations::example_files().unwrap();
        example.retain(|file| file.file_name() <= released.last().unwrap().file_name());
        example
    }

    fn folder(&self) -> PathBuf {
        repo_root().join("fixtures/releases").join(self.commit)
    }
}

pub fn address_of(name: &str) -> String {
    format!("{name}@release.test")
}
