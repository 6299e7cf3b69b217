//! Access that ends by itself, and the warning before it does. `tests/projects` has a host that is not confined.

use std::time::Duration;

use jiff::{SignedDuration, Timestamp};
use serde_json::{Value, json};

use super::roles::can_comment;
use super::{NO_COOLDOWN, ROLES};
use crate::harness::*;

/// Promise 24.
#[tokio::test]
async fn access_ends_at_its_instant_with_no_server_running() {
    let (world, admin, tablo) = scene_with(&[ROLES]).await;
    let client = world.client_with(&admin, &tablo, json!({ "role": "commenter" })).await;
    let other = world.host.tablo(&admin).await;
    admin.invite(&other, &client.email).await.ok();
    let end = Timestamp::now() + SignedDuration::from_secs(3);
    admin.change(&tablo, client.id, json!({ "accessEndsAt": end })).await.ok();
    world.api.kill().await;
    world.host.assert_reads(&client, &[&tablo, &other]).await;

    tokio::time::sleep(Duration::try_from(Timestamp::now().duration_until(end)).unwrap()).await;

    world.host.assert_reads(&client, &[&other]).await;
    assert!(!can_comment(&world, &client, &tablo).await);
}

#[tokio::test]
async fn the_link_ends_with_the_access_both_before_and_after_housekeeping() {
    let (world, admin, tablo) = scene_with(&[OPERATOR]).await;
    let end = in_hours(2);
    let ann = world.invite_with(&admin, &tablo, json!({ "accessEndsAt": end })).await;
    assert_eq!(ann.link.read().await.ok()["expiresAt"], end);
    assert_eq!(admin.only_pending(&tablo).await["expiresAt"], end);

    world.db.age_end_dates(ann.id, "3 hours").await;

    for _ in 0..2 {
        ann.link.assert_dead(410, "invite_expired").await;
        ann.link.renew().await.refused(410, "invite_expired");
        admin.resend(&tablo, ann.invite_id).await.refused(409, "invite_not_pending");
        admin.change(&tablo, ann.id, json!({ "accessEndsAt": null })).await.refused(404, "client_not_found");
        assert_eq!((admin.pending(&tablo).await, admin.client(&tablo, ann.id).await), (vec![], Value::Null));
        world.keep_house().await;
    }
    assert_eq!(world.host.access(&tablo, ann.id).await, Access::None);
    assert_eq!(admin.history(&tablo).await, ["invited", "access_ended"]);
    assert_eq!(world.mails(&ann.email).await.len(), 1);
}

#[tokio::test]
async fn inviting_again_after_the_end_gives_a_new_link_and_leaves_the_old_one_dead() {
    let (world, admin, tablo) = scene_with(&[OPERATOR]).await;
    for after_housekeeping in [false, true] {
        let old = world.invite_with(&admin, &tablo, json!({ "accessEndsAt": in_hours(1) })).await;
        world.db.age_end_dates(old.id, "2 hours").await;
        if after_housekeeping {
            world.keep_house().await;
        }

        let new = world.invite(&admin, &tablo, &old.email).await;
        world.keep_house().await;

        old.link.assert_dead(410, "invite_expired").await;
        old.link.renew().await.refused(410, "invite_expired");
        new.link.set_password(PASSWORD).await.ok();
        world.host.assert_reads(&world.sign_in(&old.email, PASSWORD).await, &[&tablo]).await;
    }
}

