//! Which access tokens guestpass believes.

pub mod revoked_secret;
pub mod second_factor;

use futures_util::future::join_all;
use jiff::Timestamp;
use reqwest::Method;
use serde_json::{Value, json};
use xtask::stack::{Fault, Rule};

use crate::harness::*;

pub const THIRD_PARTY_APP: &str = "6f1d2c3b-4a59-4e87-9b60-1c2d3e4f5a6b";
const NO_JWT_SECRET: Settings = &[("SUPABASE_JWT_SECRET", "")];

#[tokio::test]
async fn es256_rs256_and_hs256_tokens_are_verified_without_asking_auth() {
    let (world, member, _) = scene().await;
    let (es256, rs256) = (SigningKey::es256(), SigningKey::rs256());
    let unusable = json!({ "kty": "future", "kid": "of-a-kind-not-yet-invented" });
    let (member, _api) = trusting(&world, &member, &[unusable, es256.jwk(), rs256.jwk()]).await;

    for key in [es256, rs256, SigningKey::hs256(&world.keys().jwt_secret)] {
        member.with_token(key.sign(&claims_of(&member))).guard().await.ok();
    }

    assert_eq!(calls_to(&world, "/auth/v1/user"), 0);
}

#[tokio::test]
async fn without_the_jwt_secret_auth_is_asked_about_hs256_tokens() {
    let (world, member, _) = scene_with(NO_JWT_SECRET).await;
    let token = SigningKey::hs256(&world.keys().jwt_secret).sign(&session_claims(&world, &member).await);

    assert_eq!(member.with_token(token).guard().await.ok()["userId"], member.id.to_string());

    assert_eq!(calls_to(&world, "/auth/v1/user"), 1);
}

/// Promise 17.
#[tokio::test]
async fn well_signed_tokens_that_are_not_a_current_users_are_refused() {
    let (world, member, tablo) = scene().await;
    let (es256, hs256) = (SigningKey::es256(), SigningKey::hs256(&world.keys().jwt_secret));
    let (verifying, _api) = trusting(&world, &member, &[es256.jwk()]).await;
    let asking_api = world.replica(NO_JWT_SECRET).await;
    let asking = member.via(&asking_api);
    let good = session_claims(&world, &member).await;
    let before = world.db.snapshot().await;

    for (caller, key) in [(&verifying, &es256), (&verifying, &hs256), (&asking, &hs256)] {
        caller.with_token(key.sign(&good)).guard().await.ok();
        for flaw in [
            json!({ "exp": Timestamp::now().as_second() - 120 }),
            json!({ "exp": null }),
            json!({ "aud": "another-app" }),
            json!({ "aud": null }),
            json!({ "is_anonymous": true }),
            json!({ "role": "service_role" }),
            json!({ "role": "anon" }),
            json!({ "sub": null }),
            json!({ "sub": "not-a-uuid" }),
            json!({ "client_id": THIRD_PARTY_APP }),
            json!({ "client_id": THIRD_PARTY_APP, "aal": "aal2" }),
            json!({ "client_id": 7 }),
        ] {
            let caller = caller.with_token(key.sign(&with(&good, flaw.clone())));
            let reply = caller.guard().await;
            assert_eq!(reply.status, 401, "{flaw} under {}: {reply:?}", key.header);
            caller.invite(&tablo, &address()).await.refused(401, "unauthenticated");
        }
    }

    world.db.assert_unchanged(&before).await;
}

/// Promise 17.
#[tokio::test]
async fn unsigned_and_wrongly_signed_tokens_and_api_keys_are_refused() {
    let (world, member, tablo) = scene().await;
    let published = SigningKey::es256();
    let (verifying, _api) = trusting(&world, &member, &[published.jwk()]).await;
    let asking_api = world.replica(NO_JWT_SECRET).await;
    let claims = session_claims(&world, &member).await;
    let keys = world.keys();

    let mut impostor = SigningKey::es256();
    impostor.header = published.header.clone();
    let mut confused = SigningKey::hs256(&published.jwk().to_string());
    confused.header["kid"] = published.header["kid"].clone();
    let mut self_vouching = SigningKey::es256();
    self_vouching.header["jwk"] = self_vouching.jwk();
    let (unsigned_part, _) = member.token.rsplit_once('.').unwrap();

    for token in [
        SigningKey::unsigned().sign(&claims),
        SigningKey::hs256("some other secret, at least 32 bytes long").sign(&claims),
        impostor.sign(&claims),
        confused.sign(&claims),
        self_vouching.sign(&claims),
        format!("{unsigned_part}."),
        "not.a.token".into(),
        keys.secret.clone(),
        keys.publishable.clone(),
        keys.service_role.clone(),
        keys.anon.clone(),
    ] {
        for caller in [&verifying, &member.via(&asking_api)] {
            let caller = caller.with_token(token.clone());
            let reply = caller.guard().await;
            assert_eq!(reply.status, 401, "{token}: {reply:?}");
            caller.list(&tablo, "").await.refused(401, "unauthenticated");
        }
    }
}

