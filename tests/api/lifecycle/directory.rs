//! The operator's list of all clients.

use serde_json::json;

use super::ROLES;
use crate::harness::*;

#[tokio::test]
async fn a_client_is_listed_with_last_sign_in_and_the_tablos_that_they_reach() {
    let (world, admin, _) = scene_with(&[OPERATOR, ROLES]).await;
    let mut tablos = Vec::new();
    for name in ["a", "b", "removed", "deleted", "ended"] {
        tablos.push(world.host.tablo_with_id(&admin, &unique(name)).await);
    }
    let (email, end) = (format!("{}+tag@example.test", unique("guest")), in_hours(48));
    let terms = json!({ "email": email, "role": "commenter", "accessEndsAt": end });
    let client = world.client_with(&admin, &tablos[0], terms).await;
    world.host.grant(&tablos[1], client.id, Access::Viewer).await;
    for tablo in &tablos[2..] {
        admin.invite(tablo, &email).await.ok();
    }
    admin.remove(&tablos[2], client.id).await.ok();
    world.host.delete_tablo(&tablos[3]).await;
    world
        .db
        .execute("update guestpass.grants set ends_at = now() where tablo_id = $1", &[&tablos[4].id])
        .await;

    let listed = world.operator().client(&email.to_uppercase()).await;

    let signed_in = admin.client(&tablos[0], client.id).await["lastSignInAt"].clone();
    assert!(signed_in.is_string());
    let reached = json!([
        { "tabloId": tablos[0].id, "tabloName": "Board", "role": "commenter", "accessEndsAt": end, "invitedBy": admin.id },
        { "tabloId": tablos[1].id, "tabloName": "Board", "role": "viewer", "accessEndsAt": null, "invitedBy": null },
    ]);
    assert_eq!(
        listed,
        json!({ "userId": client.id, "email": email, "onboarded": true, "lastSignInAt": signed_in, "tablos": reached })
    );
    assert_eq!(world.operator().client(&email.replace('+', "%2B")).await, listed);
}

#[tokio::test]
async fn pages_hold_each_client_once_and_no_member() {
    let supabase = Supabase::private(false, &Host::migrations()).await;
    let (world, admin, tablo) = World::start(supabase, &[OPERATOR]).await.scene().await;
    let (operator, mut emails) = (world.operator(), addresses(6));
    admin.bulk(&tablo, &emails).await.ok();
    admin.remove(&tablo, world.db.account(&emails[0]).await).await.ok();
    operator.promote(world.db.account(&emails.pop().unwrap()).await).await.ok();

    let (mut listed, mut cursor) = (Vec::new(), Some(String::new()));
    while let Some(after) = cursor {
        let page = operator.clients(&format!("?limit=2&cursor={after}")).await.ok();
        listed.extend(
            page["clients"].as_array().unwrap().iter().map(|one| one["email"].as_str().unwrap().to_owned()),
        );
        cursor = page["nextCursor"].as_str().map(str::to_owned);
    }

    listed.sort();
    emails.sort();
    assert_eq!(listed, emails);
    for nobody in [&admin.email, &address()] {
        assert_eq!(
            operator.clients(&format!("?email={nobody}")).await.ok(),
            json!({ "clients": [], "nextCursor": null })
        );
    }
    operator.clients("?email=%25").await.refused(400, "invalid_email");
}
