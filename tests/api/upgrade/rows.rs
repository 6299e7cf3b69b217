//! A release's invites, mail and history after an upgrade.

use jiff::Timestamp;
use reqwest::Method;
use serde_json::{Value, json};
use xtask::stack::{Fault, Rule};

use super::release::{
    ADMIN, CONFINED, LISTS, RELEASE_PASSWORD, RELEASES, Release, UNCONFINED, WITH_GUESTS, address_of,
};
use super::upgrade;
use crate::command::guestpass;
use crate::harness::*;

const LIFECYCLE: Settings = &[
    OPERATOR,
    ("CLIENT_ROLES", "viewer,commenter"),
    ("REMINDER_DAYS", "2"),
    ("ACCESS_WARNING_DAYS", "7"),
    ("NOTIFY_INVITER", "true"),
];

#[tokio::test]
async fn an_unconfined_project_keeps_its_lists_links_and_queued_mail() {
    let (world, admin) = upgraded(&UNCONFINED, &[], [6, 7, 16]).await;

    assert_eq!(world.mails("used@release.test").await.len(), 2, "the notification and the password's notice");
    assert_links_work(&world).await;
    link_of(&world, "removed").await.assert_dead(410, "invite_cancelled").await;
    let [website, brand] = ["website", "brand"].map(|id| Tablo { id: id.into(), name: String::new() });
    let client = world.sign_in("used@release.test", RELEASE_PASSWORD).await;
    world.host.assert_reads(&client, &[&website, &brand]).await;
    world.host.assert_reads(&world.client(&admin, &brand).await, &[&brand]).await;
    guestpass(&["doctor"], &world.settings_with(&[])).await.exits(0);
}

#[tokio::test]
async fn a_confined_project_keeps_its_lists_links_and_queued_mail() {
    let (world, admin) = upgraded(&CONFINED, LIFECYCLE, [11, 14, 36]).await;
    world.keep_house().await;

    let mut recipients = world.recipients();
    recipients.sort();
    let clients = ["batched.too", "batched", "commenter", "ending", "queued", "reminded", "renewed"];
    assert_eq!(recipients, [&[admin.email.clone()][..], &clients.map(address_of)].concat(), "each gets one");
    assert!(world.mails("queued@release.test").await[0].text.contains("Here is the draft."));
    assert_eq!(world.only_link("reminded@release.test").await.token, link_of(&world, "reminded").await.token);
    world.only_link("batched@release.test").await.set_password(PASSWORD).await.ok();
    assert_links_work(&world).await;

    let job = Tablo { id: CONFINED.tablo.into(), name: String::new() };
    let ends = admin.history(&job).await.into_iter().filter(|event| event == "access_ended");
    assert_eq!(ends.count(), 2, "the end date that had just passed is tidied up");
    let live = admin.client(&job, world.db.account("live@release.test").await).await;
    assert_holds(&live, &json!({ "role": "commenter", "accessEndsAt": "2099-04-01T06:59:59Z" }));
    guestpass(&["doctor"], &world.settings_with(&[])).await.exits(0);
}

#[tokio::test]
async fn a_project_with_members_as_guests_keeps_its_lists_links_and_unfinished_work() {
    let settings = [LIFECYCLE, &[("INVITE_MEMBERS", "true")]].concat();
    let (world, admin) = upgraded(&WITH_GUESTS, &settings, [17, 23, 57]).await;
    world.keep_house().await;

    let mut recipients = world.recipients();
    recipients.sort();
    let guests = "batched.too batched commenter deferred delivered ending member.queued member.reminded queued \
                  reminded renewed unsent";
    let guests = guests.split_whitespace().map(address_of);
    assert_eq!(recipients, Vec::from_iter([admin.email.clone()].into_iter().chain(guests)), "each gets one");
    assert_links_work(&world).await;
    link_of(&world, "unused").await.assert_dead(410, "invite_cancelled").await;
    link_of(&world, "interrupted").await.set_password(PASSWORD).await.ok();

    let project = Tablo { id: WITH_GUESTS.tablo.into(), name: String::new() };
    let member = world.sign_in("member.invited@release.test", RELEASE_PASSWORD).await;
    member.accept(&link_of(&world, "member.invited").await).await.ok();
    assert_eq!(admin.client(&project, member.id).await["email"], member.email);

    let erasing = world.db.account("erasing@release.test").await;
    world.operator().erase(erasing).await.ok();
    world.db.assert_erased(erasing, &["erasing@release.test"]).await;

    world.db.script("update public.projects set deleted_at = null where id = 3").await;
    world.keep_house().await;
    world.only_link("held@release.test").await.read().await.ok();
    guestpass(&["doctor"], &world.settings_with(&[])).await.exits(0);
}

