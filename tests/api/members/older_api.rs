//! A released binary beside this one can neither set a member's password nor grant them anything.

use xtask::stack::{Fault, Rule};

use super::*;

const TERMS: &str =
    r#"'{"ttl_hours": 168, "cooldown_seconds": 0, "invites_per_admin": 0, "mails_per_address": 0}'"#;

/// The outcome or the refusal of a call, made with the arguments that the releases send.
async fn call(world: &World, sql: &str) -> String {
    let sql = format!(
        "select coalesce(r -> 'results' -> 0 ->> 'outcome', r ->> 'outcome', r::text) from public.{sql} r"
    );
    match world.project.connect().await.unwrap().query_one(&sql, &[]).await {
        Ok(row) => row.get(0),
        Err(error) => error.as_db_error().unwrap().message().to_owned(),
    }
}

/// Promise 35.
#[tokio::test]
async fn no_released_entry_point_touches_the_account_or_the_adapter() {
    let (world, admin, tablo) = scene_with(&[MEMBERS]).await;
    let (pending, invitee) = invited(&world, &admin, &tablo, json!({})).await;
    let (expired, lapsed) = invited(&world, &admin, &tablo, json!({})).await;
    let member = guest(&world, &admin, &tablo, json!({})).await;
    world.db.expire(lapsed.invite_id).await;
    // Without a password, as after signing up by OAuth.
    world.db.execute("update auth.users set encrypted_password = '' where id = $1", &[&pending.id]).await;
    let on_tablo = format!("'{}', '{}'", admin.id, tablo.id);
    let hash = |link: &Link| format!("encode(sha256('{}'), 'hex')", link.token);
    let token =
        |email: &str| json!({ "email": email, "token_seed": "0".repeat(64), "token_hash": unique("hash") });
    let before = world.db.snapshot().await;

    let mut refused = vec![
        format!("guestpass_claim_setup({}, gen_random_uuid(), 'tag', 20)", hash(&invitee.link)),
        format!("guestpass_resend({on_tablo}, {}, {TERMS}, '{}')", invitee.invite_id, token("")),
        format!("guestpass_renew({}, {TERMS}, '{}')", hash(&lapsed.link), token("")),
    ];
    for one in [&pending, &expired, &member] {
        refused.push(format!("guestpass_invite({on_tablo}, {TERMS}, '[{}]')", token(&one.email)));
        for function in ["guestpass_promote", "guestpass_begin_erasure"] {
            assert_eq!(call(&world, &format!("{function}('{}')", one.id)).await, "client_not_found");
        }
    }
    for sql in refused {
        assert_eq!(call(&world, &sql).await, "email_belongs_to_member", "{sql}");
    }
    call(&world, &format!("guestpass_settle_setup({}, gen_random_uuid(), false)", hash(&invitee.link))).await;
    world.db.assert_unchanged(&before).await;

    let own = own_rows(&world, &member).await;
    let change = format!(
        "guestpass_change_client({on_tablo}, '{}', 'commenter', false, null, 'never', false)",
        member.id
    );
    assert!(call(&world, &change).await.contains("commenter"));
    assert!(
        call(&world, &format!("guestpass_remove_client({on_tablo}, '{}')", member.id)).await.contains("done")
    );
    assert_eq!((own_rows(&world, &member).await, accepted(&world, &member).await), (own, vec![]));
}

#[tokio::test]
async fn a_released_sender_claims_no_members_mail() {
    let (world, admin, tablo) = scene_with(&[MEMBERS, OPERATOR, ("REMINDER_DAYS", "1")]).await;
    let (_, reminded) = invited(&world, &admin, &tablo, json!({})).await;
    world.gateway.inject(Rule::new(Fault::Refuse).path("guestpass_mail_exchange")).reached().await;
    admin.invite(&tablo, &world.member().await.email).await.ok();
    world.db.age_invite(reminded.invite_id, "1 day").await;
    world.operator().flush().await.unavailable();
    let queued = "select kind from guestpass.outbox where state = 'queued' order by 1";
    assert_eq!(world.db.column::<String>(queued, &[]).await, ["member_invite", "member_reminder"]);

    let kinds = "'{setup,notification,password_set,reminder,access_ending,invite_accepted,invite_failed,client_access_ending}'";
    for rest in [String::new(), format!(", {kinds}, false, 0"), format!(", {kinds}, false, 100")] {
        let claimed = call(&world, &format!("guestpass_mail_exchange('[]', 50, 30{rest})")).await;
        assert_eq!(claimed.parse::<Value>().unwrap()["rows"], json!([]));
    }
}
