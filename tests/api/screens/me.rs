//! `GET /api/v1/me`.

use serde_json::{Value, json};

use super::ROLES;
use crate::harness::*;

pub async fn me(world: &World, user: &Actor, tablo_id: &str) -> Reply {
    let request = world.api.http.get(&format!("/api/v1/me?tabloId={tablo_id}"));
    request.bearer_auth(&user.token).reply().await
}

#[tokio::test]
async fn a_user_learns_of_their_own_access_as_it_is_now() {
    const END: &str = "2999-01-02T03:04:05Z";
    let (world, admin, tablo) = scene_with(&[ROLES, ("INVITE_MEMBERS", "true")]).await;
    let other = world.host.tablo(&admin).await;
    let client = world.client_with(&admin, &tablo, json!({ "role": "commenter", "accessEndsAt": END })).await;
    let member = world.member().await;
    let invited = world.invite_with(&admin, &tablo, json!({ "email": member.email, "locale": "es" })).await;
    let state = async |user: &Actor, tablo_id: &str| -> Value {
        let me = me(&world, user, tablo_id).await.ok();
        ["kind", "hasAccess", "hasPendingInvite", "isAdmin", "access", "locale"]
            .map(|key| me[key].clone())
            .to_vec()
            .into()
    };

    let access = json!({ "role": "commenter", "endsAt": END });
    assert_eq!(state(&client, &tablo.id).await, json!(["client", true, false, false, access, null]));
    for id in [other.id.as_str(), "missing", "%00"] {
        assert_eq!(state(&client, id).await, json!(["client", true, false, false, null, null]));
    }
    assert_eq!(state(&admin, &tablo.id).await, json!(["member", false, false, true, null, null]));
    assert_eq!(state(&member, &tablo.id).await, json!(["member", false, true, false, null, null]));

    member.accept(&invited.link).await.ok();
    admin.remove(&tablo, client.id).await.ok();

    let access = json!({ "role": "viewer", "endsAt": null });
    assert_eq!(state(&member, &tablo.id).await, json!(["member", true, false, false, access, "es"]));
    assert_eq!(state(&client, &tablo.id).await, json!(["client", false, false, false, null, null]));
    world.db.delete_user(client.id).await;
    me(&world, &client, "").await.refused(401, "unauthenticated");
    me(&world, &admin.with_token("none".into()), "").await.refused(401, "unauthenticated");
}
