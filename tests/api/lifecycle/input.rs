//! Bad values of the fields and settings that these features add.

use serde_json::json;

use super::ROLES;
use crate::harness::*;

#[tokio::test]
async fn a_bad_value_or_a_near_miss_of_a_field_is_a_400_that_names_it_and_changes_nothing() {
    let (world, admin, tablo) = scene_with(&[ROLES]).await;
    let (ann, end) = (world.invitee(&admin, &tablo).await, json!(in_hours(1)));
    let before = world.db.snapshot().await;

    for (field, value, named) in [
        ("role", json!("owner"), "role"),
        ("role", json!("Viewer"), "role"),
        ("role", json!(""), "role"),
        ("role", json!(["viewer"]), "role"),
        ("Role", json!("viewer"), "role"),
        ("roles", json!(["viewer"]), "role"),
        ("accessEndsAt", json!(in_hours(-1)), "accessEndsAt"),
        ("accessEndsAt", json!("2131-05-04"), "accessEndsAt"),
        ("accessEndsAt", json!(""), "accessEndsAt"),
        ("accessEndsAt", json!(4_000_000_000_u64), "accessEndsAt"),
        ("access_ends_at", end.clone(), "accessEndsAt"),
        ("AccessEndsAt", end.clone(), "accessEndsAt"),
        ("accessEndAt", end.clone(), "accessEndsAt"),
        ("acessEndsAt", end.clone(), "accessEndsAt"),
        ("access-expires-at", end.clone(), "accessEndsAt"),
        ("endsAt", end.clone(), "accessEndsAt"),
        ("message", json!("é".repeat(1001)), "message"),
        ("message", json!("a\0b"), "message"),
        ("message", json!(7), "message"),
        ("mesage", json!("Hello"), "message"),
    ] {
        let mut replies = vec![
            admin.invite_with(&tablo, json!({ "email": address(), field: value })).await,
            admin.bulk_with(&tablo, json!({ "emails": [address()], field: value })).await,
        ];
        if named != "message" {
            replies.push(admin.change(&tablo, ann.id, json!({ field: value })).await);
        }
        for reply in replies {
            assert!(
                reply.refused(400, "invalid_request").text.contains(&format!("`{named}`")),
                "{field}: {reply:?}"
            );
        }
    }
    admin.change(&tablo, ann.id, json!({})).await.refused(400, "invalid_request");

    world.db.assert_unchanged(&before).await;
}

#[tokio::test]
async fn other_unknown_fields_are_still_ignored() {
    let (_world, admin, tablo) = scene().await;

    let body = json!({ "email": address(), "name": "Ann", "rule": 1, "messageId": 2, "accessLevel": 3, "sentAt": 4 });

    assert_eq!(admin.invite_with(&tablo, body).await.ok()["inviteMode"], "setup");
}

#[tokio::test]
async fn wrong_settings_stop_the_start_and_are_named_without_their_values() {
    let (world, _, _) = scene().await;
    let wrong = [
        ("OPERATOR_TOKEN", "hidden-and-only-31-characters-1"),
        ("CLIENT_ROLES", "viewer hidden"),
        ("REMINDER_DAYS", "2,0"),
        ("ACCESS_WARNING_DAYS", "hidden"),
        ("NOTIFY_INVITER", "hidden"),
        ("ALLOWED_DOMAINS", ","),
        ("BLOCKED_DOMAINS", "ann@hidden.test"),
        ("MAIL_BEFORE_REPLY", "hidden"),
    ];

    let message = Api::failed_start(&world.settings_with(&wrong)).await;

    assert!(wrong.iter().all(|(name, _)| message.contains(name)) && !message.contains("hidden"), "{message}");
}
