//! Listing a tablo's clients, and removing one.

use serde_json::{Value, json};
use uuid::Uuid;
use xtask::stack::{Fault, Rule};

use crate::harness::*;

#[tokio::test]
async fn the_list_has_the_clients_with_access_and_nobody_else() {
    let (world, admin, tablo) = scene().await;
    assert_eq!(admin.clients(&tablo, "").await.ok(), json!({ "clients": [], "nextCursor": null }));
    let (onboarded, lapsed) = (world.client(&admin, &tablo).await, world.invitee(&admin, &tablo).await);
    world.db.expire(lapsed.invite_id).await;
    let recovered = world.invitee(&admin, &tablo).await;
    world.auth.forgot_password(&recovered.email, PASSWORD).await;
    admin.cancel(&tablo, world.invitee(&admin, &tablo).await.invite_id).await.ok();
    world.invitee(&admin, &world.host.tablo(&admin).await).await;
    world.host.grant(&tablo, world.member().await.id, Access::Viewer).await;

    let page = admin.clients(&tablo, "").await.ok();

    let mut expected = [
        (onboarded.id, onboarded.email, true),
        (lapsed.id, lapsed.email, false),
        (recovered.id, recovered.email, true),
    ];
    expected.sort();
    let mut expected = expected.map(|(id, email, done)| {
        json!({
            "userId": id, "email": email, "onboarded": done,
            "role": "viewer", "accessEndsAt": null, "invitedBy": admin.id, "name": null, "delivery": null,
        })
    });
    for (client, listed) in expected.iter_mut().zip(page["clients"].as_array().unwrap()) {
        client["lastSignInAt"] = listed["lastSignInAt"].clone();
    }
    assert!(admin.client(&tablo, onboarded.id).await["lastSignInAt"].is_string());
    assert_eq!(admin.client(&tablo, lapsed.id).await["lastSignInAt"], Value::Null);
    assert_eq!(page, json!({ "clients": expected, "nextCursor": null }));
}

#[tokio::test]
async fn pages_neither_skip_nor_repeat_while_clients_are_removed() {
    let (world, admin, tablo) = scene().await;
    admin.bulk(&tablo, &world.db.add_client_accounts(6).await).await.ok();
    let all = ids_of(&admin.clients(&tablo, "").await.ok());

    let first = admin.clients(&tablo, "?limit=3").await.ok();
    admin.remove(&tablo, all[2]).await.ok();
    let query = format!("?limit=3&cursor={}", first["nextCursor"].as_str().unwrap());
    let second = admin.clients(&tablo, &query).await.ok();

    assert_eq!(all.len(), 6);
    assert_eq!([ids_of(&first), ids_of(&second)].concat(), all);
    assert_eq!(second["nextCursor"], Value::Null);
}

#[tokio::test]
async fn removal_ends_access_at_once_and_spares_the_account_and_its_other_tablos() {
    let (world, admin, tablo) = scene().await;
    let (client, bystander) = (world.client(&admin, &tablo).await, world.invitee(&admin, &tablo).await);
    let other = world.host.tablo(&admin).await;
    admin.invite(&other, &client.email).await.ok();
    let user = world.db.user(client.id).await;

    assert_eq!(admin.remove(&tablo, client.id).await.ok(), json!({ "success": true }));

    world.host.assert_reads(&client, &[&other]).await;
    assert_eq!(ids_of(&admin.clients(&tablo, "").await.ok()), [bystander.id]);
    assert_eq!(world.db.user(client.id).await, user);
    client.guard().await.refused(401, "client_not_allowed");
    bystander.link.read().await.ok();
}

/// Promise 14.
#[tokio::test]
async fn removal_ends_that_tablos_link_and_unsent_mail() {
    let (world, admin, tablo) = scene().await;
    let (invitee, other) = (world.invitee(&admin, &tablo).await, world.host.tablo(&admin).await);
    world.db.pass_cooldown().await;
    world.gateway.inject(Rule::new(Fault::Refuse).path("guestpass_mail_"));
    admin.resend(&tablo, invitee.invite_id).await.ok();
    admin.invite(&other, &invitee.email).await.ok();

    admin.remove(&tablo, invitee.id).await.ok();
    world.gateway.clear_faults();

    invitee.link.assert_dead(410, "invite_cancelled").await;
    assert!(admin.pending(&tablo).await.is_empty());
    let links = world.links(&invitee.email).await;
    assert_eq!(links.len(), 2);
    links[1].set_password(PASSWORD).await.ok();
    world.host.assert_reads(&world.sign_in(&invitee.email, PASSWORD).await, &[&other]).await;
}

