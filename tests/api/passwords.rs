//! Setting the password: once, exactly as typed, and whatever fails between Postgres and Auth.

use futures_util::future::join_all;
use reqwest::Method;
use serde_json::json;
use xtask::stack::{Fault, Rule};

use crate::harness::*;

/// Promise 7.
#[tokio::test]
async fn of_parallel_attempts_over_two_links_and_two_replicas_one_wins() {
    let (world, admin, tablo) = scene().await;
    let replica = world.replica(&[]).await;
    let first = world.invitee(&admin, &tablo).await;
    let second = world.invite(&admin, &world.host.tablo(&admin).await, &first.email).await;
    let links = [first.link.via(&replica), second.link.via(&replica), first.link, second.link];
    let passwords: Vec<_> = (0..8).map(|n| format!("password number {n}")).collect();

    let attempts = passwords.iter().zip(links.iter().cycle());
    let replies = join_all(attempts.map(|(password, link)| link.set_password(password))).await;

    assert_eq!(replies.iter().filter(|reply| reply.status == 200).count(), 1, "{replies:?}");
    for (password, reply) in passwords.iter().zip(&replies) {
        let outcome = (reply.status, reply.code());
        assert!(matches!(outcome, (200, _) | (409, "setup_in_progress") | (410, "invite_used")), "{reply:?}");
        assert_eq!(world.auth.accepts(&first.email, password).await, reply.status == 200);
    }
}

/// Promise 7.
#[tokio::test]
async fn while_one_attempt_is_with_auth_no_other_gets_there() {
    let (world, admin, tablo) = scene().await;
    let invitee = world.invitee(&admin, &tablo).await;
    let update = world.gateway.inject(password_update(Fault::HoldBefore));

    let (first, ()) = tokio::join!(invitee.link.set_password(PASSWORD), async {
        update.reached().await;
        for password in [OTHER_PASSWORD, PASSWORD] {
            invitee.link.set_password(password).await.refused(409, "setup_in_progress");
        }
        update.release();
    });

    first.ok();
    assert_eq!(update.hits(), 1);
    assert!(world.auth.accepts(&invitee.email, PASSWORD).await);
}

/// Promise 8.
#[tokio::test]
async fn a_password_that_guestpass_refuses_does_not_spend_the_link() {
    let (world, admin, tablo) = scene().await;
    let link = world.invitee(&admin, &tablo).await.link;
    let before = world.db.snapshot().await;

    for short in ["", "1234567"] {
        let reply = link.set_password(short).await;
        assert_eq!(reply.refused(422, "weak_password").body["reasons"], json!(["length"]));
    }
    for common in ["password", "12345678", "PassWord1", "QWERTYUIOP", "1q2w3e4r5t6y"] {
        let reply = link.set_password(common).await;
        assert_eq!(reply.refused(422, "weak_password").body["reasons"], json!(["common"]));
    }
    for long in ["a".repeat(73), "é".repeat(37)] {
        link.set_password(&long).await.refused(422, "password_too_long");
    }
    for body in [json!({}), json!({ "password": null }), json!({ "password": 12345678 })] {
        link.request(Method::POST).json(&body).reply().await.refused(400, "invalid_request");
    }

    world.db.assert_unchanged(&before).await;
    // Only an exact match counts, and nothing is scored.
    link.set_password("password ").await.ok();
}

#[tokio::test]
async fn common_passwords_can_be_allowed() {
    let (world, admin, tablo) = scene_with(&[("REFUSE_COMMON_PASSWORDS", "false")]).await;

    world.invitee(&admin, &tablo).await.link.set_password("12345678").await.ok();
}

/// Promise 8.
#[tokio::test]
async fn a_password_that_auth_refuses_does_not_spend_the_link() {
    let (world, admin, tablo) = scene().await;
    let invitee = world.invitee(&admin, &tablo).await;
    let before = world.db.snapshot().await;
    let weakness = json!({ "reasons": ["characters", "pwned"] });

    for body in [
        json!({ "code": 422, "error_code": "weak_password", "msg": "Too weak.", "weak_password": weakness }),
        json!({ "code": "weak_password", "message": "Too weak.", "weak_password": weakness }),
    ] {
        let refusal = Fault::Answer { status: 422, body: body.to_string() };
        world.gateway.inject(password_update(refusal).times(1));
        let reply = invitee.link.set_password(OTHER_PASSWORD).await;
        assert_eq!(reply.refused(422, "weak_password").body["reasons"], weakness["reasons"]);
    }

    world.db.assert_unchanged(&before).await;
    invitee.link.set_password(PASSWORD).await.ok();
}

/// Promise 8.
#[tokio::test]
async fn passwords_reach_auth_byte_for_byte() {
    let (world, admin, tablo) = scene().await;

    for (password, lookalike) in [
        ("  spaces around  ".to_owned(), "spaces around".to_owned()),
        ("cafe\u{301} \u{fb01}n 🔑".into(), "caf\u{e9} fin 🔑".into()),
        ("\"q\\u0041\" %41 <&>\t\n".into(), "\"qA\" A <&>".into()),
        ("é".repeat(36), "é".repeat(35)),
    ] {
        let invitee = world.invitee(&admin, &tablo).await;
        invitee.link.set_password(&password).await.ok();
        assert!(world.auth.accepts(&invitee.email, &password).await, "{password:?}");
        assert!(!world.auth.accepts(&invitee.email, &lookalike).await, "{lookalike:?}");
    }
}

