//! The guard as an extractor in somebody else's axum app.

use axum::Router;
use axum::extract::FromRef;
use axum::routing::get;
use guestpass::{Guard, Member, SupabaseConfig};
use tokio::net::TcpListener;
use xtask::stack::{Fault, Rule};

use crate::harness::*;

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

    let config = SupabaseConfig::new(world.gateway.url(), &world.keys().secret).unwrap();
    let whoami = async |Member { user_id, email, .. }: Member| format!("{user_id} {email}");
    let app =
        Router::new().route("/", get(whoami)).with_state(AppState { guard: Guard::new(config).unwrap() });
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let http = Endpoint::new(format!("http://{}", listener.local_addr().unwrap()));
    tokio::spawn(axum::serve(listener, app).into_future());
    let visit = |token: &str| http.get("/").bearer_auth(token).reply();

    assert_eq!(visit(&member.token).await.text, format!("{} {}", member.id, member.email));
    visit(&client.token).await.refused(401, "client_not_allowed");
    visit("nonsense").await.refused(401, "unauthenticated");
    http.get("/").reply().await.refused(401, "unauthenticated");

    world.gateway.inject(Rule::new(Fault::Refuse));
    visit(&member.token).await.unavailable();
}

/// Promise 12.
#[test]
fn neither_a_config_nor_its_error_prints_the_key() {
    let url = "http://127.0.0.1:54321";
    let config = SupabaseConfig::new(url, "sb_secret_hunter2").unwrap();
    let error = SupabaseConfig::new(url, "sb_publishable_hunter2").unwrap_err();

    let printed = format!("{config:?} {error} {error:?} {:?}", Guard::new(config.clone()).unwrap());

    assert!(printed.contains("publishable") && !printed.contains("hunter2"), "{printed}");
}
