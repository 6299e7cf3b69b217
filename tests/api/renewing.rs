//! The holder of an expired link asks for a new one.

use futures_util::future::join_all;
use jiff::Timestamp;
use serde_json::json;

use crate::harness::*;

/// Promises 5 and 11.
#[tokio::test]
async fn a_new_link_goes_to_the_invited_address_only_and_the_old_one_stays_dead() {
    let (world, admin, tablo) = scene_with(&[("MAIL_POLL_SECONDS", "60")]).await;
    let (email, elsewhere) = (address(), address());
    admin.invite_with(&tablo, json!({ "email": email, "locale": "fr", "expiresInHours": 5 })).await.ok();
    let old = world.only_link(&email).await;
    expire_pending(&world, &admin, &tablo).await;

    let request = world.api.http.post(&format!("{INVITES}/setup/{}/renew?email={elsewhere}", old.token));
    let reply = request.json(&json!({ "email": elsewhere })).reply().await;

    assert_eq!(reply.is(202).body, json!({ "success": true }));
    let mails = world.mails(&email).await;
    assert_eq!((mails.len(), world.recipients().len()), (2, 2));
    assert_eq!(mails[1].subject, mails[0].subject);
    let invite = admin.only_pending(&tablo).await;
    assert_eq!(json!([invite["status"], invite["invitedBy"]]), json!(["pending", admin.id]));
    let expiry: Timestamp = invite["expiresAt"].as_str().unwrap().parse().unwrap();
    assert_eq!(Timestamp::now().duration_until(expiry).as_hours(), 4);
    old.assert_dead(410, "invite_expired").await;
    world.links(&email).await[1].set_password(PASSWORD).await.ok();
    world.host.assert_reads(&world.sign_in(&email, PASSWORD).await, &[&tablo]).await;
}

#[tokio::test]
async fn a_link_that_still_works_is_not_renewed() {
    let (world, admin, tablo) = scene().await;
    let link = world.invitee(&admin, &tablo).await.link;
    world.db.pass_cooldown().await;
    let before = world.db.snapshot().await;

    link.renew().await.refused(400, "invalid_request");

    world.db.assert_unchanged(&before).await;
}

/// Promises 9, 10 and 14.
#[tokio::test]
async fn an_expired_link_that_is_also_dead_for_another_reason_is_not_renewed() {
    let (world, admin, tablo) = scene().await;
    let doomed = world.host.tablo(&admin).await;
    let mut lapsed = Vec::new();
    for tablo in [[&tablo; 7].as_slice(), &[&doomed]].concat() {
        let invitee = world.invitee(&admin, tablo).await;
        world.db.expire(invitee.invite_id).await;
        lapsed.push(invitee);
    }
    let [cancelled, removed, withdrawn, onboarded, banned, moved, promoted, orphaned] = &lapsed[..] else {
        unreachable!()
    };
    admin.cancel(&tablo, cancelled.invite_id).await.ok();
    admin.remove(&tablo, removed.id).await.ok();
    world.host.suspend(&tablo, withdrawn.id).await;
    world.auth.forgot_password(&onboarded.email, PASSWORD).await;
    world.auth.update_user(banned.id, json!({ "ban_duration": "24h" })).await.ok();
    world.auth.update_user(moved.id, json!({ "email": address() })).await.ok();
    world.host.mark_member(promoted.id).await;
    world.host.delete_tablo(&doomed).await;
    let before = world.db.snapshot().await;

    for (invitee, status, code) in [
        (cancelled, 410, "invite_cancelled"),
        (removed, 410, "invite_cancelled"),
        (withdrawn, 410, "invite_cancelled"),
        (onboarded, 410, "invite_used"),
        (banned, 403, "account_disabled"),
        (moved, 404, "invite_not_found"),
        (promoted, 404, "invite_not_found"),
        (orphaned, 404, "invite_not_found"),
    ] {
        invitee.link.renew().await.refused(status, code);
    }

    world.db.assert_unchanged(&before).await;
}

/// Promise 14.
#[tokio::test]
async fn an_earlier_link_is_no_way_round_cancelling_its_successor() {
    let (world, admin, tablo) = scene().await;
    let first = world.invitee(&admin, &tablo).await;
    world.db.expire(first.invite_id).await;
    first.link.renew().await.is(202);
    world.db.mail_settled().await;
    admin.cancel(&tablo, &admin.only_pending(&tablo).await["id"]).await.ok();

    first.link.renew().await.refused(410, "invite_cancelled");
    world.host.grant(&tablo, first.id, Access::Viewer).await;
    first.link.renew().await.refused(410, "invite_cancelled");

    assert!(admin.pending(&tablo).await.is_empty());
}

#[tokio::test]
async fn three_renewals_by_whichever_link_are_all_until_an_admin_acts() {
    let (world, admin, tablo) = scene().await;
    let first = world.invitee(&admin, &tablo).await;

    for admin_resends in [true, false] {
        for round in 0..3 {
            expire_pending(&world, &admin, &tablo).await;
            let newest = world.links(&first.email).await.pop().unwrap();
            [&first.link, &newest][round % 2].renew().await.is(202);
        }
        expire_pending(&world, &admin, &tablo).await;
        let before = world.db.snapshot().await;
        for link in world.links(&first.email).await {
            link.renew().await.limited();
        }
        world.db.assert_unchanged(&before).await;

        let reply = match admin_resends {
            true => admin.resend(&tablo, &admin.only_pending(&tablo).await["id"]).await,
            false => admin.invite(&tablo, &first.email).await,
        };
        reply.ok();
    }

    expire_pending(&world, &admin, &tablo).await;
    first.link.renew().await.is(202);
    assert_eq!(world.links(&first.email).await.len(), 10);
}

#[tokio::test]
async fn an_old_link_cannot_have_its_live_successor_mailed_without_end() {
    let (world, admin, tablo) = scene_with(&[("RESEND_COOLDOWN_SECONDS", "0")]).await;
    let invitee = world.invitee(&admin, &tablo).await;
    world.db.expire(invitee.invite_id).await;

    let replies = join_all((0..8).map(|_| invitee.link.renew())).await;

    let count = |status| replies.iter().filter(|reply| reply.status == status).count();
    assert_eq!((count(202), count(429)), (3, 5), "{replies:?}");
    let links = world.links(&invitee.email).await;
    assert_eq!(links.len(), 4);
    for link in &links[1..] {
        link.read().await.ok();
    }
}

#[tokio::test]
async fn many_clicks_over_two_replicas_are_one_renewal() {
    let (world, admin, tablo) = scene().await;
    let (invitee, replica) = (world.invitee(&admin, &tablo).await, world.replica(&[]).await);
    world.db.expire(invitee.invite_id).await;
    let links = [invitee.link.via(&replica), invitee.link];

    for reply in join_all(links.iter().cycle().take(10).map(Link::renew)).await {
        reply.is(202);
    }

    assert_eq!(world.links(&invitee.email).await.len(), 2);
    assert_eq!(admin.history(&tablo).await, ["invited", "renewed"]);
}

/// Waits for the invite's mail first, since the sender drops that of an expired one.
async fn expire_pending(world: &World, admin: &Actor, tablo: &Tablo) {
    world.db.mail_settled().await;
    world.db.expire(admin.only_pending(tablo).await["id"].as_i64().unwrap()).await;
}
