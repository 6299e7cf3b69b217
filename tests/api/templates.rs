//! An adopter's own templates, from a folder.

use std::fs;

use serde_json::json;
use tempfile::TempDir;

use crate::harness::*;

#[tokio::test]
async fn one_file_replaces_one_part_of_one_mail_in_one_language() {
    let folder = folder_of(&[
        ("en/setup/subject.txt", b"{{ app_name }}:\njoin {{ tablo_name }}\n"),
        ("fr/setup/body.txt", b"Bonjour {{ email }} {{ link }}"),
        // What editors and file managers leave behind.
        (".DS_Store", b"\xff"),
        ("en/setup/subject.txt~", b"{{"),
    ]);
    let scene = scene_with(&[setting(&folder)]).await;

    let (english, french) = (setup_mail(&scene, "en").await, setup_mail(&scene, "fr-CA").await);

    assert_eq!(english.subject, format!("guestpass: join {}", scene.2.name));
    assert!(english.text.contains("Choose your password") && english.html.contains("Choose your password"));
    assert!(french.subject.contains("vous invite") && french.html.contains("Choisir mon mot de passe"));
    assert!(french.text.starts_with(&format!("Bonjour {}", french.to[0])), "{}", french.text);
    scene.0.link(&french.token().unwrap()).read().await.ok();
}

#[tokio::test]
async fn a_new_folder_adds_a_language_and_what_it_lacks_comes_from_the_default() {
    let folder = folder_of(&[
        ("it_CH/setup/subject.txt", "Sei stato invitato ({{ locale }})".as_bytes()),
        ("it/setup/body.txt", b"Scade il {{ expiry }}: {{ link }}"),
        ("it/expiry.txt", b"data {{ day }}/{{ month }}/{{ year }} {{ time }}"),
    ]);
    let scene = scene_with(&[setting(&folder), ("DEFAULT_LOCALE", "es")]).await;

    let (swiss, italian) = (setup_mail(&scene, "it-CH").await, setup_mail(&scene, "it-IT").await);

    assert_eq!(swiss.subject, "Sei stato invitato (it-ch)");
    assert!(italian.subject.contains("te ha invitado"), "{}", italian.subject);
    for mail in [swiss, italian] {
        assert!(mail.text.starts_with("Scade il data ") && mail.html.contains("contraseña"), "{mail:?}");
    }
}

/// Promise 19.
#[tokio::test]
async fn an_own_layout_frames_every_mail_and_names_stay_text_in_it() {
    let folder = folder_of(&[
        (
            "layout.html",
            br#"<main>{% block message %}{% endblock %} {{ link }} {% include "_foot.html" %}</main>"#,
        ),
        ("_foot.html", b"<i>{{ tablo_name }}</i>"),
        ("en/password_set/subject.txt", b"Done"),
        ("en/notification/subject.txt", b"Shared: {{ tablo_name }}"),
    ]);
    let (world, admin, _) = scene_with(&[setting(&folder)]).await;
    let tablo = world.host.tablo_named(&admin, "<b>R&D\r\nBcc: x").await;

    let client = world.client(&admin, &tablo).await;
    admin.invite(&tablo, &client.email).await.ok();

    let mails = world.mails(&client.email).await;
    assert_eq!([&mails[1].subject, &mails[2].subject], ["Done", "Shared: <b>R&D Bcc: x"]);
    for mail in mails {
        assert!(mail.html.trim_end().ends_with("<i>&lt;b&gt;R&amp;D Bcc: x</i></main>"), "{}", mail.html);
    }
}

#[tokio::test]
async fn a_folder_that_has_its_own_blocks_and_no_mail_for_members_still_sends_those() {
    let own = b"{% extends 'layout.html' %}{% block own %}{{ message }} {{ link }}{% endblock %}";
    let locales = ["en", "fr", "de", "es"];
    let names: Vec<_> = locales
        .iter()
        .flat_map(|locale| ["setup", "reminder"].map(|mail| format!("{locale}/{mail}/body.html")))
        .collect();
    let mut files: Vec<(&str, &[u8])> = names.iter().map(|name| (&**name, &own[..])).collect();
    files.push(("layout.html", b"<main>{% block own %}{% endblock %}</main>"));
    let folder = folder_of(&files);

    let scene = scene_with(&[setting(&folder)]).await;

    // The start has rendered every mail in every language, and found the link in each.
    assert!(setup_mail(&scene, "fr").await.html.starts_with("<main>"));
}

