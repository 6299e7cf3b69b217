//! The released binary runs on this schema during a deploy, and reads only the mail and events that it knows.

use serde_json::{Value, json};
use xtask::stack::{Fault, Rule};

use crate::harness::*;
use crate::upgrade::{add_released_rows, released_project, upgrade};

#[tokio::test]
async fn its_calls_are_handed_no_new_kind_of_mail_or_event_and_no_null_address() {
    let timed = [OPERATOR, ("REMINDER_DAYS", "1"), ("ACCESS_WARNING_DAYS", "3"), ("NOTIFY_INVITER", "true")];
    let (world, admin, tablo) = scene_with(&timed).await;
    let mut invitees = Vec::new();
    for _ in 0..5 {
        invitees.push(world.invitee(&admin, &tablo).await);
    }
    let [reminded, accepted, ended, promoted, erased] = &invitees[..] else { unreachable!() };
    world.gateway.inject(Rule::new(Fault::Refuse).path("guestpass_mail_exchange")).reached().await;
    accepted.link.set_password(PASSWORD).await.ok();
    for invitee in [accepted, ended] {
        admin.change(&tablo, invitee.id, json!({ "accessEndsAt": in_hours(1) })).await.ok();
    }
    world.db.age_end_dates(ended.id, "2 hours").await;
    world.db.age_invite(reminded.invite_id, "1 day").await;
    world.operator().promote(promoted.id).await.ok();
    world.operator().erase(erased.id).await.ok();
    world.operator().flush().await.unavailable();

    let claim = "select json_array_elements(
                   public.guestpass_mail_exchange(p_reports => '[]', p_limit => 50, p_lease_seconds => 0) -> 'rows'
                 ) ->> 'kind'";
    let list = "select json_array_elements(public.guestpass_list_events(
                  p_caller => $1, p_tablo_id => $2, p_after => null, p_limit => 6) -> 'rows')";
    assert_eq!(world.db.column::<String>(claim, &[]).await, ["password_set"]);
    let events: Vec<Value> = world.db.column(list, &[&admin.id, &tablo.id]).await;
    let types: Vec<_> = events.iter().map(|event| &event["type"]).collect();
    assert_eq!(types, ["completed", "invited", "invited", "invited", "invited", "invited"]);
    assert!(events.iter().all(|event| event["email"].is_string()));

    assert_eq!(
        admin.history(&tablo).await[6..],
        ["changed", "changed", "promoted", "access_ended", "reminded"]
    );
    world.gateway.clear_faults();
    assert_eq!((world.mails(&reminded.email).await.len(), world.mails(&admin.email).await.len()), (2, 2));
}

#[tokio::test]
async fn the_releases_clients_have_the_default_role_and_their_inviter_and_get_no_flood() {
    let (supabase, folder) = released_project(&[]).await;
    add_released_rows(&supabase).await;
    upgrade(&supabase, folder.path()).await;
    supabase.db.script("update public.client_invites set created_at = created_at - interval '3 days'").await;

    let world = World::start(supabase, &[OPERATOR, ("REMINDER_DAYS", "1,2")]).await;
    world.keep_house().await;

    let admin = world.sign_in("admin@example.test", "guestpass-demo").await;
    let tablos = world.operator().client("used@release.test").await["tablos"].clone();
    assert_eq!([&tablos[0]["tabloId"], &tablos[1]["tabloId"]], ["brand", "website"]);
    let website = Tablo { id: "website".into(), name: String::new() };
    for client in admin.clients(&website, "").await.ok()["clients"].as_array().unwrap() {
        assert_eq!([&client["role"], &client["invitedBy"]], [&json!("viewer"), &json!(admin.id)], "{client}");
    }
    assert!(!admin.history(&website).await.contains(&"reminded".into()));
}
