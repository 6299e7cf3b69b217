//! Accepting, and what ends a member's access afterwards.

use reqwest::Method;

use super::*;
use crate::user_tokens::second_factor::{enrol, scene_with_factors};

/// Promise 35.
#[tokio::test]
async fn only_the_invited_member_can_accept_and_the_link_sets_no_password() {
    let (world, admin, tablo) = scene_with(&[MEMBERS]).await;
    world.host.rename_user(admin.id, "Ada").await;
    let (member, Invitee { link, .. }) = invited(&world, &admin, &tablo, json!({})).await;
    let (client, clients_link) =
        (world.client(&admin, &tablo).await, world.invitee(&admin, &tablo).await.link);
    let before = world.db.snapshot().await;

    let details = link.read().await.ok();
    assert_eq!([&details["hasAccount"], &details["inviterName"]], [&json!(true), &json!("Ada")]);
    assert_eq!(clients_link.read().await.ok()["hasAccount"], false);
    for password in [OTHER_PASSWORD, "short"] {
        link.set_password(password).await.refused(409, "email_belongs_to_member");
    }
    for other in [&admin, &client] {
        other.accept(&link).await.refused(403, "forbidden");
    }
    for token in [format!("{}x", member.token), world.keys().service_role.clone(), link.token.clone()] {
        member.with_token(token).accept(&link).await.refused(401, "unauthenticated");
    }
    member.accept(&clients_link).await.refused(403, "forbidden");
    member.accept(&world.link(&"0".repeat(64))).await.refused(404, "invite_not_found");
    world.db.assert_unchanged(&before).await;

    world.auth.update_user(member.id, json!({ "ban_duration": "1h" })).await.ok();
    member.accept(&link).await.refused(403, "account_disabled");
}

#[tokio::test]
async fn of_parallel_accepts_one_wins_and_the_account_stays_as_it_was() {
    let (world, admin, tablo) = scene_with(&[MEMBERS, ROLES, ("NOTIFY_INVITER", "true")]).await;
    let (member, Invitee { link, .. }) =
        invited(&world, &admin, &tablo, json!({ "role": "commenter" })).await;
    let elsewhere = world.invite(&admin, &world.host.tablo(&admin).await, &member.email).await;
    let before = own_rows(&world, &member).await;

    let mut replies = futures_util::future::join_all((0..4).map(|_| member.accept(&link))).await;

    replies.sort_by_key(|reply| reply.status);
    assert_eq!(replies[0].ok(), json!({ "success": true, "email": member.email, "tabloId": tablo.id }));
    assert_eq!(Vec::from_iter(replies[1..].iter().map(Reply::code)), ["invite_used"; 3]);
    let entry = admin.client(&tablo, member.id).await;
    assert_eq!([&entry["role"], &entry["onboarded"]], [&json!("commenter"), &json!(true)]);
    assert_eq!(
        (admin.pending(&tablo).await.len(), admin.history(&tablo).await),
        (0, ["invited", "completed"].map(String::from).into())
    );
    assert_eq!(world.mails(&admin.email).await.len(), 1);
    assert_eq!(member.guard().await.ok()["isGuest"], true);
    assert_eq!(
        (own_rows(&world, &member).await, accepted(&world, &member).await),
        (before, vec![tablo.id.clone()])
    );
    member
        .request(Method::GET, &format!("/{}/clients", tablo.id))
        .reply()
        .await
        .refused(404, "tablo_not_found");

    admin.remove(&tablo, member.id).await.ok();
    elsewhere.link.read().await.ok();
}

/// Promises 24 and 35.
#[tokio::test]
async fn with_the_header_a_member_reads_the_tablo_from_accepting_until_removal_or_the_end_date() {
    let (world, admin, tablo) = scene_with(&[MEMBERS]).await;
    let (member, invitee) = invited(&world, &admin, &tablo, json!({})).await;
    let own = world.host.tablo(&member).await;
    world.invite(&admin, &world.host.tablo(&admin).await, &member.email).await;
    let reads_as_guest = async || {
        world.host.assert_reads(&member, &[&own]).await;
        let request = world.rest.http.get("/tablos?select=id").header("apikey", &world.keys().publishable);
        let rows = request.bearer_auth(&member.token).header("X-Guestpass", "client").reply().await.ok();
        assert!([json!([{ "id": tablo.id }]), json!([])].contains(&rows), "{rows}");
        rows[0]["id"] == tablo.id
    };
    assert!(!reads_as_guest().await);

    member.accept(&invitee.link).await.ok();
    assert!(reads_as_guest().await);
    admin.remove(&tablo, member.id).await.ok();
    assert!(!reads_as_guest().await);

    let again = json!({ "email": member.email, "accessEndsAt": in_hours(1) });
    member.accept(&world.invite_with(&admin, &tablo, again).await.link).await.ok();
    assert!(reads_as_guest().await);
    world.db.age_end_dates(member.id, "2 hours").await;
    assert!(!reads_as_guest().await);
}

/// Promise 29.
#[tokio::test]
async fn a_member_with_a_second_factor_cannot_accept_on_a_password_alone() {
    let (world, admin, tablo) = scene_with_factors().await;
    let (api, member) = (world.replica(&[MEMBERS]).await, world.member().await);
    let invitee = world.invite(&admin.via(&api), &tablo, &member.email).await;
    let with_factor = enrol(&world, &member).await;

    world.sign_in(&member.email, PASSWORD).await.accept(&invitee.link).await.refused(401, "mfa_required");
    with_factor.accept(&invitee.link).await.ok();
}

