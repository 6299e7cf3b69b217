//! `guestpass uninstall`. It drops a role, so each test has a cluster of its own.

use std::cell::Cell;

use reqwest::Method;
use serde_json::{Value, json};
use xtask::stack::{Postgres, PostgresOptions, Tools, migrations};

use super::*;

/// What guestpass displaces or rewrites, and must put back.
const HOST: &str = "
    create function public.before_request() returns void language sql as '';
    alter role authenticator set pgrst.db_pre_request = 'public.before_request';
    create function public.note() returns trigger language plpgsql as 'begin return null; end';
    create trigger note after insert or delete or update of email on auth.users for each row execute function public.note();
    grant execute on function public.before_request to public;
    grant select on public.statuses to anon, authenticated";
const BY_HAND: &str = "
    grant update (title) on public.subtasks to guestpass_client;
    create policy by_hand on public.subtasks as restrictive for update to guestpass_client
      using (exists (select from guestpass_policy.tablo_ids('commenter')));";

#[tokio::test]
async fn two_pushes_leave_the_schema_as_it_was_while_the_data_api_answers_and_clients_fare_as_asked() {
    let (postgres, folder) = (own_cluster().await, TempDir::new().unwrap());
    let dir = folder.path();
    copy(&tenants_app(), dir);
    let supabase = Supabase::in_cluster(&postgres, "postgres", &files_in(dir)).await;
    supabase.db.script(HOST).await;
    let before = catalog(&supabase).await;
    run("uninstall", dir, &[]).await.exits(0).says("Nothing to write");
    init_tenants_app(dir).await;
    append_to_newest(dir, BY_HAND);
    push(&supabase, dir).await;
    let world = World::start(supabase, &[]).await;
    let (admin, project) = (world.member().await, Tablo { id: "1".into(), name: String::new() });
    world.db.execute("update public.projects set owner_id = $1 where id = 1", &[&admin.id]).await;
    let (client, pending) = (world.client(&admin, &project).await, world.invitee(&admin, &project).await);

    run("uninstall", dir, &[]).await.exits(0).says("Step 1 of 2");
    let installed = catalog(&world).await;
    assert_push_fails(&world, dir, "has 2 client(s)").await;
    assert_same(&installed, &catalog(&world).await, "after a refusal");
    run("uninstall", dir, &["--clients", "ban"]).await.exits(1).says("another --clients");
    fs::remove_file(files_in(dir).pop().unwrap()).unwrap();

    while_the_data_api_answers(&world, async {
        run("uninstall", dir, &["--clients", "ban"]).await.exits(0).says("Step 1 of 2");
        run("migrations", dir, &[]).await.exits(1).says("guestpass uninstall");
        push(&world, dir).await;
        let open_to_public = world.rest.call(Some(&client.token), Method::POST, "/rpc/before_request", None);
        assert_eq!(open_to_public.await.code(), "42501");
        admin.invite(&project, &address()).await.unavailable();

        run("uninstall", dir, &["--clients", "ban"]).await.exits(0).says("Step 2 of 2");
        let policy =
            "create policy mine on public.invoices as restrictive using (guestpass_policy.uid() is not null)";
        world.db.script(policy).await;
        assert_push_fails(&world, dir, "policy mine on table").await;
        world.db.script("drop policy mine on public.invoices").await;
        push(&world, dir).await;
    })
    .await;

    assert_same(&before, &catalog(&world).await, "after a ban");
    assert!(world.db.value::<bool>("select to_regrole('guestpass_client') is null", &[]).await);
    for id in [client.id, pending.id] {
        assert_eq!(standing(&world, id).await, json!(["guestpass_client", true, 0]));
    }
    assert_eq!(standing(&world, admin.id).await, json!(["authenticated", false, 1]));
    run("uninstall", dir, &[]).await.exits(0).says("Nothing to write");

    // It can be installed again, and this time they are promoted.
    world.db.script("update auth.users set banned_until = null").await;
    let written = files_in(dir).len();
    run("init", dir, &FLAGS).await.exits(0);
    assert_eq!(files_in(dir).len(), written + 3);
    push(&world, dir).await;
    while_the_data_api_answers(&world, async {
        for flags in [&["--clients", "promote"][..], &[]] {
            run("uninstall", dir, flags).await.exits(0);
            push(&world, dir).await;
        }
    })
    .await;

    assert_same(&before, &catalog(&world).await, "after a promotion");
    assert_eq!(standing(&world, client.id).await, json!(["authenticated", false, 0]));
    let member = world.sign_in(&client.email, PASSWORD).await;
    let statuses = world.rest.call(Some(&member.token), Method::GET, "/statuses?select=id&id=eq.1", None);
    assert_eq!(statuses.await.ok(), json!([{ "id": 1 }]));
}