#[tokio::test]
async fn files_saved_on_windows_read_like_any_other() {
    let utf16: Vec<u8> =
        "\u{feff}<p>Grüße</p>\r\n{{ link }}".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let folder = folder_of(&[
        ("en/setup/subject.txt", "\u{feff}Grüße\r\n".as_bytes()),
        ("en/setup/body.txt", "\u{feff}Grüße\r\n\r\n{{ link }}\r\n".as_bytes()),
        ("en/setup/body.html", &utf16),
    ]);
    // Resend gets the text as rendered, whereas SMTP has line endings of its own.
    let scene = scene_with_resend(&[setting(&folder)]).await;

    let mail = setup_mail(&scene, "en").await;

    let link = format!("{CLIENT_APP_URL}/set-password?token={}", mail.token().unwrap());
    assert_eq!(
        [mail.subject, mail.text, mail.html],
        ["Grüße".into(), format!("Grüße\n\n{link}"), format!("<p>Grüße</p>\n{link}")]
    );
}

#[tokio::test]
async fn a_broken_template_stops_the_start_and_names_its_file_and_line() {
    let (world, _, _) = scene().await;
    let cases: [(&str, &[u8], &str); 12] = [
        ("en/setup/body.txt", b"{{ link }}\n\n{% if %}", "line 3"),
        ("en/setup/body.txt", b"\xef\xbb\xbf{{ link }}\r\n{{ tablo_nmae }}\r\n", "line 2"),
        ("it/notification/subject.txt", b"\n{{ email | shout }}", "line 2"),
        (
            "de/password_set/body.html",
            b"{% extends 'layout.html' %}\n{% block note %}\n{{ nope }}{% endblock %}",
            "line 3",
        ),
        ("layout.html", b"{{ link }}\n{% include '_missing.html' %}", "line 2"),
        ("fr/expiry.txt", b"{{ weekday }}", "line 1"),
        ("_foot.html", b"\n{% endif %}", "line 2"),
        ("fr/setup/body.txt", b"{{ link }}\ncaf\xe9", "line 2"),
        ("en/setup/body.html", b"<p>Welcome</p>", "{{ link }}"),
        ("en/setup/subject.txt", b" \n", "empty"),
        ("en/setup/subjet.txt", b"Welcome", "subject.txt"),
        ("setup/subject.txt", b"Welcome", "<locale>"),
    ];

    for (name, source, hint) in cases {
        let folder = folder_of(&[(name, source)]);

        let message = Api::failed_start(&world.settings_with(&[setting(&folder)])).await;

        let path = folder.path().join(name).display().to_string();
        assert!(message.lines().any(|line| line.contains(&path) && line.contains(hint)), "{name}: {message}");
        assert!(!message.contains("panicked"), "{message}");
    }
}

#[tokio::test]
async fn a_missing_folder_or_a_default_locale_without_templates_stops_the_start() {
    let (world, _, _) = scene().await;

    for (name, value) in [("MAIL_TEMPLATES_DIR", "no/such/folder"), ("DEFAULT_LOCALE", "it")] {
        let message = Api::failed_start(&world.settings_with(&[(name, value)])).await;
        assert!(message.contains(name), "{message}");
    }
}

/// Promise 18.
#[tokio::test]
async fn a_template_that_breaks_only_on_real_values_holds_up_that_mail_alone_until_it_is_mended() {
    let source = b"{{ link }}{% if tablo_name == 'Unlucky' %}{{ nope }}{% endif %}";
    let folder = folder_of(&[("en/setup/body.txt", source)]);
    let (world, admin, tablo) = scene_with(&[setting(&folder)]).await;
    let unlucky = world.host.tablo_named(&admin, "Unlucky").await;
    let email = address();

    admin.invite(&unlucky, &email).await.ok();
    admin.invite(&tablo, &address()).await.ok();

    until("the other mail", async || world.db.outbox().await == ["queued", "sent"]).await;
    assert!(world.api.terminate().await.success());
    let log = world.api.log();
    assert!(log.contains("en/setup/body.txt") && !log.contains("token="), "{log}");
    let mended = world.replica(&[("MAIL_TEMPLATES_DIR", "")]).await;
    world.only_link(&email).await.via(&mended).read().await.ok();
}

fn folder_of(files: &[(&str, &[u8])]) -> TempDir {
    let folder = TempDir::new().unwrap();
    for (name, bytes) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }
    folder
}

fn setting(folder: &TempDir) -> (&str, &str) {
    ("MAIL_TEMPLATES_DIR", folder.path().to_str().unwrap())
}

async fn setup_mail((world, admin, tablo): &(World, Actor, Tablo), locale: &str) -> Mail {
    let email = address();
    admin.invite_with(tablo, json!({ "email": email, "locale": locale })).await.ok();
    world.mails(&email).await.remove(0)
}
