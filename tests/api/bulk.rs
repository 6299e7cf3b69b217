//! Inviting many addresses in one request.

use std::collections::BTreeSet;
use std::time::Duration;

use futures_util::future::join_all;
use jiff::Timestamp;
use reqwest::Method;
use serde_json::json;
use xtask::stack::{Fault, Rule};

use crate::harness::*;

/// Promises 1 to 3.
#[tokio::test]
async fn each_address_gets_its_own_result_in_order_and_a_bad_one_fails_only_itself() {
    let (world, admin, first) = scene().await;
    let (client, banned) = (world.client(&admin, &first).await, world.invitee(&admin, &first).await);
    world.auth.update_user(banned.id, json!({ "ban_duration": "24h" })).await.ok();
    let (tablo, member, new) = (world.host.tablo(&admin).await, world.member().await, address());
    let untouched = (world.db.user(member.id).await, world.db.user(client.id).await);
    let emails = [" Not An Address ", &member.email, &new, &banned.email, &client.email, "a\0@x.test"];

    let reply = admin.bulk(&tablo, &emails).await;

    assert_eq!(
        reply.outcomes(),
        [
            "invalid_email",
            "email_belongs_to_member",
            "setup",
            "account_disabled",
            "notification",
            "invalid_email"
        ]
    );
    let results = reply.body["results"].as_array().unwrap();
    assert_eq!(results.iter().map(|result| result["email"].as_str().unwrap()).collect::<Vec<_>>(), emails);
    assert_eq!(results[2], json!({ "email": new, "inviteMode": "setup", "mailed": true }));
    let alone = admin.invite(&tablo, &member.email).await.body;
    assert_eq!(results[1], with(&alone, json!({ "email": member.email })));

    world.only_link(&new).await.read().await.ok();
    assert_eq!(world.notifications(&client.email, &tablo).await.len(), 1);
    assert_eq!(admin.only_pending(&tablo).await["email"], new);
    for (user, access) in [(client.id, Access::Viewer), (member.id, Access::None), (banned.id, Access::None)]
    {
        assert_eq!(world.host.access(&tablo, user).await, access);
    }
    assert_eq!((world.db.user(member.id).await, world.db.user(client.id).await), untouched);
}

/// Promise 1.
#[tokio::test]
async fn duplicates_in_any_spelling_share_one_invite_and_one_mail() {
    let (world, admin, tablo) = scene_with(&[("RESEND_COOLDOWN_SECONDS", "0")]).await;
    let email = address();

    let answer =
        admin.bulk(&tablo, &[&email, &email.to_uppercase(), &format!("Ann <{email}>"), &email]).await;

    assert_eq!(
        answer.ok(),
        json!({ "results": vec![json!({ "email": email, "inviteMode": "setup", "mailed": true }); 4] })
    );
    world.only_link(&email).await.read().await.ok();
    assert_eq!(admin.history(&tablo).await, ["invited"]);
}

#[tokio::test]
async fn the_locale_and_the_lifetime_apply_to_new_and_known_addresses() {
    let (world, admin, tablo) = scene().await;
    let emails = [world.db.add_client_accounts(1).await, addresses(1)].concat();

    admin.bulk_with(&tablo, json!({ "emails": emails, "locale": "de", "expiresInHours": 3 })).await.ok();

    for email in &emails {
        assert!(world.mails(email).await[0].subject.contains("eingeladen"));
        let link = world.only_link(email).await.read().await.ok();
        let expiry: Timestamp = link["expiresAt"].as_str().unwrap().parse().unwrap();
        assert_eq!(Timestamp::now().duration_until(expiry).as_hours(), 2);
    }
}

