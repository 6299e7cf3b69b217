//! A tablo that its `only_when` hides is gone for links and mail, until it is restored.

use serde_json::json;
use xtask::stack::{Fault, Rule};

use crate::harness::*;

const BIN: &str = "alter table public.tablos add column is_binned boolean not null default false;
    select guestpass.share('public.tablos', columns => '{id, name}', only_when => 'not is_binned')";

#[tokio::test]
async fn links_invites_and_mail_stop_without_a_failure_and_come_back() {
    let supabase = Supabase::private(false, &Host::migrations()).await;
    supabase.db.script(BIN).await;
    let settings =
        [OPERATOR, ("REMINDER_DAYS", "2"), ("ACCESS_WARNING_DAYS", "7"), ("NOTIFY_INVITER", "true")];
    let (world, admin, tablo) = World::start(supabase, &settings).await.scene().await;
    let (waiting, expired) = (world.invitee(&admin, &tablo).await, world.invitee(&admin, &tablo).await);
    let ending = world.client_with(&admin, &tablo, json!({ "accessEndsAt": in_hours(200) })).await;
    world.db.expire(expired.invite_id).await;
    world.gateway.inject(Rule::new(Fault::Refuse).path("guestpass_mail_exchange")).reached().await;
    let queued = address();
    admin.invite(&tablo, &queued).await.ok();
    let (sent, history) = (world.recipients().len(), admin.history(&tablo).await);

    world.db.script("update public.tablos set is_binned = true").await;
    world.gateway.clear_faults();
    world.db.age_invite(waiting.invite_id, "3 days").await;
    world.db.age_end_dates(ending.id, "100 hours").await;
    world.keep_house().await;

    for link in [&waiting.link, &expired.link] {
        link.assert_dead(404, "invite_not_found").await;
    }
    admin.invite(&tablo, &address()).await.refused(404, "tablo_not_found");
    admin.resend(&tablo, waiting.invite_id).await.refused(404, "tablo_not_found");
    assert_eq!((world.recipients().len(), admin.history(&tablo).await), (sent, history));
    assert_eq!(admin.pending(&tablo).await[0]["delivery"], "queued");

    world.db.script("update public.tablos set is_binned = false").await;
    world.keep_house().await;
    world.keep_house().await;

    waiting.link.read().await.ok();
    world.only_link(&queued).await.read().await.ok();
    assert_eq!(admin.pending(&tablo).await[0]["delivery"], "sent");
    assert!(world.mails(&ending.email).await.pop().unwrap().subject.contains("ends soon"));
    expired.link.renew().await.is(202);
}
