//! Making a client a member. `tests/projects` has an adapter that cannot.

use reqwest::Method;
use serde_json::{Value, json};
use xtask::stack::{Fault, Rule};

use crate::harness::*;

#[tokio::test]
async fn a_client_becomes_a_member_with_the_same_account_password_and_access() {
    let (world, admin, tablo) = scene_with(&[OPERATOR]).await;
    let ended = world.host.tablo(&admin).await;
    let client = world.client_with(&admin, &ended, json!({ "accessEndsAt": in_hours(1) })).await;
    admin.invite_with(&tablo, json!({ "email": client.email, "accessEndsAt": in_hours(5) })).await.ok();
    world.db.age_end_dates(client.id, "2 hours").await;

    assert_eq!(world.operator().promote(client.id).await.ok(), json!({ "success": true }));

    let member = world.sign_in(&client.email, PASSWORD).await;
    assert_eq!(member.guard().await.ok()["userId"], json!(client.id));
    let user = world.db.user(client.id).await;
    assert_eq!((&user["role"], user["raw_app_meta_data"].get("is_client")), (&json!("authenticated"), None));
    assert!(!world.host.is_client(client.id).await);
    world.host.assert_reads(&member, &[&tablo]).await;
    assert_eq!(admin.client(&tablo, client.id).await, Value::Null);
    let left = "select count(*) from guestpass.grants where user_id = $1";
    assert_eq!(world.db.value::<i64>(left, &[&client.id]).await, 0);
    let own = json!({ "name": "My own" });
    world.rest.call(Some(&member.token), Method::POST, "/tablos", Some(&own)).await.is(201);
    assert_eq!(admin.history(&tablo).await, ["notified", "promoted"]);
    assert_eq!(admin.history(&ended).await, ["invited", "completed", "access_ended"]);
    admin.invite(&tablo, &client.email).await.refused(409, "email_belongs_to_member");
}

/// Promise 10.
#[tokio::test]
async fn open_invites_and_their_unsent_mail_end() {
    let (world, admin, tablo) = scene_with(&[OPERATOR]).await;
    let (ann, other) = (world.invitee(&admin, &tablo).await, world.host.tablo(&admin).await);
    world.gateway.inject(Rule::new(Fault::Refuse).path("guestpass_mail_exchange")).reached().await;
    admin.invite(&other, &ann.email).await.ok();

    world.operator().promote(ann.id).await.ok();

    ann.link.assert_dead(404, "invite_not_found").await;
    assert!(world.db.invites(&ann.email).await.iter().all(|invite| invite["is_pending"] == false));
    assert_eq!(world.db.outbox().await, ["sent", "dropped"]);
    world.auth.forgot_password(&ann.email, PASSWORD).await;
    world.sign_in(&ann.email, PASSWORD).await.guard().await.ok();
}

#[tokio::test]
async fn it_waits_for_a_password_on_its_way_and_finishes_what_the_host_began() {
    let (world, admin, tablo) = scene_with(&[OPERATOR]).await;
    let ann = world.invitee(&admin, &tablo).await;
    let hold = world.gateway.inject(Rule::new(Fault::HoldBefore).method("PUT").times(1));
    let meanwhile = async {
        hold.reached().await;
        world.operator().promote(ann.id).await.refused(409, "setup_in_progress");
        hold.release();
    };
    tokio::join!(ann.link.set_password(PASSWORD), meanwhile).0.ok();
    world.db.execute("update public.profiles set is_client = false where id = $1", &[&ann.id]).await;

    world.operator().promote(ann.id).await.ok();

    assert_eq!(world.db.user(ann.id).await["role"], "authenticated");
    world.db.mail_settled().await;
    let before = world.db.snapshot().await;
    for id in [ann.id, admin.id, uuid::Uuid::new_v4()] {
        world.operator().promote(id).await.refused(404, "client_not_found");
    }
    world.db.assert_unchanged(&before).await;
}

#[tokio::test]
async fn the_hosts_function_runs_for_a_member_and_its_failure_undoes_everything() {
    let supabase = Supabase::private(false, &Host::migrations()).await;
    let (world, admin, tablo) = World::start(supabase, &[OPERATOR]).await.scene().await;
    let client = world.client(&admin, &tablo).await;
    let on_promoted = async |body: &str| {
        let head = "create or replace function guestpass_host.on_promoted(p_user_id uuid) returns void";
        world.db.script(&format!("{head} language plpgsql as $$ begin {body}; end $$")).await;
    };
    on_promoted("raise 'no seats left'").await;
    let before = world.db.snapshot().await;

    world.operator().promote(client.id).await.unavailable();
    world.db.assert_unchanged(&before).await;

    on_promoted(
        "insert into public.tablos (owner_id, name) select id, role from auth.users where id = p_user_id",
    )
    .await;
    world.operator().promote(client.id).await.ok();
    let names = "select name from public.tablos where owner_id = $1";
    assert_eq!(world.db.column::<String>(names, &[&client.id]).await, ["authenticated"]);
}

#[tokio::test]
async fn an_invite_that_meets_the_promotion_of_a_new_account_leaves_the_member_alone() {
    let (world, admin, tablo) = scene().await;
    let email = world.db.add_client_accounts(1).await.remove(0);
    let id = world.db.account(&email).await;

    world.db.script(&format!("begin; select public.guestpass_promote('{id}')")).await;
    let commit = async {
        let is_awaited = "select exists (select from pg_locks where not granted and pg_backend_pid() = any (pg_blocking_pids(pid)))";
        until("the invite to wait", async || world.db.value(is_awaited, &[]).await).await;
        world.db.script("commit").await;
    };
    tokio::join!(admin.invite(&tablo, &email), commit).0.refused(409, "email_belongs_to_member");

    assert_eq!(world.db.user(id).await["role"], "authenticated");
}
