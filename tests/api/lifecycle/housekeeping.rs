//! A flush does all the work that is due, whoever holds a lock when it begins.

use serde_json::json;

use crate::harness::*;

/// As the mail sender does while it reports a mail to them.
const LOCK_CLIENTS: &str = "select guestpass.lock_clients(array(select user_id from guestpass.clients))";

#[tokio::test]
async fn a_flush_waits_for_locked_clients_and_then_warns_reminds_ends_and_settles() {
    let (world, admin, tablo) = private_scene(&[("ACCESS_WARNING_DAYS", "7"), ("REMINDER_DAYS", "2")]).await;
    let terms = json!({ "accessEndsAt": in_hours(200) });
    let warned = world.client_with(&admin, &tablo, terms.clone()).await;
    let ended = world.client_with(&admin, &tablo, terms).await;
    let (reminded, interrupted) = (world.invitee(&admin, &tablo).await, world.invitee(&admin, &tablo).await);

    world.db.age_end_dates(warned.id, "100 hours").await;
    flush_during(&world, LOCK_CLIENTS).await;
    assert!(world.mails(&warned.email).await.pop().unwrap().subject.contains("ends soon"));

    world.db.age_invite(reminded.invite_id, "3 days").await;
    flush_during(&world, LOCK_CLIENTS).await;
    assert_eq!(world.links(&reminded.email).await.len(), 2);

    world.db.age_end_dates(ended.id, "201 hours").await;
    flush_during(&world, LOCK_CLIENTS).await;
    assert_eq!(admin.history(&tablo).await.last().unwrap(), "access_ended");

    let lapse = "update guestpass.clients set lease_until = now() where user_id = $1";
    world.db.execute(lapse, &[&interrupted.id]).await;
    flush_during(&world, LOCK_CLIENTS).await;
    let leases = "select count(lease_until) from guestpass.clients";
    assert_eq!(world.db.value::<i64>(leases, &[]).await, 0);
}

#[tokio::test]
async fn a_flush_waits_for_a_locked_account_that_is_unused() {
    let (world, admin, tablo) = private_scene(&[("DELETE_UNUSED_ACCOUNTS", "true")]).await;
    let ann = world.invitee(&admin, &tablo).await;
    admin.cancel(&tablo, ann.invite_id).await.ok();

    flush_during(&world, LOCK_CLIENTS).await;

    assert!(world.db.accounts(&ann.email).await.is_empty());
}

#[tokio::test]
async fn a_flush_does_the_work_of_another_replicas_batch_that_fails() {
    let (world, admin, tablo) = private_scene(&[("RETENTION_DAYS", "90")]).await;
    world.invitee(&admin, &tablo).await;
    world.db.age_events(&tablo.id, "91 days").await;

    flush_during(&world, r#"select public.guestpass_mail_tidy('{"retention_days": 90}')"#).await;

    assert_eq!(admin.history(&tablo).await, [""; 0]);
}

#[tokio::test]
async fn a_lock_that_is_never_released_holds_up_no_other_client_and_is_logged() {
    let (world, admin, tablo) = private_scene(&[]).await;
    let terms = json!({ "accessEndsAt": in_hours(1) });
    let locked = world.invite_with(&admin, &tablo, terms.clone()).await;
    let free = world.invite_with(&admin, &tablo, terms).await;
    for invitee in [&locked, &free] {
        world.db.age_end_dates(invitee.id, "2 hours").await;
    }
    let other = world.project.connect().await.unwrap();
    other.batch_execute(&format!("begin; select guestpass.lock_clients('{{{}}}')", locked.id)).await.unwrap();

    world.keep_house().await;

    let left: Vec<uuid::Uuid> = world.db.column("select user_id from guestpass.grants", &[]).await;
    assert_eq!(left, [locked.id]);
    assert!(world.api.log().contains("leaves due work for its next round"));
}

/// On a project of its own, since these lock every client and delete other tests' rows.
async fn private_scene(settings: Settings<'_>) -> (World, Actor, Tablo) {
    let supabase = Supabase::private(false, &Host::migrations()).await;
    World::start(supabase, &[&[OPERATOR], settings].concat()).await.scene().await
}

/// Flushes while another transaction has run `sql`, and undoes that once the flush has met its locks.
async fn flush_during(world: &World, sql: &str) {
    let other = world.project.connect().await.unwrap();
    other.batch_execute(&format!("begin; {sql}")).await.unwrap();
    let batches = || {
        let is_batch = |path: &str| path.ends_with("_mail_tidy") || path.ends_with("_delete_unused_accounts");
        world.gateway.calls().iter().filter(|call| is_batch(&call.path)).count()
    };
    let (before, operator) = (batches(), world.operator());
    let release = async {
        until("a third batch", async || batches() > before + 2).await;
        other.batch_execute("rollback").await.unwrap();
        std::future::pending().await
    };
    let reply = tokio::select! { reply = operator.flush() => reply, never = release => never };
    reply.ok();
}
