//! Erasing a client.

use serde_json::{Value, json};
use uuid::Uuid;
use xtask::stack::{Fault, Rule};

use crate::harness::*;

/// Promise 30.
#[tokio::test]
async fn nothing_is_left_of_the_person_and_the_history_keeps_its_rows() {
    let (world, admin, tablo) = scene_with(&[OPERATOR, ("NOTIFY_INVITER", "true")]).await;
    let first_address = format!("{}+o'k@example.test", unique("guest"));
    let ann = world.invite(&admin, &tablo, &first_address).await;
    let (email, other) = (address(), world.host.tablo(&admin).await);
    world.auth.update_user(ann.id, json!({ "email": email })).await.ok();
    let link = world.invite(&admin, &other, &email).await.link;
    // From here on mail stays queued: the notice to the inviter, and an invite that names her.
    world.gateway.inject(Rule::new(Fault::Refuse).path("guestpass_mail_exchange")).reached().await;
    link.set_password(PASSWORD).await.ok();
    let (session, bob) = (world.sign_in(&email, PASSWORD).await, address());
    let message = format!("Ask {}, or <{first_address}>. Not jo@example.test", email.to_uppercase());
    admin.invite_with(&tablo, json!({ "email": bob, "message": message })).await.ok();
    let history = admin.history(&tablo).await;

    assert_eq!(world.operator().erase(ann.id).await.ok(), json!({ "success": true }));

    world.db.assert_erased(ann.id, &[&email, &first_address]).await;
    assert!(!world.auth.accepts(&email, PASSWORD).await);
    world.host.assert_reads(&session, &[]).await;
    ann.link.assert_dead(404, "invite_not_found").await;
    assert_eq!(admin.history(&tablo).await, history);
    let events = admin.events(&tablo, "").await.ok()["events"].clone();
    assert_eq!([&events[0]["email"], &events[1]["email"], &events[2]["email"]], [&bob, "", ""]);
    assert_eq!([&events[1]["actorId"], &events[2]["actorId"]], [&Value::Null, &json!(admin.id)]);
    assert_eq!(world.db.refusal("update guestpass.events set email = ''").await, "42501");
    world.gateway.clear_faults();
    assert!(world.mails(&bob).await[0].text.contains("Ask […], or <[…]>. Not jo@example.test"));
    assert!(world.mails(&admin.email).await.is_empty());
    world.operator().erase(ann.id).await.refused(404, "client_not_found");
    assert_ne!(world.invite(&admin, &tablo, &email).await.id, ann.id);
}

/// Promise 30.
#[tokio::test]
async fn a_retry_finishes_it_whichever_call_failed() {
    let (world, admin, tablo) = scene_with(&[OPERATOR]).await;
    let nonsense = Fault::Answer { status: 200, body: "{}".into() };

    for (fault, path) in [
        (Fault::LoseReply, "guestpass_begin_erasure"),
        (Fault::Refuse, "/admin/users"),
        (nonsense, "/admin/users"),
        (Fault::LoseReply, "/admin/users"),
        (Fault::Refuse, "guestpass_finish_erasure"),
    ] {
        let ann = world.invitee(&admin, &tablo).await;
        world.gateway.inject(Rule::new(fault).path(path));
        world.operator().erase(ann.id).await.unavailable();
        world.gateway.clear_faults();
        assert_eq!(world.host.access(&tablo, ann.id).await, Access::None);

        world.operator().erase(ann.id).await.ok();

        world.db.assert_erased(ann.id, &[&ann.email]).await;
    }
}

/// Promise 30.
#[tokio::test]
async fn halfway_nothing_brings_the_client_back() {
    let (world, admin, tablo) = scene_with(&[OPERATOR]).await;
    let (ann, operator) = (world.invitee(&admin, &tablo).await, world.operator());
    let hold = world.gateway.inject(Rule::new(Fault::HoldBefore).method("DELETE").times(1));

    let meanwhile = async {
        hold.reached().await;
        admin.invite(&tablo, &ann.email).await.refused(403, "account_disabled");
        operator.promote(ann.id).await.refused(404, "client_not_found");
        ann.link.assert_dead(404, "invite_not_found").await;
        hold.release();
    };
    tokio::join!(operator.erase(ann.id), meanwhile).0.ok();

    world.db.assert_erased(ann.id, &[&ann.email]).await;
}

/// Promise 2.
#[tokio::test]
async fn a_member_is_never_touched_even_one_who_was_a_client() {
    let (world, admin, tablo) = scene_with(&[OPERATOR]).await;
    let former = world.client(&admin, &tablo).await;
    world.host.mark_member(former.id).await;
    let before = world.db.snapshot().await;

    for id in [admin.id, former.id, Uuid::new_v4()] {
        world.operator().erase(id).await.refused(404, "client_not_found");
    }
    world.operator().erase("nobody").await.refused(400, "invalid_request");

    world.db.assert_unchanged(&before).await;
}
