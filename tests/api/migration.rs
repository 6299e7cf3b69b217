//! The migrations, run as a non-superuser on the kinds of project that adopters have.
//!
//! A new project without automatic grants is what every other test runs on.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use tempfile::TempDir;
use xtask::stack::{migrations, repo_root};

use crate::command::guestpass;
use crate::harness::*;
use crate::privileges::{assert_closed, function_calls};
use crate::upgrade::files_in;

const LEGACY_PASSWORD: &str = "legacy-password";

/// Promise 16.
#[tokio::test]
async fn a_new_project_with_automatic_grants_is_unready_before_and_closed_after() {
    let world = World::start(Supabase::private(true, &host_migrations()).await, &[]).await;
    let (world, admin, tablo) = world.scene().await;
    world.api.http.get("/readyz").reply().await.unavailable();
    admin.invite(&tablo, &address()).await.unavailable();

    world.project.migrate_example().await.unwrap();

    world.api.http.get("/readyz").reply().await.ok();
    assert_closed(&world, &admin, &tablo).await;
    assert_flag_is_safe_in_an_editable_profile(&world, &admin, &tablo).await;
}

/// Promise 16.
#[tokio::test]
async fn a_magic_link_project_with_automatic_grants_keeps_its_rows_and_is_closed() {
    let (world, owner, tablo, old_rows) = migrated_magic_link_project(true).await;

    assert_rows_are_kept_without_their_tokens(&world, &old_rows).await;
    assert_closed(&world, &owner, &tablo).await;
}

/// Promises 16 and 28. A schema dump has the grants and the revoke from PUBLIC, and no other.
#[tokio::test]
async fn a_schema_restored_under_automatic_grants_still_takes_the_secret_key_only() {
    let (world, owner, tablo, _) = migrated_magic_link_project(true).await;
    let client = world.client(&owner, &tablo).await;
    let restore = "select format('drop function %1$s; %2$s; revoke all on function %1$s from public;
                     grant all on function %1$s to service_role', oid::regprocedure, pg_get_functiondef(oid))
                   from pg_proc where pronamespace = 'public'::regnamespace and proname like 'guestpass%'";
    world.db.script(&world.db.column::<String>(restore, &[]).await.join(";")).await;
    world.db.script("grant all on public.client_invites to anon, authenticated").await;
    world.project.reload_schema().await.unwrap();
    let before = world.db.snapshot().await;

    for token in [None, Some(&*owner.token)] {
        for (method, path, mut body) in function_calls(&world).await {
            for (argument, value) in [("p_caller", json!(owner.id)), ("p_tablo_id", json!(tablo.id))] {
                body.get_mut(argument).into_iter().for_each(|null| *null = value.clone());
            }
            let reply = world.rest.call(token, method, &path, Some(&body)).await;
            // Those that run with their caller's rights cannot even reach the check.
            let runs_as_caller =
                ["_audit", "_audit_rows", "_audit_trials", "_audit_comparison", "_audit_settings"]
                    .iter()
                    .any(|name| path.ends_with(name));
            let words = if runs_as_caller { "schema guestpass" } else { "secret key only" };
            assert!(reply.code() == "42501" && reply.text.contains(words), "{path}: {reply:?}");
        }
        assert_eq!(
            world.rest.call(token, reqwest::Method::GET, "/client_invites", None).await.ok(),
            json!([])
        );
    }

    world.db.assert_unchanged(&before).await;
    owner.remove(&tablo, client.id).await.ok();
}

/// Promises 2, 5, 9 and 16. One story, because each project takes seconds to start.
#[tokio::test]
async fn a_magic_link_project_carries_its_invites_and_clients_over() {
    let (world, owner, tablo, old_rows) = migrated_magic_link_project(false).await;

    assert_rows_are_kept_without_their_tokens(&world, &old_rows).await;
    assert_each_pending_address_is_listed_once_as_expired(&owner, &tablo).await;
    assert_clients_who_never_saw_a_password_get_a_setup_link(&world, &owner, &tablo).await;
    assert_an_unconfirmed_client_is_confirmed_before_being_invited(&world, &owner, &tablo).await;
    assert_a_client_who_chose_a_password_since_is_notified(&world, &owner, &tablo).await;
    assert_a_members_old_invite_is_cancelled_without_touching_them(&world, &owner, &tablo).await;
    assert_closed(&world, &owner, &tablo).await;
}

