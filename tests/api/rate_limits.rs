//! The limits on an admin's invites, on the mail to an address, and on unknown tokens.

use futures_util::future::{join_all, select};
use reqwest::Method;
use xtask::stack::{Fault, Rule};

use crate::harness::*;

const THREE_INVITES: Settings = &[("INVITES_PER_ADMIN_PER_HOUR", "3")];
const THREE_MAILS: Settings = &[("MAILS_PER_ADDRESS_PER_HOUR", "3"), ("RESEND_COOLDOWN_SECONDS", "0")];
const TWO_GUESSES: (&str, &str) = ("SETUP_FAILURES_PER_IP_PER_MINUTE", "2");

#[tokio::test]
async fn an_admins_limit_holds_over_replicas_and_tablos_and_makes_no_account_beyond_it() {
    let (world, admin, first) = scene_with(THREE_INVITES).await;
    let (replica, second) = (world.replica(&[]).await, world.host.tablo(&admin).await);
    let callers = [(admin.via(&replica), &first), (admin, &second)];
    let emails = addresses(10);

    let attempts = emails.iter().zip(callers.iter().cycle());
    let replies = join_all(attempts.map(|(email, (admin, tablo))| admin.invite(tablo, email))).await;

    assert_eq!(replies.iter().filter(|reply| reply.status == 200).count(), 3, "{replies:?}");
    for (email, reply) in emails.iter().zip(&replies).filter(|(_, reply)| reply.status != 200) {
        assert!((3500..=3600).contains(&reply.limited()));
        assert!(world.db.accounts(email).await.is_empty());
    }
    let colleague = world.member().await;
    world.invitee(&colleague, &world.host.tablo(&colleague).await).await;
}

#[tokio::test]
async fn an_admin_at_the_limit_can_still_withdraw_and_invites_again_after_the_hour() {
    let (world, admin, tablo) = scene_with(THREE_INVITES).await;
    let invitee = world.invitee(&admin, &tablo).await;
    admin.resend(&tablo, invitee.invite_id).await.ok();
    admin.invite(&tablo, &admin.email).await.refused(409, "email_belongs_to_member");
    world.db.age_admin_usage(admin.id, "59 minutes").await;

    let replies = admin.try_admin_routes(&tablo, &invitee).await;

    assert_eq!(
        replies.each_ref().map(|reply| reply.status),
        [429, 429, 200, 429, 200, 200, 200, 200, 200, 200]
    );
    assert!((1..=60).contains(&replies[0].limited()));
    world.db.age_admin_usage(admin.id, "1 minute").await;
    assert_eq!(admin.bulk(&tablo, &addresses(3)).await.outcomes(), ["setup"; 3]);
}

#[tokio::test]
async fn a_bulk_is_served_up_to_the_limit_and_neither_duplicates_nor_typos_count() {
    let (world, admin, tablo) = scene_with(THREE_INVITES).await;
    let emails = addresses(4);

    let reply =
        admin.bulk(&tablo, &[&emails[0], "typo", &emails[0], &emails[1], &emails[2], &emails[3]]).await;

    assert_eq!(reply.outcomes(), ["setup", "invalid_email", "setup", "setup", "setup", "rate_limited"]);
    assert!(world.db.accounts(&emails[3]).await.is_empty());
}

#[tokio::test]
async fn the_limit_on_an_address_holds_over_replicas_admins_and_tablos() {
    let (world, _, _) = scene_with(THREE_MAILS).await;
    let (replica, email) = (world.replica(&[]).await, address());
    let mut owners = Vec::new();
    for api in [&world.api, &replica].repeat(3) {
        let admin = world.member().await.via(api);
        owners.push((world.host.tablo(&admin).await, admin));
    }

    let replies = join_all(owners.iter().map(|(tablo, admin)| admin.invite(tablo, &email))).await;

    assert_eq!(world.mails(&email).await.len(), 3);
    let refused: Vec<_> = owners.iter().zip(&replies).filter(|(_, reply)| reply.status != 200).collect();
    assert_eq!(refused.len(), 3);
    for ((tablo, _), reply) in refused {
        assert!((3500..=3600).contains(&reply.limited()));
        assert_eq!(world.host.access(tablo, world.db.account(&email).await).await, Access::None);
    }
}

