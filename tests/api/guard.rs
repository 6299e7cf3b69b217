//! Keeping clients out of the main app and the admin routes.

use serde_json::json;

use crate::harness::*;

#[tokio::test]
async fn the_guard_names_a_member_in_its_body_and_in_headers_for_forward_auth() {
    let (_world, member, _) = scene().await;

    let reply = member.guard().await;

    assert_eq!(reply.ok(), json!({ "userId": member.id, "email": member.email }));
    assert_eq!(reply.header("x-user-id"), member.id.to_string());
    assert_eq!(reply.header("x-user-email"), member.email);
}

/// Promise 24.
#[tokio::test]
async fn the_guard_of_a_tablo_admits_its_admins_members_and_guests_while_they_have_access() {
    let (world, admin, tablo) = scene_with(&[("CLIENT_ROLES", "viewer,commenter")]).await;
    let terms = json!({ "role": "commenter", "accessEndsAt": in_hours(1) });
    let (client, colleague) = (world.client_with(&admin, &tablo, terms).await, world.member().await);
    let other = world.host.tablo(&admin).await;
    colleague.guard_tablo(&tablo).await.refused(403, "forbidden");
    world.host.grant(&tablo, colleague.id, Access::Viewer).await;
    world.host.grant(&tablo, client.id, Access::Admin).await;

    for (user, kind, role) in
        [(&admin, "admin", None), (&colleague, "member", None), (&client, "guest", Some("commenter"))]
    {
        let reply = user.guard_tablo(&tablo).await;
        assert_eq!(reply.ok(), json!({ "userId": user.id, "email": user.email, "kind": kind, "role": role }));
        assert_eq!(reply.header("x-user-id"), user.id.to_string());
    }
    let named = |id: &str| Tablo { id: id.into(), name: String::new() };
    for tablo in [other.clone(), world.host.missing_tablo(), named("%00"), named("%FF"), named("'")] {
        client.guard_tablo(&tablo).await.refused(403, "forbidden");
        client.with_token("nonsense".into()).guard_tablo(&tablo).await.refused(401, "unauthenticated");
    }

    admin.invite(&other, &client.email).await.ok();
    world.db.age_end_dates(client.id, "2 hours").await;
    client.guard_tablo(&tablo).await.refused(403, "forbidden");
    assert_eq!(client.guard_tablo(&other).await.ok()["role"], "viewer");
    world.host.delete_tablo(&other).await;
    for user in [&client, &admin] {
        user.guard_tablo(&other).await.refused(403, "forbidden");
    }
    world.auth.update_user(client.id, json!({ "ban_duration": "24h" })).await.ok();
    client.guard_tablo(&other).await.refused(401, "unauthenticated");
}

/// Promise 15.
#[tokio::test]
async fn a_client_is_refused_from_the_first_sign_in() {
    let (world, admin, tablo) = scene().await;
    let client = world.client(&admin, &tablo).await;

    assert_refused_everywhere(&world, &client, &admin, &tablo).await;
}

/// Promise 15.
#[tokio::test]
async fn a_client_is_refused_even_where_the_host_made_them_admin() {
    let (world, admin, tablo) = scene().await;
    let client = world.client(&admin, &tablo).await;

    world.host.grant(&tablo, client.id, Access::Admin).await;

    assert_refused_everywhere(&world, &client, &admin, &tablo).await;
}

/// Promise 15.
#[tokio::test]
async fn a_token_issued_before_the_marking_is_refused_at_once() {
    let (world, admin, tablo) = scene().await;
    let user = world.member().await;
    world.host.grant(&tablo, user.id, Access::Admin).await;
    user.guard().await.ok();

    world.host.mark_client(user.id).await;

    assert_refused_everywhere(&world, &user, &admin, &tablo).await;
}

/// Promise 15.
#[tokio::test]
async fn user_metadata_makes_neither_a_member_nor_a_client() {
    let (world, admin, tablo) = scene().await;
    let client = world.client(&admin, &tablo).await;
    for (user, is_client) in [(&client, false), (&admin, true)] {
        let change = json!({ "data": { "is_client": is_client, "role": "admin" } });
        world.auth.update_self(&user.token, change).await.ok();
    }

    let client = world.sign_in(&client.email, PASSWORD).await;
    assert_refused_everywhere(&world, &client, &admin, &tablo).await;
    world.sign_in(&admin.email, PASSWORD).await.guard().await.ok();
}

#[tokio::test]
async fn a_client_whom_the_host_makes_a_member_is_let_in() {
    let (world, admin, tablo) = scene().await;
    let client = world.client(&admin, &tablo).await;

    world.host.mark_member(client.id).await;
    world.db.align_roles().await;

    world.sign_in(&client.email, PASSWORD).await.guard().await.ok();
}

#[tokio::test]
async fn the_unexpired_token_of_a_banned_or_deleted_member_is_refused() {
    let (world, banned, tablo) = scene().await;
    let deleted = world.member().await;

    world.auth.update_user(banned.id, json!({ "ban_duration": "24h" })).await.ok();
    world.db.delete_user(deleted.id).await;

    for user in [banned, deleted] {
        user.guard().await.refused(401, "unauthenticated");
        user.list(&tablo, "").await.refused(401, "unauthenticated");
    }
}

/// Promise 17.
#[tokio::test]
async fn every_admin_route_wants_a_users_token() {
    let (world, admin, tablo) = scene().await;
    let invitee = world.invitee(&admin, &tablo).await;
    let forged = SigningKey::hs256("not the secret of this project").sign(&claims_of(&admin));
    let before = world.db.snapshot().await;

    for token in [String::new(), forged, world.keys().service_role.clone(), invitee.link.token.clone()] {
        for reply in admin.with_token(token).try_admin_routes(&tablo, &invitee).await {
            reply.refused(401, "unauthenticated");
        }
    }

    world.db.assert_unchanged(&before).await;
}

async fn assert_refused_everywhere(world: &World, client: &Actor, admin: &Actor, tablo: &Tablo) {
    let invitee = world.invitee(admin, tablo).await;
    let before = world.db.snapshot().await;

    let reply = client.guard().await;
    assert_eq!(reply.refused(401, "client_not_allowed").header("x-user-id"), "");
    for tablo in [tablo, &world.host.missing_tablo()] {
        for reply in client.try_admin_routes(tablo, &invitee).await {
            reply.refused(401, "client_not_allowed");
        }
    }
    client.invite(tablo, "not an address").await.refused(401, "client_not_allowed");
    client.list(tablo, "?limit=0").await.refused(401, "client_not_allowed");
    client.bulk(tablo, &[""; 0]).await.refused(401, "client_not_allowed");
    client.events(tablo, "?cursor=x").await.refused(401, "client_not_allowed");
    client.remove(tablo, "nobody").await.refused(401, "client_not_allowed");

    world.db.assert_unchanged(&before).await;
}
