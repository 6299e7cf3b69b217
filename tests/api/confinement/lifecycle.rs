//! Roles, end dates, promotion and erasure with the adapter that `init` writes.

use super::*;

#[tokio::test]
async fn a_role_and_an_end_date_hold_and_go_with_a_deleted_tablo() {
    let App { world, admin, client, project } = &App::shared().await;
    let api = world.replica(&[("CLIENT_ROLES", "viewer,editor")]).await;
    let edited = async || read_as(&world.db, client.id, "select guestpass_policy.tablo_ids('editor')").await;
    assert_eq!(edited().await, [""; 0]);

    let change = json!({ "role": "editor", "accessEndsAt": in_hours(1) });
    admin.via(&api).change(project, client.id, change).await.ok();
    assert_eq!(edited().await, ["1"]);
    world.db.age_end_dates(client.id, "2 hours").await;
    assert_eq!(read_as(&world.db, client.id, "select id::text from public.projects").await, [""; 0]);

    world.db.script("truncate public.projects cascade").await;
    assert_eq!(world.db.value::<i64>("select count(*) from guestpass.grants", &[]).await, 0);
}

/// Promise 30.
#[tokio::test]
async fn one_client_is_promoted_and_another_erased() {
    let app = App::shared().await;
    let App { world, admin, client, project } = &app;
    let (erased, api) = (world.client(admin, project).await, world.replica(&[OPERATOR]).await);
    let operator = Operator::of(&api);
    assert_eq!(operator.client(&client.email).await["tablos"][0]["tabloId"], "1");

    operator.promote(client.id).await.ok();
    operator.erase(erased.id).await.ok();

    world.sign_in(&client.email, PASSWORD).await.guard().await.ok();
    assert_eq!(app.ids("projects").await, [0; 0], "with the token that they had as a client");
    assert_eq!(world.db.rows_with(&erased.email).await, [""; 0]);
    assert!(world.db.accounts(&erased.email).await.is_empty());
    assert_eq!(admin.clients(project, "").await.ok()["clients"], json!([]));
    audit(world, &[]).await.exits(0);
}