#[tokio::test]
async fn removal_and_the_end_date_end_the_access_and_leave_what_the_host_gave() {
    let (world, admin, tablo) = scene_with(&[MEMBERS, OPERATOR, ("ACCESS_WARNING_DAYS", "1")]).await;
    let removed = guest(&world, &admin, &tablo, json!({})).await;
    let ending = guest(&world, &admin, &tablo, json!({ "accessEndsAt": in_hours(30) })).await;
    let (silent, _) = invited(&world, &admin, &tablo, json!({ "accessEndsAt": in_hours(30) })).await;
    world.host.grant(&tablo, removed.id, Access::Viewer).await;

    admin.remove(&tablo, removed.id).await.ok();
    for member in [&ending, &silent] {
        world.db.age_end_dates(member.id, "20 hours").await;
    }
    world.keep_house().await;
    assert!(world.mails(&ending.email).await[1].subject.contains("ends soon"));
    assert_eq!(world.mails(&silent.email).await.len(), 1);
    world.db.age_end_dates(ending.id, "20 hours").await;

    for member in [&removed, &ending] {
        assert_eq!(member.guard().await.ok().get("isGuest"), None);
        assert_eq!(admin.client(&tablo, member.id).await, Value::Null);
    }
    world.keep_house().await;
    assert_eq!([accepted(&world, &removed).await, accepted(&world, &ending).await], [[""; 0]; 2]);
    assert_eq!(admin.history(&tablo).await[5..], ["removed", "access_ended"]);
    assert_eq!(world.host.access(&tablo, removed.id).await, Access::Viewer);
    world.invite(&admin, &tablo, &ending.email).await;
    assert_eq!(accepted(&world, &ending).await, [""; 0], "a new invite has to be accepted");
}

#[tokio::test]
async fn erasure_and_promotion_leave_a_member_alone() {
    let (world, admin, tablo) = scene_with(&[MEMBERS, OPERATOR]).await;
    let (pending, _) = invited(&world, &admin, &tablo, json!({})).await;
    let (member, operator) = (guest(&world, &admin, &tablo, json!({})).await, world.operator());
    let stand_in = listed(&admin, &tablo, &pending.email).await["userId"].as_str().unwrap().to_owned();
    let before = world.db.snapshot().await;

    for id in [pending.id.to_string(), member.id.to_string(), stand_in] {
        operator.erase(&id).await.refused(404, "client_not_found");
        operator.promote(&id).await.refused(404, "client_not_found");
    }
    for email in [&pending.email, &member.email] {
        operator.erase_address(email).await.refused(404, "client_not_found");
        assert_eq!(operator.client(email).await, Value::Null);
    }
    world.db.assert_unchanged(&before).await;

    world.db.delete_user(member.id).await;
    operator.erase_address(&member.email).await.ok();
    world.db.assert_erased(member.id, &[&member.email]).await;
}

#[tokio::test]
async fn a_reused_id_inherits_no_member_even_one_who_accepts_during_the_delete() {
    let (world, admin, tablo) = scene_with(&[MEMBERS]).await;
    let early = guest(&world, &admin, &tablo, json!({})).await;
    let (late, invitee) = invited(&world, &admin, &tablo, json!({})).await;
    let host = world.project.connect().await.unwrap();
    host.batch_execute(&format!("begin; delete from public.tablos where id = '{}'", tablo.id)).await.unwrap();

    let commit = async {
        world.db.somebody_waits_for_a_lock().await;
        host.batch_execute("commit").await.unwrap();
    };
    tokio::join!(late.accept(&invitee.link), commit).0.refused(404, "invite_not_found");

    world.host.tablo_with_id(&admin, &tablo.id).await;
    assert_eq!([accepted(&world, &early).await, accepted(&world, &late).await], [[""; 0]; 2]);
    assert_eq!(admin.clients(&tablo, "").await.ok()["clients"], json!([]));
}

#[tokio::test]
async fn a_members_link_sets_no_password_even_once_the_host_has_made_them_a_client() {
    let (world, admin, tablo) = scene_with(&[MEMBERS]).await;
    let (member, invitee) = invited(&world, &admin, &tablo, json!({})).await;
    world.db.execute("update auth.users set encrypted_password = '' where id = $1", &[&member.id]).await;

    world.host.mark_client(member.id).await;

    invitee.link.assert_dead(404, "invite_not_found").await;
    member.accept(&invitee.link).await.refused(404, "invite_not_found");
}

/// Promises 29 and 35.
#[tokio::test]
async fn the_guard_of_a_tablo_admits_a_member_from_acceptance_to_removal() {
    let (world, admin, tablo) = scene_with(&[MEMBERS, ROLES]).await;
    let (member, invitee) = invited(&world, &admin, &tablo, json!({ "role": "commenter" })).await;
    member.guard_tablo(&tablo).await.refused(403, "forbidden");

    member.accept(&invitee.link).await.ok();

    let user = member.guard_tablo(&tablo).await.ok();
    assert_eq!((&user["kind"], &user["role"]), (&json!("guest"), &json!("commenter")));
    let strict = world.replica(&[("REQUIRE_MFA", "always")]).await;
    member.via(&strict).guard_tablo(&tablo).await.refused(401, "mfa_required");
    admin.remove(&tablo, member.id).await.ok();
    member.guard_tablo(&tablo).await.refused(403, "forbidden");
}
