//! The guard as an extractor in somebody else's axum app.

mod passing_time;

use std::time::Duration;

use axum::Router;
use axum::extract::FromRef;
use axum::response::IntoResponse;
use axum::routing::get;
use futures_util::future::join_all;
use guestpass::{Guard, Member, RequireMfa, SupabaseConfig, TabloUser};
use serde_json::{Value, json};
use tokio::net::TcpListener;
use xtask::stack::{Fault, Rule};

use crate::harness::*;
use crate::user_tokens::THIRD_PARTY_APP;
use crate::user_tokens::revoked_secret::REVOKED;
use crate::user_tokens::second_factor::{enrol, scene_with_factors};

const TIMEOUT: Duration = Duration::from_secs(30);

#[derive(Clone)]
struct AppState {
    guard: Guard,
}

impl FromRef<AppState> for Guard {
    fn from_ref(state: &AppState) -> Self {
        state.guard.clone()
    }
}

/// Promises 15 and 20.
#[tokio::test]
async fn the_member_extractor_admits_members_only_and_needs_no_running_guestpass() {
    let (world, member, tablo) = scene().await;
    let client = world.client(&member, &tablo).await;
    world.api.kill().await;

    let config = config(&world);
    let whoami = async |Member { user_id, email, .. }: Member| format!("{user_id} {email}");
    let guard = Guard::new(config).unwrap();
    let app = Router::new()
        .route("/", get(whoami))
        .route("/reports/{tabloId}", get(async |user: TabloUser| format!("{:?}", user.kind)))
        .route("/reports", get(async |user: TabloUser| user.email))
        .with_state(AppState { guard: guard.clone() });
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let http = Endpoint::new(format!("http://{}", listener.local_addr().unwrap()));
    tokio::spawn(axum::serve(listener, app).into_future());
    let visit = |token: &str| http.get("/").bearer_auth(token).reply();

    assert_eq!(visit(&member.token).await.text, format!("{} {}", member.id, member.email));
    visit(&client.token).await.refused(401, "client_not_allowed");
    visit("nonsense").await.refused(401, "unauthenticated");
    http.get("/").reply().await.refused(401, "unauthenticated");

    let report = |path: &str| http.get(&format!("/reports{path}")).bearer_auth(&client.token).reply();
    assert_eq!(report(&format!("/{}", tablo.id)).await.text, "Guest");
    report("/another").await.refused(403, "forbidden");
    report("").await.refused(403, "forbidden");
    assert_eq!(guard.tablo_user(&client.token, &tablo.id).await.unwrap().user_id, client.id);

    world.gateway.inject(Rule::new(Fault::Refuse));
    visit(&member.token).await.unavailable();
}

/// Promise 29.
#[tokio::test]
async fn the_guard_wants_a_second_factor_of_whom_it_is_told_to_and_by_default_of_the_enrolled() {
    let (world, enrolled, _) = scene_with_factors().await;
    let (with_factor, plain) = (enrol(&world, &enrolled).await, world.member().await);
    let by_password = world.sign_in(&enrolled.email, PASSWORD).await;

    for (config, expected) in [
        (config(&world), ["member", "mfa_required", "member"]),
        (config(&world).with_require_mfa(RequireMfa::Always), ["member", "mfa_required", "mfa_required"]),
        (config(&world).with_require_mfa(RequireMfa::Never), ["member"; 3]),
    ] {
        let guard = Guard::new(config).unwrap();
        let verdicts = [&with_factor, &by_password, &plain].map(|user| verdict(&guard, &user.token));
        assert_eq!(join_all(verdicts).await, expected);
    }
}

#[tokio::test]
async fn the_guard_refuses_a_third_party_apps_token_unless_told_otherwise() {
    let (world, member, _) = scene().await;
    let claims = with(&claims_of(&member), json!({ "client_id": THIRD_PARTY_APP }));
    let token = SigningKey::hs256(&world.keys().jwt_secret).sign(&claims);
    let config = config(&world).with_jwt_secret(&world.keys().jwt_secret);

    assert_eq!(verdict(&Guard::new(config.clone()).unwrap(), &token).await, "unauthenticated");
    assert_eq!(
        verdict(&Guard::new(config.with_allow_oauth_app_tokens(true)).unwrap(), &token).await,
        "member"
    );
}

#[tokio::test]
async fn a_new_guard_makes_no_call_and_refuses_its_very_first_token_under_a_revoked_secret() {
    let (world, guard, forged) = guard_with_revoked_secret().await;
    world.member().await;
    assert_eq!(world.secret_probes().len(), 0);

    assert_eq!(verdict(&guard, &forged).await, "unauthenticated");
}

/// Promise 12.
#[test]
fn neither_a_config_nor_its_error_prints_the_key() {
    let url = "http://127.0.0.1:54321";
    let config = SupabaseConfig::new(url, "sb_secret_hunter2").unwrap().with_jwt_secret("hunter2".repeat(5));
    let error = SupabaseConfig::new(url, "sb_publishable_hunter2").unwrap_err();

    let printed = format!("{config:?} {error} {error:?} {:?}", Guard::new(config.clone()).unwrap());

    assert!(printed.contains("publishable") && !printed.contains("hunter2"), "{printed}");
}

fn config(world: &World) -> SupabaseConfig {
    SupabaseConfig::new(world.gateway.url(), &world.keys().secret).unwrap().with_timeout(TIMEOUT)
}

/// With a member's token under that secret. No server runs, so every call is the guard's.
async fn guard_with_revoked_secret() -> (World, Guard, String) {
    let (world, member, _) = scene_with(&[("SUPABASE_JWT_SECRET", "")]).await;
    world.api.kill().await;
    let guard = Guard::new(config(&world).with_jwt_secret(REVOKED)).unwrap();
    (world, guard, SigningKey::hs256(REVOKED).sign(&claims_of(&member)))
}

/// `member`, or the code of the refusal.
async fn verdict(guard: &Guard, token: &str) -> String {
    let Err(refusal) = guard.member(token).await else { return "member".into() };
    let body = axum::body::to_bytes(refusal.into_response().into_body(), usize::MAX).await.unwrap();
    serde_json::from_slice::<Value>(&body).unwrap()["code"].as_str().unwrap().to_owned()
}
