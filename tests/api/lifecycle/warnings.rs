//! The warning before access ends.

use serde_json::json;

use super::ROLES;
use crate::harness::*;

const WEEK: (&str, &str) = ("ACCESS_WARNING_DAYS", "7");

#[tokio::test]
async fn client_and_inviter_are_warned_once_for_each_date() {
    let (world, admin, tablo) = scene_with(&[OPERATOR, ROLES, ("ACCESS_WARNING_DAYS", "3")]).await;
    let client = world.client_with(&admin, &tablo, json!({ "accessEndsAt": in_hours(100) })).await;
    let warnings = async || {
        world.keep_house().await;
        let to_client = world.mails(&client.email).await.len() - 2;
        assert_eq!(world.mails(&admin.email).await.len(), to_client);
        to_client
    };
    assert_eq!(warnings().await, 0);

    world.db.age_end_dates(client.id, "30 hours").await;
    assert_eq!((warnings().await, warnings().await), (1, 1));
    admin.change(&tablo, client.id, json!({ "role": "commenter" })).await.ok();
    assert_eq!(warnings().await, 1);
    admin.change(&tablo, client.id, json!({ "accessEndsAt": in_hours(50) })).await.ok();
    assert_eq!(warnings().await, 2);
    admin.change(&tablo, client.id, json!({ "accessEndsAt": in_hours(40) })).await.ok();
    world.host.suspend(&tablo, client.id).await;
    assert_eq!(warnings().await, 2);

    let (to_client, to_inviter) = (&world.mails(&client.email).await[2], &world.mails(&admin.email).await[0]);
    assert!(to_client.subject.contains("ends soon") && to_client.text.contains(&tablo.name), "{to_client:?}");
    assert!(
        to_inviter.text.contains(&client.email) && to_inviter.html.contains(&client.email),
        "{to_inviter:?}"
    );
}

#[tokio::test]
async fn replicas_warn_and_end_each_client_once_beyond_one_batch() {
    let (world, admin, tablo) = scene_with(&[OPERATOR, ("ACCESS_WARNING_DAYS", "7,3")]).await;
    let emails = world.db.add_client_accounts(210).await;
    for part in emails.chunks(50) {
        admin.bulk_with(&tablo, json!({ "emails": part, "accessEndsAt": in_hours(1) })).await.ok();
    }
    world.db.mail_settled().await;
    world.db.age_mail("7 hours").await;
    world
        .db
        .execute("update auth.users set last_sign_in_at = now() where email = any ($1)", &[&emails])
        .await;
    let replica = world.replica(&[]).await;
    let both_flush = async || {
        let (one, other) = (world.operator(), Operator::of(&replica));
        for reply in <[_; 2]>::from(tokio::join!(one.flush(), other.flush())) {
            reply.ok();
        }
        world.db.mail_settled().await;
    };

    both_flush().await;
    let age = "update guestpass.grants set ends_at = now() where tablo_id = $1";
    world.db.execute(age, &[&tablo.id]).await;
    both_flush().await;

    assert_eq!(world.recipients().len(), 3 * 210);
    let ended = "select count(*) from guestpass.events where tablo_id = $1 and type = 'access_ended'";
    assert_eq!(world.db.value::<i64>(ended, &[&tablo.id]).await, 210);
}

#[tokio::test]
async fn a_warning_waits_until_the_client_can_sign_in_and_has_not_just_been_told() {
    let (world, admin, tablo) = scene_with(&[OPERATOR, WEEK]).await;
    let known = world.client(&admin, &world.host.tablo(&admin).await).await;
    admin.invite_with(&tablo, json!({ "email": known.email, "accessEndsAt": in_hours(72) })).await.ok();
    let new = world.invite_with(&admin, &tablo, json!({ "accessEndsAt": in_hours(72) })).await;
    let counts = async || {
        world.keep_house().await;
        [
            warnings(&world, &known.email).await,
            warnings(&world, &new.email).await,
            warnings(&world, &admin.email).await,
        ]
    };
    assert_eq!(counts().await, [0, 0, 0]);

    world.db.age_mail("7 hours").await;
    assert_eq!(counts().await, [1, 0, 1]);

    new.link.set_password(PASSWORD).await.ok();
    assert_eq!([counts().await, counts().await], [[1, 1, 2]; 2]);
}

#[tokio::test]
async fn an_address_that_must_not_be_mailed_gets_none_and_the_inviter_still_does() {
    let (world, admin, tablo) = scene_with_resend(&[]).await;
    let blocked = format!("{}@blocked.test", unique("guest"));
    let mut clients = Vec::new();
    for email in [address(), address(), blocked, address()] {
        clients.push(
            world.client_with(&admin, &tablo, json!({ "email": email, "accessEndsAt": in_hours(72) })).await,
        );
    }
    for (client, news) in clients.iter().zip(["email.bounced", "email.complained"]) {
        let mail = world.resend.mails().into_iter().rfind(|mail| mail.to == [client.email.clone()]).unwrap();
        world.report(&mail.event(news, "2026-01-01T00:00:00Z")).await.is(204);
    }
    world.db.age_mail("7 hours").await;

    let api = world.replica(&[OPERATOR, WEEK, ("BLOCKED_DOMAINS", "blocked.test")]).await;
    Operator::of(&api).flush().await.ok();

    assert_eq!(warnings(&world, &admin.email).await, 4);
    for (client, expected) in clients.iter().zip([0, 0, 0, 1]) {
        assert_eq!(warnings(&world, &client.email).await, expected);
    }
}

async fn warnings(world: &World, email: &str) -> usize {
    world.mails(email).await.iter().filter(|mail| mail.subject.contains("ends soon")).count()
}
