//! The invited person's name: in the account, the lists, the link and the mail.

use reqwest::Method;
use serde_json::{Value, json};

use crate::harness::*;

#[tokio::test]
async fn a_name_comes_from_the_field_the_address_or_a_bulks_names() {
    let (world, admin, tablo) = scene().await;
    let emails = addresses(8);
    let long = "x".repeat(151);

    let single =
        json!({ "email": format!("Other <{}>", emails[0]), "name": " Ann\r\n <b>Lee</b>\u{202e}\0" });
    assert_eq!(admin.invite_with(&tablo, single).await.ok()["invite"]["name"], "Ann <b>Lee</b>");
    admin
        .invite_with(&tablo, json!({ "email": emails[7], "name": long }))
        .await
        .refused(400, "invalid_request");
    admin
        .bulk_with(&tablo, json!({ "emails": emails, "names": ["Ann"] }))
        .await
        .refused(400, "invalid_request");
    let bulk = json!({
        "emails": [
            format!(r#""Lee, \"Bo\"" <{}>"#, emails[1]), emails[2], emails[3], format!("Di <{}>", emails[3]),
            format!("{0} <{0}>", emails[4]), format!("{long} <{}>", emails[5]), emails[6], emails[7],
        ],
        "names": { emails[2].to_uppercase(): "Cy", &emails[6]: " ", &emails[7]: long },
    });
    let reply = admin.bulk_with(&tablo, bulk).await;
    assert_eq!(reply.outcomes(), [["setup"; 7].as_slice(), &["invalid_request"]].concat());

    let pending = admin.pending(&tablo).await;
    let names = [Some("Ann <b>Lee</b>"), Some(r#"Lee, "Bo""#), Some("Cy"), Some("Di"), None, None, None];
    for (email, name) in emails.iter().zip(names) {
        let (id, expected) = (world.db.account(email).await, json!(name));
        assert_eq!(pending.iter().find(|row| row["email"] == *email).unwrap()["name"], expected);
        assert_eq!(admin.client(&tablo, id).await["name"], expected);
        assert_eq!(world.only_link(email).await.read().await.ok()["name"], expected);
        assert_eq!(full_name(&world, id).await, expected);
        let greeting = name.map(|name| format!("Hello {name},"));
        let text = world.mails(email).await.remove(0).text;
        assert_eq!(text.lines().next().filter(|line| line.starts_with("Hello")), greeting.as_deref());
    }
    assert!(world.mails(&emails[0]).await[0].html.contains("Hello Ann &lt;b&gt;Lee"));
    assert!(world.db.accounts(&emails[7]).await.is_empty());
}

#[tokio::test]
async fn every_language_greets_by_the_name() {
    let (world, admin, tablo) = scene().await;
    for locale in std::fs::read_dir(xtask::stack::repo_root().join("templates")).unwrap() {
        let locale = locale.unwrap().file_name().into_string().unwrap();
        if !locale.contains('.') {
            let ann = world.invite_with(&admin, &tablo, json!({ "name": "Ann Lee", "locale": locale })).await;
            let mail = world.mails(&ann.email).await.remove(0);
            assert!(
                mail.text.lines().next().unwrap().contains("Ann Lee") && mail.html.contains("Ann Lee"),
                "{mail:?}"
            );
        }
    }
}

/// Promise 37.
#[tokio::test]
async fn what_one_admin_typed_reaches_no_other_tablo_and_replaces_no_chosen_name() {
    let (world, admin, tablo) = scene().await;
    let stranger = world.member().await;
    let theirs = world.host.tablo(&stranger).await;
    let ann = world.invite_with(&admin, &tablo, json!({ "name": "Difficult Ann" })).await;
    let second = world.invite(&stranger, &theirs, &ann.email).await;
    assert_eq!(second.link.read().await.ok()["name"], Value::Null);
    assert_eq!(stranger.only_pending(&theirs).await["name"], Value::Null);

    set_password(&ann.link, &"x".repeat(151)).await.refused(400, "invalid_request");
    set_password(&ann.link, "Difficult Ann").await.ok();

    world.host.rename_user(ann.id, "Difficult Ann").await;
    for reply in [stranger.clients(&theirs, "").await, stranger.events(&theirs, "").await] {
        assert!(!reply.is(200).text.contains("Difficult"), "{reply:?}");
    }
    assert_eq!(admin.events(&tablo, "").await.ok()["events"][0]["actorName"], "Difficult Ann");

    let bob = world.invite_with(&admin, &tablo, json!({ "name": "Bobby" })).await;
    set_password(&bob.link, "Robert Ash").await.ok();
    set_password(&bob.link, "Somebody Else").await.refused(410, "invite_used");
    stranger.invite_with(&theirs, json!({ "email": bob.email, "name": "Mr Nobody" })).await.ok();

    assert_eq!(full_name(&world, bob.id).await, "Robert Ash");
    assert_eq!(admin.client(&tablo, bob.id).await["name"], "Robert Ash");
    assert_eq!(stranger.client(&theirs, bob.id).await["name"], "Robert Ash");
    assert!(world.notifications(&bob.email, &theirs).await[0].text.starts_with("Hello Robert Ash,"));
}

/// Promises 35 and 37.
#[tokio::test]
async fn a_members_own_name_shows_only_once_they_accept() {
    let (world, admin, tablo) = scene_with(&[("INVITE_MEMBERS", "true")]).await;
    let member = world.member().await;
    world.auth.update_user(member.id, json!({ "user_metadata": { "full_name": "Maria Own" } })).await.ok();

    let invitee = world.invite_with(&admin, &tablo, json!({ "email": member.email, "name": "Mary" })).await;

    let listed = async || admin.clients(&tablo, "").await.ok()["clients"][0]["name"].clone();
    assert_eq!([admin.only_pending(&tablo).await["name"].clone(), listed().await], ["Mary", "Mary"]);
    set_password(&invitee.link, "Mary").await.refused(409, "email_belongs_to_member");
    member.accept(&invitee.link).await.ok();
    assert_eq!([listed().await, full_name(&world, member.id).await], ["Maria Own", "Maria Own"]);
}

async fn set_password(link: &Link, name: &str) -> Reply {
    link.request(Method::POST).json(&json!({ "password": PASSWORD, "name": name })).reply().await
}

async fn full_name(world: &World, id: uuid::Uuid) -> Value {
    world.db.user(id).await["raw_user_meta_data"]["full_name"].clone()
}