#[tokio::test]
async fn the_limit_on_an_address_stops_every_route_until_its_oldest_mail_is_an_hour_old() {
    let (world, admin, tablo) = scene_with(THREE_MAILS).await;
    let invitee = world.invitee(&admin, &tablo).await;
    world.db.age_mail("59 minutes").await;
    for _ in 0..2 {
        world.invite(&admin, &tablo, &invitee.email).await;
    }
    world.db.expire(invitee.invite_id).await;
    let before = world.db.snapshot().await;

    for reply in [
        admin.invite(&tablo, &invitee.email).await,
        admin.resend(&tablo, invitee.invite_id).await,
        invitee.link.renew().await,
    ] {
        assert!((1..=60).contains(&reply.limited()));
    }
    world.db.assert_unchanged(&before).await;
    assert_eq!(admin.bulk(&tablo, &[&invitee.email, &address()]).await.outcomes(), ["rate_limited", "setup"]);

    world.db.age_mail("1 minute").await;
    invitee.link.renew().await.is(202);
    admin.invite(&tablo, &invitee.email).await.limited();
}

#[tokio::test]
async fn notifications_count_against_an_address_and_the_password_mail_does_not() {
    let (world, admin, tablo) = scene_with(THREE_MAILS).await;
    let client = world.client(&admin, &tablo).await;

    for _ in 0..2 {
        admin.invite(&tablo, &client.email).await.ok();
    }

    admin.invite(&tablo, &client.email).await.limited();
    assert_eq!(world.mails(&client.email).await.len(), 4);
}

#[tokio::test]
async fn zero_turns_each_limit_off() {
    let off = [
        "INVITES_PER_ADMIN_PER_HOUR",
        "MAILS_PER_ADDRESS_PER_HOUR",
        "RESEND_COOLDOWN_SECONDS",
        TWO_GUESSES.0,
    ];
    let (world, admin, tablo) = scene_with(&off.map(|name| (name, "0"))).await;
    let email = address();

    for _ in 0..21 {
        admin.invite(&tablo, &email).await.ok();
    }
    for _ in 0..61 {
        assert_eq!(guess(&world, &[]).await, 404);
    }

    assert_eq!(world.links(&email).await.len(), 21);
}

#[tokio::test]
async fn only_unknown_tokens_count_and_a_real_link_works_beyond_the_limit() {
    let (world, admin, tablo) = scene_with(&[TWO_GUESSES]).await;
    let (live, lapsed) = (world.invitee(&admin, &tablo).await, world.invitee(&admin, &tablo).await);
    world.db.expire(lapsed.invite_id).await;
    for _ in 0..3 {
        lapsed.link.assert_dead(410, "invite_expired").await;
        live.link.set_password("short").await.refused(422, "weak_password");
        admin.cancel(&tablo, i64::MAX).await.refused(404, "invite_not_found");
    }
    let unknown = world.link(&"0".repeat(64));

    unknown.set_password(PASSWORD).await.refused(404, "invite_not_found");
    unknown.renew().await.refused(404, "invite_not_found");

    for reply in [unknown.read().await, unknown.set_password(PASSWORD).await, unknown.renew().await] {
        assert!((1..=60).contains(&reply.limited()));
    }
    lapsed.link.renew().await.is(202);
    live.link.set_password(PASSWORD).await.ok();
}

