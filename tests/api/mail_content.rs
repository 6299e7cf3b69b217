//! What the mails say, by either transport.

use jiff::Timestamp;
use jiff::tz::TimeZone;
use mailparse::MailHeaderMap;
use serde_json::{Value, json};

use crate::harness::*;

const ENGLISH: &str = "Choose your password";
const FRENCH: &str = "Choisir mon mot de passe";

/// Promise 19.
#[tokio::test]
async fn by_smtp_both_parts_name_the_inviter_the_tablo_and_the_link() {
    assert_mails_are_complete(scene_with(&[("APP_NAME", "Acme Boards")]).await).await;
}

/// Promise 19.
#[tokio::test]
async fn by_resend_both_parts_name_the_inviter_the_tablo_and_the_link() {
    assert_mails_are_complete(scene_with_resend(&[("APP_NAME", "Acme Boards")]).await).await;
}

/// Promise 19.
#[tokio::test]
async fn by_smtp_names_stay_text() {
    assert_names_stay_text(scene().await).await;
}

/// Promise 19.
#[tokio::test]
async fn by_resend_names_stay_text() {
    assert_names_stay_text(scene_with_resend(&[]).await).await;
}

#[tokio::test]
async fn an_inviter_without_a_name_is_shown_by_address() {
    let (world, admin, tablo) = scene().await;

    let email = world.invitee(&admin, &tablo).await.email;

    assert!(world.mails(&email).await[0].text.contains(&admin.email));
}

#[tokio::test]
async fn a_locale_falls_back_to_its_language_and_then_to_english() {
    let scene = scene().await;

    for (locale, words) in [
        (json!("fr"), FRENCH),
        (json!("fr-CA"), FRENCH),
        (json!("FR"), FRENCH),
        (json!("en-GB"), ENGLISH),
        (json!("tlh"), ENGLISH),
        (json!(null), ENGLISH),
    ] {
        assert_language(&scene, locale, words).await;
    }
}

#[tokio::test]
async fn the_default_locale_is_a_setting() {
    let scene = scene_with(&[("DEFAULT_LOCALE", "fr")]).await;

    for (locale, words) in [(json!(null), FRENCH), (json!("tlh"), FRENCH), (json!("en"), ENGLISH)] {
        assert_language(&scene, locale, words).await;
    }
}

#[tokio::test]
async fn a_notification_follows_the_locale_too() {
    let (world, admin, first) = scene().await;
    let client = world.client(&admin, &first).await;
    let second = world.host.tablo(&admin).await;

    admin.invite_with(&second, json!({ "email": client.email, "locale": "fr-CA" })).await.ok();

    assert!(world.notifications(&client.email, &second).await[0].text.contains("Ouvrir «"));
}

#[tokio::test]
async fn all_three_mails_come_in_all_four_languages() {
    let (world, admin, first) = scene_with(&[("RESEND_COOLDOWN_SECONDS", "0")]).await;
    let second = world.host.tablo(&admin).await;

    for (locale, subjects, password, before_time) in [
        ("en", ["invited you", "password was set", "gave you access"], "password", " at "),
        ("fr", ["vous invite", "a été défini", "donné accès"], "mot de passe", " à "),
        ("de", ["eingeladen", "wurde festgelegt", "Zugriff"], "Passwort", " um "),
        ("es", ["te ha invitado", "Se ha establecido", "dado acceso"], "contraseña", " a las "),
    ] {
        let email = address();
        let body = json!({ "email": email, "locale": locale });
        let invite = admin.invite_with(&first, body.clone()).await.ok();
        world.only_link(&email).await.set_password(PASSWORD).await.ok();
        world.db.mail_settled().await;
        admin.invite_with(&second, body).await.ok();

        let mails = world.mails(&email).await;
        assert_eq!(mails.len(), 3);
        let time = &invite["invite"]["expiresAt"].as_str().unwrap()[11..16];
        assert!(mails[0].text.contains(&format!("{before_time}{time}")), "{}", mails[0].text);
        for (mail, subject) in mails.iter().zip(subjects) {
            assert!(mail.subject.contains(subject), "{locale}: {}", mail.subject);
            assert!(mail.html.contains(&format!("<html lang=\"{locale}\">")), "{}", mail.html);
            for part in [&mail.text, &mail.html] {
                assert!([password, &email, CLIENT_APP_URL].iter().all(|fact| part.contains(fact)), "{part}");
            }
        }
    }
}