#[tokio::test]
async fn a_third_party_apps_token_acts_for_its_user_only_where_that_is_allowed() {
    let (world, admin, tablo) = scene().await;
    let invitee = world.invitee(&admin, &tablo).await;
    let claims = with(&claims_of(&admin), json!({ "client_id": THIRD_PARTY_APP, "scope": "email" }));
    let app = admin.with_token(SigningKey::hs256(&world.keys().jwt_secret).sign(&claims));
    let before = world.db.snapshot().await;

    for reply in app.try_admin_routes(&tablo, &invitee).await {
        assert!(reply.refused(401, "unauthenticated").text.contains("third-party app"), "{reply:?}");
    }
    world.db.assert_unchanged(&before).await;

    let allowing = world.replica(&[("ALLOW_OAUTH_APP_TOKENS", "true")]).await;
    app.via(&allowing).guard().await.ok();
    app.via(&allowing).invite(&tablo, &address()).await.ok();
}

#[tokio::test]
async fn a_mistyped_rule_about_tokens_stops_the_start() {
    let log = Api::failed_start(&[("REQUIRE_MFA", "true"), ("ALLOW_OAUTH_APP_TOKENS", "some")]).await;

    assert!(log.contains("REQUIRE_MFA must be enrolled, always or never"), "{log}");
    assert!(log.contains("ALLOW_OAUTH_APP_TOKENS must be true or false"), "{log}");
}

#[tokio::test]
async fn a_token_counts_only_as_a_bearer_header() {
    let (world, member, tablo) = scene().await;
    let guard = || world.api.http.get("/api/v1/guard/main");
    let invites = format!("{INVITES}/{}", tablo.id);

    for request in [
        guard(),
        guard().header("authorization", "Bearer"),
        guard().header("authorization", &member.token),
        guard().header("authorization", format!("Basic {}", member.token)),
        guard().header("x-user-id", member.id.to_string()),
        world.api.http.get(&format!("{invites}/pending?access_token={}", member.token)),
        world.api.http.post(&invites).json(&json!({ "email": address() })),
        world.api.http.request(Method::DELETE, &format!("{invites}/1")),
    ] {
        request.reply().await.refused(401, "unauthenticated");
    }

    guard().header("authorization", format!("bearer {}", member.token)).reply().await.ok();
}

#[tokio::test]
async fn a_configured_issuer_is_required() {
    let issuer = "https://project.example.test/auth/v1";
    let (world, member, _) = scene_with(&[("SUPABASE_JWT_ISSUER", issuer)]).await;
    let key = SigningKey::hs256(&world.keys().jwt_secret);

    for (iss, status) in
        [(json!(issuer), 200), (json!("https://other.example.test"), 401), (json!(null), 401)]
    {
        let token = key.sign(&with(&claims_of(&member), json!({ "iss": iss })));
        assert_eq!(member.with_token(token).guard().await.status, status, "{iss}");
    }
}

/// Promise 17. guestpass remembers signatures that it has checked.
#[tokio::test]
async fn a_token_that_has_passed_still_expires() {
    let (world, member, _) = scene().await;
    let key = SigningKey::es256();
    let (member, _api) = trusting(&world, &member, &[key.jwk()]).await;
    let claims = with(&claims_of(&member), json!({ "exp": Timestamp::now().as_second() + 5 }));
    let caller = member.with_token(key.sign(&claims));
    caller.guard().await.ok();

    until("the token to expire", async || caller.guard().await.status != 200).await;

    caller.guard().await.refused(401, "unauthenticated");
}

