//! Each thing that guestpass assumes of Supabase Auth, asked of Auth directly.
//!
//! These run on whichever Auth the stack has. Passing on both is what lets the other tests' results
//! on Supabase Lite say something about Supabase Auth.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use futures_util::future::join_all;
use serde_json::{Value, json};
use uuid::Uuid;

use crate::harness::*;

#[tokio::test]
async fn create_stores_the_hash_the_metadata_and_the_confirmation_and_sends_no_mail() {
    let supabase = Supabase::lease().await;
    let email = address();

    let user = supabase.auth.create_user(client(&email.to_uppercase())).await.ok();

    let row = supabase.db.user(user["id"].as_str().unwrap().parse().unwrap()).await;
    assert_eq!(row["email"], email);
    assert_eq!(row["encrypted_password"], PLACEHOLDER_HASH);
    assert_eq!(row["raw_app_meta_data"]["is_client"], true);
    assert_eq!(row["is_sso_user"], false);
    assert!(row["email_confirmed_at"].is_string());
    for column in ["banned_until", "deleted_at"] {
        assert_eq!(row.get(column), Some(&Value::Null), "{column}");
    }
    assert!(inbox().await.mails_to(&email).await.unwrap().is_empty());
}

#[tokio::test]
async fn no_password_matches_the_placeholder_hash() {
    let (supabase, _, email) = new_client().await;

    for guess in [PASSWORD, PLACEHOLDER_HASH, "......"] {
        let reply = supabase.auth.sign_in(&email, guess).await;
        assert_eq!((reply.status, reply.code()), (400, "invalid_credentials"));
    }
}

#[tokio::test]
async fn creating_an_existing_address_is_email_exists_in_either_error_shape() {
    let (supabase, _, email) = new_client().await;
    let create = || {
        supabase
            .auth
            .http
            .post("/admin/users")
            .header("apikey", &supabase.keys().secret)
            .json(&client(&email))
    };

    let plain = create().reply().await;
    let versioned = create().header("x-supabase-api-version", "2024-01-01").reply().await;

    assert_eq!((plain.status, &plain.body["error_code"]), (422, &json!("email_exists")));
    assert_eq!((versioned.status, &versioned.body["code"]), (422, &json!("email_exists")));
}

#[tokio::test]
async fn of_parallel_creates_one_wins_and_the_rest_get_422_or_500() {
    let supabase = Supabase::lease().await;
    let email = address();

    let replies = join_all((0..12).map(|_| supabase.auth.create_user(client(&email)))).await;

    assert_eq!(replies.iter().filter(|reply| reply.status == 200).count(), 1);
    assert!(replies.iter().all(|reply| matches!(reply.status, 200 | 422 | 500)), "{replies:?}");
    assert_eq!(supabase.db.accounts(&email).await.len(), 1);
}

#[tokio::test]
async fn addresses_are_ascii_and_are_not_trimmed() {
    let supabase = Supabase::lease().await;
    let name = unique("a");

    for rest in ["ö@x.test", "@bücher.example", "@x.test.", "@-x.test", "@x_y.test", "@[1.2.3.4]", "@x.test "]
    {
        let reply = supabase.auth.create_user(client(&format!("{name}{rest}"))).await;
        assert_eq!((reply.status, reply.code()), (400, "validation_failed"), "{rest}");
    }
    for rest in ["+tag@x.test", "'neil@x.test", "/b=c@x.test", "_%@x.test", "@xn--bcher-kva.example"] {
        let email = format!("{name}{rest}");
        assert_eq!(supabase.auth.create_user(client(&email)).await.ok()["email"], email);
    }
}

#[tokio::test]
async fn the_admin_routes_take_only_the_secret_key() {
    let supabase = Supabase::lease().await;
    let email = address();

    let request = supabase.auth.http.post("/admin/users").header("apikey", &supabase.keys().publishable);
    let reply = request.json(&client(&email)).reply().await;

    assert_eq!((reply.status, reply.code()), (403, "not_admin"));
    assert!(supabase.db.accounts(&email).await.is_empty());
}

#[tokio::test]
async fn a_refused_password_says_why_and_leaves_the_hash_alone() {
    let (supabase, id, _) = new_client().await;

    let weak = supabase.auth.update_user(id, json!({ "password": "abc" })).await;
    let long = supabase.auth.update_user(id, json!({ "password": "a".repeat(73) })).await;

    assert_eq!((weak.status, weak.code()), (422, "weak_password"));
    assert_eq!(weak.body["weak_password"]["reasons"], json!(["length"]));
    assert_eq!((long.status, long.code()), (400, "validation_failed"));
    assert_eq!(supabase.db.user(id).await["encrypted_password"], PLACEHOLDER_HASH);
}

#[tokio::test]
async fn setting_a_password_of_up_to_72_bytes_replaces_the_hash_and_ends_the_sessions() {
    let (supabase, id, email) = new_client().await;
    supabase.auth.open_recovery_link(&email).await;
    assert_eq!(supabase.db.sessions(id).await, 1);
    let password = "é".repeat(36);

    let user = supabase.auth.update_user(id, json!({ "password": password })).await.ok();

    assert_eq!(user["id"], id.to_string());
    assert_ne!(supabase.db.user(id).await["encrypted_password"], PLACEHOLDER_HASH);
    assert_eq!(supabase.db.sessions(id).await, 0);
    assert!(supabase.auth.accepts(&email, &password).await);
}

