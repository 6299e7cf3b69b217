//! `RETENTION_DAYS`.

use crate::harness::*;

#[tokio::test]
async fn old_events_and_ended_invites_go_and_what_is_in_use_stays() {
    let (world, admin, tablo) =
        World::start(Supabase::private(false, &Host::migrations()).await, &[OPERATOR]).await.scene().await;
    let mut old = Vec::new();
    for _ in 0..4 {
        old.push(world.invitee(&admin, &tablo).await);
    }
    let [live, expired, cancelled, used] = &old[..] else { unreachable!() };
    world.db.expire(expired.invite_id).await;
    admin.cancel(&tablo, cancelled.invite_id).await.ok();
    used.link.set_password(PASSWORD).await.ok();
    for invitee in &old {
        world.db.age_invite(invitee.invite_id, "91 days").await;
    }
    world.db.age_events(&tablo.id, "91 days").await;
    let recent = world.invitee(&admin, &tablo).await;
    admin.cancel(&tablo, recent.invite_id).await.ok();
    let before = world.db.snapshot().await;
    world.keep_house().await;
    world.db.assert_unchanged(&before).await;

    Operator::of(&world.replica(&[("RETENTION_DAYS", "90")]).await).flush().await.ok();

    assert_eq!(admin.history(&tablo).await, ["invited", "cancelled"]);
    let left: Vec<i64> = world.db.column("select id from public.client_invites order by id", &[]).await;
    assert_eq!(left, [live.invite_id, expired.invite_id, recent.invite_id]);
    world.host.assert_reads(&world.sign_in(&used.email, PASSWORD).await, &[&tablo]).await;
    assert_eq!(world.db.refusal("delete from guestpass.events").await, "42501");
    assert!(
        Api::failed_start(&world.settings_with(&[("RETENTION_DAYS", "0")])).await.contains("RETENTION_DAYS")
    );
}