/// Promises 2, 5 and 11.
#[tokio::test]
async fn resending_a_magic_link_invite_replaces_it_with_a_setup_link() {
    let (world, owner, tablo, old_rows) = migrated_magic_link_project(false).await;
    let newest_id = async |email: &str| world.db.invites(email).await.pop().unwrap()["id"].clone();

    // Without an account, with one whose password nobody saw, and with an unconfirmed one.
    for email in ["lapsed@legacy.test", "mixed.case@legacy.test", "unconfirmed@legacy.test"] {
        let old_id = newest_id(email).await;
        let invite = owner.resend(&tablo, &old_id).await.ok()["invite"].clone();
        assert_eq!(json!([invite["email"], invite["status"]]), json!([email, "pending"]));
        owner.resend(&tablo, &old_id).await.refused(409, "invite_not_pending");

        world.only_link(email).await.set_password(PASSWORD).await.ok();
        world.host.assert_reads(&world.sign_in(email, PASSWORD).await, &[&tablo]).await;
    }

    let (members, accepted) =
        (newest_id("colleague@legacy.test").await, newest_id("accepted@legacy.test").await);
    world.db.mail_settled().await;
    let before = world.db.snapshot().await;
    owner.resend(&tablo, members).await.refused(409, "email_belongs_to_member");
    owner.resend(&tablo, accepted).await.refused(409, "invite_not_pending");
    for row in &old_rows {
        world.link(row["invite_token"].as_str().unwrap()).renew().await.refused(404, "invite_not_found");
    }
    world.db.assert_unchanged(&before).await;
    assert_eq!(owner.history(&tablo).await, ["resent", "completed"].repeat(3));
}

async fn assert_rows_are_kept_without_their_tokens(world: &World, old_rows: &[Value]) {
    let rows = invite_rows(world).await;
    let before = world.db.snapshot().await;
    assert_eq!((rows.len(), old_rows.len()), (7, 7));

    for (old, new) in old_rows.iter().zip(&rows) {
        for column in ["id", "tablo_id", "invited_by", "created_at", "expires_at"] {
            assert_eq!(new[column], old[column], "{column}");
        }
        let (email, token) = (old["invited_email"].as_str().unwrap(), old["invite_token"].as_str().unwrap());
        assert_eq!(new["invited_email"], email.trim().to_lowercase());
        assert_eq!(new["invite_token"], hex::encode(Sha256::digest(token)));
        assert!(!before.0.iter().any(|row| row.contains(token)), "{token} is still stored");
        world.link(token).assert_dead(404, "invite_not_found").await;
    }

    let index = "select exists (select from pg_indexes
                 where tablename = 'client_invites' and indexdef like '%(invited_email, tablo_id, is_pending)')";
    assert!(world.db.value::<bool>(index, &[]).await);
    world.db.assert_unchanged(&before).await;
}

async fn assert_each_pending_address_is_listed_once_as_expired(owner: &Actor, tablo: &Tablo) {
    let pending = owner.pending(tablo).await;
    let listed: Vec<_> = pending.iter().map(|invite| json!([invite["email"], invite["status"]])).collect();
    let expected = ["colleague", "unconfirmed", "mixed.case", "twice", "lapsed"];
    assert_eq!(listed, expected.map(|name| json!([format!("{name}@legacy.test"), "expired"])));
}

async fn assert_clients_who_never_saw_a_password_get_a_setup_link(
    world: &World,
    owner: &Actor,
    tablo: &Tablo,
) {
    for email in ["mixed.case@legacy.test", "twice@legacy.test"] {
        let invitee = world.invite(owner, tablo, email).await;
        let mut listed = owner.pending(tablo).await;
        listed.retain(|invite| invite["email"] == email);
        assert_eq!(listed.len(), 1, "{listed:?}");
        assert_eq!(world.db.invites(email).await.pop().unwrap()["invite_type"], "setup");

        invitee.link.set_password(PASSWORD).await.ok();
        world.host.assert_reads(&world.sign_in(email, PASSWORD).await, &[tablo]).await;
    }
}

