//! Where tokens, passwords and keys must never turn up.

use reqwest::Method;
use serde_json::json;
use sha2::{Digest, Sha256};
use xtask::doubles::resend;
use xtask::stack::{Fault, Rule};

use crate::harness::*;

const TRACE: Settings = &[("RUST_LOG", "trace")];

/// Promise 12.
#[tokio::test]
async fn with_smtp_no_table_log_line_or_answer_holds_a_secret() {
    assert_nothing_leaks(scene_with(TRACE).await).await;
}

/// Promise 12.
#[tokio::test]
async fn with_resend_no_table_log_line_or_answer_holds_a_secret() {
    assert_nothing_leaks(scene_with_resend(TRACE).await).await;
}

/// Promise 12.
#[tokio::test]
async fn nothing_in_a_dump_of_the_database_works_as_a_link() {
    let (world, admin, tablo) = scene().await;
    let invitee = world.invitee(&admin, &tablo).await;

    let row = world.db.invites(&invitee.email).await.remove(0);

    assert_eq!(row["invite_token"], hex::encode(Sha256::digest(&invitee.link.token)));
    for column in ["invite_token", "token_seed"] {
        world.link(row[column].as_str().unwrap()).assert_dead(404, "invite_not_found").await;
    }
    invitee.link.read().await.ok();
}

/// Promise 12.
#[tokio::test]
async fn every_answer_to_a_link_is_no_store() {
    let (world, admin, tablo) = scene().await;
    let link = world.invitee(&admin, &tablo).await.link;

    for reply in [
        link.read().await,
        link.request(Method::HEAD).reply().await,
        link.renew().await,
        link.set_password("short").await,
        link.set_password(PASSWORD).await,
        link.read().await,
        world.link("unknown").read().await,
    ] {
        assert_eq!(reply.header("cache-control"), "no-store", "{reply:?}");
    }
}

/// Promise 12.
#[tokio::test]
async fn request_headers_have_no_say_in_a_link_and_do_not_reach_supabase() {
    let (world, admin, tablo) = scene().await;
    let email = address();
    let mut request = admin.request(Method::POST, &format!("/{}", tablo.id));
    for name in ["host", "x-forwarded-host", "forwarded", "origin", "referer", "user-agent"] {
        request = request.header(name, "evil.test");
    }

    request.json(&json!({ "email": email, "redirectTo": "https://evil.test" })).reply().await.ok();

    world.only_link(&email).await.read().await.ok();
    assert!(!format!("{:?}", world.mails(&email).await).contains("evil.test"));
    assert!(!format!("{:?}", world.gateway.calls()).contains("evil.test"));
}

#[tokio::test]
async fn the_log_names_routes_by_their_template() {
    let (world, admin, tablo) = scene().await;

    world.invitee(&admin, &tablo).await.link.read().await.ok();

    let log = world.api.log();
    let line = log.lines().find(|line| line.contains("/api/v1/client-invites/setup/{token}"));
    assert!(line.is_some_and(|line| line.contains("GET") && line.contains("200")), "{log}");
}

/// Takes a token and a password down the good path and every bad one, then looks everywhere.
async fn assert_nothing_leaks((world, admin, tablo): (World, Actor, Tablo)) {
    const DIGITS: &str = "73915824601";
    let (password, long) = (unique("password"), unique("long").repeat(5));
    let lapsed = world.invitee(&admin, &tablo).await;
    world.db.expire(lapsed.invite_id).await;
    let renewal = lapsed.link.renew().await;
    let invitee = world.invite(&admin, &tablo, &lapsed.email).await;
    let (link, token) = (&invitee.link, &invitee.link.token);
    let click = json!({ "type": "email.clicked", "data": { "click": { "link": token } } });
    let post =
        |body: String| link.request(Method::POST).header("content-type", "application/json").body(body);

    let mut replies = vec![
        admin.invite(&tablo, &invitee.email).await,
        renewal,
        admin.bulk(&tablo, &[&invitee.email]).await,
        admin.resend(&tablo, invitee.invite_id).await,
        admin.list(&tablo, "").await,
        admin.clients(&tablo, "").await,
        admin.events(&tablo, "").await,
        admin.resend(&tablo, token).await,
        admin.remove(&tablo, token).await,
        world.report(&click).await,
        link.renew().await,
        link.read().await,
        link.request(Method::PUT).reply().await,
        world.link(&format!("{token}/extra")).read().await,
        world.link(&format!("{token}%FF")).read().await,
        world.api.http.get(&format!("/set-password?token={token}")).reply().await,
        link.set_password(&long).await,
        post(format!("\"{password}\"")).reply().await,
        post(format!("{{\"password\": \"{password}\"")).reply().await,
        post(format!("{{\"password\": {DIGITS}}}")).reply().await,
        admin.with_token(format!("{}x", admin.token)).guard().await,
    ];
    for path in ["/rest/v1/", "/auth/v1/"] {
        world.gateway.inject(Rule::new(Fault::Refuse).path(path));
        replies.push(link.set_password(&password).await);
        replies.push(link.renew().await);
        world.gateway.clear_faults();
    }
    let during_lease = world.db.snapshot().await;
    link.set_password(&password).await.ok();
    replies.push(link.set_password(&password).await);
    let mails = world.mails(&invitee.email).await;

    let answers: String = replies.iter().map(|reply| format!("{reply:?} {:?}\n", reply.headers)).collect();
    let tables = format!("{:?} {:?}", during_lease.0, world.db.snapshot().await.0);
    let keys = world.keys();
    assert!(!answers.contains(&hex::encode(Sha256::digest(token))), "{answers}");
    assert!(!format!("{mails:?}").contains(&password));
    assert!(!tables.contains(&hex::encode(Sha256::digest(&password))));
    for (place, text) in [("an answer", answers), ("a table", tables), ("the log", world.api.log())] {
        for secret in [
            token,
            &lapsed.link.token,
            &password,
            &long,
            DIGITS,
            &admin.token,
            &keys.secret,
            &keys.jwt_secret,
            resend::API_KEY,
            resend::WEBHOOK_SECRET.trim_start_matches("whsec_"),
        ] {
            assert!(!text.contains(secret), "{place} holds {secret}");
        }
    }
}