#[tokio::test]
async fn a_501st_address_or_a_malformed_request_changes_nothing() {
    let (world, admin, tablo) = scene().await;
    let before = world.db.snapshot().await;

    for body in [
        json!({ "emails": addresses(501) }),
        json!({ "emails": vec![address(); 501] }),
        json!({ "emails": [] }),
        json!({ "emails": address() }),
        json!({ "emails": [address(), null] }),
        json!({ "emails": [address()], "expiresInHours": 721 }),
    ] {
        admin.bulk_with(&tablo, body).await.refused(400, "invalid_request");
    }
    assert_eq!(admin.bulk(&tablo, &["", "ann"]).await.outcomes(), ["invalid_email"; 2]);

    world.db.assert_unchanged(&before).await;
}

#[tokio::test]
async fn a_bulk_body_may_be_256_kib_and_no_more() {
    let (_world, admin, tablo) = scene().await;
    let body = json!({ "emails": [address()] }).to_string();
    let of_size = |size: usize| {
        let request = admin.request(Method::POST, &format!("/{}/bulk", tablo.id));
        request.body(format!("{body}{}", " ".repeat(size - body.len()))).reply()
    };

    of_size(256 * 1024 + 1).await.refused(413, "payload_too_large");
    assert!(admin.pending(&tablo).await.is_empty());
    assert_eq!(of_size(256 * 1024).await.outcomes(), ["setup"]);
}

/// On a project of its own, since these rows would slow down every later snapshot.
#[tokio::test]
async fn five_hundred_known_clients_cost_one_round_trip_and_get_one_mail_each() {
    let supabase = Supabase::private(false, &Host::migrations()).await;
    let (world, admin, tablo) = World::start(supabase, &[]).await.scene().await;
    let emails = world.db.add_client_accounts(500).await;
    admin.guard().await.ok();

    // First they are new to the tablo, and then each has a live invite.
    for _ in 0..2 {
        world.gateway.clear_calls();
        assert_eq!(admin.bulk(&tablo, &emails).await.outcomes(), ["setup"; 500]);
        let mut paths: Vec<_> = world.round_trips().into_iter().map(|call| call.path).collect();
        paths.retain(|path| !path.ends_with("/health") && !path.ends_with("schema_version"));
        assert_eq!(paths, ["/rest/v1/rpc/guestpass_invite"]);
    }

    assert_one_mail_each(&world, &emails).await;
}

/// Promise 18. A fast server makes the sender claim more than it can start once the server slows down.
#[tokio::test]
async fn mail_that_was_claimed_for_a_fast_server_arrives_once_from_a_slow_one() {
    let (world, admin, tablo) = scene().await;
    let emails = addresses(96);
    let (early, late) = emails.split_at(48);
    assert_eq!(admin.bulk(&tablo, early).await.outcomes(), ["setup"; 48]);
    world.db.mail_settled().await;
    world.smtp.set_delay(Duration::from_millis(1300));

    assert_eq!(admin.bulk(&tablo, late).await.outcomes(), ["setup"; 48]);

    assert_one_mail_each(&world, &emails).await;
}

#[tokio::test]
async fn auth_is_asked_for_eight_accounts_at_a_time() {
    let (world, admin, tablo) = scene().await;
    let emails = addresses(20);
    let creating = world.gateway.inject(Rule::new(Fault::HoldBefore).path("/admin/users"));

    let (reply, at_once) = tokio::join!(admin.bulk(&tablo, &emails), async {
        until("eight calls", async || creating.hits() >= 8).await;
        // A round trip, in which a ninth call would arrive.
        admin.guard().await.ok();
        let at_once = creating.hits();
        creating.release();
        at_once
    });

    assert_eq!(at_once, 8);
    assert_eq!(reply.outcomes(), ["setup"; 20]);
}

