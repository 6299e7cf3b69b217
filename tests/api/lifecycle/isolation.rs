//! What one tenant stores holds up nobody else's mail, reminders or end dates: promise 39.

use std::time::{Duration, Instant};

use serde_json::json;
use xtask::doubles::resend;

use crate::command::guestpass;
use crate::harness::*;

const TIMED: Settings = &[OPERATOR, ("REMINDER_DAYS", "2"), ("ACCESS_WARNING_DAYS", "7")];
const BY_RESEND: Settings = &[("SMTP_URL", ""), ("RESEND_API_KEY", resend::API_KEY)];
/// It raises for a tablo whose description is no boolean.
const CONDITION: &str = "select guestpass.share('public.tablos', '{id, name}',
    only_when => $$ not coalesce(nullif(description, '')::boolean, false) $$)";

async fn private_scene(settings: Settings<'_>) -> (World, Actor, Tablo) {
    World::start(Supabase::private(false, &Host::migrations()).await, settings).await.scene().await
}

async fn describe(world: &World, tablo: &Tablo, description: &str) {
    world
        .db
        .execute("update public.tablos set description = $2 where id = $1", &[&tablo.id, &description])
        .await;
}

/// Queues a notification for each of that many new clients, as a bulk would while no sender runs.
async fn queue_mail(world: &World, tablo: &Tablo, count: usize) -> Vec<String> {
    let emails = world.db.add_client_accounts(count).await;
    let sql = "with clients as (
          insert into guestpass.clients (user_id) select id from auth.users where email = any ($2) returning user_id
        )
        insert into guestpass.outbox (kind, user_id, email, tablo_id, tablo_name)
        select 'notification', u.id, u.email, $1, 'A tablo' from clients c join auth.users u on u.id = c.user_id,
          guestpass_host.mark_client(u.id, u.email) marked, guestpass_host.grant_access($1, u.id, null) granted";
    world.db.execute(sql, &[&tablo.id, &emails]).await;
    emails
}

#[tokio::test]
async fn mail_for_which_the_hosts_condition_raises_waits_alone_and_doctor_names_its_tablo() {
    for transport in [&[][..], BY_RESEND] {
        let (world, admin, broken) = private_scene(transport).await;
        let sound = world.host.tablo(&admin).await;
        world.db.script(CONDITION).await;
        world.api.kill().await;
        let (waiting, leaving) = (queue_mail(&world, &broken, 40).await, queue_mail(&world, &sound, 3).await);
        describe(&world, &broken, "2026-12-24").await;
        let settings = world.settings_with(&[]);

        guestpass(&["mail", "flush"], &settings).await.exits(0).says("3 sent, 0 failed, 40 still queued");

        assert!(leaving.iter().all(|email| world.recipients().contains(email)));
        let doctor = guestpass(&["doctor"], &settings).await;
        doctor.exits(1).says(&format!("tablo {}: invalid input syntax for type boolean", broken.id));
        assert!(!doctor.stdout.contains(&sound.id), "{doctor}");

        describe(&world, &broken, "false").await;
        world.db.lapse_mail_leases().await;
        guestpass(&["mail", "flush"], &settings).await.exits(0).says("40 sent, 0 failed, 0 still queued");
        assert!(waiting.iter().all(|email| world.recipients().contains(email)));
        guestpass(&["doctor"], &settings).await.says("no mail or timed work waits");
    }
}

#[tokio::test]
async fn reminders_and_warnings_pass_a_tablo_that_raises_and_reach_it_once_it_is_mended() {
    let (world, admin, broken) = private_scene(TIMED).await;
    let sound = world.host.tablo(&admin).await;
    world.db.script(CONDITION).await;
    let mut guests = Vec::new();
    for tablo in [&broken, &sound] {
        let warned = world.client_with(&admin, tablo, json!({ "accessEndsAt": in_hours(200) })).await;
        guests.push((world.invitee(&admin, tablo).await, warned));
    }
    world.keep_house().await;
    describe(&world, &broken, "soon").await;
    for (reminded, warned) in &guests {
        world.db.age_invite(reminded.invite_id, "3 days").await;
        world.db.age_end_dates(warned.id, "100 hours").await;
    }
    let has_both = async |(reminded, warned): &(Invitee, Actor)| {
        let is_warned =
            world.mails(&warned.email).await.iter().any(|mail| mail.subject.contains("ends soon"));
        (world.links(&reminded.email).await.len() == 2, is_warned)
    };

    world.keep_house().await;

    assert_eq!([has_both(&guests[0]).await, has_both(&guests[1]).await], [(false, false), (true, true)]);
    guestpass(&["doctor"], &world.settings_with(&[])).await.exits(1).says("(reminders, warnings)");
    describe(&world, &broken, "").await;
    world.keep_house().await;
    assert_eq!(has_both(&guests[0]).await, (true, true));
    guestpass(&["doctor"], &world.settings_with(&[])).await.says("no mail or timed work waits");
}

