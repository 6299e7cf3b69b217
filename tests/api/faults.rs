//! Supabase is slow, down or talks nonsense.

use std::time::Duration;

use futures_util::future::join_all;
use serde_json::json;
use xtask::stack::{Fault, Rule};

use crate::harness::*;

const IMPATIENT: Settings = &[("UPSTREAM_TIMEOUT_MS", "1000")];
/// Two deadlines (a call, and the clean-up after it) and room for a busy machine.
const QUICK: Duration = Duration::from_secs(4);

/// Promise 20.
#[tokio::test]
async fn every_route_answers_a_quick_503_to_any_fault_of_the_database_and_works_afterwards() {
    let (world, admin, tablo) = scene_with(IMPATIENT).await;
    let (stays, goes) = (world.invitee(&admin, &tablo).await, world.invitee(&admin, &tablo).await);
    let (removed, lapsed) = (world.invitee(&admin, &tablo).await, world.invitee(&admin, &tablo).await);
    world.db.expire(lapsed.invite_id).await;
    let (email, emails) = (address(), addresses(2));
    let news = json!({ "type": "email.delivered", "data": { "email_id": "some mail" } });
    let every_route = async || {
        let core = <[Reply; 7]>::from(tokio::join!(
            admin.invite(&tablo, &email),
            admin.list(&tablo, ""),
            admin.cancel(&tablo, goes.invite_id),
            admin.guard(),
            world.api.http.get("/readyz").reply(),
            stays.link.read(),
            stays.link.set_password(PASSWORD),
        ));
        let managing = <[Reply; 7]>::from(tokio::join!(
            admin.bulk(&tablo, &emails),
            admin.resend(&tablo, stays.invite_id),
            admin.clients(&tablo, ""),
            admin.remove(&tablo, removed.id),
            admin.events(&tablo, ""),
            lapsed.link.renew(),
            world.report(&news),
        ));
        core.into_iter().chain(managing)
    };
    let before = world.db.snapshot().await;

    for fault in faults() {
        world.gateway.inject(Rule::new(fault.clone()).path("/rest/v1/"));
        for (route, reply) in every_route().await.enumerate() {
            assert_quick_503(&reply, &format!("route {route} under {fault:?}"));
        }
        world.api.http.get("/healthz").reply().await.ok();
        world.gateway.clear_faults();
    }

    world.db.assert_unchanged(&before).await;
    admin.invite(&tablo, &email).await.ok();
    admin.cancel(&tablo, goes.invite_id).await.ok();
    admin.guard().await.ok();
    assert_eq!(admin.bulk(&tablo, &emails).await.outcomes(), ["setup"; 2]);
    admin.resend(&tablo, stays.invite_id).await.ok();
    admin.remove(&tablo, removed.id).await.ok();
    admin.clients(&tablo, "").await.ok();
    admin.events(&tablo, "").await.ok();
    lapsed.link.renew().await.is(202);
    world.report(&news).await.is(204);
    assert_eq!(admin.pending(&tablo).await.len(), 5);
    stays.link.set_password(PASSWORD).await.ok();
}

/// Promise 20.
#[tokio::test]
async fn any_fault_of_auth_gives_a_quick_503_and_the_same_request_works_afterwards() {
    let (world, admin, tablo) = scene_with(IMPATIENT).await;
    let invitee = world.invitee(&admin, &tablo).await;
    let (email, emails) = (address(), addresses(20));

    for fault in faults() {
        world.gateway.inject(Rule::new(fault.clone()).path("/auth/v1/"));
        let (bulk, invite, setup, ready) = tokio::join!(
            admin.bulk(&tablo, &emails),
            admin.invite(&tablo, &email),
            invitee.link.set_password(PASSWORD),
            world.api.http.get("/readyz").reply(),
        );
        for (route, reply) in [("bulk", bulk), ("invite", invite), ("setup", setup), ("readyz", ready)] {
            assert_quick_503(&reply, &format!("{route} under {fault:?}"));
        }
        world.gateway.clear_faults();
    }

    assert!(world.db.accounts(&email).await.is_empty());
    assert_eq!(admin.bulk(&tablo, &emails).await.outcomes(), ["setup"; 20]);
    world.invite(&admin, &tablo, &email).await;
    invitee.link.set_password(PASSWORD).await.ok();
}

/// Promises 4 and 20.
#[tokio::test]
async fn an_invite_that_fails_at_any_of_its_calls_is_put_right_by_repeating_it() {
    let (world, admin, tablo) = scene().await;

    for fault in [Fault::Refuse, Fault::LoseReply] {
        for (path, skip) in [("guestpass_invite", 0), ("/admin/users", 0), ("guestpass_invite", 1)] {
            let email = address();
            let rule = world.gateway.inject(Rule::new(fault.clone()).path(path).skip(skip).times(1));
            let first = admin.invite(&tablo, &email).await;
            assert!(matches!(first.status, 200 | 503), "{fault:?} at {path}: {first:?}");
            assert_eq!(rule.hits(), 1);

            world.invite(&admin, &tablo, &email).await.link.read().await.ok();

            assert_eq!(world.db.invites(&email).await.len(), 1);
            assert_eq!(world.links(&email).await.len(), 1);
        }
    }
}

