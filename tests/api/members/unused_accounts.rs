//! `DELETE_UNUSED_ACCOUNTS`: promise 36.

use super::*;

const DELETE: (&str, &str) = ("DELETE_UNUSED_ACCOUNTS", "true");

/// On a project of its own, since this deletes other tests' accounts too.
async fn private_scene(settings: Settings<'_>) -> (World, Actor, Tablo) {
    let supabase = Supabase::private(false, &Host::migrations()).await;
    World::start(supabase, &[&[OPERATOR], settings].concat()).await.scene().await
}

async fn cancelled(world: &World, admin: &Actor, tablo: &Tablo) -> Invitee {
    let invitee = world.invitee(admin, tablo).await;
    admin.cancel(tablo, invitee.invite_id).await.ok();
    invitee
}

async fn has_account(world: &World, email: &str) -> bool {
    !world.db.accounts(email).await.is_empty()
}

#[tokio::test]
async fn the_address_of_a_mistaken_invite_is_freed_and_its_link_and_history_stay() {
    let (world, admin, tablo) = private_scene(&[]).await;
    let (ann, withdrawn) = (cancelled(&world, &admin, &tablo).await, world.invitee(&admin, &tablo).await);
    let ended = world.invite_with(&admin, &tablo, json!({ "accessEndsAt": in_hours(1) })).await;
    world.host.suspend(&tablo, withdrawn.id).await;
    world.db.age_end_dates(ended.id, "2 hours").await;
    let [orphan, just_made] = &world.db.add_client_accounts(2).await[..] else { unreachable!() };
    let made = "update auth.users set created_at = now() - $2::text::interval where email = $1";
    world.db.execute(made, &[orphan, &"11 minutes"]).await;
    world.db.execute(made, &[just_made, &"1 minute"]).await;
    world.keep_house().await;
    assert!(has_account(&world, &ann.email).await, "without the setting");
    let history = admin.events(&tablo, "").await.ok();

    let api = world.replica(&[DELETE, ("MAILS_PER_ADDRESS_PER_HOUR", "1")]).await;
    Operator::of(&api).flush().await.ok();

    for email in [&ann.email, &withdrawn.email, &ended.email, orphan] {
        assert!(!has_account(&world, email).await, "{email}");
    }
    assert!(has_account(&world, just_made).await);
    world.auth.sign_up(json!({ "email": ann.email, "password": PASSWORD })).await.ok();
    for invitee in [&ann, &withdrawn, &ended] {
        invitee.link.assert_dead(410, "invite_cancelled").await;
    }
    assert_eq!(admin.events(&tablo, "").await.ok(), history);
    admin.cancel(&tablo, ann.invite_id).await.ok();
    admin.resend(&tablo, ann.invite_id).await.refused(409, "invite_not_pending");
    admin.via(&api).invite(&tablo, &ended.email).await.limited();
    world.operator().erase_address(&withdrawn.email).await.ok();
    world.db.assert_erased(withdrawn.id, &[&withdrawn.email]).await;
}

#[tokio::test]
async fn an_account_stays_while_anything_uses_it() {
    let (world, admin, tablo) = private_scene(&[DELETE, MEMBERS]).await;
    world
        .db
        .script(
            "create table public.invoices (payer uuid references auth.users);
         create table public.notes (author uuid references auth.users deferrable initially deferred)",
        )
        .await;
    let (binned, of_host) = (world.host.tablo(&admin).await, world.host.tablo(&admin).await);
    let (expired, in_bin) = (world.invitee(&admin, &tablo).await, world.invitee(&admin, &binned).await);
    world.db.expire(expired.invite_id).await;
    world.host.delete_tablo(&binned).await;
    let mut kept = vec![expired.email, in_bin.email];
    for sql in [
        "update auth.users set last_sign_in_at = now() where id = $1",
        "update auth.users set encrypted_password = 'chosen' where id = $1",
        "update auth.users set banned_until = now() + interval '1 day' where id = $1",
        "update auth.users set raw_app_meta_data = '{}' where id = $1",
        "update public.profiles set is_client = false where id = $1",
        "insert into public.invoices values ($1)",
        "insert into public.notes values ($1)",
        &format!("insert into public.tablo_access (tablo_id, user_id) values ('{}', $1)", of_host.id),
    ] {
        let invitee = world.invitee(&admin, &tablo).await;
        world.db.execute(sql, &[&invitee.id]).await;
        world.host.suspend(&tablo, invitee.id).await;
        kept.push(invitee.email);
    }
    let (member, invitee) = invited(&world, &admin, &tablo, json!({})).await;
    admin.cancel(&tablo, invitee.invite_id).await.ok();
    kept.push(member.email);
    let unused = cancelled(&world, &admin, &tablo).await;

    world.keep_house().await;

    assert!(!has_account(&world, &unused.email).await);
    for (place, email) in kept.iter().enumerate() {
        assert!(
            world.db.invites(email).await[0]["user_id"].is_string() && has_account(&world, email).await,
            "{place}"
        );
    }
}

#[tokio::test]
async fn it_yields_to_an_invite_or_a_sign_in_and_a_later_invite_makes_a_new_account() {
    let (world, admin, tablo) = private_scene(&[]).await;
    let other = world.project.connect().await.unwrap();
    let delete = "select public.guestpass_delete_unused_accounts()";

    for under_way in [
        "select guestpass.lock_clients(array[$1::uuid])",
        "update auth.users set last_sign_in_at = now() where id = $1",
    ] {
        let ann = cancelled(&world, &admin, &tablo).await;
        other.batch_execute("begin").await.unwrap();
        other.execute(under_way, &[&ann.id]).await.unwrap();
        world.db.script(delete).await;
        other.batch_execute("commit").await.unwrap();
        assert!(has_account(&world, &ann.email).await, "{under_way}");
    }

    let ann = cancelled(&world, &admin, &tablo).await;
    other.batch_execute(&format!("begin; {delete}")).await.unwrap();
    let commit = async {
        world.db.somebody_waits_for_a_lock().await;
        other.batch_execute("commit").await.unwrap();
    };
    let (again, ()) = tokio::join!(world.invite(&admin, &tablo, &ann.email), commit);

    assert_ne!(again.id, ann.id);
    again.link.set_password(PASSWORD).await.ok();
    ann.link.assert_dead(410, "invite_cancelled").await;
}
