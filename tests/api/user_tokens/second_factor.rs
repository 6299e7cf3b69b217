//! `REQUIRE_MFA`: who may not act on a password alone.

use serde_json::{Value, json};

use super::{NO_JWT_SECRET, session_claims};
use crate::harness::*;

/// Promise 29.
#[tokio::test]
async fn an_admin_with_a_second_factor_cannot_act_on_a_password_alone() {
    let (world, admin, tablo) = scene_with_factors().await;
    let invitee = world.invitee(&admin, &tablo).await;
    let with_factor = enrol(&world, &admin).await;
    let by_password = world.sign_in(&admin.email, PASSWORD).await;
    let before = world.db.snapshot().await;

    assert_eq!(by_password.guard().await.refused(401, "mfa_required").header("x-user-id"), "");
    for tablo in [&tablo, &world.host.missing_tablo()] {
        for reply in by_password.try_admin_routes(tablo, &invitee).await {
            reply.refused(401, "mfa_required");
        }
    }
    by_password.invite(&tablo, "not an address").await.refused(401, "mfa_required");
    world.db.assert_unchanged(&before).await;

    with_factor.guard().await.ok();
    for reply in with_factor.try_admin_routes(&tablo, &invitee).await {
        reply.ok();
    }
    let lax = world.replica(&[("REQUIRE_MFA", "never")]).await;
    by_password.via(&lax).invite(&tablo, &address()).await.ok();
}

#[tokio::test]
async fn an_unfinished_enrolment_and_somebody_elses_factor_lock_nobody_out() {
    let (world, admin, tablo) = scene_with_factors().await;
    enrol(&world, &world.member().await).await;

    begin_enrolment(&world, &admin).await;

    admin.guard().await.ok();
    admin.invite(&tablo, &address()).await.ok();
}

#[tokio::test]
async fn the_second_factor_costs_no_round_trip() {
    let (world, admin, _) = scene_with_factors().await;
    let with_factor = enrol(&world, &admin).await;
    let by_password = world.sign_in(&admin.email, PASSWORD).await;
    with_factor.guard().await.ok();

    for (caller, status) in [(with_factor, 200), (by_password, 401)] {
        world.gateway.clear_calls();
        caller.guard().await.is(status);
        let paths: Vec<_> = world.round_trips().into_iter().map(|call| call.path).collect();
        assert_eq!(paths, ["/rest/v1/rpc/guestpass_member"]);
    }
}

/// Promise 29.
#[tokio::test]
async fn where_everyone_needs_a_factor_only_the_claim_aal2_shows_one() {
    let always = [("REQUIRE_MFA", "always")];
    let (world, admin, tablo) = scene_with(&always).await;
    let asking = world.replica(NO_JWT_SECRET).await;
    let (key, claims) = (SigningKey::hs256(&world.keys().jwt_secret), session_claims(&world, &admin).await);
    let showing = |changes: Value| admin.with_token(key.sign(&with(&claims, changes)));

    admin.invite(&tablo, &address()).await.refused(401, "mfa_required");
    for aal in [json!(null), json!("aal1"), json!("AAL2"), json!(""), json!(2), json!(true), json!(["aal2"])]
    {
        let caller = showing(json!({ "aal": aal, "user_metadata": { "aal": "aal2" } }));
        caller.guard().await.refused(401, "mfa_required");
    }
    showing(json!({ "aal": "aal1" })).via(&asking).guard().await.refused(401, "mfa_required");

    let with_factor = showing(json!({ "aal": "aal2" }));
    with_factor.via(&asking).guard().await.ok();
    // Promise 15: a client is not sent off to get a factor.
    world.client(&with_factor, &tablo).await.guard().await.refused(401, "client_not_allowed");
}

/// Supabase Lite has no factors, so there it is a project of its own with the table that Auth would have.
pub async fn scene_with_factors() -> (World, Actor, Tablo) {
    let supabase = Supabase::private(false, &Host::migrations()).await;
    if supabase.project.auth_kind().is_lite() {
        let table = "set role supabase_auth_admin;
                     create table auth.mfa_factors (user_id uuid not null, status text not null)";
        supabase.project.connect_superuser().await.unwrap().batch_execute(table).await.unwrap();
    }
    World::start(supabase, &[]).await.scene().await
}

/// Gives the user a verified factor, and returns them with a token that shows it.
pub async fn enrol(world: &World, user: &Actor) -> Actor {
    let factor = begin_enrolment(world, user).await;
    if !world.project.auth_kind().is_lite() {
        return user.with_token(world.auth.verify_totp(&user.token, &factor).await);
    }
    world.db.execute("update auth.mfa_factors set status = 'verified' where user_id = $1", &[&user.id]).await;
    let claims = with(&session_claims(world, user).await, json!({ "aal": "aal2" }));
    user.with_token(SigningKey::hs256(&world.keys().jwt_secret).sign(&claims))
}

async fn begin_enrolment(world: &World, user: &Actor) -> Value {
    if !world.project.auth_kind().is_lite() {
        return world.auth.enrol_totp(&user.token).await;
    }
    world.db.execute("insert into auth.mfa_factors values ($1, 'unverified')", &[&user.id]).await;
    Value::Null
}