/// Promise 4. The admins differ, because one admin's requests queue for the hourly counter.
#[tokio::test]
async fn overlapping_bulks_in_opposite_orders_neither_deadlock_nor_duplicate() {
    let (world, owner, first) = scene().await;
    let (replica, second) = (world.replica(&[]).await, world.host.tablo(&owner).await);
    let forwards = [world.db.add_client_accounts(24).await, addresses(6)].concat();
    let backwards: Vec<_> = forwards.iter().rev().cloned().collect();
    let mut bulks = Vec::new();
    for (tablo, emails, api) in [
        (&first, &forwards, &world.api),
        (&first, &backwards, &replica),
        (&second, &forwards, &replica),
        (&second, &backwards, &world.api),
    ] {
        let admin = world.member().await.via(api);
        world.host.grant(tablo, admin.id, Access::Admin).await;
        bulks.push((admin, tablo, emails));
    }

    for _ in 0..3 {
        for reply in join_all(bulks.iter().map(|(admin, tablo, emails)| admin.bulk(tablo, emails))).await {
            assert_eq!(reply.outcomes(), ["setup"; 30]);
        }
    }

    world.db.mail_settled().await;
    assert_eq!(world.recipients().len(), 60);
    for tablo in [&first, &second] {
        assert_eq!(owner.pending(tablo).await.len(), 30);
        assert_eq!(owner.history(tablo).await, ["invited"; 30]);
    }
    // The sender locks the same clients, and would only log a deadlock that it lost.
    assert!(!format!("{}{}", world.api.log(), replica.log()).contains("40P01"));
}

/// Promises 4 and 20.
#[tokio::test]
async fn when_auth_fails_halfway_the_rest_is_reported_and_repeating_completes_it() {
    let (world, admin, tablo) = scene().await;
    let emails = [addresses(25), world.db.add_client_accounts(1).await].concat();
    let outage = Fault::Answer { status: 502, body: String::new() };
    let refused = world.gateway.inject(Rule::new(outage).path("/admin/users").skip(5));

    let reply = admin.bulk(&tablo, &emails).await;

    let outcomes = reply.outcomes();
    let count = |outcome| outcomes.iter().filter(|&&other| other == outcome).count();
    assert_eq!((count("setup"), count("upstream_unavailable"), outcomes[25]), (6, 20, "setup"));
    assert!(refused.hits() <= 8, "it went on to make {} calls", refused.hits());
    for (email, outcome) in emails.iter().zip(outcomes) {
        assert_eq!(world.links(email).await.len(), usize::from(outcome == "setup"));
    }

    world.gateway.clear_faults();
    assert_eq!(admin.bulk(&tablo, &emails).await.outcomes(), ["setup"; 26]);
    assert_one_mail_each(&world, &emails).await;
}

/// Promises 4 and 20.
#[tokio::test]
async fn when_the_database_fails_after_the_accounts_were_made_repeating_completes_it() {
    for fault in [Fault::Refuse, Fault::LoseReply] {
        let (world, admin, tablo) = scene().await;
        let emails = [addresses(2), world.db.add_client_accounts(1).await].concat();
        world.gateway.inject(Rule::new(fault).path("guestpass_invite").skip(1));

        let reply = admin.bulk(&tablo, &emails).await;
        assert_eq!(reply.outcomes(), ["upstream_unavailable", "upstream_unavailable", "setup"]);
        world.gateway.clear_faults();

        assert_eq!(admin.bulk(&tablo, &emails).await.outcomes(), ["setup"; 3]);
        assert_one_mail_each(&world, &emails).await;
    }
}

#[tokio::test]
async fn an_account_that_auth_fails_to_make_holds_up_no_other() {
    let (world, admin, tablo) = scene().await;

    for (status, error_code, expected) in
        [(400, "validation_failed", "invalid_email"), (500, "unexpected_failure", "upstream_unavailable")]
    {
        let body = json!({ "code": status, "error_code": error_code, "msg": "No." }).to_string();
        world.gateway.inject(Rule::new(Fault::Answer { status, body }).path("/admin/users").times(1));

        let reply = admin.bulk(&tablo, &addresses(10)).await;

        let mut failures = reply.outcomes();
        failures.retain(|&outcome| outcome != "setup");
        assert_eq!(failures, [expected]);
    }
}

async fn assert_one_mail_each(world: &World, emails: &[String]) {
    world.db.mail_settled().await;
    let recipients = world.recipients();
    assert_eq!(recipients.len(), emails.len());
    assert_eq!(BTreeSet::from_iter(&recipients), BTreeSet::from_iter(emails));
}
