//! The guard's trust in the JWT secret over minutes and hours, on a clock that the tests move.

use std::time::{Duration, Instant};

use xtask::stack::{Fault, Rule};

use super::{TIMEOUT, guard_with_revoked_secret, verdict};
use crate::harness::*;
use crate::user_tokens::revoked_secret::{PROBE, auth_error};

#[tokio::test]
async fn the_guard_follows_auths_trust_in_the_secret_every_few_minutes_until_it_is_dropped() {
    let (world, guard, token) = guard_with_revoked_secret().await;
    auth_still_trusts_it(&world);
    assert_eq!(verdict(&guard, &token).await, "member");

    world.gateway.clear_faults();
    pass(Duration::from_secs(150)).await;
    until("Auth to be asked with no request", async || world.secret_probes().len() > 1).await;
    until("the secret to be dropped", async || verdict(&guard, &token).await == "unauthenticated").await;

    auth_still_trusts_it(&world);
    pass(Duration::from_secs(150)).await;
    until("the secret to be trusted again", async || verdict(&guard, &token).await == "member").await;

    drop(guard);
    world.gateway.clear_calls();
    pass(Duration::from_secs(600)).await;
    world.member().await;
    assert_eq!(world.secret_probes().len(), 0);
}

#[tokio::test]
async fn after_a_long_freeze_a_token_waits_for_auths_word_on_the_secret() {
    let (world, guard, token) = guard_with_revoked_secret().await;
    auth_still_trusts_it(&world);
    assert_eq!(verdict(&guard, &token).await, "member");

    world.gateway.clear_faults();
    pass(Duration::from_secs(3600)).await;

    assert_eq!(verdict(&guard, &token).await, "unauthenticated");
}

/// Promise 20.
#[tokio::test]
async fn an_outage_holds_up_no_request_under_a_trusted_secret_and_is_not_hammered() {
    let (world, guard, token) = guard_with_revoked_secret().await;
    auth_still_trusts_it(&world);
    assert_eq!(verdict(&guard, &token).await, "member");
    world.gateway.clear_faults();
    let hung = world.gateway.inject(Rule::new(Fault::Hang).path("/auth/v1/"));
    let start = Instant::now();

    // Well past the age at which an answer is too old to go by.
    for questions in 1..=4 {
        pass(Duration::from_secs(150)).await;
        until("the next question", async || hung.hits() >= questions).await;
        for _ in 0..5 {
            assert_eq!(verdict(&guard, &token).await, "member");
        }
        assert_eq!(hung.hits(), questions);
        pass(TIMEOUT).await;
    }

    assert!(start.elapsed() < TIMEOUT, "a request waited for Auth");
}

#[tokio::test]
async fn an_outage_does_not_bring_a_revoked_secret_back() {
    let (world, guard, forged) = guard_with_revoked_secret().await;
    assert_eq!(verdict(&guard, &forged).await, "unauthenticated");

    world.gateway.inject(Rule::new(Fault::Refuse).path("/auth/v1/"));
    pass(Duration::from_secs(3600)).await;

    assert_eq!(verdict(&guard, &forged).await, "upstream_unavailable");
}

/// What Auth answered before the secret was revoked. Clearing the gateway's faults revokes it.
fn auth_still_trusts_it(world: &World) {
    world.gateway.inject(Rule::new(auth_error(403, "user_not_found", "No such user")).path(PROBE));
}

/// Moves the guard's clock. It runs again at once, or waiting for the network would move it too.
async fn pass(time: Duration) {
    tokio::time::pause();
    tokio::time::advance(time).await;
    tokio::time::resume();
    // The timers that fell due fire before this one.
    tokio::time::sleep(Duration::from_millis(2)).await;
}
