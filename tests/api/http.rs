//! What every route has in common: the error shape, body limits, CORS and request ids.

use reqwest::Method;
use serde_json::json;

use crate::harness::*;

const BODY_LIMIT: usize = 16 * 1024;

#[tokio::test]
async fn unknown_routes_and_wrong_methods_answer_in_the_error_shape() {
    let (world, admin, tablo) = scene().await;
    let http = &world.api.http;

    for path in ["/", "/nowhere", INVITES, &format!("{INVITES}/a/b/c/d")] {
        http.get(path).reply().await.refused(404, "not_found");
    }
    for request in [
        http.post("/healthz"),
        http.request(Method::PUT, "/api/v1/guard/main"),
        admin.request(Method::PUT, &format!("/{}", tablo.id)),
        admin.request(Method::POST, &format!("/{}/pending", tablo.id)),
        world.link(&"0".repeat(64)).request(Method::PUT),
        admin.request(Method::GET, &format!("/{}/bulk", tablo.id)),
        admin.request(Method::GET, &format!("/{}/1/resend", tablo.id)),
        admin.request(Method::DELETE, &format!("/{}/events", tablo.id)),
        admin.request(Method::DELETE, &format!("/{}/clients", tablo.id)),
        http.get(&format!("{INVITES}/setup/{}/renew", "0".repeat(64))),
        http.get("/api/v1/webhooks/resend"),
    ] {
        request.reply().await.refused(405, "method_not_allowed");
    }
}

#[tokio::test]
async fn unreadable_bodies_are_refused_and_change_nothing() {
    let (world, admin, tablo) = scene().await;
    let link = world.invitee(&admin, &tablo).await.link;
    let before = world.db.snapshot().await;
    let nested = "[".repeat(10_000);
    let bodies: [&[u8]; 9] = [
        b"",
        b"{",
        b"{}",
        b"[]",
        b"null",
        b"email=a@x.test&password=12345678",
        br#"{"email": 7, "password": 7}"#,
        b"{\"email\": \"\xff\", \"password\": \"12345678\xff\"}",
        nested.as_bytes(),
    ];

    for body in bodies {
        for request in [
            admin.request(Method::POST, &format!("/{}", tablo.id)),
            admin.request(Method::POST, &format!("/{}/bulk", tablo.id)),
            link.request(Method::POST),
        ] {
            let request = request.header("content-type", "application/json").body(body.to_vec());
            request.reply().await.refused(400, "invalid_request");
        }
    }

    world.db.assert_unchanged(&before).await;
}

#[tokio::test]
async fn odd_path_segments_are_the_callers_error_and_not_a_fault() {
    let (_world, admin, tablo) = scene().await;

    for id in ["abc", "1.5", "-1", "99999999999999999999", "%00", "%FF"] {
        let odd = Tablo { id: id.into(), name: String::new() };
        for reply in [
            admin.cancel(&tablo, id).await,
            admin.resend(&tablo, id).await,
            admin.remove(&tablo, id).await,
            admin.list(&odd, "").await,
            admin.clients(&odd, "").await,
            admin.events(&odd, "").await,
        ] {
            let outcome = (reply.status, reply.code());
            assert!(
                matches!(outcome, (400, "invalid_request") | (404, "invite_not_found" | "tablo_not_found")),
                "{id}: {reply:?}"
            );
        }
    }
}

#[tokio::test]
async fn a_body_may_be_16_kib_and_no_more() {
    let (world, admin, tablo) = scene().await;
    let link = world.invitee(&admin, &tablo).await.link;
    let body = json!({ "email": address(), "password": PASSWORD }).to_string();

    for request in [admin.request(Method::POST, &format!("/{}", tablo.id)), link.request(Method::POST)] {
        let of_size = |size: usize| {
            let request = request.try_clone().unwrap().header("content-type", "application/json");
            request.body(format!("{body}{}", " ".repeat(size - body.len()))).reply()
        };
        of_size(BODY_LIMIT + 1).await.refused(413, "payload_too_large");
        of_size(BODY_LIMIT).await.ok();
    }
}

#[tokio::test]
async fn cors_lets_in_the_client_app_and_the_listed_origins_only() {
    let origins = "https://app.example.test, http://localhost:5173";
    let (world, admin, tablo) = scene_with(&[("CORS_ORIGINS", origins)]).await;
    let path = format!("{INVITES}/{}/1", tablo.id);

    for (origin, allowed) in [
        (CLIENT_APP_URL, true),
        ("https://app.example.test", true),
        ("http://localhost:5173", true),
        ("http://localhost:5174", false),
        ("https://app.example.test.evil.test", false),
        ("null", false),
    ] {
        let preflight = world.api.http.request(Method::OPTIONS, &path).header("origin", origin);
        let preflight = preflight.header("access-control-request-method", "DELETE");
        let preflight = preflight.header("access-control-request-headers", "authorization,content-type");
        let preflight = preflight.reply().await;
        let error = admin.request(Method::DELETE, "/missing/1").header("origin", origin).reply().await;

        for reply in [&preflight, error.refused(404, "tablo_not_found")] {
            assert_eq!(reply.header("access-control-allow-origin"), if allowed { origin } else { "" });
            assert!(reply.header("vary").contains("origin"));
        }
        if allowed {
            assert!((200..300).contains(&preflight.status), "{preflight:?}");
            assert!(preflight.header("access-control-allow-methods").contains("DELETE"));
            assert!(preflight.header("access-control-allow-headers").contains("authorization"));
            assert!(error.header("access-control-expose-headers").contains("retry-after"));
        }
    }
}

#[tokio::test]
async fn every_answer_has_its_own_request_id_which_the_log_repeats() {
    let (world, member, _) = scene().await;

    let replies = [member.guard().await, world.api.http.get("/nowhere").reply().await];

    let ids = replies.each_ref().map(|reply| reply.header("x-request-id"));
    assert_ne!(ids[0], ids[1]);
    for id in ids {
        assert!(id.len() >= 16 && world.api.log().contains(id), "{id:?} is not in the log");
    }
}

#[tokio::test]
async fn a_proxys_request_id_is_kept_unless_it_could_forge_a_log_line() {
    let (world, _, _) = scene().await;

    for (id, kept) in [("edge-1234.5", true), ("x\" status=200", false), (&"a".repeat(500), false)] {
        let reply = world.api.http.get("/nowhere").header("x-request-id", id).reply().await;
        assert_eq!((reply.header("x-request-id") == id, world.api.log().contains(id)), (kept, kept), "{id}");
    }
}
