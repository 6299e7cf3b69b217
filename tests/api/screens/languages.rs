//! One language goes from the invite to the mail and the pages.

use serde_json::{Value, json};

use super::me::me;
use crate::harness::*;

#[tokio::test]
async fn an_invite_that_names_no_language_keeps_the_persons_last() {
    let (world, admin, first) = scene().await;
    let (second, third) = (world.host.tablo(&admin).await, world.host.tablo(&admin).await);
    let ann = world.invite_with(&admin, &first, json!({ "locale": "pt-BR" })).await;
    let again = world.invite(&admin, &second, &ann.email).await;
    assert_eq!(again.link.read().await.ok()["locale"], "pt");
    again.link.set_password(PASSWORD).await.ok();
    admin.remove(&first, ann.id).await.ok();
    admin.invite(&third, &ann.email).await.ok();

    let mails = world.mails(&ann.email).await;
    let sentences = ["Escolha sua senha", "Escolha sua senha", "acaba de ser definida", "Seu papel: Leitor."];
    assert_eq!(mails.len(), sentences.len());
    for (mail, sentence) in mails.iter().zip(sentences) {
        assert!(mail.text.contains(sentence) && mail.html.contains(r#"lang="pt""#), "{}", mail.text);
    }
    assert_eq!(me(&world, &world.sign_in(&ann.email, PASSWORD).await, "").await.ok()["locale"], "pt");
    assert_eq!(world.invitee(&admin, &first).await.link.read().await.ok()["locale"], Value::Null);
    assert_eq!(world.api.http.get("/api/v1/app").reply().await.ok(), json!({ "name": null }));
}

#[tokio::test]
async fn the_options_and_the_pages_get_the_hosts_languages_and_name() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("it")).unwrap();
    std::fs::write(folder.path().join("it/role.txt"), "{{ role }}").unwrap();
    let templates = ("MAIL_TEMPLATES_DIR", folder.path().to_str().unwrap());
    let (world, admin, tablo) =
        scene_with(&[templates, ("DEFAULT_LOCALE", "de"), ("APP_NAME", "Acme")]).await;

    let options = admin.options(&tablo).await.ok();

    assert_eq!(options["locales"], json!(["de", "en", "es", "fr", "it", "pt"]));
    assert_eq!([&options["defaultLocale"], &options["appName"]], ["de", "Acme"]);
    assert_eq!(world.api.http.get("/api/v1/app").reply().await.ok()["name"], "Acme");
    for (asked, language) in [(json!("it"), "it"), (json!("ja"), "de"), (Value::Null, "de")] {
        let invitee = world.invite_with(&admin, &tablo, json!({ "locale": asked })).await;
        assert_eq!(invitee.link.read().await.ok()["locale"], language);
    }
}