#[tokio::test]
async fn setting_a_password_is_confirmed_once_with_a_link_to_the_tablo_whose_link_was_used() {
    let (world, admin, first) = scene_with(&[("MAIL_POLL_SECONDS", "60")]).await;
    let second = world.host.tablo(&admin).await;
    let used = world.invitee(&admin, &first).await;
    let unused = world.invite(&admin, &second, &used.email).await;
    used.link.set_password("short").await.refused(422, "weak_password");
    assert_eq!(world.mails(&used.email).await.len(), 2);

    used.link.set_password(PASSWORD).await.ok();
    unused.link.set_password(PASSWORD).await.refused(410, "invite_used");

    let mails = world.mails(&used.email).await;
    assert_eq!(mails.len(), 3);
    assert_eq!((&*mails[2].subject, mails[2].token()), ("Your guestpass password was set", None));
    assert!(mails[2].text.contains(&format!("{CLIENT_APP_URL}/tablo/{}", first.id)), "{}", mails[2].text);
}

#[tokio::test]
async fn a_password_chosen_through_auth_is_not_confirmed_by_guestpass() {
    let (world, admin, tablo) = scene().await;
    let email = world.invitee(&admin, &tablo).await.email;
    world.auth.forgot_password(&email, PASSWORD).await;

    admin.invite(&tablo, &email).await.ok();

    let mails = world.mails(&email).await;
    assert_eq!(mails.len(), 2);
    assert!(mails[1].subject.contains("gave you access"), "{}", mails[1].subject);
}

#[tokio::test]
async fn an_end_date_is_mailed_as_the_day_that_the_admin_chose() {
    let (world, admin, tablo) = scene().await;

    for (end, words) in [
        ("2141-03-31T23:59:59-07:00", "31 March 2141 at 23:59 UTC-07:00"),
        ("2141-04-01T00:00:00+05:30", "1 April 2141 at 00:00 UTC+05:30"),
        ("2141-03-31T23:59:59Z", "31 March 2141 at 23:59 UTC."),
    ] {
        let email = world.invite_with(&admin, &tablo, json!({ "accessEndsAt": end })).await.email;
        let mail = world.mails(&email).await.remove(0);
        assert!(mail.text.contains(words) && mail.html.contains(words), "{}", mail.text);
    }
}

#[tokio::test]
async fn only_mail_that_no_person_sent_is_marked_as_automatic_by_either_transport() {
    let settings =
        &[OPERATOR, ("REMINDER_DAYS", "1"), ("ACCESS_WARNING_DAYS", "3"), ("NOTIFY_INVITER", "true")];
    for (world, admin, tablo) in [scene_with(settings).await, scene_with_resend(settings).await] {
        let ann = world.invite_with(&admin, &tablo, json!({ "accessEndsAt": in_hours(240) })).await;
        world.db.age_invite(ann.invite_id, "1 day").await;
        world.keep_house().await;
        ann.link.set_password(PASSWORD).await.ok();
        world.db.age_end_dates(ann.id, "8 days").await;
        world.keep_house().await;
        admin.invite(&world.host.tablo(&admin).await, &ann.email).await.ok();
        world.db.mail_settled().await;

        let by_smtp = world.smtp.mails().into_iter();
        let by_smtp = by_smtp
            .map(|mail| mailparse::parse_headers(&mail.data).unwrap().0.get_first_value("Auto-Submitted"));
        let by_resend = world.resend.mails().into_iter();
        let by_resend =
            by_resend.map(|mail| mail.json["headers"]["Auto-Submitted"].as_str().map(str::to_owned));
        let headers: Vec<_> = by_smtp.chain(by_resend).map(Option::unwrap_or_default).collect();
        assert_eq!(headers, [&[""][..], &["auto-generated"; 5], &[""]].concat());
    }
}