/// Promise 17.
#[tokio::test]
async fn keys_rotate_without_a_restart() {
    let (world, member, _) = scene().await;
    let (old, new) = (SigningKey::es256(), SigningKey::es256());
    let (member, _api) = trusting(&world, &member, &[old.jwk()]).await;
    let [before, after] = [&old, &new].map(|key| member.with_token(key.sign(&claims_of(&member))));
    before.guard().await.ok();

    world.gateway.publish_keys(json!({ "keys": [new.jwk()] }));

    until("the new key to be trusted", async || after.guard().await.status == 200).await;
    before.guard().await.refused(401, "unauthenticated");
}

/// Promise 17.
#[tokio::test]
async fn unknown_key_ids_cannot_make_guestpass_hammer_auth() {
    let (world, member, _) = scene().await;
    let known = SigningKey::es256();
    let (member, _api) = trusting(&world, &member, &[known.jwk()]).await;
    let claims = claims_of(&member);
    let member = member.with_token(known.sign(&claims));
    member.guard().await.ok();
    let strangers: Vec<_> = (0..60).map(|_| member.with_token(SigningKey::es256().sign(&claims))).collect();
    world.gateway.clear_calls();
    let start = std::time::Instant::now();

    for wave in strangers.chunks(20) {
        for reply in join_all(wave.iter().map(Actor::guard)).await {
            reply.refused(401, "unauthenticated");
        }
    }

    let allowed = 1 + start.elapsed().as_secs() as usize / 5;
    assert!(
        calls_to(&world, "/auth/v1/.well-known/") + calls_to(&world, "/auth/v1/user") <= allowed,
        "{:#?}",
        world.round_trips()
    );
    member.guard().await.ok();
}

/// Promise 20.
#[tokio::test]
async fn a_token_that_cannot_be_checked_gets_503_and_works_afterwards() {
    let (world, member, _) = scene().await;
    let es256 = SigningKey::es256();
    world.gateway.publish_keys(json!({ "keys": [es256.jwk()] }));
    let claims = session_claims(&world, &member).await;
    let tokens = [es256.sign(&claims), SigningKey::hs256(&world.keys().jwt_secret).sign(&claims)];
    let answer = |status, body: &str| Fault::Answer { status, body: body.into() };
    let mut replicas = Vec::new();

    for fault in [
        Fault::Refuse,
        Fault::Hang,
        answer(200, "<html>"),
        answer(200, "{}"),
        answer(401, r#"{"message":"Invalid API key"}"#),
        answer(404, ""),
        answer(500, "{}"),
    ] {
        world.gateway.inject(Rule::new(fault.clone()).path("/auth/v1/"));
        let api = world.replica(&[("SUPABASE_JWT_SECRET", ""), ("UPSTREAM_TIMEOUT_MS", "700")]).await;
        let callers = tokens.clone().map(|token| member.via(&api).with_token(token));
        for reply in join_all(callers.iter().cycle().take(4).map(Actor::guard)).await {
            assert_eq!(reply.status, 503, "{fault:?}: {reply:?}");
        }
        world.gateway.clear_faults();
        replicas.push((api, callers));
    }

    for caller in replicas.iter().flat_map(|(_, callers)| callers) {
        until("the token to be accepted", async || {
            let reply = caller.guard().await;
            assert!(matches!(reply.status, 200 | 503), "{reply:?}");
            reply.status == 200
        })
        .await;
    }
}

/// Promise 20.
#[tokio::test]
async fn known_keys_keep_working_while_auth_is_down() {
    let (world, member, _) = scene().await;
    member.guard().await.ok();

    world.gateway.inject(Rule::new(Fault::Refuse).path("/auth/v1/"));

    member.guard().await.ok();
}

/// The user on a replica that starts after these keys are published, so has seen no JWKS without them.
async fn trusting(world: &World, user: &Actor, keys: &[Value]) -> (Actor, Api) {
    world.gateway.publish_keys(json!({ "keys": keys }));
    world.gateway.clear_calls();
    let api = world.replica(&[]).await;
    until("the question at the start", async || world.secret_probes().len() == 1).await;
    world.gateway.clear_calls();
    (user.via(&api), api)
}

/// Claims that Auth itself accepts, since it looks the session up.
pub async fn session_claims(world: &World, user: &Actor) -> Value {
    let sql = "select id::text from auth.sessions where user_id = $1";
    let session: String = world.db.value(sql, &[&user.id]).await;
    with(&claims_of(user), json!({ "session_id": session }))
}

fn calls_to(world: &World, path: &str) -> usize {
    let calls = world.round_trips();
    calls.iter().filter(|call| call.path.starts_with(path)).count()
}
