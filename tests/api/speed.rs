//! What keeps requests fast, counted rather than timed.

use serde_json::{Value, json};

use crate::harness::*;

#[tokio::test]
async fn each_request_keeps_to_its_round_trips() {
    let (world, admin, first) = scene().await;
    let (second, third) = (world.host.tablo(&admin).await, world.host.tablo(&admin).await);
    let email = address();
    // The signing keys and the check of readiness at the start are fetched once and for no request.
    admin.guard().await.ok();
    until("the check at the start", async || {
        let calls = world.round_trips();
        ["/health", "guestpass_schema_version"]
            .iter()
            .all(|end| calls.iter().any(|call| call.path.ends_with(end)))
    })
    .await;

    assert_round_trips(&world, 1, admin.guard()).await;
    assert_round_trips(&world, 3, admin.invite(&first, &email)).await;
    let link = world.only_link(&email).await;
    assert_round_trips(&world, 1, admin.invite(&first, &email)).await;
    let invite = assert_round_trips(&world, 1, admin.invite(&second, &email)).await;
    assert_round_trips(&world, 1, admin.list(&second, "")).await;
    assert_round_trips(&world, 1, admin.resend(&second, &invite["invite"]["id"])).await;
    assert_round_trips(&world, 1, admin.clients(&second, "")).await;
    assert_round_trips(&world, 1, admin.events(&second, "")).await;
    assert_round_trips(&world, 1, admin.cancel(&second, &invite["invite"]["id"])).await;
    assert_round_trips(&world, 1, link.read()).await;
    assert_round_trips(&world, 3, link.set_password(PASSWORD)).await;
    assert_round_trips(&world, 1, admin.invite(&third, &email)).await;
    assert_round_trips(&world, 1, admin.options(&third)).await;
    let change = admin.change(&third, world.db.account(&email).await, json!({ "accessEndsAt": in_hours(1) }));
    assert_round_trips(&world, 1, change).await;
    assert_round_trips(&world, 1, admin.remove(&third, world.db.account(&email).await)).await;
    assert_round_trips(&world, 1, admin.bulk(&third, &[&email, &admin.email])).await;
    assert_round_trips(&world, 2 + 3, admin.bulk(&third, &addresses(3))).await;
    let lapsed = world.invitee(&admin, &first).await;
    world.db.expire(lapsed.invite_id).await;
    assert_round_trips(&world, 1, lapsed.link.renew()).await;
    assert_round_trips(&world, 1, world.report(&news("email.delivered"))).await;
    assert_round_trips(&world, 0, world.report(&news("email.opened"))).await;
    assert_round_trips(&world, 0, world.api.http.get("/healthz").reply()).await;
}

/// Postgres counts what is read from each table and index, so no query has to be named here.
#[tokio::test]
async fn no_request_reads_through_a_table_or_an_index() {
    const CROWD: i32 = 5000;
    let supabase = Supabase::private(false, &Host::migrations()).await;
    // Before the crowd comes, as Supabase Lite's sign-in reads through auth.users.
    let email = address();
    supabase.auth.user_with_hash(&email, &supabase.db.cheap_hash(PASSWORD).await).await;
    let session = supabase.auth.sign_in(&email, PASSWORD).await.ok();
    supabase.db.fill_guestpass_tables(&supabase.host.add_crowd(CROWD).await).await;
    // Where the crowd are members, the list of all clients would have to read past them.
    for id in supabase.db.column("select user_id from guestpass.clients order by 1 limit 6", &[]).await {
        supabase.host.mark_client(id).await;
    }
    supabase.db.script("select pg_stat_force_next_flush()").await;
    let superuser = supabase.project.connect_superuser().await.unwrap();
    superuser.batch_execute("analyze; select pg_stat_force_next_flush()").await.unwrap();
    superuser.batch_execute("select pg_stat_reset()").await.unwrap();
    let timed = [("REMINDER_DAYS", "2,5"), ("ACCESS_WARNING_DAYS", "7"), ("NOTIFY_INVITER", "true")];
    let world =
        World::start(supabase, &[&timed[..], &[OPERATOR, ("MAIL_BEFORE_REPLY", "true")]].concat()).await;
    let admin = world.actor(&email, &session);
    let first = world.host.tablo(&admin).await;

    // Postgres may change to a generic plan on a statement's sixth run.
    for _ in 0..7 {
        exercise_every_route(&world, &admin, &first).await;
    }

    assert!(world.api.terminate().await.success());
    world.project.stop_postgrest().await.unwrap();
    world.db.wait_for_counters_of("authenticator").await;
    world.project.stop_auth().await.unwrap();
    world.db.wait_for_counters_of("supabase_auth_admin").await;
    let heavy = "select relid::regclass::text || ': ' || seq_tup_read || ' rows by scan' from pg_stat_user_tables
                 where seq_tup_read >= $1::int
                 union all
                 select indexrelid::regclass::text || ': ' || idx_tup_read || ' entries' from pg_stat_user_indexes
                 where idx_tup_read >= $1::int";
    assert_eq!(world.db.column::<String>(heavy, &[&CROWD]).await, [""; 0]);
    let counted = "select idx_scan from pg_stat_user_tables where relname = 'client_invites'";
    assert!(world.db.value::<i64>(counted, &[]).await > 50, "the counters did not arrive");
}

async fn assert_round_trips(world: &World, expected: usize, request: impl Future<Output = Reply>) -> Value {
    world.gateway.clear_calls();
    let reply = request.await;
    assert!((200..300).contains(&reply.status), "{reply:?}");
    let paths: Vec<_> = world.round_trips().into_iter().map(|call| call.path).collect();
    assert_eq!(paths.len(), expected, "{paths:?}");
    reply.body
}

fn news(kind: &str) -> Value {
    json!({ "type": kind, "data": { "email_id": "some mail" } })
}

/// Through the API alone, since the harness's own look-ups use no index.
async fn exercise_every_route(world: &World, admin: &Actor, first: &Tablo) {
    let (second, email) = (world.host.tablo(admin).await, address());
    admin.guard().await.ok();
    admin.invite(first, &email).await.ok();
    admin.invite(first, &email).await.ok();
    let link = world.only_link(&email).await;
    let invite = admin.invite(&second, &email).await.ok();
    admin.list(first, "").await.ok();
    admin.resend(&second, &invite["invite"]["id"]).await.ok();
    admin.clients(first, "").await.ok();
    admin.events(first, "").await.ok();
    world.report(&news("email.bounced")).await.is(204);
    admin.cancel(&second, &invite["invite"]["id"]).await.ok();
    world.link(&"0".repeat(64)).assert_dead(404, "invite_not_found").await;
    link.read().await.ok();
    link.set_password(PASSWORD).await.ok();
    admin.invite(&second, &email).await.ok();

    let other = address();
    assert_eq!(admin.bulk(&second, &[&email, &other]).await.outcomes(), ["notification", "setup"]);
    let link = world.only_link(&other).await;
    world.db.expire(admin.only_pending(&second).await["id"].as_i64().unwrap()).await;
    link.renew().await.is(202);
    for client in admin.clients(&second, "").await.ok()["clients"].as_array().unwrap() {
        let id = client["userId"].as_str().unwrap();
        admin.change(&second, id, json!({ "accessEndsAt": in_hours(24) })).await.ok();
        world.keep_house().await;
        admin.remove(&second, id).await.ok();
    }
    world.operator().clients("?limit=5").await.ok();
    assert_eq!(world.operator().client(&email).await["email"], email);
}
