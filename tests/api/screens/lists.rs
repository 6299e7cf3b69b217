//! Finding a person in the lists, and what their rows say.

use serde_json::{Value, json};

use super::ROLES;
use crate::harness::*;

/// The addresses on all pages, of two rows each.
async fn found(admin: &Actor, tablo: &Tablo, list: &str, query: &str) -> Vec<String> {
    let (mut emails, mut cursor) = (Vec::new(), String::new());
    loop {
        let query = format!("?limit=2&cursor={cursor}&{query}");
        let reply = if list == "clients" {
            admin.clients(tablo, &query).await
        } else {
            admin.list(tablo, &query).await
        };
        let page = reply.ok();
        emails.extend(
            page[list].as_array().unwrap().iter().map(|row| row["email"].as_str().unwrap().to_owned()),
        );
        match page["nextCursor"].as_str() {
            Some(next) => cursor = next.to_owned(),
            None => return emails,
        }
    }
}

#[tokio::test]
async fn a_search_finds_addresses_and_names_on_every_page_and_is_only_text() {
    let (world, admin, tablo) = scene_with(&[("INVITE_MEMBERS", "true")]).await;
    let domain = unique("lists") + ".test";
    let [ann, bob, cy, dee] = ["ann_b", "annxb", "cy", "dee"].map(|local| format!("{local}@{domain}"));
    let member = world.member().await;
    world.host.rename_user(member.id, "Secret").await;
    let body = json!({ "emails": [dee, bob, member.email, ann, cy], "names": { &cy: "Joanna 100%" } });
    admin.bulk_with(&tablo, body).await.ok();
    admin.invite(&world.host.tablo(&admin).await, &format!("ann@{domain}")).await.ok();

    let by_address = found(&admin, &tablo, "clients", "order=address").await;
    assert_eq!(by_address, [&ann, &bob, &cy, &dee, &member.email].map(String::as_str));
    for list in ["clients", "invites"] {
        for (query, expected) in [
            ("q=ANN", vec![&ann, &bob, &cy]),
            ("q=ann&order=address", vec![&ann, &bob, &cy]),
            ("q=n_b", vec![&ann]),
            ("q=%25", vec![&cy]),
            ("q=secret", vec![]),
            ("q=+", by_address.iter().collect()),
        ] {
            let mut emails = found(&admin, &tablo, list, query).await;
            emails.sort();
            assert_eq!(Vec::from_iter(&emails), expected, "{list} {query}");
        }
    }
    let by_id = admin.clients(&tablo, "?limit=1").await.ok();
    let other_order = format!("?order=address&cursor={}", by_id["nextCursor"].as_str().unwrap());
    for query in ["?q=%00", "?order=name", &other_order] {
        admin.clients(&tablo, query).await.refused(400, "invalid_request");
    }
}

#[tokio::test]
async fn rows_give_the_terms_a_failed_notification_and_what_a_change_changed() {
    const END: &str = "2999-01-02T03:04:05Z";
    let (world, admin, tablo) = scene_with(&[ROLES]).await;
    let ann = world.invite_with(&admin, &tablo, json!({ "role": "commenter", "accessEndsAt": END })).await;
    let pending = admin.only_pending(&tablo).await;
    assert_eq!([&pending["role"], &pending["accessEndsAt"]], ["commenter", END]);

    admin.change(&tablo, ann.id, json!({ "accessEndsAt": null })).await.ok();
    admin.invite_with(&tablo, json!({ "email": ann.email, "role": "viewer" })).await.ok();

    let events = admin.events(&tablo, "").await.ok();
    let changes = events["events"].as_array().unwrap().iter().map(|it| json!([it["before"], it["after"]]));
    let terms = |role: &str, end: Option<&str>| json!({ "role": role, "accessEndsAt": end });
    let expected = [
        json!([terms("commenter", None), terms("viewer", None)]),
        json!([terms("commenter", Some(END)), terms("commenter", None)]),
        json!([null, null]),
    ];
    assert_eq!(Vec::from_iter(changes), expected);

    ann.link.set_password(PASSWORD).await.ok();
    world.db.mail_settled().await;
    world.refuse_next_recipient();
    let second = world.host.tablo(&admin).await;
    admin.invite(&second, &ann.email).await.ok();
    world.db.mail_settled().await;
    assert_eq!(admin.client(&second, ann.id).await["delivery"], "failed");
    assert_eq!(admin.client(&tablo, ann.id).await["delivery"], Value::Null);
}
