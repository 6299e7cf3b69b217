//! A tablo's history. `webhook` has the events that Resend's news brings.

use jiff::{SignedDuration, Timestamp};
use serde_json::{Value, json};

use crate::harness::*;

#[tokio::test]
async fn each_change_is_told_with_its_address_actor_and_time_newest_first() {
    let (world, owner, tablo) = scene_with(&[("RESEND_COOLDOWN_SECONDS", "0")]).await;
    let (deputy, bob) = (world.member().await, address());
    world.host.grant(&tablo, deputy.id, Access::Admin).await;
    world.host.rename_user(deputy.id, "Dee").await;
    world.invitee(&owner, &world.host.tablo(&owner).await).await;

    let ann = world.invitee(&owner, &tablo).await;
    deputy.resend(&tablo, ann.invite_id).await.ok();
    world.invite(&owner, &tablo, &ann.email).await;
    world.db.expire(ann.invite_id).await;
    ann.link.renew().await.is(202);
    world.links(&ann.email).await.pop().unwrap().set_password(PASSWORD).await.ok();
    deputy.remove(&tablo, ann.id).await.ok();
    owner.invite(&tablo, &ann.email).await.ok();
    world.db.mail_settled().await;
    world.refuse_next_recipient();
    owner.bulk(&tablo, &[&bob]).await.ok();
    world.db.mail_settled().await;
    deputy.cancel(&tablo, &owner.only_pending(&tablo).await["id"]).await.ok();

    let page = owner.events(&tablo, "").await.ok();
    let events = page["events"].as_array().unwrap();
    let expected = [
        ("cancelled", &bob, Some(deputy.id)),
        ("mail_failed", &bob, None),
        ("invited", &bob, Some(owner.id)),
        ("notified", &ann.email, Some(owner.id)),
        ("removed", &ann.email, Some(deputy.id)),
        ("completed", &ann.email, Some(ann.id)),
        ("renewed", &ann.email, None),
        ("resent", &ann.email, Some(owner.id)),
        ("resent", &ann.email, Some(deputy.id)),
        ("invited", &ann.email, Some(owner.id)),
    ];
    assert_eq!(events.len(), expected.len(), "{page}");
    let actors = [(owner.id, &owner.email), (deputy.id, &deputy.email), (ann.id, &ann.email)];
    let mut later = Timestamp::now();
    for (event, (kind, email, actor)) in events.iter().zip(expected) {
        let (id, at) = (event["id"].as_i64().unwrap(), event["at"].as_str().unwrap());
        let actor_email = actors.iter().find(|(id, _)| Some(*id) == actor).map(|(_, email)| email);
        let expected = json!({
            "id": id, "type": kind, "email": email, "at": at, "viaOperator": false, "before": null, "after": null,
            "actorId": actor, "actorEmail": actor_email, "actorName": (actor == Some(deputy.id)).then_some("Dee"),
        });
        assert_eq!(*event, expected);
        let time: Timestamp = at.parse().unwrap();
        assert!(at.ends_with('Z') && time <= later && later - SignedDuration::from_mins(1) < time, "{at}");
        later = time;
    }
}

#[tokio::test]
async fn what_changes_nothing_is_no_event() {
    let (world, admin, tablo) = scene().await;
    let invitee = world.invitee(&admin, &tablo).await;

    admin.invite(&tablo, &invitee.email).await.ok();
    admin.resend(&tablo, invitee.invite_id).await.ok();
    admin.invite(&tablo, &admin.email).await.refused(409, "email_belongs_to_member");
    invitee.link.set_password("short").await.refused(422, "weak_password");
    for _ in 0..2 {
        admin.cancel(&tablo, invitee.invite_id).await.ok();
    }

    assert_eq!(admin.history(&tablo).await, ["invited", "cancelled"]);
}

/// Promise 9.
#[tokio::test]
async fn a_password_completes_the_invites_of_every_tablo_whichever_way_it_was_chosen() {
    let (world, admin, first) = scene().await;
    let second = world.host.tablo(&admin).await;
    let (by_link, by_recovery) = (world.invitee(&admin, &first).await, world.invitee(&admin, &first).await);
    admin.bulk(&second, &[&by_link.email, &by_recovery.email]).await.ok();

    by_link.link.set_password(PASSWORD).await.ok();
    world.auth.forgot_password(&by_recovery.email, PASSWORD).await;
    admin.remove(&first, by_recovery.id).await.ok();

    assert_eq!(admin.history(&first).await, ["invited", "invited", "completed", "completed", "removed"]);
    assert_eq!(admin.history(&second).await, ["invited", "invited", "completed", "completed"]);
}

