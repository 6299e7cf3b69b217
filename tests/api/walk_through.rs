//! The README's walk-through, on the seeded project and through the real inbox.

use serde_json::json;

use crate::harness::*;

#[tokio::test]
async fn the_demo_admin_takes_a_client_from_invite_to_second_tablo() {
    let smtp_url = inbox().await.smtp_url();
    let world = World::start(Supabase::lease().await, &[("SMTP_URL", &smtp_url)]).await;
    world.project.seed().await.unwrap();
    let admin = world.sign_in("admin@example.test", "guestpass-demo").await;
    let [website, brand] = [("website", "Website redesign"), ("brand", "Brand refresh")]
        .map(|(id, name)| Tablo { id: id.into(), name: name.into() });

    let email = address();
    assert_eq!(admin.invite(&website, &email).await.ok()["inviteMode"], "setup");
    let link = world.link(&mailed(&email, "/set-password?token=").await);
    assert_eq!(link.read().await.ok()["tabloName"], website.name);
    assert_eq!(
        link.set_password(PASSWORD).await.ok(),
        json!({ "success": true, "email": email, "tabloId": "website" })
    );

    let client = world.sign_in(&email, PASSWORD).await;
    world.host.assert_reads(&client, &[&website]).await;
    client.guard().await.refused(401, "client_not_allowed");

    assert_eq!(admin.invite(&brand, &email).await.ok()["inviteMode"], "notification");
    assert_eq!(mailed(&email, "/tablo/brand").await, "");
    world.host.assert_reads(&client, &[&website, &brand]).await;

    let mistake = address();
    let invite = admin.invite(&website, &mistake).await.ok();
    let link = world.link(&mailed(&mistake, "/set-password?token=").await);
    admin.cancel(&website, &invite["invite"]["id"]).await.ok();
    link.assert_dead(410, "invite_cancelled").await;

    world.host.assert_reads(&client, &[&website, &brand]).await;
}

/// Waits for a mail with a link that starts with `path`, and gives the rest of that link.
async fn mailed(email: &str, path: &str) -> String {
    let start = format!("{CLIENT_APP_URL}{path}");
    eventually("the mail", async || {
        let mails = inbox().await.mails_to(email).await.unwrap();
        let (_, rest) = mails.iter().find_map(|mail| mail.text.split_once(&start))?;
        Some(rest.chars().take_while(|c| !c.is_whitespace()).collect())
    })
    .await
}