#[tokio::test]
async fn more_end_dates_that_raise_than_a_batch_holds_do_not_keep_an_earlier_one_in() {
    let (world, admin, broken) = private_scene(TIMED).await;
    let sound = world.host.tablo(&admin).await;
    let ended = world.invite_with(&admin, &sound, json!({ "accessEndsAt": in_hours(1) })).await;
    queue_mail(&world, &broken, 250).await;
    let sql = format!(
        "create function public.refuse() returns trigger language plpgsql as $$ begin raise 'on legal hold'; end $$;
         create trigger hold before update on public.tablo_access for each row when (old.tablo_id = '{0}') execute function public.refuse();
         insert into guestpass.grants (tablo_id, user_id, ends_at) select tablo_id, user_id, now() from public.tablo_access where tablo_id = '{0}'",
        broken.id
    );
    world.db.script(&sql).await;
    world.db.age_end_dates(ended.id, "2 hours").await;

    world.operator().flush().await.ok();

    assert_eq!(admin.history(&sound).await.last().unwrap(), "access_ended");
}

#[tokio::test]
async fn a_long_name_is_cut_before_it_is_stored() {
    let (world, admin, tablo) = scene().await;
    world.host.rename_tablo(&tablo, &"Tablo ".repeat(200_000)).await;
    world.host.rename_user(admin.id, &"Name\n".repeat(200_000)).await;

    let client = world.client(&admin, &tablo).await;

    let longest = "select max(greatest(length(tablo_name), length(inviter_name))) from guestpass.outbox where user_id = $1";
    assert_eq!(world.db.value::<i32>(longest, &[&client.id]).await, 151);
    let subject = &world.mails(&client.email).await[0].subject;
    assert!(subject.contains(&format!("{}…", "Tablo ".repeat(25))), "{subject}");
}

#[tokio::test]
async fn a_claim_that_times_out_is_followed_by_a_smaller_one() {
    let (world, _, tablo) = private_scene(&[]).await;
    world.api.kill().await;
    queue_mail(&world, &tablo, 16).await;
    world
        .db
        .script(
            "create function public.slow() returns boolean language plpgsql as $$ begin perform pg_sleep(0.1); return true; end $$;
             select guestpass.share('public.tablos', '{id, name}', only_when => 'public.slow()');
             do $$ begin
               execute format('alter role authenticator in database %I set statement_timeout = 1000', current_database());
             end $$",
        )
        .await;
    world.project.stop_postgrest().await.unwrap();
    world.project.start_postgrest().await.unwrap();

    let flush = guestpass(&["mail", "flush"], &world.settings_with(&[("UPSTREAM_TIMEOUT_MS", "1050")])).await;

    flush.exits(0).says("16 sent");
}

#[tokio::test]
async fn a_job_that_fails_is_reported_after_the_others_have_run() {
    let (world, admin, tablo) =
        private_scene(&[OPERATOR, ("RETENTION_DAYS", "90"), ("DELETE_UNUSED_ACCOUNTS", "true")]).await;
    let ended = world.invite_with(&admin, &tablo, json!({ "accessEndsAt": in_hours(1) })).await;
    world.db.mail_settled().await;
    world.db.age_end_dates(ended.id, "2 hours").await;
    world
        .db
        .script(
            "create function public.refuse() returns trigger language plpgsql as $$ begin raise 'on legal hold'; end $$;
             create trigger hold before delete on guestpass.events execute function public.refuse()",
        )
        .await;

    world.operator().flush().await.refused(503, "upstream_unavailable");
    assert!(
        world.db.accounts(&ended.email).await.is_empty()
            && world.api.log().contains("old records: on legal hold")
    );

    world.api.kill().await;
    world.db.script("drop function public.guestpass_mail_tidy").await;
    queue_mail(&world, &tablo, 2).await;
    guestpass(&["mail", "flush"], &world.settings_with(&[])).await.exits(1).says("2 sent");
}

#[tokio::test]
async fn slow_deletes_of_unused_accounts_are_kept_batch_by_batch() {
    let (world, admin, tablo) = private_scene(&[OPERATOR]).await;
    for _ in 0..8 {
        admin.cancel(&tablo, world.invitee(&admin, &tablo).await.invite_id).await.ok();
    }
    world
        .db
        .script(
            "create function public.slow() returns trigger language plpgsql as $$ begin perform pg_sleep(0.4); return old; end $$;
             create trigger slow before delete on public.profiles for each row execute function public.slow();
             set statement_timeout = '2s'; set request.jwt.claims = '{\"role\": \"service_role\"}'; set role service_role",
        )
        .await;
    let batch = async |within: Option<i32>| {
        let sql = "select (public.guestpass_delete_unused_accounts($1) ->> 'more')::boolean";
        world.db.value::<bool>(sql, &[&within]).await
    };

    assert!(batch(None).await);
    let started = Instant::now();
    assert!(
        !batch(Some(50)).await && started.elapsed() < Duration::from_millis(400),
        "a new isolate repeats no round"
    );
    while batch(None).await {}

    world.db.script("reset role").await;
    assert_eq!(world.db.value::<i64>("select count(*) from guestpass.clients", &[]).await, 0);
}

