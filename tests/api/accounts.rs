//! One account per address, and only for whoever reads that mailbox.

use futures_util::future::join_all;
use reqwest::Method;
use serde_json::json;
use xtask::stack::{Fault, Rule};

use crate::harness::*;

/// Promise 1.
#[tokio::test]
async fn every_spelling_of_an_address_is_one_account_and_one_invite() {
    let (world, admin, tablo) = scene().await;
    let name = unique("ann");
    let email = format!("{name}@xn--bcher-kva.example");

    for spelling in [
        format!("{name}@bücher.example"),
        format!("{name}@BÜCHER.example"),
        email.to_uppercase(),
        format!(" \t{email} "),
        format!("Ann <{email}>"),
        format!("\"Smith, Ann\" <{}>", email.to_uppercase()),
        email.clone(),
    ] {
        let answer = admin.invite(&tablo, &spelling).await.ok();
        assert_eq!(answer["invite"]["email"], email, "{spelling}");
    }

    assert_eq!(world.db.accounts(&email).await.len(), 1);
    assert_eq!(admin.only_pending(&tablo).await["email"], email);
    assert_eq!(world.only_link(&email).await.read().await.ok()["email"], email);
}

/// Promise 1.
#[tokio::test]
async fn plus_tags_and_wildcards_are_ordinary_characters() {
    let (world, admin, tablo) = scene().await;
    let name = unique("ann");
    let endings = ["", "+tag", "xb", "_b", "%", "*", ".b", "'b", "/b=c"];

    for ending in endings {
        let email = format!("{name}{ending}@example.test");
        let invitee = world.invite(&admin, &tablo, &email).await;
        assert_eq!(invitee.link.read().await.ok()["email"], email);
    }

    assert_eq!(admin.pending(&tablo).await.len(), endings.len());
}

/// Promise 1.
#[tokio::test]
async fn an_address_that_auth_would_refuse_leaves_nothing_behind() {
    let (world, admin, tablo) = scene().await;
    let before = world.db.snapshot().await;

    for email in [
        "",
        "ann",
        "@x.test",
        "ann@",
        "a@b@x.test",
        "ö@x.test",
        "a@-x.test",
        "a@x_y.test",
        "a@x..test",
        "\"a b\"@x.test",
        "a@[1.2.3.4]",
        "a@x.test, b@x.test",
        "a@x.test\r\nBcc: b@x.test",
        "a\0@x.test",
        &format!("{}@x.test", "a".repeat(250)),
    ] {
        admin.invite(&tablo, email).await.refused(400, "invalid_email");
    }

    world.db.assert_unchanged(&before).await;
    assert_eq!(world.send_attempts(), 0);
}

/// Promise 1.
#[tokio::test]
async fn an_address_that_only_auth_refuses_leaves_nothing_behind() {
    let (world, admin, tablo) = scene().await;
    let before = world.db.snapshot().await;
    let body = json!({ "code": 400, "error_code": "validation_failed", "msg": "Unable to validate email address: invalid format" });
    let refusal = Fault::Answer { status: 400, body: body.to_string() };
    world.gateway.inject(Rule::new(refusal).path("/admin/users"));

    admin.invite(&tablo, &address()).await.refused(400, "invalid_email");

    world.db.assert_unchanged(&before).await;
}

/// Promise 2.
#[tokio::test]
async fn inviting_a_member_changes_nothing() {
    let (world, admin, tablo) = scene().await;
    let member = world.member().await;
    let (unconfirmed, passwordless) = (address(), address());
    world.auth.create_user(json!({ "email": unconfirmed, "password_hash": PLACEHOLDER_HASH })).await.ok();
    world.auth.user_with_hash(&passwordless, PLACEHOLDER_HASH).await;
    let before = world.db.snapshot().await;

    for email in [&member.email, &member.email.to_uppercase(), &admin.email, &unconfirmed, &passwordless] {
        admin.invite(&tablo, email).await.refused(409, "email_belongs_to_member");
    }

    world.db.assert_unchanged(&before).await;
    assert_eq!(world.send_attempts(), 0);
    member.guard().await.ok();
}

