//! A client who signs in through a provider such as Google, and never chooses a password.

use crate::harness::*;

/// Promises 3 and 9. The row is the one that Auth adds when a provider vouches for the account's address.
#[tokio::test]
async fn a_linked_identity_completes_the_invite() {
    let (world, admin, tablo) = scene().await;
    let (ann, other) = (world.invitee(&admin, &tablo).await, world.host.tablo(&admin).await);
    assert_eq!(admin.client(&tablo, ann.id).await["onboarded"], false);

    let link = "insert into auth.identities (id, provider, provider_id, user_id, identity_data, created_at, updated_at)
                values (gen_random_uuid(), 'google', gen_random_uuid(), $1, '{}', now(), now())";
    world.db.execute(link, &[&ann.id]).await;

    assert!(admin.pending(&tablo).await.is_empty());
    assert_eq!(admin.client(&tablo, ann.id).await["onboarded"], true);
    ann.link.assert_dead(410, "invite_used").await;
    assert!(!ann.link.read().await.text.contains("password"));
    assert_eq!(admin.invite(&other, &ann.email).await.ok()["inviteMode"], "notification");
    let mail = &world.notifications(&ann.email, &other).await[0];
    assert!(mail.text.contains(&format!("Sign in as {}.", ann.email)), "{mail:?}");
    assert_eq!(admin.history(&tablo).await, ["invited", "completed"]);
    assert_eq!(world.db.user(ann.id).await["encrypted_password"], PLACEHOLDER_HASH);
}
