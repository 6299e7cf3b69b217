//! A `SUPABASE_JWT_SECRET` that Auth no longer accepts. What takes minutes is tested on the library's guard.

use std::time::Duration;

use futures_util::future::join_all;
use jiff::Timestamp;
use serde_json::json;
use xtask::stack::{Fault, Rule};

use super::{NO_JWT_SECRET, calls_to, session_claims};
use crate::harness::*;

pub const REVOKED: &str = "a secret that this project had until it leaked";
pub const PROBE: &str = "/auth/v1/user";
const DISTRUSTED: &str = "Auth does not accept SUPABASE_JWT_SECRET";

/// Promises 12 and 17.
#[tokio::test]
async fn a_revoked_secret_is_logged_at_the_start_and_only_genuine_tokens_pass() {
    let (world, admin, tablo) = scene_with(&[("SUPABASE_JWT_SECRET", REVOKED)]).await;
    until("the log to say so", async || world.api.log().contains(DISTRUSTED)).await;
    let claims = session_claims(&world, &admin).await;
    let forged = admin.with_token(SigningKey::hs256(REVOKED).sign(&claims));
    let genuine = admin.with_token(SigningKey::hs256(&world.keys().jwt_secret).sign(&claims));
    let invitee = world.invitee(&genuine, &tablo).await;
    let before = world.db.snapshot().await;

    forged.guard().await.refused(401, "unauthenticated");
    for reply in forged.try_admin_routes(&tablo, &invitee).await {
        reply.refused(401, "unauthenticated");
    }

    world.db.assert_unchanged(&before).await;
    admin.guard().await.ok();
    assert!(!world.api.log().contains(REVOKED) && !world.api.log().contains("eyJ"));
}

/// Promise 17.
#[tokio::test]
async fn a_forged_token_that_comes_before_auths_answer_waits_for_it() {
    let (world, member, _) = scene_with(NO_JWT_SECRET).await;
    let held = world.gateway.inject(Rule::new(Fault::HoldBefore).path(PROBE));
    let api = world.replica(&[("SUPABASE_JWT_SECRET", REVOKED), ("UPSTREAM_TIMEOUT_MS", "30000")]).await;
    let forged = member.via(&api).with_token(SigningKey::hs256(REVOKED).sign(&claims_of(&member)));
    held.reached().await;

    let answer_late = async {
        tokio::time::sleep(Duration::from_millis(300)).await;
        assert_eq!(held.hits(), 1, "the requests share the question");
        held.release();
    };
    let (replies, ()) = tokio::join!(join_all((0..10).map(|_| forged.guard())), answer_late);

    for reply in replies {
        reply.refused(401, "unauthenticated");
    }
}

/// Promise 20. The sentences of `bad_jwt` are Auth's own.
#[tokio::test]
async fn an_outage_nonsense_and_refusals_for_other_causes_leave_the_secret_trusted() {
    let (world, member, _) = scene_with(NO_JWT_SECRET).await;
    let secret = &world.keys().jwt_secret;
    let token = SigningKey::hs256(secret).sign(&claims_of(&member));
    let answer = |status, body: &str| Rule::new(Fault::Answer { status, body: body.into() });
    let bad_jwt = |message: &str| Rule::new(auth_error(403, "bad_jwt", message));

    for rule in [
        Rule::new(Fault::Refuse),
        Rule::new(Fault::Hang),
        answer(200, "<html>"),
        answer(401, r#"{"message":"Invalid API key"}"#),
        answer(403, ""),
        Rule::new(auth_error(500, "bad_jwt", "")),
        bad_jwt("token has invalid claims: token is expired"),
        bad_jwt("unrecognized JWT kid <nil> for algorithm ES256"),
        bad_jwt("token signature is invalid").times(1),
    ] {
        world.gateway.clear_calls();
        world.gateway.inject(rule.clone().path(PROBE));
        let api = world.replica(&[("SUPABASE_JWT_SECRET", secret), ("UPSTREAM_TIMEOUT_MS", "2000")]).await;

        for _ in 0..5 {
            member.via(&api).with_token(token.clone()).guard().await.ok();
        }

        assert!(!api.log().contains(DISTRUSTED), "{rule:?}");
        assert!((1..=2).contains(&calls_to(&world, PROBE)), "{rule:?}: {:#?}", world.round_trips());
        world.gateway.clear_faults();
    }
}

#[tokio::test]
async fn the_question_to_auth_survives_a_clock_that_is_hours_off() {
    let (world, _, _) = scene().await;

    let [claims] = &world.secret_probes()[..] else { panic!("not one question") };

    assert!(claims["exp"].as_i64().unwrap() > Timestamp::now().as_second() + 14 * 3600, "{claims}");
    assert!(claims["nbf"].is_null() && claims["iat"].is_null(), "{claims}");
}

pub fn auth_error(status: u16, code: &str, message: &str) -> Fault {
    Fault::Answer { status, body: json!({ "code": status, "error_code": code, "msg": message }).to_string() }
}