#[tokio::test]
async fn doctor_says_when_housekeeping_has_not_run_and_reminders_are_late() {
    let (world, admin, tablo) = private_scene(TIMED).await;
    let invitee = world.invitee(&admin, &tablo).await;
    world.keep_house().await;
    world.api.kill().await;
    let doctor = async || guestpass(&["doctor"], &world.settings_with(&[])).await;
    assert!(!doctor().await.stdout.contains("housekeeping"));

    world.db.age_invite(invitee.invite_id, "4 days").await;
    world.db.script("update guestpass.rounds set ran_at = now() - interval '2 days'").await;

    doctor()
        .await
        .says("it has not run for 2880 minutes")
        .says("1 with a reminder that is over 10 minutes late");
}

#[tokio::test]
async fn what_an_unused_account_leaves_is_erased_and_counted_all_the_same() {
    let settings = [OPERATOR, ("DELETE_UNUSED_ACCOUNTS", "true"), ("MAILS_PER_ADDRESS_PER_HOUR", "3")];
    let (world, admin, tablo) = private_scene(&settings).await;
    let ann = world.client(&admin, &tablo).await;
    let bob =
        world.invite_with(&admin, &tablo, json!({ "message": format!("Ask {} about it", ann.email) })).await;
    for _ in 0..2 {
        world.db.mail_settled().await;
        world.db.pass_cooldown().await;
        admin.resend(&tablo, bob.invite_id).await.ok();
    }
    world.db.mail_settled().await;
    admin.cancel(&tablo, bob.invite_id).await.ok();
    world.keep_house().await;
    assert!(world.db.accounts(&bob.email).await.is_empty());

    admin.invite(&tablo, &bob.email).await.limited();
    world.operator().erase(ann.id).await.ok();

    world.db.assert_erased(ann.id, &[&ann.email]).await;
}

/// The host's delete stops halfway through the tablo's access rows, and housekeeping comes at them from the other end.
#[tokio::test]
async fn housekeeping_passes_over_a_tablo_that_the_host_is_deleting() {
    let (world, _, tablo) = private_scene(&[]).await;
    world.api.kill().await;
    queue_mail(&world, &tablo, 4).await;
    world.db.script("insert into guestpass.grants (tablo_id, user_id, ends_at) select tablo_id, user_id, now() from public.tablo_access").await;
    let host = world.project.connect().await.unwrap();
    let halfway = "begin; select from public.tablos for update; select from public.tablo_access order by user_id limit 2 for update";
    host.batch_execute(halfway).await.unwrap();
    let housekeeping = world.project.connect().await.unwrap();
    let begin = r#"begin; set local role service_role; set local request.jwt.claims = '{"role": "service_role"}'; set local lock_timeout = '1s'"#;
    housekeeping.batch_execute(begin).await.unwrap();

    let batch: serde_json::Value =
        housekeeping.query_one("select public.guestpass_mail_tidy()", &[]).await.unwrap().get(0);

    assert_eq!((&batch["passedOver"], &batch["problem"]), (&json!(true), &json!(null)));
    host.batch_execute("set local lock_timeout = '1s'; delete from public.tablos; commit").await.unwrap();
}

#[tokio::test]
async fn a_failure_after_many_rate_limits_is_retried_in_seconds() {
    let (world, admin, tablo) = private_scene(BY_RESEND).await;
    world.resend.limit_rate(Some(0));
    admin.invite(&tablo, &address()).await.ok();
    until("eight refusals", async || world.resend.requests().len() >= 8).await;

    world.resend.script([resend::Fault::Error(500, "application_error")]);
    world.resend.limit_rate(None);

    until("the retry after the failure", async || world.resend.accepted() == 1).await;
    assert!(world.api.log().contains("application_error"), "{}", world.api.log());
}

#[tokio::test]
async fn after_a_change_of_key_a_batch_stores_its_links_in_one_call() {
    let (world, admin, tablo) = private_scene(BY_RESEND).await;
    let emails = addresses(20);
    admin.bulk(&tablo, &emails).await.ok();
    world.db.mail_settled().await;
    world.api.kill().await;
    // The stored hashes are then those of another key, and the same mails are queued anew.
    let again = "update public.client_invites set invite_token = md5(invite_token) || md5(token_seed);
        update guestpass.outbox set id = gen_random_uuid(), state = 'queued', attempts = 0, batch_id = null, next_attempt_at = now()";
    world.db.script(again).await;

    guestpass(&["mail", "flush"], &world.settings_with(&[])).await.exits(0).says("20 sent");

    assert_eq!(world.gateway.calls().iter().filter(|call| call.path.ends_with("_mail_rekey")).count(), 1);
    let hashes = "select count(*) from public.client_invites i join guestpass.earlier_links l on l.invite_id = i.id where l.token_hash <> i.invite_token";
    assert_eq!(world.db.value::<i64>(hashes, &[]).await, 20);
}