#[tokio::test]
async fn events_cannot_be_changed_even_by_the_tables_owner_and_outlive_the_account() {
    let (world, admin, tablo) = scene().await;
    let invitee = world.invitee(&admin, &tablo).await;
    let before = admin.events(&tablo, "").await.ok();

    for sql in [
        "update guestpass.events set email = ''",
        "delete from guestpass.events",
        "truncate guestpass.events",
    ] {
        assert_eq!(world.db.refusal(sql).await, "42501");
    }
    world.db.delete_user(invitee.id).await;

    assert_eq!(before["events"][0]["email"], invitee.email);
    assert_eq!(admin.events(&tablo, "").await.ok(), before);
}

/// A trigger on the table is also how a Database Webhook hangs on it.
#[tokio::test]
async fn a_change_whose_event_cannot_be_written_does_not_happen() {
    let supabase = Supabase::private(false, &Host::migrations()).await;
    let (world, admin, tablo) = World::start(supabase, &[]).await.scene().await;
    let (live, lapsed) = (world.invitee(&admin, &tablo).await, world.invitee(&admin, &tablo).await);
    let other = world.host.tablo(&admin).await;
    world.db.expire(lapsed.invite_id).await;
    world.db.pass_cooldown().await;
    let sabotage = "create function guestpass.fail() returns trigger language plpgsql as $$ begin raise 'no'; end $$;
                    create trigger fail after insert on guestpass.events for each row execute function guestpass.fail()";
    world.db.script(sabotage).await;
    let before = world.db.snapshot().await;

    for reply in [
        admin.invite(&other, &live.email).await,
        admin.bulk(&other, &[&live.email, &lapsed.email]).await,
        admin.resend(&tablo, live.invite_id).await,
        lapsed.link.renew().await,
        admin.cancel(&tablo, live.invite_id).await,
        admin.remove(&tablo, live.id).await,
    ] {
        reply.unavailable();
    }

    world.db.assert_unchanged(&before).await;
}

#[tokio::test]
async fn pages_neither_skip_nor_repeat_while_events_are_added() {
    let (world, admin, tablo) = scene().await;
    for part in world.db.add_client_accounts(53).await.chunks(50) {
        admin.bulk(&tablo, part).await.ok();
    }
    let all = ids_of(&admin.events(&tablo, "?limit=200").await.ok());

    let first = admin.events(&tablo, "").await.ok();
    admin.invite(&tablo, &address()).await.ok();
    let query = format!("?limit=3&cursor={}", first["nextCursor"].as_str().unwrap());
    let second = admin.events(&tablo, &query).await.ok();

    assert_eq!((all.len(), ids_of(&first).len()), (53, 50));
    assert_eq!([ids_of(&first), ids_of(&second)].concat(), all);
    assert_eq!(second["nextCursor"], Value::Null);
}

#[tokio::test]
async fn a_cursor_that_is_mangled_or_from_another_list_is_refused() {
    let (world, admin, tablo) = scene().await;
    let other = world.host.tablo(&admin).await;
    admin.bulk(&tablo, &addresses(2)).await.ok();
    let lists = async |tablo: &Tablo, query: &str| {
        [admin.list(tablo, query).await, admin.clients(tablo, query).await, admin.events(tablo, query).await]
    };

    for (own, page) in lists(&tablo, "?limit=1").await.iter().enumerate() {
        let cursor = page.body["nextCursor"].as_str().unwrap();
        let query = format!("?cursor={cursor}");
        for (list, reply) in lists(&tablo, &query).await.iter().enumerate() {
            assert_eq!(reply.status, if list == own { 200 } else { 400 }, "{reply:?}");
        }
        let cut_short = format!("?cursor={}", &cursor[..cursor.len() - 1]);
        for (tablo, query) in
            [(&other, &*query), (&tablo, &cut_short), (&tablo, "?cursor=%00"), (&tablo, "?limit=201")]
        {
            for reply in lists(tablo, query).await {
                reply.refused(400, "invalid_request");
            }
        }
    }
}

fn ids_of(page: &Value) -> Vec<i64> {
    page["events"].as_array().unwrap().iter().map(|event| event["id"].as_i64().unwrap()).collect()
}
