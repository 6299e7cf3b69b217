//! `ALLOWED_DOMAINS` and `BLOCKED_DOMAINS`.

use crate::harness::*;

#[tokio::test]
async fn a_domain_covers_its_subdomains_in_any_spelling_and_a_block_wins() {
    let rules = [("ALLOWED_DOMAINS", " Acme.TEST, @bücher.test"), ("BLOCKED_DOMAINS", "temp.acme.test")];
    let (_world, admin, tablo) = scene_with(&rules).await;
    let cases = [
        ("@acme.test", true),
        ("@EU.Acme.test ", true),
        ("@BÜCHER.test", true),
        ("@xn--bcher-kva.test", true),
        ("@contemp.acme.test", true),
        ("@notacme.test", false),
        ("@acme.test.evil.test", false),
        (".acme.test@evil.test", false),
        ("@temp.acme.test", false),
        ("@a.TEMP。acme.test", false),
    ];

    let reply = admin.bulk(&tablo, &cases.map(|(end, _)| unique("guest") + end)).await;

    assert_eq!(
        reply.outcomes(),
        cases.map(|(_, passes)| if passes { "setup" } else { "domain_not_allowed" })
    );
}

#[tokio::test]
async fn a_refusal_leaves_nothing_behind_and_does_not_count_against_the_admin() {
    let rules = [("BLOCKED_DOMAINS", "rival.test"), ("INVITES_PER_ADMIN_PER_HOUR", "1")];
    let (world, admin, tablo) = scene_with(&rules).await;
    let stranger = world.member().await;
    let before = world.db.snapshot().await;

    admin.invite(&tablo, "Ann <Ann@Rival.test>").await.refused(403, "domain_not_allowed");
    stranger.invite(&tablo, "ann@rival.test").await.refused(404, "tablo_not_found");

    world.db.assert_unchanged(&before).await;
    let reply = admin.bulk(&tablo, &["bob@rival.test".into(), address(), address()]).await;
    assert_eq!(reply.outcomes(), ["domain_not_allowed", "setup", "rate_limited"]);
}

#[tokio::test]
async fn an_invite_from_before_the_rule_is_not_mailed_again_and_can_be_cancelled() {
    let (world, admin, tablo) = scene_with(&[OPERATOR, ("REMINDER_DAYS", "1")]).await;
    let (live, lapsed) = (world.invitee(&admin, &tablo).await, world.invitee(&admin, &tablo).await);
    world.api.kill().await;
    world.db.expire(lapsed.invite_id).await;
    world.db.age_invite(live.invite_id, "1 day").await;
    world.db.pass_cooldown().await;
    let strict = world.replica(&[("BLOCKED_DOMAINS", "example.test")]).await;
    let admin = admin.via(&strict);

    admin.resend(&tablo, live.invite_id).await.refused(403, "domain_not_allowed");
    admin.invite(&tablo, &live.email).await.refused(403, "domain_not_allowed");
    lapsed.link.via(&strict).renew().await.refused(403, "domain_not_allowed");
    Operator::of(&strict).flush().await.ok();

    assert_eq!(world.db.outbox().await, ["sent"; 2]);
    admin.cancel(&tablo, live.invite_id).await.ok();
}
