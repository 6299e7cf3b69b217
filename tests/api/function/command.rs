//! `npx guestpass function`.

use std::fs;
use std::path::Path;

use tempfile::TempDir;

use crate::command::{Finished, guestpass};
use crate::harness::Settings;

#[tokio::test]
#[ignore = "needs the npm package"]
async fn it_says_what_is_left_to_do_and_upgrades_without_losing_the_templates() {
    let (dir, templates) = (TempDir::new().unwrap(), TempDir::new().unwrap());
    let read = |name: &str| fs::read_to_string(dir.path().join("guestpass").join(name)).unwrap();
    write(&templates.path().join("en/setup/subject.txt"), "Our own subject");

    let first = function(dir.path(), &[("MAIL_TEMPLATES_DIR", templates.path().to_str().unwrap())]).await;
    first.exits(0).says("verify_jwt = false");
    let handler = read("handler.js");
    write(&dir.path().join("guestpass/handler.js"), "an older version");
    write(&dir.path().join("guestpass/module.js"), "a file that only an older version has");

    function(dir.path(), &[]).await.exits(0).says("templates.js, as MAIL_TEMPLATES_DIR is not set");
    assert_eq!(read("handler.js"), handler);
    assert!(!dir.path().join("guestpass/module.js").exists());
    assert!(read("templates.js").contains("Our own subject"));
}

#[tokio::test]
#[ignore = "needs the npm package"]
async fn it_writes_nothing_for_a_broken_template_the_wrong_folder_or_another_function_of_that_name() {
    for (file, text, has_templates, problem) in [
        ("en/setup/subject.txt", "{{ misspelt }}", true, "subject.txt"),
        ("config.toml", "", false, "name the functions folder itself"),
        ("guestpass/index.ts", "Deno.serve(ours);", false, "is not the one that guestpass wrote"),
    ] {
        let dir = TempDir::new().unwrap();
        write(&dir.path().join(file), text);
        let templates = if has_templates { dir.path().to_str().unwrap() } else { "" };

        function(dir.path(), &[("MAIL_TEMPLATES_DIR", templates)]).await.exits(1).says(problem);

        assert!(!dir.path().join("guestpass/handler.js").exists());
        assert_eq!(fs::read_to_string(dir.path().join(file)).unwrap(), text);
    }
}

async fn function(dir: &Path, settings: Settings<'_>) -> Finished {
    guestpass(&["function", dir.to_str().unwrap()], settings).await
}

fn write(path: &Path, text: &str) {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, text).unwrap();
}
