//! The admin's list of pending invites.

use futures_util::future::join_all;
use serde_json::{Value, json};

use crate::harness::*;

#[tokio::test]
async fn a_tablo_lists_its_own_invites_only() {
    let (world, admin, tablo) = scene().await;
    world.invitee(&admin, &world.host.tablo(&admin).await).await;

    assert_eq!(admin.list(&tablo, "").await.ok(), json!({ "invites": [], "nextCursor": null }));
}

#[tokio::test]
async fn pages_run_newest_first_and_neither_skip_nor_repeat_while_the_list_changes() {
    let (world, admin, tablo) = scene().await;
    let mut ids = Vec::new();
    for _ in 0..6 {
        ids.insert(0, world.invitee(&admin, &tablo).await.invite_id);
    }

    let first = admin.list(&tablo, "?limit=3").await.ok();
    admin.cancel(&tablo, ids[2]).await.ok();
    admin.invite(&tablo, &address()).await.ok();
    let query = format!("?limit=3&cursor={}", first["nextCursor"].as_str().unwrap());
    let second = admin.list(&tablo, &query).await.ok();

    assert_eq!([ids_of(&first), ids_of(&second)].concat(), ids);
    assert_eq!(second["nextCursor"], Value::Null);
}

#[tokio::test]
async fn a_page_holds_50_invites_unless_asked_otherwise() {
    let (_world, admin, tablo) = scene().await;
    for _ in 0..17 {
        let emails = [address(), address(), address()];
        for reply in join_all(emails.iter().map(|email| admin.invite(&tablo, email))).await {
            reply.ok();
        }
    }

    let page = admin.list(&tablo, "").await.ok();
    assert_eq!(ids_of(&page).len(), 50);
    assert!(page["nextCursor"].is_string());
    assert_eq!(ids_of(&admin.list(&tablo, "?limit=200").await.ok()).len(), 51);
}

#[tokio::test]
async fn a_limit_outside_1_to_200_or_a_mangled_cursor_is_refused() {
    let (_world, admin, tablo) = scene().await;

    for query in ["?limit=0", "?limit=201", "?limit=-1", "?limit=many", "?cursor=%21%21", "?cursor=%00"] {
        admin.list(&tablo, query).await.refused(400, "invalid_request");
    }
}

fn ids_of(page: &Value) -> Vec<i64> {
    let invites = page["invites"].as_array().unwrap();
    invites.iter().map(|invite| invite["id"].as_i64().unwrap()).collect()
}