/// Promises 7 and 20.
#[tokio::test]
async fn a_password_that_landed_counts_although_auths_reply_was_lost() {
    let (world, admin, tablo) = scene().await;
    let invitee = world.invitee(&admin, &tablo).await;
    world.gateway.inject(password_update(Fault::LoseReply));

    invitee.link.set_password(PASSWORD).await.ok();

    invitee.link.assert_dead(410, "invite_used").await;
    assert!(world.auth.accepts(&invitee.email, PASSWORD).await);
}

/// Promises 7 and 20.
#[tokio::test]
async fn after_a_dropped_connection_only_the_same_password_may_retry_at_once() {
    let (world, admin, tablo) = scene().await;
    let invitee = world.invitee(&admin, &tablo).await;
    world.gateway.inject(password_update(Fault::Refuse));
    invitee.link.set_password(PASSWORD).await.unavailable();
    world.gateway.clear_faults();

    invitee.link.set_password(OTHER_PASSWORD).await.refused(409, "setup_in_progress");
    invitee.link.set_password(PASSWORD).await.ok();

    assert!(world.auth.accepts(&invitee.email, PASSWORD).await);
}

/// Promise 7.
#[tokio::test]
async fn a_password_that_lands_after_the_deadline_overwrites_no_other() {
    let (world, admin, tablo) = scene().await;
    let invitee = world.invitee(&admin, &tablo).await;
    let impatient = world.replica(&[("UPSTREAM_TIMEOUT_MS", "1000")]).await;
    let update = world.gateway.inject(password_update(Fault::HoldBefore).times(1));
    invitee.link.via(&impatient).set_password(PASSWORD).await.unavailable();

    invitee.link.set_password(OTHER_PASSWORD).await.refused(409, "setup_in_progress");
    update.release();

    until("the late password", async || invitee.link.read().await.code() == "invite_used").await;
    assert!(world.auth.accepts(&invitee.email, PASSWORD).await);
}

/// Promise 7.
#[tokio::test]
async fn after_a_crash_before_auth_the_link_works_again_once_the_lease_has_run_out() {
    let (world, admin, tablo) = scene().await;
    let invitee = world.invitee(&admin, &tablo).await;
    crash_while_setting(&world, &invitee, Fault::Hang).await;
    invitee.link.set_password(OTHER_PASSWORD).await.refused(409, "setup_in_progress");

    world.db.lapse_setup_lease(invitee.id).await;

    invitee.link.set_password(OTHER_PASSWORD).await.ok();
    assert!(!world.auth.accepts(&invitee.email, PASSWORD).await);
}

/// Promises 7 and 9.
#[tokio::test]
async fn after_a_crash_after_auth_the_link_is_spent_even_once_the_lease_has_run_out() {
    let (world, admin, tablo) = scene().await;
    let invitee = world.invitee(&admin, &tablo).await;
    crash_while_setting(&world, &invitee, Fault::HoldAfter).await;

    world.db.lapse_setup_lease(invitee.id).await;

    invitee.link.assert_dead(410, "invite_used").await;
    assert!(admin.pending(&tablo).await.is_empty());
    let client = world.sign_in(&invitee.email, PASSWORD).await;
    world.host.assert_reads(&client, &[&tablo]).await;
}

/// Promise 18.
#[tokio::test]
async fn after_a_crash_after_auth_the_next_process_records_the_setup_and_confirms_it() {
    let (world, admin, tablo) = scene().await;
    let invitee = world.invitee(&admin, &tablo).await;
    crash_while_setting(&world, &invitee, Fault::HoldAfter).await;
    world.db.lapse_setup_lease(invitee.id).await;

    let _next = world.replica(&[]).await;

    until("the setup to be recorded", async || admin.history(&tablo).await == ["invited", "completed"]).await;
    assert!(world.mails(&invitee.email).await[1].subject.contains("password was set"));
}

#[tokio::test]
async fn a_caller_who_hangs_up_leaves_no_setup_half_done() {
    let (world, admin, tablo) = scene().await;
    let invitee = world.invitee(&admin, &tablo).await;
    let update = world.gateway.inject(password_update(Fault::HoldBefore));

    tokio::select! {
        reply = invitee.link.set_password(PASSWORD) => panic!("answered early: {reply:?}"),
        () = update.reached() => {}
    }
    // A round trip, so that guestpass has seen the connection close before Auth answers.
    invitee.link.read().await.ok();
    update.release();

    until("the setup to be recorded", async || {
        world.db.invites(&invitee.email).await[0]["setup_completed_at"].is_string()
    })
    .await;
    assert!(world.auth.accepts(&invitee.email, PASSWORD).await);
}

fn password_update(fault: Fault) -> Rule {
    Rule::new(fault).method("PUT").path("/admin/users/")
}

/// Sends `PASSWORD` to a replica, and kills that when its call to Auth meets `fault`.
async fn crash_while_setting(world: &World, invitee: &Invitee, fault: Fault) {
    let doomed = world.replica(&[]).await;
    let update = world.gateway.inject(password_update(fault).times(1));
    let request = invitee.link.via(&doomed).request(Method::POST);
    let (reply, ()) = tokio::join!(request.json(&json!({ "password": PASSWORD })).send(), async {
        update.reached().await;
        doomed.kill().await;
    });
    assert!(reply.is_err());
}