#[tokio::test]
async fn beyond_the_limit_two_look_ups_reach_the_database_at_a_time_and_the_queue_is_bounded() {
    let (world, _, _) =
        scene_with(&[TWO_GUESSES, ("TRUSTED_PROXIES", "1"), ("MAX_CONCURRENT_REQUESTS", "12")]).await;
    let guess = async || guess(&world, &["192.0.2.1"]).await;
    assert_eq!([guess().await, guess().await], [404, 404]);
    let look_ups = world.gateway.inject(Rule::new(Fault::HoldBefore).path("guestpass_read_link"));

    let statuses = tokio::join!(guess(), guess(), async {
        until("two look-ups", async || look_ups.hits() == 2).await;
        // One of these takes the queue's last place, and the other is refused at once.
        let (refused, waiting) = select(Box::pin(guess()), Box::pin(guess())).await.factor_first();
        assert_eq!(look_ups.hits(), 2);
        look_ups.release();
        (refused, waiting.await)
    });

    assert_eq!((statuses, look_ups.hits()), ((429, 429, (429, 429)), 3));
}

#[tokio::test]
async fn beyond_the_limit_six_real_clients_can_set_their_passwords_at_once() {
    let (world, admin, tablo) = scene_with(&[TWO_GUESSES]).await;
    let invitees = join_all((0..6).map(|_| world.invitee(&admin, &tablo))).await;
    for status in [404, 404, 429] {
        assert_eq!(guess(&world, &[]).await, status);
    }

    let replies = join_all(invitees.iter().map(|invitee| invitee.link.set_password(PASSWORD))).await;

    assert_eq!(replies.iter().map(|reply| reply.status).collect::<Vec<_>>(), [200; 6]);
}

#[tokio::test]
async fn forwarded_for_is_ignored_unless_a_proxy_is_trusted() {
    let (world, _, _) = scene_with(&[TWO_GUESSES]).await;

    for (forwarded_for, status) in [("192.0.2.1", 404), ("192.0.2.2", 404), ("192.0.2.3", 429)] {
        assert_eq!(guess(&world, &[forwarded_for]).await, status);
    }
}

#[tokio::test]
async fn behind_trusted_proxies_the_caller_is_the_entry_that_the_outermost_one_wrote() {
    let (world, _, _) = scene_with(&[TWO_GUESSES, ("TRUSTED_PROXIES", "2")]).await;

    for (lines, status) in [
        (&["192.0.2.1, 198.51.100.1"][..], 404),
        (&["203.0.113.1, 192.0.2.1:4711,198.51.100.2"], 404),
        (&["203.0.113.2", "::ffff:192.0.2.1", "198.51.100.1"], 429),
        (&["192.0.2.1, 192.0.2.2, 198.51.100.1"], 404),
        // One subscriber's /64 is one caller.
        (&["2001:db8::1, 198.51.100.1"], 404),
        (&["[2001:db8::2]:4711, 198.51.100.1"], 404),
        (&["2001:db8::ffff:3, 198.51.100.1"], 429),
        (&["2001:db8:0:1::1, 198.51.100.1"], 404),
        // Without a usable entry, the connection's own address counts.
        (&[], 404),
        (&["192.0.2.9"], 404),
        (&["unknown, 198.51.100.1"], 429),
    ] {
        assert_eq!(guess(&world, lines).await, status, "{lines:?}");
    }
}

/// The status for an unknown token, sent with these `X-Forwarded-For` lines.
async fn guess(world: &World, forwarded_for: &[&str]) -> u16 {
    let request = world.link(&"0".repeat(64)).request(Method::GET);
    let request =
        forwarded_for.iter().fold(request, |request, line| request.header("x-forwarded-for", *line));
    request.reply().await.status
}

#[tokio::test]
async fn addresses_that_an_outage_kept_out_do_not_count_against_the_admin() {
    let (world, admin, tablo) = scene_with(THREE_INVITES).await;
    let known = world.db.add_client_accounts(1).await.remove(0);
    world.gateway.inject(Rule::new(Fault::Refuse).path("/admin/users"));

    admin.bulk(&tablo, &addresses(3)).await.unavailable();
    admin.invite(&tablo, &address()).await.unavailable();
    let partly = admin.bulk(&tablo, &[&known, &address()]).await;
    assert_eq!(partly.outcomes(), ["setup", "upstream_unavailable"]);

    world.gateway.clear_faults();
    assert_eq!(admin.bulk(&tablo, &addresses(3)).await.outcomes(), ["setup", "setup", "rate_limited"]);
}