/// During a deploy the older binary runs on the newer schema.
#[tokio::test]
async fn the_calls_of_a_released_binary_do_the_same_on_todays_schema() {
    for release in RELEASES {
        let mut outcomes = Vec::new();
        for is_upgraded in [false, true] {
            let (supabase, folder) = release.project(&[]).await;
            if is_upgraded {
                upgrade(&supabase, folder.path()).await;
            }
            release.add_rows(&supabase).await;
            let fields = ["email", "status", "delivery", "onboarded", "type"];
            let rows = release.lists(&supabase).await.concat();
            let mut rows: Vec<_> =
                rows.iter().map(|row| json!(fields.map(|field| &row[field])).to_string()).collect();
            rows.sort();
            outcomes.push(rows);
        }
        assert_eq!(outcomes[0], outcomes[1], "{}", release.commit);
    }
}

/// Upgrades the release's project, and checks that today's API lists the rows, of these counts, that it did.
async fn upgraded(release: &Release, settings: Settings<'_>, counts: [usize; 3]) -> (World, Actor) {
    let (supabase, folder) = release.project(&[]).await;
    release.add_rows(&supabase).await;
    let before = release.lists(&supabase).await;
    assert_eq!(before.iter().map(Vec::len).collect::<Vec<_>>(), counts);

    upgrade(&supabase, folder.path()).await;

    // The sender and housekeeping would change the lists.
    supabase.gateway.inject(Rule::new(Fault::Refuse).path("guestpass_mail_"));
    let world = World::start(supabase, settings).await;
    let admin = world.sign_in(ADMIN.0, ADMIN.1).await;
    for ((list, field), old_rows) in LISTS.iter().zip(&before) {
        let path = format!("/{}/{list}?limit=200", release.tablo);
        let page = admin.request(Method::GET, &path).reply().await.ok();
        let rows = page[field].as_array().unwrap();
        assert_eq!(rows.len(), old_rows.len(), "{rows:#?}");
        rows.iter().zip(old_rows).for_each(|(row, old)| assert_holds(row, old));
    }
    world.gateway.clear_faults();
    (world, admin)
}

/// The links that the rows of every release have.
async fn assert_links_work(world: &World) {
    world.links("queued@release.test").await[0].set_password(PASSWORD).await.ok();
    world.only_link("renewed@release.test").await.read().await.ok();
    link_of(world, "live").await.set_password(PASSWORD).await.ok();
    for (name, code) in [
        ("expired", "invite_expired"),
        ("renewed", "invite_expired"),
        ("cancelled", "invite_cancelled"),
        ("used", "invite_used"),
    ] {
        link_of(world, name).await.assert_dead(410, code).await;
    }
}

async fn link_of(world: &World, name: &str) -> Link {
    world.link(&world.db.value::<String>("select pg_temp.token($1)", &[&name]).await)
}

/// The row has the old one's fields, and perhaps more. Postgres and the API spell a time differently.
#[track_caller]
fn assert_holds(row: &Value, old: &Value) {
    let time = |value: &Value| {
        let text = value.as_str()?;
        text.parse::<Timestamp>().or_else(|_| format!("{text}Z").parse()).ok()
    };
    for (field, was) in old.as_object().unwrap() {
        let is = &row[field];
        assert!(is == was || (time(is).is_some() && time(is) == time(was)), "{field} of {row} was {was}");
    }
}
