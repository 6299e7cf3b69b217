//! Promise 37: an admin learns nothing of a person from before their invite, or after they left.

use serde_json::{Value, json};

use crate::harness::*;

#[tokio::test]
async fn a_sign_in_from_before_the_invite_is_not_shown() {
    let (world, admin, tablo) = scene().await;
    let earlier = world.host.tablo(&admin).await;
    let (known, passwordless) = (world.client(&admin, &earlier).await, world.invitee(&admin, &earlier).await);
    world
        .db
        .execute("update auth.users set last_sign_in_at = now() where id = $1", &[&passwordless.id])
        .await;

    admin.invite(&tablo, &known.email).await.ok();
    let answer = admin.invite(&tablo, &passwordless.email).await.ok();

    for shown in [&answer["invite"], &admin.only_pending(&tablo).await, &admin.client(&tablo, known.id).await]
    {
        assert_eq!(shown.get("lastSignInAt"), Some(&Value::Null), "{shown}");
    }
    world.sign_in(&known.email, PASSWORD).await;
    admin.invite(&tablo, &known.email).await.ok();
    assert!(admin.client(&tablo, known.id).await["lastSignInAt"].is_string());
    admin.remove(&tablo, known.id).await.ok();
    admin.invite(&tablo, &known.email).await.ok();
    assert_eq!(admin.client(&tablo, known.id).await["lastSignInAt"], Value::Null);
}

#[tokio::test]
async fn what_a_person_does_after_leaving_stays_out_of_the_history() {
    let (world, admin, tablo) = scene_with(&[OPERATOR]).await;
    let removed = world.client(&admin, &tablo).await;
    let ended = world.client_with(&admin, &tablo, json!({ "accessEndsAt": in_hours(1) })).await;
    let (withdrawn, banned) = (world.invitee(&admin, &tablo).await, world.invitee(&admin, &tablo).await);
    let elsewhere = world.invite(&admin, &world.host.tablo(&admin).await, &withdrawn.email).await;
    admin.remove(&tablo, removed.id).await.ok();
    world.db.age_end_dates(ended.id, "2 hours").await;
    for invitee in [&withdrawn, &banned] {
        world.host.suspend(&tablo, invitee.id).await;
    }

    elsewhere.link.set_password(PASSWORD).await.ok();
    world.db.mail_settled().await;
    world.auth.update_user(banned.id, json!({ "ban_duration": "1h" })).await.ok();
    for id in [removed.id, ended.id, withdrawn.id, banned.id] {
        world.auth.update_user(id, json!({ "email": format!("later-{}", address()) })).await.ok();
        world.host.rename_user(id, "later-name").await;
    }
    world.keep_house().await;
    admin.resend(&tablo, banned.invite_id).await.refused(409, "invite_not_pending");
    admin.cancel(&tablo, banned.invite_id).await.ok();

    let events = admin.events(&tablo, "").await;
    assert!(!events.text.contains("later-"), "{events:?}");
    assert_eq!(
        admin.history(&tablo).await[4..],
        ["invited", "invited", "removed", "access_ended", "cancelled"]
    );
    assert_eq!(events.ok()["events"][1]["email"], ended.email);
}
