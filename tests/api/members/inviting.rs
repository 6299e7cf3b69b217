//! A member's invite, until it is accepted.

use super::*;

/// Promises 35 and 37.
#[tokio::test]
async fn to_the_admin_a_member_looks_like_a_new_address() {
    let (world, admin, tablo) = scene_with(&[MEMBERS, ROLES]).await;
    let member = world.member().await;
    let (before, end) = (own_rows(&world, &member).await, in_hours(50));
    let mut views = Vec::new();

    for email in [&member.email, &address()] {
        let body = json!({ "email": email, "role": "commenter", "accessEndsAt": end, "message": "Do look" });
        let answer = admin.invite_with(&tablo, body).await.ok();
        assert!(world.mails(email).await[0].text.contains("Do look"));
        let (pending, event) = (admin.pending(&tablo).await, admin.events(&tablo, "").await.ok());
        let mut view =
            [&answer["invite"], &pending[0], &listed(&admin, &tablo, email).await, &event["events"][0]]
                .map(|row| row.as_object().unwrap().clone());
        assert!(!format!("{view:?}").contains(&member.id.to_string()));
        for row in &mut view {
            assert_eq!(row["email"], json!(email));
            row.retain(|field, _| !["id", "userId", "email", "createdAt", "at"].contains(&field.as_str()));
        }
        views.push((answer["inviteMode"].clone(), view));
    }

    assert_eq!(views[0], views[1]);
    assert!(world.mails(&member.email).await[0].text.contains("Sign in and accept"));
    assert_eq!((own_rows(&world, &member).await, accepted(&world, &member).await), (before, vec![]));
    assert_eq!(member.guard().await.ok(), json!({ "userId": member.id, "email": member.email }));
}

#[tokio::test]
async fn an_admin_of_the_tablo_is_refused_and_so_is_any_member_without_the_setting_or_confinement() {
    let (world, admin, tablo) = scene_with(&[MEMBERS]).await;
    let (other_admin, member) = (world.member().await, world.member().await);
    world.host.grant(&tablo, other_admin.id, Access::Admin).await;
    let without = world.replica(&[("INVITE_MEMBERS", "")]).await;
    let before = world.db.snapshot().await;

    for email in [&admin.email, &other_admin.email] {
        admin.invite(&tablo, email).await.refused(409, "email_belongs_to_member");
    }
    admin.via(&without).invite(&tablo, &member.email).await.refused(409, "email_belongs_to_member");
    world.db.assert_unchanged(&before).await;
    drop((without, world));

    let (world, admin, tablo) = unconfined_scene(&[MEMBERS]).await;
    admin.invite(&tablo, &world.member().await.email).await.refused(409, "email_belongs_to_member");
}

#[tokio::test]
async fn it_is_resent_reminded_renewed_and_cancelled_like_any_other() {
    let (world, admin, tablo) = scene_with(&[MEMBERS, OPERATOR, ("REMINDER_DAYS", "2")]).await;
    let (member, first) = invited(&world, &admin, &tablo, json!({})).await;
    admin.invite(&tablo, &member.email).await.ok();
    assert_eq!(world.mails(&member.email).await.len(), 1, "within the cooldown");

    world.db.pass_cooldown().await;
    assert_eq!(admin.resend(&tablo, first.invite_id).await.ok()["invite"]["id"], first.invite_id);
    world.db.mail_settled().await;
    world.db.age_invite(first.invite_id, "3 days").await;
    world.keep_house().await;
    let mails = world.mails(&member.email).await;
    assert_eq!(Vec::from_iter(mails.iter().filter_map(Mail::token)), [&*first.link.token; 3]);
    assert!(mails[2].subject.starts_with("Reminder") && mails[2].text.contains("accept"), "{mails:?}");

    world.db.expire(first.invite_id).await;
    member.accept(&first.link).await.refused(410, "invite_expired");
    assert_eq!(admin.only_pending(&tablo).await["status"], "expired");
    first.link.renew().await.is(202);
    let second = world.links(&member.email).await.pop().unwrap();
    assert_eq!(second.read().await.ok()["hasAccount"], true);

    admin.cancel(&tablo, &admin.only_pending(&tablo).await["id"]).await.ok();
    second.assert_dead(410, "invite_cancelled").await;
    member.accept(&second).await.refused(410, "invite_cancelled");
    assert_eq!(listed(&admin, &tablo, &member.email).await, Value::Null);
    assert_eq!(admin.history(&tablo).await, ["invited", "resent", "reminded", "renewed", "cancelled"]);
}