/// Promise 20.
#[tokio::test]
async fn a_setup_whose_claim_was_made_but_not_heard_of_works_when_repeated() {
    let (world, admin, tablo) = scene().await;
    let link = world.invitee(&admin, &tablo).await.link;
    world.gateway.inject(Rule::new(Fault::LoseReply).path("guestpass_claim_setup").times(1));

    link.set_password(PASSWORD).await.unavailable();

    link.set_password(PASSWORD).await.ok();
}

/// Promises 7 and 20.
#[tokio::test]
async fn a_password_that_auth_took_is_a_success_although_the_database_then_goes_away() {
    let (world, admin, tablo) = scene().await;
    let invitee = world.invitee(&admin, &tablo).await;
    world.gateway.inject(Rule::new(Fault::Refuse).path("guestpass_settle_setup"));

    invitee.link.set_password(PASSWORD).await.ok();

    invitee.link.assert_dead(410, "invite_used").await;
    assert!(world.auth.accepts(&invitee.email, PASSWORD).await);
}

/// Promise 20.
#[tokio::test]
async fn a_crowd_waiting_on_a_hung_supabase_is_answered_together_and_not_in_turn() {
    let (world, member, _) = scene_with(IMPATIENT).await;
    world.gateway.inject(Rule::new(Fault::Hang));

    for reply in join_all((0..50).map(|_| member.guard())).await {
        assert_quick_503(&reply, "one of the crowd");
    }
}

/// Promise 20.
#[tokio::test]
async fn guestpass_outlives_a_restart_of_postgrest_and_of_auth() {
    let supabase = Supabase::private(false, &Host::migrations()).await;
    let (world, admin, tablo) = World::start(supabase, &[]).await.scene().await;
    let (link, email) = (world.invitee(&admin, &tablo).await.link, address());

    world.project.stop_postgrest().await.unwrap();
    link.read().await.unavailable();
    world.project.start_postgrest().await.unwrap();
    link.read().await.ok();

    world.project.stop_auth().await.unwrap();
    admin.invite(&tablo, &email).await.unavailable();
    link.set_password(PASSWORD).await.unavailable();
    world.project.start_auth().await.unwrap();
    world.invite(&admin, &tablo, &email).await;
    link.set_password(PASSWORD).await.ok();
}

/// Promise 20.
#[tokio::test]
async fn requests_beyond_the_limit_are_refused_without_waiting_and_the_others_finish() {
    let (world, member, _) = scene_with(&[("MAX_CONCURRENT_REQUESTS", "2")]).await;
    let held = world.gateway.inject(Rule::new(Fault::HoldBefore).path("guestpass_member"));

    let (first, second, ()) = tokio::join!(member.guard(), member.guard(), async {
        until("both places to be taken", async || held.hits() == 2).await;
        member.guard().await.unavailable();
        world.link(&"0".repeat(64)).read().await.unavailable();
        world.api.http.get("/healthz").reply().await.ok();
        assert_eq!(held.hits(), 2);
        held.release();
    });

    for reply in [first, second, member.guard().await] {
        reply.ok();
    }
}

#[tokio::test]
async fn a_caller_who_hangs_up_does_not_keep_its_place() {
    let (world, member, _) = scene_with(&[("MAX_CONCURRENT_REQUESTS", "1")]).await;
    let hung = world.gateway.inject(Rule::new(Fault::Hang).path("guestpass_member").times(1));

    tokio::select! {
        reply = member.guard() => panic!("answered early: {reply:?}"),
        () = hung.reached() => {}
    }

    until("the place to be free", async || member.guard().await.status == 200).await;
}

fn faults() -> Vec<Fault> {
    let answers = [
        (200, ""),
        (200, "{}"),
        (200, "null"),
        (200, "<html>internal-detail</html>"),
        (400, r#"{"code":"P0001","message":"internal-detail"}"#),
        (401, ""),
        (401, r#"{"code":"PGRST303","message":"internal-detail"}"#),
        (403, r#"{"code":403,"error_code":"bad_jwt","msg":"internal-detail"}"#),
        (404, r#"{"code":"PGRST202","message":"internal-detail"}"#),
        (404, "<html>internal-detail</html>"),
        (429, "{}"),
        (500, r#"{"code":"57014","message":"internal-detail"}"#),
        (540, "internal-detail"),
    ];
    let answers = answers.map(|(status, body)| Fault::Answer { status, body: body.into() });
    [&[Fault::Hang, Fault::Refuse], &answers[..]].concat()
}

#[track_caller]
fn assert_quick_503(reply: &Reply, context: &str) {
    assert_eq!(reply.status, 503, "{context}: {reply:?}");
    reply.unavailable();
    assert!(reply.took < QUICK, "{context} took {:?}", reply.took);
    assert!(!reply.text.contains("internal-detail") && !reply.text.contains("127.0.0.1"), "{reply:?}");
}
