//! An install of the release is unchanged until it opts in, and can go back.

use super::*;
use crate::upgrade::{add_released_rows, released_project, upgrade};

const OPT_IN: &str = "supabase/migrations/20261221230000_example_confinement.sql";

#[tokio::test]
async fn a_released_install_with_magic_link_clients_opts_in_and_goes_back() {
    let magic_links = repo_root().join("fixtures/magic_links/20260301000000_magic_link_invites.sql");
    let (supabase, folder) = released_project(&[magic_links]).await;
    add_released_rows(&supabase).await;
    upgrade(&supabase, folder.path()).await;
    let world = World::start(supabase, &[]).await;
    let admin = world.sign_in("admin@example.test", "guestpass-demo").await;
    let [website, brand, legacy] = ["website", "brand", "legacy"].map(tablo);
    let reads_profile = async |user: &Actor| {
        world.rest.call(Some(&user.token), Method::GET, "/profiles", None).await.status == 200
    };
    let roles = async || {
        let sql = "select distinct p.is_client || ' ' || u.role from auth.users u join public.profiles p using (id) order by 1";
        world.db.column::<String>(sql, &[]).await
    };
    let sign_in = async || world.sign_in("used@release.test", "release password").await;

    // Upgraded, and not yet opted in.
    let earlier_token = sign_in().await;
    assert!(reads_profile(&world.client(&admin, &brand).await).await);
    assert_eq!(roles().await, ["false authenticated", "true authenticated"]);
    audit(&world, &["--as", "used@release.test"]).await.exits(1).says("not confined").says("public.profiles");
    guestpass(&["doctor"], &world.settings_with(&[])).await.exits(0).says("warn  confinement");
    assert_refused(&world, "select guestpass.confine_clients()", &["guestpass_host.client_tablos"]).await;
    assert_refused(&world, "select guestpass.share('public.tasks')", &["confine_clients"]).await;

    world.project.migrate(&[repo_root().join(OPT_IN)]).await.unwrap();

    assert_eq!(roles().await, ["false authenticated", "true guestpass_client"]);
    audit(&world, &[]).await.exits(0);
    world.auth.forgot_password("accepted@legacy.test", PASSWORD).await;
    let (client, from_magic_link) = (sign_in().await, world.sign_in("accepted@legacy.test", PASSWORD).await);
    world.host.assert_reads(&client, &[&website, &brand]).await;
    world.host.assert_reads(&from_magic_link, &[&legacy]).await;
    assert!(!reads_profile(&client).await && !reads_profile(&from_magic_link).await);
    world.links("queued@release.test").await[0].set_password(PASSWORD).await.ok();
    // The limit: a token keeps its role until it expires.
    assert!(reads_profile(&earlier_token).await);

    // Clearing the flag, which used to make a member, leaves the role.
    world.host.mark_member(from_magic_link.id).await;
    from_magic_link.guard().await.refused(401, "client_not_allowed");
    world.host.assert_reads(&from_magic_link, &[]).await;
    audit(&world, &[]).await.exits(1).says("accepted@legacy.test").says("set role = 'authenticated'");

    world.db.script(&"select guestpass.unconfine_clients();".repeat(2)).await;

    assert_eq!(roles().await, ["false authenticated", "true authenticated"]);
    assert!(
        reads_profile(&sign_in().await).await && reads_profile(&world.client(&admin, &brand).await).await
    );
    let traces = "select policyname::text from pg_policies where 'guestpass_client' = any (roles)
                  union all select tgname::text from pg_trigger where tgname like 'guestpass_forget%'
                  union all select guestpass.pre_request_setting(true) where guestpass.pre_request_setting(true) <> ''";
    assert_eq!(world.db.column::<String>(traces, &[]).await, [""; 0]);
    // Nothing calls the gate any more, so guestpass can be removed.
    world.db.script("drop schema guestpass_policy cascade").await;
    until("members to be served", async || reads_profile(&admin).await).await;
}

/// A schema dump has no rows and no settings of roles.
#[tokio::test]
async fn a_restored_schema_stays_shut_until_the_sharing_lines_are_run_again() {
    let supabase = Supabase::private(false, &Host::migrations()).await;
    let (world, admin, tablo) = World::start(supabase, &[]).await.scene().await;
    world
        .db
        .script(
            "truncate guestpass.shared_relations, guestpass.shared_functions, guestpass.settings, guestpass.written_policies,
               guestpass.expressions, guestpass.column_snapshots cascade;
             do $$ begin execute format('alter role authenticator in database %I reset all', current_database()); end $$",
        )
        .await;

    let client = world.client(&admin, &tablo).await;
    assert_eq!(world.db.user(client.id).await["role"], "guestpass_client");
    guestpass(&["doctor"], &world.settings_with(&[])).await.exits(1).says("gate").says("public.tasks");

    let opt_in = fs::read_to_string(repo_root().join(OPT_IN)).unwrap();
    world.db.script(&opt_in[opt_in.find("select guestpass.confine").unwrap()..]).await;
    world.host.assert_reads(&client, &[&tablo]).await;
    world.db.script("truncate guestpass.grants").await;
    assert_eq!(admin.client(&tablo, client.id).await["role"], "viewer");
    let findings = audit_json(&world, &[]).await["findings"].to_string();
    assert!(!findings.contains("gate") && !findings.contains("\"public.tasks\""), "{findings}");
}