#[tokio::test]
async fn updating_an_unknown_user_is_user_not_found() {
    let supabase = Supabase::lease().await;

    let reply = supabase.auth.update_user(Uuid::new_v4(), json!({ "password": PASSWORD })).await;

    assert_eq!((reply.status, reply.code()), (404, "user_not_found"));
}

#[tokio::test]
async fn the_hash_survives_a_recovery_link_and_changes_only_with_a_new_password() {
    let (supabase, id, email) = new_client().await;

    let token = supabase.auth.open_recovery_link(&email).await;
    assert_eq!(supabase.db.user(id).await["encrypted_password"], PLACEHOLDER_HASH);

    supabase.auth.update_self(&token, json!({ "password": PASSWORD })).await.ok();
    assert_ne!(supabase.db.user(id).await["encrypted_password"], PLACEHOLDER_HASH);
}

#[tokio::test]
async fn confirming_an_account_keeps_its_hash_and_shuts_out_sign_ups_over_it() {
    let supabase = Supabase::lease().await;
    let email = address();
    supabase.auth.create_user(with(&client(&email), json!({ "email_confirm": null }))).await.ok();
    let id = supabase.db.account(&email).await;

    supabase.auth.update_user(id, json!({ "email_confirm": true })).await.ok();

    let reply = supabase.auth.sign_up(json!({ "email": email, "password": PASSWORD })).await;
    assert_eq!((reply.status, reply.code()), (422, "user_already_exists"));
    let row = supabase.db.user(id).await;
    assert!(row["email_confirmed_at"].is_string());
    assert_eq!(row["encrypted_password"], PLACEHOLDER_HASH);
}

#[tokio::test]
async fn users_cannot_write_their_app_metadata() {
    let (supabase, id, email) = new_client().await;
    let token = supabase.auth.open_recovery_link(&email).await;

    let change = json!({ "app_metadata": { "is_client": false }, "data": { "is_client": false } });
    let reply = supabase.auth.update_self(&token, change).await;

    assert_eq!(supabase.db.user(id).await["raw_app_meta_data"]["is_client"], true, "{reply:?}");
}

#[tokio::test]
async fn a_ban_shows_as_banned_until() {
    let (supabase, id, _) = new_client().await;
    let banned = "select coalesce(banned_until > now(), false) from auth.users where id = $1";

    for (duration, expected) in [("1h", true), ("none", false)] {
        supabase.auth.update_user(id, json!({ "ban_duration": duration })).await.ok();
        assert_eq!(supabase.db.value::<bool>(banned, &[&id]).await, expected);
    }
}

#[tokio::test]
async fn an_access_token_names_its_user_and_is_signed_by_the_secret_or_a_published_key() {
    let (supabase, id, email) = new_client().await;
    let token = supabase.auth.open_recovery_link(&email).await;

    let part = |n| serde_json::from_slice(&URL_SAFE_NO_PAD.decode(token.split('.').nth(n).unwrap()).unwrap());
    let [header, claims]: [Value; 2] = [part(0).unwrap(), part(1).unwrap()];
    let jwks = supabase.auth.http.get("/.well-known/jwks.json").reply().await.ok();

    assert_eq!(
        [&claims["sub"], &claims["aud"], &claims["role"]],
        [&id.to_string(), "authenticated", "authenticated"]
    );
    assert!(claims["exp"].is_u64() && claims["is_anonymous"] != true, "{claims}");
    let keys = jwks["keys"].as_array().unwrap();
    assert!(header["alg"] == "HS256" || keys.iter().any(|key| key["kid"] == header["kid"]), "{header}");
    assert!(keys.iter().all(|key| key["kty"] != "oct"), "{jwks}");
}

#[tokio::test]
async fn asked_about_a_token_auth_names_its_user_or_refuses_with_a_code() {
    let (supabase, id, email) = new_client().await;
    let token = supabase.auth.open_recovery_link(&email).await;
    let claims =
        json!({ "sub": id, "aud": "authenticated", "role": "authenticated", "exp": 4_102_444_800_u64 });
    let forged = SigningKey::hs256("some other secret, at least 32 bytes long").sign(&claims);

    assert_eq!(supabase.auth.get_self(&token).await.ok()["id"], id.to_string());
    let reply = supabase.auth.get_self(&forged).await;
    assert!(matches!((reply.status, reply.code()), (401 | 403, "bad_jwt")), "{reply:?}");
}

#[tokio::test]
async fn health_answers_with_the_servers_name() {
    let supabase = Supabase::lease().await;

    let health = supabase.auth.http.get("/health").header("apikey", &supabase.keys().secret).reply().await;

    assert!(health.ok()["name"].is_string(), "{health:?}");
}

/// The attributes that guestpass creates an account with.
fn client(email: &str) -> Value {
    json!({
        "email": email,
        "email_confirm": true,
        "password_hash": PLACEHOLDER_HASH,
        "app_metadata": { "is_client": true },
    })
}

async fn new_client() -> (Supabase, Uuid, String) {
    let (supabase, email) = (Supabase::lease().await, address());
    supabase.auth.create_user(client(&email)).await.ok();
    let id = supabase.db.account(&email).await;
    (supabase, id, email)
}