#[tokio::test]
async fn removal_holds_against_a_password_that_is_being_set() {
    let (world, admin, tablo) = scene().await;
    let invitee = world.invitee(&admin, &tablo).await;
    let update = world.gateway.inject(Rule::new(Fault::HoldBefore).method("PUT"));

    let (setup, ()) = tokio::join!(invitee.link.set_password(PASSWORD), async {
        update.reached().await;
        admin.remove(&tablo, invitee.id).await.ok();
        update.release();
    });

    setup.ok();
    world.host.assert_reads(&world.sign_in(&invitee.email, PASSWORD).await, &[]).await;
    assert!(world.mails(&invitee.email).await.pop().unwrap().subject.contains("password was set"));
    assert_eq!(admin.history(&tablo).await, ["invited", "removed"]);
}

#[tokio::test]
async fn a_removed_client_who_is_invited_again_is_told_even_within_the_cooldown() {
    let (world, admin, first) = scene().await;
    let (client, second) = (world.client(&admin, &first).await, world.host.tablo(&admin).await);
    admin.invite(&second, &client.email).await.ok();
    world.db.mail_settled().await;
    admin.remove(&second, client.id).await.ok();

    admin.invite(&second, &client.email).await.ok();

    assert_eq!(world.notifications(&client.email, &second).await.len(), 2);
    world.host.assert_reads(&client, &[&first, &second]).await;
}

/// Promise 2.
#[tokio::test]
async fn members_and_the_clients_of_other_tablos_cannot_be_removed() {
    let (world, admin, tablo) = scene().await;
    let (member, promoted) = (world.member().await, world.invitee(&admin, &tablo).await);
    world.host.grant(&tablo, member.id, Access::Viewer).await;
    world.host.mark_member(promoted.id).await;
    let elsewhere = world.invitee(&admin, &world.host.tablo(&admin).await).await;
    let gone = world.invitee(&admin, &tablo).await;
    admin.remove(&tablo, gone.id).await.ok();
    let before = world.db.snapshot().await;

    for id in [member.id, admin.id, promoted.id, elsewhere.id, gone.id, Uuid::new_v4()] {
        admin.remove(&tablo, id).await.refused(404, "client_not_found");
    }
    admin.remove(&tablo, "nobody").await.refused(400, "invalid_request");

    world.db.assert_unchanged(&before).await;
}

#[tokio::test]
async fn a_client_whom_only_the_host_let_in_is_listed_and_can_be_removed() {
    let (world, admin, tablo) = scene().await;
    let client = world.member().await;
    world.host.mark_client(client.id).await;
    world.host.grant(&tablo, client.id, Access::Viewer).await;
    assert_eq!(ids_of(&admin.clients(&tablo, "").await.ok()), [client.id]);

    admin.remove(&tablo, client.id).await.ok();

    world.host.assert_reads(&client, &[]).await;
}

#[tokio::test]
async fn a_banned_or_soft_deleted_client_can_be_taken_off_the_list() {
    let (world, admin, tablo) = scene().await;
    let (banned, deleted) = (world.invitee(&admin, &tablo).await, world.invitee(&admin, &tablo).await);
    world.auth.update_user(banned.id, json!({ "ban_duration": "24h" })).await.ok();
    world.db.execute("update auth.users set deleted_at = now() where id = $1", &[&deleted.id]).await;
    let listed = ids_of(&admin.clients(&tablo, "").await.ok());
    assert_eq!(listed.len(), 2);

    for id in listed {
        admin.remove(&tablo, id).await.ok();
    }

    assert_eq!(admin.clients(&tablo, "").await.ok()["clients"], json!([]));
    assert!(admin.pending(&tablo).await.is_empty());
}

fn ids_of(page: &Value) -> Vec<Uuid> {
    let clients = page["clients"].as_array().unwrap();
    clients.iter().map(|client| client["userId"].as_str().unwrap().parse().unwrap()).collect()
}
