//! End dates and promotion on a host that is not confined, and whose adapter has no optional function.

use serde_json::json;

use crate::harness::*;

#[tokio::test]
async fn housekeeping_revokes_access_through_the_adapter_and_lists_show_it_until_then() {
    let (world, admin, tablo) = scene_with(&[OPERATOR]).await;
    let client = world.client_with(&admin, &tablo, json!({ "accessEndsAt": in_hours(1) })).await;
    world.db.age_end_dates(client.id, "2 hours").await;
    world.host.assert_reads(&client, &[&tablo]).await;
    assert_eq!(admin.client(&tablo, client.id).await["role"], "viewer");
    assert_eq!(world.operator().client(&client.email).await["tablos"][0]["tabloId"], tablo.id);

    let _starting = world.replica(&[]).await;

    until("housekeeping", async || world.host.access(&tablo, client.id).await == Access::None).await;
    world.host.assert_reads(&client, &[]).await;
    assert_eq!(admin.history(&tablo).await, ["invited", "completed", "access_ended"]);
}

#[tokio::test]
async fn a_policy_that_asks_for_the_clients_tablos_gets_roles_and_the_end_on_time() {
    let supabase = Supabase::private(false, &Host::migrations()).await;
    let (world, admin, tablo) =
        World::start(supabase, &[("CLIENT_ROLES", "viewer,editor")]).await.scene().await;
    let client =
        world.client_with(&admin, &tablo, json!({ "role": "editor", "accessEndsAt": in_hours(1) })).await;
    admin.invite(&world.host.tablo(&admin).await, &client.email).await.ok();
    let policy = "create policy editors on public.projects as restrictive for select to authenticated
                  using (id::text in (select guestpass_policy.tablo_ids('editor')))";
    world.db.script(policy).await;
    world.host.assert_reads(&client, &[&tablo]).await;

    world.db.age_end_dates(client.id, "2 hours").await;

    world.host.assert_reads(&client, &[]).await;
}

#[tokio::test]
async fn a_client_whom_the_host_made_a_member_keeps_their_access_past_the_end() {
    let (world, admin, tablo) = scene_with(&[OPERATOR]).await;
    let client = world.client_with(&admin, &tablo, json!({ "accessEndsAt": in_hours(1) })).await;
    world.host.mark_member(client.id).await;
    world.db.age_end_dates(client.id, "2 hours").await;

    world.keep_house().await;

    world.host.assert_reads(&client, &[&tablo]).await;
    assert_eq!(admin.history(&tablo).await, ["invited", "completed"]);
}

#[tokio::test]
async fn an_adapter_that_fails_for_one_client_does_not_keep_the_others_in() {
    let supabase = Supabase::private(false, &Host::migrations()).await;
    let (world, admin, tablo) = World::start(supabase, &[OPERATOR]).await.scene().await;
    let terms = json!({ "accessEndsAt": in_hours(1) });
    let (stuck, other) = (
        world.invite_with(&admin, &tablo, terms.clone()).await,
        world.invite_with(&admin, &tablo, terms).await,
    );
    let sabotage = format!(
        "create function public.fail() returns trigger language plpgsql as $$ begin raise 'not this one'; end $$;
         create trigger fail before delete on public.project_members for each row
           when (old.account_id = '{}') execute function public.fail();
         update guestpass.grants set ends_at = now()",
        stuck.id
    );
    world.db.script(&sabotage).await;

    world.keep_house().await;

    assert_eq!(world.host.access(&tablo, other.id).await, Access::None);
    assert_eq!(world.host.access(&tablo, stuck.id).await, Access::Viewer);
    assert!(world.api.log().contains("not this one"));
}

#[tokio::test]
async fn promotion_is_refused_until_the_adapter_has_the_function_that_it_names() {
    let supabase = Supabase::private(false, &Host::migrations()).await;
    let (world, admin, tablo) = World::start(supabase, &[OPERATOR]).await.scene().await;
    let client = world.client_with(&admin, &tablo, json!({ "accessEndsAt": in_hours(1) })).await;
    let mark_member = async |body: &str| {
        let head = "create or replace function guestpass_host.mark_member(p_user_id uuid) returns void";
        world.db.script(&format!("{head} language plpgsql as $$ begin {body}; end $$")).await;
    };
    let before = world.db.snapshot().await;

    for _ in 0..2 {
        let reply = world.operator().promote(client.id).await;
        assert!(reply.refused(409, "adapter_incomplete").text.contains("guestpass_host.mark_member"));
        world.db.assert_unchanged(&before).await;
        mark_member("null").await;
    }

    mark_member("delete from public.external_accounts where account_id = p_user_id").await;
    world.operator().promote(client.id).await.ok();
    world.sign_in(&client.email, PASSWORD).await.guard().await.ok();
}
