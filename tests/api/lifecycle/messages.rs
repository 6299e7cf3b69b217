//! The inviter's own words in the mail.

use serde_json::json;

use super::NO_COOLDOWN;
use crate::harness::*;

/// Promise 19.
#[tokio::test]
async fn a_message_keeps_its_lines_and_stays_text_by_either_transport() {
    const MESSAGE: &str =
        "Hi <b>Ann</b> & co,\r\n{{ link }} {% if %}\n\nBcc: spy@example.test\n.\n\u{202e}Bye";
    for by_resend in [false, true] {
        let (world, admin, tablo) = if by_resend { scene_with_resend(&[]).await } else { scene().await };
        world.host.rename_user(admin.id, "Sam").await;
        let client = world.client_with(&admin, &tablo, json!({ "message": MESSAGE })).await;
        let body = json!({ "emails": [client.email], "message": MESSAGE });
        admin.bulk_with(&world.host.tablo(&admin).await, body).await.ok();

        let mails = world.mails(&client.email).await;
        for mail in [&mails[0], &mails[2]] {
            let text =
                "Sam wrote:\n“Hi <b>Ann</b> & co,\n{{ link }} {% if %}\n\nBcc: spy@example.test\n.\nBye”";
            let html = "Hi &lt;b&gt;Ann&lt;/b&gt; &amp; co,<br>\n{{ link }} {% if %}<br>\n<br>\nBcc: spy";
            assert!(mail.text.replace("\r\n", "\n").contains(text), "{}", mail.text);
            assert!(
                mail.html.replace("\r\n", "\n").contains(html) && mail.html.contains("Sam wrote:"),
                "{}",
                mail.html
            );
            assert!(
                mail.to == [client.email.clone()] && !mail.header_names.contains(&"bcc".into()),
                "{mail:?}"
            );
        }
    }
}

#[tokio::test]
async fn a_thousand_characters_arrive_whole_and_a_blank_message_is_none() {
    let (world, admin, tablo) = scene().await;
    let longest = "🦀".repeat(1000);

    let long = world.invite_with(&admin, &tablo, json!({ "message": longest })).await;
    let blank = world.invite_with(&admin, &tablo, json!({ "message": " \n" })).await;

    let (long, blank) = (&world.mails(&long.email).await[0], &world.mails(&blank.email).await[0]);
    assert!(long.text.contains(&longest) && long.html.contains(&longest));
    assert!(
        !blank.text.contains("wrote") && !blank.html.contains("wrote") && !blank.text.contains("\n\r\n\r\n")
    );
}

#[tokio::test]
async fn a_message_is_repeated_only_under_its_authors_name() {
    let (world, owner, tablo) = scene_with(&[NO_COOLDOWN]).await;
    let deputy = world.member().await;
    world.host.grant(&tablo, deputy.id, Access::Admin).await;
    let ann = world.invite_with(&owner, &tablo, json!({ "message": "From the owner" })).await;

    owner.resend(&tablo, ann.invite_id).await.ok();
    world.db.mail_settled().await;
    deputy.resend(&tablo, ann.invite_id).await.ok();
    world.db.mail_settled().await;
    world.invite_with(&deputy, &tablo, json!({ "email": ann.email, "message": "From the deputy" })).await;
    world.db.expire(ann.invite_id).await;
    ann.link.renew().await.is(202);

    let author = |mail: &Mail| {
        ["owner", "deputy"].into_iter().find(|who| mail.text.contains(&format!("From the {who}")))
    };
    let authors: Vec<_> = world.mails(&ann.email).await.iter().map(author).collect();
    assert_eq!(authors, [Some("owner"), Some("owner"), None, Some("deputy"), Some("owner")]);
}