/// Promises 2 and 5.
#[tokio::test]
async fn somebody_who_signs_up_while_being_invited_stays_a_member_without_access() {
    let (world, admin, tablo) = scene().await;
    let email = address();
    let create = world.gateway.inject(Rule::new(Fault::HoldBefore).path("/admin/users"));

    let (reply, before) = tokio::join!(admin.invite(&tablo, &email), async {
        create.reached().await;
        world.auth.sign_up(json!({ "email": email, "password": PASSWORD })).await.ok();
        let before = world.db.snapshot().await;
        create.release();
        before
    });

    reply.refused(409, "email_belongs_to_member");
    world.db.assert_unchanged(&before).await;
}

/// Promise 3.
#[tokio::test]
async fn an_onboarded_client_is_notified_and_keeps_password_and_sessions() {
    let (world, admin, first) = scene().await;
    let client = world.client(&admin, &first).await;
    let session = world.auth.sign_in(&client.email, PASSWORD).await.ok();
    let second = world.host.tablo(&admin).await;
    let (user, invites) = (world.db.user(client.id).await, world.db.invites(&client.email).await);

    assert_eq!(
        admin.invite(&second, &client.email).await.ok(),
        json!({ "success": true, "inviteMode": "notification", "mailed": true, "invite": null })
    );

    assert_eq!(world.notifications(&client.email, &second).await.len(), 1);
    world.host.assert_reads(&client, &[&first, &second]).await;
    assert_eq!(world.links(&client.email).await.len(), 1);
    assert_eq!(world.db.invites(&client.email).await, invites);
    assert_eq!(world.db.user(client.id).await, user);
    world.auth.refresh(&session).await.ok();
}

/// Promise 4.
#[tokio::test]
async fn parallel_invites_over_two_replicas_give_one_account_one_invite_and_one_mail() {
    let (world, admin, tablo) = scene().await;
    let replica = world.replica(&[]).await;
    let admins = [admin.via(&replica), admin.clone()];

    for _ in 0..3 {
        let email = address();
        let replies = join_all((0..16).map(|n| admins[n % 2].invite(&tablo, &email))).await;

        let invites = world.db.invites(&email).await;
        assert_eq!(invites.len(), 1);
        for reply in replies {
            assert_eq!(reply.ok()["invite"]["id"], invites[0]["id"]);
        }
        assert_eq!(world.db.accounts(&email).await.len(), 1);
        world.only_link(&email).await.read().await.ok();
    }
}

/// Promise 4.
#[tokio::test]
async fn parallel_invites_by_several_admins_give_one_account_and_one_invite_per_tablo() {
    let (world, _, _) = scene().await;
    let mut owners = Vec::new();
    for _ in 0..4 {
        let admin = world.member().await;
        owners.push((world.host.tablo(&admin).await, admin));
    }
    let email = address();

    let attempts = owners.iter().cycle().take(16);
    for reply in join_all(attempts.map(|(tablo, admin)| admin.invite(tablo, &email))).await {
        reply.ok();
    }

    let client = world.db.account(&email).await;
    for (tablo, admin) in &owners {
        assert_eq!(admin.only_pending(tablo).await["email"], email);
        assert_eq!(world.host.access(tablo, client).await, Access::Viewer);
    }
    assert_eq!(world.links(&email).await.len(), owners.len());
}

/// Promise 4.
#[tokio::test]
async fn parallel_invites_of_an_onboarded_client_send_one_notification() {
    let (world, admin, first) = scene().await;
    let client = world.client(&admin, &first).await;
    let second = world.host.tablo(&admin).await;

    for reply in join_all((0..12).map(|_| admin.invite(&second, &client.email))).await {
        assert_eq!(reply.ok()["inviteMode"], "notification");
    }

    assert_eq!(world.notifications(&client.email, &second).await.len(), 1);
    assert!(admin.pending(&second).await.is_empty());
}

