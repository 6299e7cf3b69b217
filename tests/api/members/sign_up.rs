//! `CLIENT_SIGN_UP`.

use super::*;

const SIGN_UP: (&str, &str) = ("CLIENT_SIGN_UP", "true");

#[tokio::test]
async fn a_client_becomes_a_member_and_keeps_their_tablos_as_a_guest() {
    let (world, admin, tablo) = scene_with(&[SIGN_UP, ROLES]).await;
    let end = in_hours(50);
    let client = world.client_with(&admin, &tablo, json!({ "role": "commenter", "accessEndsAt": end })).await;
    let [of_host, binned, withdrawn, ended] =
        &futures_util::future::join_all((0..4).map(|_| world.host.tablo(&admin))).await[..]
    else {
        unreachable!()
    };
    world.host.grant(of_host, client.id, Access::Viewer).await;
    assert_eq!(admin.invite(binned, &client.email).await.ok()["inviteMode"], "notification");
    admin.invite(withdrawn, &client.email).await.ok();
    admin.invite_with(ended, json!({ "email": client.email, "accessEndsAt": in_hours(1) })).await.ok();
    world.db.mail_settled().await;
    world.host.delete_tablo(binned).await;
    world.host.suspend(withdrawn, client.id).await;
    world.db.age_end_dates(client.id, "2 hours").await;
    let entry = admin.client(&tablo, client.id).await;

    for reply in <[_; 2]>::from(tokio::join!(client.promote_self(), client.promote_self())) {
        assert_eq!(reply.ok(), json!({ "success": true }));
    }

    assert_eq!(admin.client(&tablo, client.id).await, entry);
    assert_eq!(admin.history(&tablo).await, ["invited", "completed", "promoted"]);
    let mut kept = [&tablo, of_host, binned].map(|tablo| tablo.id.clone());
    kept.sort();
    assert_eq!(accepted(&world, &client).await, kept);
    world.db.execute("update public.tablos set deleted_at = null where id = $1", &[&binned.id]).await;
    client.guard().await.refused(401, "client_not_allowed");
    let member = world.sign_in(&client.email, PASSWORD).await;
    assert_eq!(member.guard().await.ok()["isGuest"], true);
    // Nothing is left in the host's table, where it would give a member's rights.
    world.host.assert_reads(&member, &[]).await;
    member.promote_self().await.refused(403, "forbidden");
    admin.remove(&tablo, member.id).await.ok();
    assert!(!accepted(&world, &member).await.contains(&tablo.id));
}

#[tokio::test]
async fn it_is_refused_without_the_setting_or_confinement_and_to_a_banned_client() {
    let (world, admin, tablo) = scene().await;
    let (client, banned) = (world.client(&admin, &tablo).await, world.client(&admin, &tablo).await);
    world.auth.update_user(banned.id, json!({ "ban_duration": "1h" })).await.ok();
    let open = world.replica(&[SIGN_UP]).await;
    let before = world.db.snapshot().await;

    client.promote_self().await.refused(403, "forbidden");
    admin.via(&open).promote_self().await.refused(403, "forbidden");
    banned.via(&open).promote_self().await.refused(401, "unauthenticated");
    client
        .via(&open)
        .with_token(format!("{}x", client.token))
        .promote_self()
        .await
        .refused(401, "unauthenticated");
    world.db.assert_unchanged(&before).await;
    drop((open, world));

    let (world, admin, tablo) = unconfined_scene(&[SIGN_UP]).await;
    world.client(&admin, &tablo).await.promote_self().await.refused(403, "forbidden");
}

#[tokio::test]
async fn on_promoted_runs_last_and_its_failure_undoes_everything() {
    let supabase = Supabase::private(false, &Host::migrations()).await;
    supabase
        .db
        .script(
            "create table public.workspaces (owner uuid, was_client boolean, constraint shut check (false));
         create or replace function guestpass_host.on_promoted(p_user_id uuid) returns void language sql
         as 'insert into public.workspaces values (p_user_id, guestpass_host.is_client(p_user_id))'",
        )
        .await;
    let (world, admin, tablo) = World::start(supabase, &[SIGN_UP]).await.scene().await;
    let client = world.client(&admin, &tablo).await;
    let before = world.db.snapshot().await;

    client.promote_self().await.unavailable();
    world.db.assert_unchanged(&before).await;

    world.db.script("alter table public.workspaces drop constraint shut").await;
    client.promote_self().await.ok();
    assert_eq!(world.db.column::<bool>("select was_client from public.workspaces", &[]).await, [false]);
}
