//! What an invite grants, and who may manage a tablo's invites.

use crate::harness::*;

/// Promise 13.
#[tokio::test]
async fn access_is_granted_with_the_invite_and_to_that_tablo_only() {
    let (world, admin, tablo) = scene().await;
    let other = world.host.tablo(&admin).await;

    let invitee = world.invitee(&admin, &tablo).await;

    assert!(world.host.is_client(invitee.id).await);
    assert_eq!(world.host.access(&tablo, invitee.id).await, Access::Viewer);
    assert_eq!(world.host.access(&other, invitee.id).await, Access::None);
}

/// Promise 13.
#[tokio::test]
async fn an_invite_does_not_revive_admin_access_that_a_client_once_had() {
    let (world, admin, tablo) = scene().await;
    let former = world.member().await;
    world.host.grant(&tablo, former.id, Access::Admin).await;
    world.host.suspend(&tablo, former.id).await;
    world.host.mark_client(former.id).await;

    admin.invite(&tablo, &former.email).await.ok();

    assert_eq!(world.host.access(&tablo, former.id).await, Access::Viewer);
}

/// Promise 13.
#[tokio::test]
async fn expiry_ends_the_link_but_not_the_access_or_the_listing() {
    let (world, admin, tablo) = scene().await;
    let invitee = world.invitee(&admin, &tablo).await;

    world.db.expire(invitee.invite_id).await;

    invitee.link.assert_dead(410, "invite_expired").await;
    assert_eq!(admin.only_pending(&tablo).await["status"], "expired");
    assert_eq!(world.host.access(&tablo, invitee.id).await, Access::Viewer);
}

#[tokio::test]
async fn a_member_with_admin_access_manages_invites_as_the_owner_does() {
    let (world, owner, tablo) = scene().await;
    let owners_invitee = world.invitee(&owner, &tablo).await;
    let deputy = world.member().await;
    world.host.grant(&tablo, deputy.id, Access::Admin).await;

    for reply in deputy.try_admin_routes(&tablo, &owners_invitee).await {
        reply.ok();
    }

    let inviters: Vec<_> =
        owner.pending(&tablo).await.iter().map(|invite| invite["invitedBy"].clone()).collect();
    assert_eq!(inviters, vec![deputy.id.to_string(); 2]);
}

#[tokio::test]
async fn a_member_who_only_sees_the_tablo_is_forbidden() {
    let (world, admin, tablo) = scene().await;
    let invitee = world.invitee(&admin, &tablo).await;
    let viewer = world.member().await;
    world.host.grant(&tablo, viewer.id, Access::Viewer).await;
    let before = world.db.snapshot().await;

    for reply in viewer.try_admin_routes(&tablo, &invitee).await {
        reply.refused(403, "forbidden");
    }

    world.db.assert_unchanged(&before).await;
}

#[tokio::test]
async fn missing_deleted_and_invisible_tablos_answer_alike() {
    let (world, admin, tablo) = scene().await;
    let invitee = world.invitee(&admin, &tablo).await;
    let (stranger, former) = (world.member().await, world.member().await);
    world.host.grant(&tablo, former.id, Access::Admin).await;
    world.host.suspend(&tablo, former.id).await;
    let (missing, deleted) = (world.host.missing_tablo(), world.host.tablo(&admin).await);
    world.host.delete_tablo(&deleted).await;
    let odd = Tablo { id: "%27%2C%22(%25)%C3%A9".into(), ..missing.clone() };
    let before = world.db.snapshot().await;

    let expected = admin.list(&missing, "").await.body;
    for (caller, tablo) in
        [(&stranger, &tablo), (&former, &tablo), (&admin, &missing), (&admin, &deleted), (&admin, &odd)]
    {
        for reply in caller.try_admin_routes(tablo, &invitee).await {
            assert_eq!(reply.refused(404, "tablo_not_found").body, expected);
        }
    }

    world.db.assert_unchanged(&before).await;
}

#[tokio::test]
async fn a_stranger_cannot_learn_whose_address_has_an_account() {
    let (world, admin, tablo) = scene().await;
    let stranger = world.member().await;

    stranger.invite(&tablo, &admin.email).await.refused(404, "tablo_not_found");
    for email in [&admin.email, "not an address"] {
        stranger.bulk(&tablo, &[email]).await.refused(404, "tablo_not_found");
    }
}