/// Promise 4. Auth answers 500 to whoever loses the race at its unique index.
#[tokio::test]
async fn losing_the_race_to_create_with_a_500_still_invites() {
    let (world, admin, tablo) = scene().await;
    let email = address();
    let lookup = world.gateway.inject(Rule::new(Fault::HoldAfter).path("guestpass_invite").times(1));

    let (slower, faster) = tokio::join!(admin.invite(&tablo, &email), async {
        lookup.reached().await;
        let faster = admin.invite(&tablo, &email).await;
        let body = json!({ "code": "23505", "message": "duplicate key" }).to_string();
        world.gateway.inject(Rule::new(Fault::Answer { status: 500, body }).path("/admin/users"));
        lookup.release();
        faster
    });

    assert_eq!(slower.ok()["invite"]["id"], faster.ok()["invite"]["id"]);
    assert_eq!(world.links(&email).await.len(), 1);
}

/// Promise 4.
#[tokio::test]
async fn a_crash_after_creating_the_account_is_healed_by_inviting_again() {
    let (world, admin, tablo) = scene().await;
    let email = address();
    let doomed = world.replica(&[]).await;
    let created = world.gateway.inject(Rule::new(Fault::HoldAfter).path("/admin/users").times(1));
    let request = admin.via(&doomed).request(Method::POST, &format!("/{}", tablo.id));

    let (reply, ()) = tokio::join!(request.json(&json!({ "email": email })).send(), async {
        created.reached().await;
        doomed.kill().await;
    });
    assert!(reply.is_err());
    let orphan = world.db.account(&email).await;
    assert!(admin.pending(&tablo).await.is_empty());

    let invitee = world.invite(&admin, &tablo, &email).await;
    invitee.link.set_password(PASSWORD).await.ok();

    let client = world.sign_in(&email, PASSWORD).await;
    assert_eq!(client.id, orphan);
    client.guard().await.refused(401, "client_not_allowed");
    world.host.assert_reads(&client, &[&tablo]).await;
}

/// Promise 5.
#[tokio::test]
async fn knowing_an_invited_address_gives_no_session() {
    let (world, admin, tablo) = scene().await;
    let invitee = world.invitee(&admin, &tablo).await;

    let sign_up = world.auth.sign_up(json!({ "email": invitee.email, "password": PASSWORD })).await;
    assert_eq!(sign_up.status, 422, "{sign_up:?}");
    for guess in [PASSWORD, "", PLACEHOLDER_HASH, &invitee.email, &invitee.link.token] {
        let sign_in = world.auth.sign_in(&invitee.email, guess).await;
        assert!(sign_in.body["access_token"].is_null(), "{guess} signed in");
    }

    assert_eq!(world.db.sessions(invitee.id).await, 0);
    invitee.link.read().await.ok();
}

/// Promise 5. Signing up over an unconfirmed account would give a session for it.
#[tokio::test]
async fn a_new_account_cannot_be_taken_over_before_its_invite_is_recorded() {
    let (world, admin, tablo) = scene().await;
    let email = address();
    let created = world.gateway.inject(Rule::new(Fault::HoldAfter).path("/admin/users").times(1));

    let (invite, sign_up) = tokio::join!(admin.invite(&tablo, &email), async {
        created.reached().await;
        let sign_up = world.auth.sign_up(json!({ "email": email, "password": PASSWORD })).await;
        created.release();
        sign_up
    });

    assert_eq!(invite.ok()["inviteMode"], "setup");
    assert_eq!(sign_up.status, 422, "{sign_up:?}");
    assert_eq!(world.db.sessions(world.db.account(&email).await).await, 0);
}

/// Promises 5 and 15.
#[tokio::test]
async fn signing_up_as_a_client_under_somebody_elses_address_earns_no_access() {
    let (world, admin, tablo) = scene().await;
    let email = address();
    let claim = json!({ "is_client": true });
    let attributes = json!({ "email": email, "password": PASSWORD, "data": claim, "app_metadata": claim });
    world.auth.sign_up(attributes).await.ok();

    admin.invite(&tablo, &email).await.refused(409, "email_belongs_to_member");

    let squatter = world.sign_in(&email, PASSWORD).await;
    world.host.assert_reads(&squatter, &[]).await;
}
