//! Every mail in every language, and the word that none of them uses.

use std::collections::BTreeSet;
use std::fs;

use serde_json::json;
use tempfile::TempDir;
use xtask::stack::repo_root;

use crate::harness::*;

const EVERY_MAIL: Settings =
    &[OPERATOR, ("REMINDER_DAYS", "1"), ("ACCESS_WARNING_DAYS", "3"), ("NOTIFY_INVITER", "true")];

#[tokio::test]
async fn all_eight_mails_come_in_all_four_languages_and_say_the_name_instead_of_tablo() {
    let mut subjects = BTreeSet::new();
    for locale in ["en", "fr", "de", "es"] {
        let settings = [("DEFAULT_LOCALE", locale), ("CLIENT_TABLO_PATH", "/open/{tabloId}")];

        for mail in every_mail(&settings).await {
            for part in [&mail.text, &mail.html] {
                assert!(part.contains("Spring launch") && !part.contains("None"), "{part}");
            }
            assert!(!format!("{mail:?}").to_lowercase().contains("tablo"), "{mail:?}");
            let words = mail.subject.split(' ').filter(|word| !word.contains('@'));
            subjects.insert(words.collect::<String>());
        }
    }
    assert_eq!(subjects.len(), 8 * 4, "{subjects:#?}");
}

#[tokio::test]
async fn a_layout_from_the_release_frames_the_new_mails_unless_it_has_other_blocks() {
    let usual = "<main>{% block message %}{% endblock %} {{ link }}</main>";
    for (layout, framed) in [(usual, 8), ("<main>{% block own %}{% endblock %} {{ link }}</main>", 3)] {
        let folder = TempDir::new().unwrap();
        fs::write(folder.path().join("layout.html"), layout).unwrap();

        let mails = every_mail(&[("MAIL_TEMPLATES_DIR", folder.path().to_str().unwrap())]).await;

        assert_eq!(mails.iter().filter(|mail| mail.html.starts_with("<main>")).count(), framed);
        let reminder = mails.iter().find(|mail| mail.subject.starts_with("Reminder")).unwrap();
        assert!(
            reminder.html.contains("Welcome") && reminder.html.contains("Your access ends"),
            "{}",
            reminder.html
        );
    }
}

#[tokio::test]
async fn no_error_sentence_says_tablo() {
    let (world, admin, tablo) = scene().await;
    let viewer = world.member().await;
    world.host.grant(&tablo, viewer.id, Access::Viewer).await;

    let forbidden = viewer.options(&tablo).await;
    assert!(forbidden.refused(403, "forbidden").text.contains(&tablo.name), "{forbidden:?}");
    for reply in
        [forbidden, admin.options(&world.host.missing_tablo()).await, admin.remove(&tablo, admin.id).await]
    {
        assert!(!reply.body["error"].as_str().unwrap().to_lowercase().contains("tablo"), "{reply:?}");
    }
    // Not every code can be provoked here, so their sentences are read where they are written.
    let source = fs::read_to_string(repo_root().join("src/error.rs")).unwrap().to_lowercase();
    let sentences: Vec<_> = source.split('"').skip(1).step_by(2).collect();
    assert!(sentences.len() > 20 && !sentences.concat().contains("tablo"), "{sentences:?}");
}

/// One of each kind.
async fn every_mail(settings: Settings<'_>) -> Vec<Mail> {
    let (world, admin, _) = scene_with(&[EVERY_MAIL, settings].concat()).await;
    let (tablo, email) = (world.host.tablo_named(&admin, "Spring launch").await, address());
    let terms = json!({ "email": email, "message": "Welcome", "accessEndsAt": in_hours(48) });
    let ann = world.invite_with(&admin, &tablo, terms.clone()).await;
    world.db.age_invite(ann.invite_id, "1 day").await;
    world.keep_house().await;
    ann.link.set_password(PASSWORD).await.ok();
    admin.invite_with(&tablo, terms).await.ok();
    world.db.mail_settled().await;
    world.db.age_mail("7 hours").await;
    world.keep_house().await;
    world.refuse_next_recipient();
    admin.invite(&tablo, &address()).await.ok();

    let mails = [world.mails(&email).await, world.mails(&admin.email).await].concat();
    assert_eq!(mails.len(), 8);
    mails
}