#[tokio::test]
async fn a_magic_link_project_on_the_first_release_keeps_its_own_table_and_rows() {
    let (postgres, folder) = (own_cluster().await, TempDir::new().unwrap());
    let (dir, example) = (folder.path(), migrations::example_files().unwrap());
    copy(&example[..2], dir);
    copy(&[fixture("magic_links/20260301000000_magic_link_invites.sql")], dir);
    let supabase = Supabase::in_cluster(&postgres, "postgres", &files_in(dir)).await;
    let ids =
        async || supabase.db.column::<i32>("select id from public.client_invites order by 1", &[]).await;
    let (mut before, rows) = (catalog(&supabase).await, ids().await);
    copy(&example[2..][..RELEASES[0].digests().len()], dir);
    push(&supabase, dir).await;
    let invite = "insert into public.client_invites (tablo_id, invited_email, invited_by, invite_token)
                  select id, 'new@client.test', owner_id, 'hash' from public.tablos";
    supabase.db.script(invite).await;

    run("uninstall", dir, &["--clients", "promote"]).await.exits(0);
    assert_push_fails(&supabase, dir, "Add the function guestpass_host.mark_member").await;
    fs::remove_file(files_in(dir).pop().unwrap()).unwrap();
    run("uninstall", dir, &["--clients", "ban"]).await.exits(0);
    run("uninstall", dir, &[]).await.exits(0);
    let second = supabase.project.migrate(&[files_in(dir).pop().unwrap()]).await.unwrap_err().to_string();
    assert!(second.contains("Push step 1"), "{second}");
    push(&supabase, dir).await;

    // The table stays shut to the API roles, and open to the secret key.
    let mut after = catalog(&supabase).await;
    for catalog in [&mut before, &mut after] {
        catalog.retain(|object| !object.starts_with("grant public.client_invites"));
    }
    assert_same(&before, &after, "magic links");
    assert_eq!(ids().await, rows);
    assert_eq!(supabase.rest.call(None, Method::GET, "/client_invites", None).await.code(), "42501");
    let banned = "select string_agg(split_part(email, '@', 1), ' ' order by email) from auth.users where banned_until > now()";
    assert_eq!(supabase.db.value::<String>(banned, &[]).await, "accepted mixed.case unconfirmed");
    let access = "select count(*) from public.tablo_access where is_active";
    assert_eq!(supabase.db.value::<i64>(access, &[]).await, 1, "only the colleague's");
}

async fn own_cluster() -> Postgres {
    Postgres::start(&Tools::ensure().await.unwrap(), PostgresOptions::default()).await.unwrap()
}

async fn push(supabase: &Supabase, dir: &Path) {
    supabase.project.migrate(&files_in(dir)).await.unwrap();
}

async fn assert_push_fails(supabase: &Supabase, dir: &Path, words: &str) {
    let error = supabase.project.migrate(&files_in(dir)).await.unwrap_err().to_string();
    assert!(error.contains(words), "{error}");
}

async fn while_the_data_api_answers(supabase: &Supabase, work: impl Future<Output = ()>) {
    let is_done = Cell::new(false);
    let work = async {
        work.await;
        is_done.set(true);
    };
    let requests = async {
        let mut is_last = false;
        while !is_last {
            is_last = is_done.get();
            supabase.rest.call(None, Method::GET, "/statuses", None).await.ok();
        }
    };
    tokio::join!(work, requests);
}

/// The account's role, whether it is banned, and how many sessions it has.
async fn standing(supabase: &Supabase, id: uuid::Uuid) -> Value {
    let sql = "select json_build_array(role, (banned_until > now()) is true, (select count(*) from auth.sessions where user_id = $1))
               from auth.users where id = $1";
    supabase.db.value(sql, &[&id]).await
}