async fn assert_an_unconfirmed_client_is_confirmed_before_being_invited(
    world: &World,
    owner: &Actor,
    tablo: &Tablo,
) {
    let invitee = world.invite(owner, tablo, "unconfirmed@legacy.test").await;

    let takeover = world.auth.sign_up(json!({ "email": invitee.email, "password": OTHER_PASSWORD })).await;
    assert_eq!(takeover.status, 422, "{takeover:?}");

    invitee.link.set_password(PASSWORD).await.ok();
    assert!(world.auth.accepts(&invitee.email, PASSWORD).await);
}

async fn assert_a_client_who_chose_a_password_since_is_notified(world: &World, owner: &Actor, tablo: &Tablo) {
    let email = "accepted@legacy.test";
    world.auth.forgot_password(email, PASSWORD).await;

    assert_eq!(owner.invite(tablo, email).await.ok()["inviteMode"], "notification");
    assert!(world.links(email).await.is_empty());
}

async fn assert_a_members_old_invite_is_cancelled_without_touching_them(
    world: &World,
    owner: &Actor,
    tablo: &Tablo,
) {
    let colleague = world.sign_in("colleague@legacy.test", LEGACY_PASSWORD).await;
    owner.invite(tablo, &colleague.email).await.refused(409, "email_belongs_to_member");

    owner.cancel(tablo, &world.db.invites(&colleague.email).await[0]["id"]).await.ok();

    assert_eq!(owner.only_pending(tablo).await["email"], "lapsed@legacy.test");
    world.host.assert_reads(&colleague, &[tablo]).await;
    colleague.guard().await.ok();
}

async fn assert_flag_is_safe_in_an_editable_profile(world: &World, admin: &Actor, tablo: &Tablo) {
    let client = world.client(admin, tablo).await;
    let (method, path, body) = world.host.open_up_profiles(client.id).await;

    let reply = world.rest.call(Some(&client.token), method, &path, Some(&body)).await;

    assert_eq!(reply.code(), "42501", "{reply:?}");
    assert!(world.host.is_client(client.id).await);
}

/// Also gives the fixture's owner and tablo, and its invites as they were before the migration.
async fn migrated_magic_link_project(automatic_grants: bool) -> (World, Actor, Tablo, Vec<Value>) {
    let mut files = host_migrations();
    files.push(repo_root().join("fixtures/magic_links/20260301000000_magic_link_invites.sql"));
    let supabase = Supabase::private(automatic_grants, &files).await;
    let old_rows = invite_rows(&supabase).await;
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join(files.last().unwrap().file_name().unwrap()), "").unwrap();
    guestpass(&[Path::new("migrations"), folder.path()], &[]).await.exits(0);
    let mut since = migrations::example_files().unwrap();
    since.retain(|file| !is_guestpass(file));
    supabase.project.migrate(&[files_in(folder.path()), since].concat()).await.unwrap();
    supabase.project.reload_schema().await.unwrap();

    let world = World::start(supabase, &[]).await;
    let owner = world.sign_in("owner@legacy.test", LEGACY_PASSWORD).await;
    let tablo = Tablo { id: "legacy".into(), name: "Old board".into() };
    (world, owner, tablo, old_rows)
}

async fn invite_rows(supabase: &Supabase) -> Vec<Value> {
    let sql = "select to_jsonb(i) from public.client_invites i order by id";
    supabase.db.column(sql, &[]).await
}

/// The example app's migrations from before guestpass.
fn host_migrations() -> Vec<PathBuf> {
    let files = migrations::example_files().unwrap();
    files.into_iter().take_while(|file| !is_guestpass(file)).collect()
}

fn is_guestpass(file: &Path) -> bool {
    repo_root().join("migrations").join(file.file_name().unwrap()).exists()
}