async fn assert_mails_are_complete((world, admin, first): (World, Actor, Tablo)) {
    world.host.rename_user(admin.id, "Zoë Müller").await;
    let second = world.host.tablo(&admin).await;
    let invitee = world.invitee(&admin, &first).await;
    let expiry: Timestamp = invitee.link.read().await.ok()["expiresAt"].as_str().unwrap().parse().unwrap();
    invitee.link.set_password(PASSWORD).await.ok();
    admin.invite(&second, &invitee.email).await.ok();

    let setup = world.mails(&invitee.email).await.remove(0);
    let notification = world.notifications(&invitee.email, &second).await.remove(0);
    let date = TimeZone::UTC.to_datetime(expiry).strftime("%-d %B %Y").to_string();
    assert!(setup.text.contains(&date) && setup.html.contains(&date), "no {date} in {setup:?}");
    assert_eq!(invitee.link.token.len(), 64);
    assert_eq!(notification.token(), None);

    for (mail, tablo, link) in [
        (setup, first, format!("{CLIENT_APP_URL}/set-password?token={}", invitee.link.token)),
        (notification, second.clone(), format!("{CLIENT_APP_URL}/tablo/{}", second.id)),
    ] {
        assert_eq!(mail.from, "Acme <invites@acme.test>");
        assert!(mail.subject.contains("Zoë Müller") && mail.subject.contains(&tablo.name), "{mail:?}");
        let html = mail.html.replace("&#x2f;", "/");
        assert!(html.contains(&format!("href=\"{link}\"")), "{html}");
        for fact in ["Zoë Müller", "Acme Boards", &tablo.name, &link] {
            assert!(mail.text.contains(fact) && html.contains(fact), "no {fact} in {mail:?}");
        }
    }
    for mail in world.mails(&invitee.email).await {
        assert!(!mail.text.is_empty() && mail.html.contains("</html>"), "{mail:?}");
    }
}

async fn assert_names_stay_text((world, admin, _): (World, Actor, Tablo)) {
    let name = "R&D \"<img src=x>\" {{ 7*7 }}\r\nBcc: spy@example.test\r\n\r\n.\r\n";
    world.host.rename_user(admin.id, "<script>Eve</script>\nX-Forged: 1").await;
    let first = world.host.tablo_named(&admin, name).await;
    let second = world.host.tablo_named(&admin, name).await;

    let client = world.client(&admin, &first).await;
    admin.invite(&second, &client.email).await.ok();

    let mails = world.mails(&client.email).await;
    for mail in [&mails[0], mails.last().unwrap()] {
        for part in [&mail.subject, &mail.text] {
            assert!(part.contains("R&D \"<img src=x>\" {{ 7*7 }}"), "{part}");
            assert!(part.contains("<script>Eve</script>"), "{part}");
        }
        assert!(mail.html.contains("R&amp;D") && mail.html.contains("&lt;script&gt;"), "{}", mail.html);
    }
    for mail in &mails {
        assert_eq!(mail.to, [client.email.as_str()]);
        assert!(!mail.subject.contains(['\r', '\n']), "{:?}", mail.subject);
        assert!(!mail.html.contains("<img src=x") && !mail.html.contains("<script"), "{}", mail.html);
        assert!(!mail.header_names.iter().any(|name| name == "bcc" || name == "x-forged"), "{mail:?}");
    }
}

async fn assert_language((world, admin, tablo): &(World, Actor, Tablo), locale: Value, words: &str) {
    let email = address();
    admin.invite_with(tablo, json!({ "email": email, "locale": locale })).await.ok();
    let mail = world.mails(&email).await.remove(0);
    assert!(mail.text.contains(words) && mail.html.contains(words), "{locale}: {}", mail.text);
}
