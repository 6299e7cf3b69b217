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

#[tokio::test]
async fn an_address_that_contains_the_erased_one_is_somebody_elses() {
    let (world, admin, tablo) = scene_with(&[OPERATOR]).await;
    let lee = world.invitee(&admin, &tablo).await;
    let before = ["ann.", "ann+", "ann-", "ann_", "o'", "ann", "_", "ann="]
        .map(|start| format!("{start}{}", lee.email));
    let longer = [&before[..], &["-x", ".uk", "s"].map(|end| format!("{}{end}", lee.email))].concat();
    let message = longer.join(" ");
    let mut others = Vec::new();
    for email in &longer {
        others.push(world.invite_with(&admin, &tablo, json!({ "email": email, "message": message })).await);
    }
    let around =
        |word: &str| format!("'{word}', *{word}*, ?to={word}&x, bo@x.test/{word}, 请问{word}吧...{word}.");
    let bob = world.invite_with(&admin, &tablo, json!({ "message": around(&lee.email) })).await;
    let rows = world.db.rows_with(&message).await;

    world.operator().erase(lee.id).await.ok();

    assert_eq!(world.db.invites(&bob.email).await[0]["personal_message"], around("[…]"));
    assert_eq!(world.db.rows_with(&message).await, rows);
    for other in &others {
        assert_eq!(other.link.read().await.ok()["email"], other.email);
    }
}

/// Promise 30.
#[tokio::test]
async fn a_client_is_erased_by_address_or_id_whatever_auth_has_done_with_the_account() {
    let (world, admin, tablo) = scene_with(&[OPERATOR]).await;
    let operator = world.operator();
    let soft_delete = "update auth.users set deleted_at = now(), email = md5(email) where id = $1";

    for in_auth in ["select $1::uuid", "delete from auth.users where id = $1", soft_delete] {
        for by_address in [true, false] {
            let (ann, moved_to) = (world.invitee(&admin, &tablo).await, address());
            world.auth.update_user(ann.id, json!({ "email": moved_to })).await.ok();
            world.invite(&admin, &tablo, &moved_to).await;
            world.db.execute(in_auth, &[&ann.id]).await;
            let erase = async || match by_address {
                true => operator.erase_address(&moved_to.to_uppercase()).await,
                false => operator.erase(ann.id).await,
            };

            erase().await.ok();

            world.db.assert_erased(ann.id, &[&ann.email, &moved_to]).await;
            erase().await.refused(404, "client_not_found");
        }
    }
}

#[tokio::test]
async fn erasing_by_address_spares_members_and_whoever_has_moved_on_and_can_be_retried() {
    let (world, admin, tablo) = scene_with(&[OPERATOR]).await;
    let (ann, moved_to, operator) = (world.invitee(&admin, &tablo).await, address(), world.operator());
    world.auth.update_user(ann.id, json!({ "email": moved_to })).await.ok();
    let before = world.db.snapshot().await;
    for email in [&admin.email, &address(), &ann.email[1..].to_owned()] {
        operator.erase_address(email).await.refused(404, "client_not_found");
    }
    operator.erase_address("").await.refused(400, "invalid_email");
    operator.erase_address(&format!("{moved_to}&email={}", ann.email)).await.refused(400, "invalid_request");
    operator.request(reqwest::Method::DELETE, "/clients").reply().await.refused(400, "invalid_request");
    world.db.assert_unchanged(&before).await;

    operator.erase_address(&ann.email).await.ok();
    assert_eq!(world.db.rows_with(&ann.email).await, [""; 0]);
    assert_eq!(admin.client(&tablo, ann.id).await["email"], moved_to);

    world.gateway.inject(Rule::new(Fault::LoseReply).path("/admin/users").times(1));
    operator.erase_address(&moved_to).await.unavailable();
    operator.erase_address(&moved_to).await.ok();
    world.db.assert_erased(ann.id, &[&moved_to]).await;
}
