//! Where replies and setup links lead.

use mailparse::MailHeaderMap;

use crate::harness::*;

#[tokio::test]
async fn replies_go_to_the_inviter_to_a_fixed_address_or_nowhere_by_either_transport() {
    for by_resend in [false, true] {
        for setting in ["", "inviter", "Help <help@acme.test>"] {
            let settings = [("MAIL_REPLY_TO", setting)];
            let (world, admin, tablo) =
                if by_resend { scene_with_resend(&settings).await } else { scene_with(&settings).await };

            world.client(&admin, &tablo).await;

            // The second mail says that the password was set, and has no inviter.
            let expected = match setting {
                "" => [None, None],
                "inviter" => [Some(admin.email.clone()), None],
                fixed => [Some(fixed.to_owned()), Some(fixed.to_owned())],
            };
            assert_eq!(reply_addresses(&world), expected, "{setting}, by Resend: {by_resend}");
        }
    }
}

/// Promise 19.
#[tokio::test]
async fn an_inviters_address_that_is_none_adds_no_header_and_stops_no_mail() {
    let (world, admin, tablo) = scene_with(&[("MAIL_REPLY_TO", "inviter")]).await;
    let broken = format!("{}\r\nBcc: {}", address(), address());
    world.db.execute("update auth.users set email = $2 where id = $1", &[&admin.id, &broken]).await;

    let invitee = world.invitee(&admin, &tablo).await;

    let names = &world.mails(&invitee.email).await[0].header_names;
    assert!(!names.iter().any(|name| name == "reply-to" || name == "bcc"), "{names:?}");
}

#[tokio::test]
async fn a_setup_link_follows_the_portals_own_path() {
    let (world, admin, tablo) = scene_with(&[("CLIENT_SETUP_PATH", "/#/welcome/{token}?a=1&b=2")]).await;
    let email = address();

    admin.invite(&tablo, &email).await.ok();

    let mail = &world.mails(&email).await[0];
    let start = format!("{CLIENT_APP_URL}/#/welcome/");
    let (token, _) = mail.text.split_once(&start).unwrap().1.split_once("?a=1&b=2").unwrap();
    assert!(mail.html.contains(&format!("{start}{token}?a=1&amp;b=2")), "{}", mail.html);
    world.link(token).set_password(PASSWORD).await.ok();
}

#[tokio::test]
async fn a_wrong_mail_setting_stops_the_start_and_says_what_it_must_be() {
    for (name, values, advice) in [
        ("CLIENT_SETUP_PATH", ["/welcome", "@x.test/{token}", "/{token}\">"], "a path with {token}"),
        ("MAIL_REPLY_TO", ["invitor", "a@x.test, b@x.test", "A\nB <a@x.test>"], "inviter, an address"),
        ("SMTP_MAILS_PER_SECOND", ["0", "NaN", "fast"], "a number from"),
        ("SMTP_TIMEOUT_SECONDS", ["0", "1.5", "9999"], "a whole number from"),
    ] {
        for value in values {
            let message = Api::failed_start(&[(name, value)]).await;
            assert!(message.contains(&format!("{name} must be {advice}")), "{value}: {message}");
        }
    }
}

fn reply_addresses(world: &World) -> Vec<Option<String>> {
    let by_smtp = world.smtp.mails().into_iter();
    let by_smtp =
        by_smtp.map(|mail| mailparse::parse_headers(&mail.data).unwrap().0.get_first_value("Reply-To"));
    let by_resend = world.resend.mails().into_iter();
    by_smtp.chain(by_resend.map(|mail| mail.json["reply_to"][0].as_str().map(str::to_owned))).collect()
}