#[tokio::test]
async fn the_stand_in_id_changes_and_removes_and_the_members_own_id_is_unknown() {
    let (world, admin, tablo) = scene_with(&[MEMBERS, ROLES]).await;
    let (member, invitee) = invited(&world, &admin, &tablo, json!({})).await;
    let stand_in = listed(&admin, &tablo, &member.email).await["userId"].as_str().unwrap().to_owned();
    let role = json!({ "role": "commenter" });

    admin.change(&tablo, member.id, role.clone()).await.refused(404, "client_not_found");
    admin.remove(&tablo, member.id).await.refused(404, "client_not_found");
    admin.remove(&world.host.tablo(&admin).await, &stand_in).await.refused(404, "client_not_found");
    let changed = admin.change(&tablo, &stand_in, role).await.ok();
    assert_eq!([&changed["client"]["userId"], &changed["client"]["role"]], [&stand_in, "commenter"]);

    admin.remove(&tablo, &stand_in).await.ok();
    member.accept(&invitee.link).await.refused(410, "invite_cancelled");
    admin.remove(&tablo, &stand_in).await.refused(404, "client_not_found");
}

#[tokio::test]
async fn a_bulk_mixes_members_and_clients_and_pages_list_each_once() {
    let (world, admin, tablo) = scene_with(&[MEMBERS]).await;
    let mut emails = addresses(3);
    for _ in 0..3 {
        emails.push(world.member().await.email);
    }
    emails.push(guest(&world, &admin, &tablo, json!({})).await.email);

    let reply = admin.bulk(&tablo, &[&emails[..], std::slice::from_ref(&admin.email)].concat()).await;

    assert_eq!(reply.outcomes(), [&["setup"; 6][..], &["notification", "email_belongs_to_member"]].concat());
    let (mut seen, mut query) = (Vec::new(), "?limit=2".to_owned());
    loop {
        let page = admin.clients(&tablo, &query).await.ok();
        seen.extend(
            page["clients"].as_array().unwrap().iter().map(|one| one["email"].as_str().unwrap().to_owned()),
        );
        let Some(cursor) = page["nextCursor"].as_str() else { break };
        query = format!("?limit=2&cursor={cursor}");
    }
    seen.sort();
    emails.sort();
    assert_eq!((seen, admin.pending(&tablo).await.len()), (emails, 6));
}

/// Promise 37.
#[tokio::test]
async fn the_admin_does_not_learn_the_address_that_an_invited_member_moves_to() {
    let (world, admin, tablo) = scene_with(&[MEMBERS, ROLES]).await;
    let member = guest(&world, &admin, &tablo, json!({})).await;
    admin.remove(&tablo, member.id).await.ok();
    let invitee = world.invite(&admin, &tablo, &member.email).await;

    world.auth.update_user(member.id, json!({ "email": format!("later-{}", address()) })).await.ok();

    member.accept(&invitee.link).await.refused(404, "invite_not_found");
    admin.resend(&tablo, invitee.invite_id).await.refused(409, "invite_not_pending");
    let pending = admin.only_pending(&tablo).await;
    assert_eq!((&pending["email"], &pending["status"]), (&json!(member.email), &json!("expired")));
    let stand_in = listed(&admin, &tablo, &member.email).await["userId"].as_str().unwrap().to_owned();
    admin.change(&tablo, stand_in, json!({ "role": "commenter" })).await.ok();
    for reply in
        [admin.list(&tablo, "").await, admin.clients(&tablo, "").await, admin.events(&tablo, "").await]
    {
        assert!(!reply.is(200).text.contains("later-"), "{reply:?}");
    }
    admin.cancel(&tablo, invitee.invite_id).await.ok();
    assert_eq!(
        (admin.pending(&tablo).await, listed(&admin, &tablo, &member.email).await),
        (vec![], json!(null))
    );
}

#[tokio::test]
async fn a_member_is_mailed_no_more_often_than_a_client() {
    let (world, admin, tablo) = scene_with(&[MEMBERS, ("MAILS_PER_ADDRESS_PER_HOUR", "1")]).await;
    let (member, _) = invited(&world, &admin, &tablo, json!({})).await;

    admin.invite(&world.host.tablo(&admin).await, &member.email).await.limited();
}
