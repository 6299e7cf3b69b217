//! A tablo that has the id of a deleted one inherits nothing.

use serde_json::{Value, json};
use xtask::stack::{Fault, Rule};

use crate::harness::*;

/// Deletes the tablo for good, and gives its id to a new member, whom it returns.
async fn reuse(world: &World, tablo: &Tablo) -> Actor {
    world.db.execute("delete from public.tablos where id = $1", &[&tablo.id]).await;
    let owner = world.member().await;
    world.host.tablo_with_id(&owner, &tablo.id).await;
    owner
}

#[tokio::test]
async fn no_route_reaches_the_deleted_tablos_invites_clients_or_history() {
    let (world, admin, tablo) = scene_with(&[OPERATOR]).await;
    let (ann, cancelled) = (world.invitee(&admin, &tablo).await, world.invitee(&admin, &tablo).await);
    admin.cancel(&tablo, cancelled.invite_id).await.ok();
    let elsewhere = world.invite(&admin, &world.host.tablo(&admin).await, &ann.email).await;

    let owner = reuse(&world, &tablo).await;

    for old in [&ann, &cancelled] {
        owner.cancel(&tablo, old.invite_id).await.refused(404, "invite_not_found");
        owner.resend(&tablo, old.invite_id).await.refused(404, "invite_not_found");
        owner.remove(&tablo, old.id).await.refused(404, "client_not_found");
        old.link.assert_dead(410, "invite_cancelled").await;
    }
    assert_eq!(world.operator().client(&ann.email).await["tablos"].as_array().unwrap().len(), 1);
    // Access that the host gives by itself brings no old invite back.
    world.host.grant(&tablo, ann.id, Access::Viewer).await;
    ann.link.assert_dead(410, "invite_cancelled").await;
    assert_eq!(owner.pending(&tablo).await, [Value::Null; 0]);
    assert_eq!(owner.client(&tablo, ann.id).await["invitedBy"], Value::Null);
    elsewhere.link.set_password(PASSWORD).await.ok();
    assert_eq!(owner.history(&tablo).await, [""; 0]);
}

#[tokio::test]
async fn old_mail_neither_leaves_nor_holds_up_new_mail_nor_reports_back() {
    let (world, admin, tablo) = scene_with_resend(&[("NOTIFY_INVITER", "true")]).await;
    let known = world.client(&admin, &world.host.tablo(&admin).await).await;
    admin.invite(&tablo, &known.email).await.ok();
    world.db.mail_settled().await;
    let notification = world.resend.mails().pop().unwrap();
    world.gateway.inject(Rule::new(Fault::Refuse).path("guestpass_mail_exchange")).reached().await;
    let queued = address();
    admin.invite_with(&tablo, json!({ "email": queued, "message": "For the old one" })).await.ok();

    let owner = reuse(&world, &tablo).await;
    world.host.grant(&tablo, known.id, Access::Viewer).await;
    owner.bulk(&tablo, &[&known.email, &queued]).await.ok();
    world.gateway.clear_faults();
    world.report(&notification.event("email.bounced", "2026-01-01T00:00:00Z")).await.is(204);

    let mails = world.mails(&queued).await;
    assert!(mails.len() == 1 && !mails[0].text.contains("For the old one"), "{mails:?}");
    assert_eq!(world.notifications(&known.email, &tablo).await.len(), 2);
    assert_eq!(owner.history(&tablo).await, ["notified", "invited"]);
    assert!(world.mails(&owner.email).await.is_empty());
}

#[tokio::test]
async fn the_triggers_name_no_column_and_a_changed_key_counts_as_a_deletion() {
    let (world, admin, tablo) = scene().await;
    let ann = world.invitee(&admin, &tablo).await;
    world.host.rename_tablo(&tablo, "Renamed").await;
    ann.link.read().await.ok();

    world.db.execute("delete from public.tablo_access where tablo_id = $1", &[&tablo.id]).await;
    world.db.execute("update public.tablos set id = id || '-moved' where id = $1", &[&tablo.id]).await;
    world.host.tablo_with_id(&admin, &tablo.id).await;

    admin.cancel(&tablo, ann.invite_id).await.refused(404, "invite_not_found");
    assert_eq!(columns_named_by_triggers(&world.db).await, 0);
}

pub async fn columns_named_by_triggers(db: &Db) -> i64 {
    let sql = "select count(*) from pg_depend d join pg_trigger t on t.oid = d.objid
               where t.tgname like 'guestpass_forget%' and d.refobjsubid > 0";
    db.value(sql, &[]).await
}
