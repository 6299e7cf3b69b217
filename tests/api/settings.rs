//! The settings that shape logs and links, `--env-file`, and the pages that list the settings.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use serde_json::Value;
use tempfile::TempDir;
use xtask::stack::{Fault, Rule, repo_root};

use crate::command::guestpass;
use crate::harness::*;

/// Promise 12.
#[tokio::test]
async fn json_logs_are_one_object_a_line_and_tie_a_fault_to_its_request() {
    let (world, admin, tablo) = scene_with(&[("LOG_FORMAT", "json"), ("RUST_LOG", "debug")]).await;
    let link = world.invitee(&admin, &tablo).await.link;
    world.gateway.inject(Rule::new(Fault::Refuse).method("PUT"));
    let reply = link.set_password(PASSWORD).await;
    assert!(world.api.terminate().await.success());

    let log = world.api.log();
    let mut lines: Vec<Value> = log.lines().map(|line| serde_json::from_str(line).expect(line)).collect();

    assert!(
        lines.iter().all(|line| ["timestamp", "level", "message"].iter().all(|key| line[key].is_string()))
    );
    lines.retain(|line| line["span"]["id"] == reply.unavailable().header("x-request-id"));
    let [fault, .., answer] = &lines[..] else { panic!("{log}") };
    assert!(fault["level"] == "WARN" && fault["fault"].to_string().contains("auth_set_password"), "{fault}");
    assert_eq!(answer["span"]["route"], format!("{INVITES}/setup/{{token}}"));
    assert!(answer["status"] == 503 && answer["code"] == "upstream_unavailable" && answer["ms"].is_number());
    assert!(!log.contains(&link.token) && !log.contains(PASSWORD), "{log}");
}

#[tokio::test]
async fn the_tablo_path_moves_the_links_to_a_tablo_and_not_the_setup_link() {
    let (world, admin, first) = scene_with(&[("CLIENT_TABLO_PATH", "/#/projects/{tabloId}?tab=files")]).await;
    let second = world.host.tablo_with_id(&admin, &unique("R&D")).await;
    let client = world.client(&admin, &first).await;

    admin.invite(&second, &client.email).await.ok();

    let [setup, password_set, notification] = &world.mails(&client.email).await[..] else { panic!("not 3") };
    assert!(setup.token().is_some());
    for (mail, id) in [(password_set, first.id), (notification, second.id.replace('&', "%26"))] {
        let link = format!("{CLIENT_APP_URL}/#/projects/{id}?tab=files");
        assert!(mail.text.contains(&link) && mail.html.replace("&#x2f;", "/").contains(&link), "{mail:?}");
    }
}

#[tokio::test]
async fn a_tablo_path_that_would_give_a_wrong_link_stops_the_start() {
    for path in ["/projects/:id", "projects/{tabloId}", "https://other.test/{tabloId}", "/a b/{tabloId}"] {
        let message = Api::failed_start(&[("CLIENT_TABLO_PATH", path)]).await;
        assert!(message.contains("CLIENT_TABLO_PATH must be a path with {tabloId}"), "{message}");
    }
}

#[tokio::test]
async fn an_env_file_is_read_from_anywhere_and_the_environment_wins_over_it() {
    let (world, _, _) = scene().await;
    world.db.align_roles().await;
    let dir = TempDir::new().unwrap();
    let path = dir.path().join("staging.env");
    let file = path.to_str().unwrap();
    guestpass(&["--env-file", file, "serve"], &[]).await.exits(1).says("staging.env cannot be read");
    fs::write(file, "PORT=http\nmore nonsense").unwrap();
    let refused = guestpass(&["--env-file", file, "serve"], &[]).await;
    refused.exits(1).says("staging.env line 1) must be").says("staging.env line 2 is neither");
    let lines = world.settings_with(&[]).into_iter().map(|(name, value)| format!("{name}={value}\n"));
    fs::write(file, lines.collect::<String>()).unwrap();

    guestpass(&["--env-file", file, "doctor"], &[]).await.exits(0).says("invites@acme.test");
    let overridden = guestpass(&["doctor", "--env-file", file], &[("MAIL_FROM", "other@acme.test")]).await;
    overridden.exits(0).says("other@acme.test");
}

#[test]
fn the_example_file_and_the_configuration_page_list_just_the_settings_that_the_code_reads() {
    let read = |path| fs::read_to_string(repo_root().join(path)).unwrap();
    let mut in_code = BTreeSet::new();
    collect_settings(&repo_root().join("src"), &mut in_code);
    // It is looked at only to be refused.
    assert!(in_code.remove("RESEND_RATE_LIMIT"));

    let page = read("docs/configuration.md");
    let first_cells = page.lines().filter_map(|line| line.strip_prefix("| ")?.split(" | ").next());
    let names = first_cells.flat_map(|cell| cell.split('`')).filter(|word| is_setting_name(word));
    assert_eq!(names.map(String::from).collect::<BTreeSet<_>>(), in_code);

    let example = read(".env.example");
    let assigned = example.lines().filter_map(|line| Some(line.trim_start_matches('#').split_once('=')?.0));
    let mut names: BTreeSet<_> = assigned.filter(|word| is_setting_name(word)).map(String::from).collect();
    // Assigning both names of the key would only raise the question of which one counts.
    names.extend(example.matches("SUPABASE_SERVICE_ROLE_KEY").map(String::from));
    assert_eq!(names, in_code);
}

/// Every string in capitals, in the files that handle `Settings`.
fn collect_settings(dir: &Path, names: &mut BTreeSet<String>) {
    for path in fs::read_dir(dir).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            collect_settings(&path, names);
            continue;
        }
        let source = fs::read_to_string(&path).unwrap();
        let code = source.split("#[cfg(test)]").next().unwrap();
        if code.contains("&mut Settings") && !path.ends_with("tests.rs") {
            names.extend(code.split('"').filter(|word| is_setting_name(word)).map(String::from));
        }
    }
}

fn is_setting_name(word: &str) -> bool {
    word.len() > 1 && word.bytes().all(|byte| byte.is_ascii_uppercase() || byte == b'_')
}
