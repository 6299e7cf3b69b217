//! `NOTIFY_INVITER`.

use crate::harness::*;

const NOTIFY: (&str, &str) = ("NOTIFY_INVITER", "true");

#[tokio::test]
async fn each_inviter_hears_once_of_an_acceptance_unless_they_are_no_admin_any_more() {
    let (world, owner, tablo) = scene_with(&[NOTIFY]).await;
    let (other, former) = (world.member().await, world.member().await);
    let (second, third) = (world.host.tablo(&other).await, world.host.tablo(&owner).await);
    world.host.grant(&third, former.id, Access::Admin).await;
    let ann = world.invitee(&owner, &tablo).await;
    other.invite(&second, &ann.email).await.ok();
    former.invite(&third, &ann.email).await.ok();
    world.host.suspend(&third, former.id).await;

    ann.link.set_password(PASSWORD).await.ok();

    for (inviter, tablo) in [(&owner, &tablo), (&other, &second)] {
        let [mail] = &world.mails(&inviter.email).await[..] else { panic!("not one mail") };
        assert_eq!(mail.subject, format!("{} accepted your invitation to “{}”", ann.email, tablo.name));
        assert!(mail.text.contains(&ann.email) && mail.html.contains(&ann.email) && mail.token().is_none());
    }
    assert!(world.mails(&former.email).await.is_empty());
}

#[tokio::test]
async fn the_inviter_hears_of_a_refused_mail_and_a_refused_notice_starts_no_loop() {
    let (world, admin, tablo) = scene_with(&[NOTIFY]).await;
    let (ann, bob) = (address(), address());

    world.refuse_next_recipient();
    admin.invite(&tablo, &ann).await.ok();
    world.db.mail_settled().await;
    world.refuse_next_recipient();
    world.refuse_next_recipient();
    admin.invite(&tablo, &bob).await.ok();

    let [mail] = &world.mails(&admin.email).await[..] else { panic!("not one mail") };
    assert_eq!(mail.subject, format!("Your invitation to {ann} was not delivered"));
    assert_eq!(admin.history(&tablo).await, ["invited", "mail_failed", "invited", "mail_failed"]);
}

#[tokio::test]
async fn a_bounce_that_is_reported_twice_is_told_once() {
    let (world, admin, tablo) = scene_with_resend(&[NOTIFY]).await;
    let ann = world.invitee(&admin, &tablo).await;
    let bounce = world.resend.mails()[0].event("email.bounced", "2026-01-01T00:00:00Z");

    for _ in 0..2 {
        world.report(&bounce).await.is(204);
    }

    let [mail] = &world.mails(&admin.email).await[..] else { panic!("not one mail") };
    assert!(mail.text.contains(&ann.email), "{mail:?}");
}

#[tokio::test]
async fn without_the_setting_the_inviter_gets_no_mail() {
    let (world, admin, tablo) = scene().await;
    world.client(&admin, &tablo).await;
    world.refuse_next_recipient();

    admin.invite(&tablo, &address()).await.ok();

    assert!(world.mails(&admin.email).await.is_empty());
}