#[tokio::test]
async fn an_admin_moves_or_lifts_the_end_and_a_renewal_keeps_it() {
    let (world, admin, tablo) = scene_with(&[ROLES]).await;
    let ann = world.invite_with(&admin, &tablo, json!({ "accessEndsAt": in_hours(1) })).await;
    let end_after =
        async |change| admin.change(&tablo, ann.id, change).await.ok()["client"]["accessEndsAt"].clone();
    let never = "9999-12-31T23:59:59Z";

    assert_eq!(
        end_after(json!({ "accessEndsAt": "2131-05-04T19:00:00+02:00" })).await,
        "2131-05-04T17:00:00Z"
    );
    world.db.age_end_dates(ann.id, "2 hours").await;
    ann.link.read().await.ok();
    assert_eq!(end_after(json!({ "accessEndsAt": never })).await, never);
    world.db.expire(ann.invite_id).await;
    ann.link.renew().await.is(202);
    assert!(world.mails(&ann.email).await[1].text.contains("31 December 9999"));
    assert_eq!(end_after(json!({ "role": "commenter" })).await, never);
    assert_eq!(end_after(json!({ "accessEndsAt": null })).await, Value::Null);
}

#[tokio::test]
async fn both_parts_of_an_invite_and_of_a_notification_name_the_date() {
    let (world, admin, tablo) = scene_with(&[NO_COOLDOWN]).await;
    let client = world.client_with(&admin, &tablo, json!({ "accessEndsAt": "2131-05-04T17:00:00Z" })).await;

    admin.invite(&tablo, &client.email).await.ok();

    let mails = world.mails(&client.email).await;
    for part in [&mails[0].text, &mails[0].html, &mails[2].text, &mails[2].html] {
        assert!(part.contains("Your access ends on 4 May 2131 at 17:00 UTC."), "{part}");
    }
}

#[tokio::test]
async fn pages_stay_full_around_clients_whose_end_has_passed() {
    let (world, admin, tablo) = scene().await;
    let emails = world.db.add_client_accounts(7).await;
    admin.bulk_with(&tablo, json!({ "emails": emails, "accessEndsAt": in_hours(1) })).await.ok();
    let all = admin.clients(&tablo, "").await.ok()["clients"].as_array().unwrap().clone();
    for ended in [0, 1, 2, 4] {
        world.db.age_end_dates(all[ended]["userId"].as_str().unwrap().parse().unwrap(), "2 hours").await;
    }

    let first = admin.clients(&tablo, "?limit=2").await.ok();
    let second =
        admin.clients(&tablo, &format!("?cursor={}", first["nextCursor"].as_str().unwrap())).await.ok();

    assert_eq!([&first["clients"], &second["clients"]], [&json!([all[3], all[5]]), &json!([all[6]])]);
}

#[tokio::test]
async fn a_sender_is_given_the_day_and_the_offset_that_the_admin_wrote() {
    let (world, admin, tablo) = scene_with(&[NO_COOLDOWN]).await;
    let ann = world.invitee(&admin, &tablo).await;
    let newest_mail = async || {
        let sql = "select guestpass.mail_json(m, 2) from guestpass.outbox m order by created_at desc limit 1";
        world.db.value::<serde_json::Value>(sql, &[]).await
    };

    for (end, offset) in
        [("2141-03-31T23:59:59-07:00", -420), ("2141-04-01T00:00:00+09:00", 540), ("9999-12-31T23:59:59Z", 0)]
    {
        admin.change(&tablo, ann.id, json!({ "accessEndsAt": end })).await.ok();
        admin.resend(&tablo, ann.invite_id).await.ok();
        let resent = newest_mail().await;
        admin.bulk_with(&tablo, json!({ "emails": [address()], "accessEndsAt": end })).await.ok();
        for mail in [resent, newest_mail().await] {
            assert_eq!(
                [&mail["accessEndsOn"], &mail["accessEndsOffset"]],
                [&json!(end[..10]), &json!(offset)]
            );
            assert_eq!(mail["expiresOffset"], 0);
        }
    }

    let soon = format!("{}T23:59:59-07:00", &in_hours(48)[..10]);
    admin.invite_with(&tablo, json!({ "email": address(), "accessEndsAt": soon })).await.ok();
    let mail = newest_mail().await;
    assert_eq!([&mail["accessEndsOn"], &mail["expiresOffset"]], [&json!(soon[..10]), &json!(-420)]);
}
