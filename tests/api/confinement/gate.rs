//! The gate's setting through restores, resets and upgrades.

use xtask::stack::{Postgres, PostgresOptions, Tools};

use super::*;

const GATE: &str = "guestpass_policy.gate";
const EXAMPLE_OPT_IN: &str = "20261221230000_example_confinement.sql";
const CONFINE: &str = "select guestpass.confine_clients()";
/// Two pre-request functions that sign the answer, and a function that no client may call.
const HOST_FUNCTIONS: &str = r#"
    create function public.of_cluster() returns text language sql
      return set_config('response.headers', '[{"x-app": "cluster"}]', true);
    create function public.of_database() returns text language sql
      return set_config('response.headers', '[{"x-app": "database"}]', true);
    create function public.unshared() returns int language sql security definer return 1;"#;
/// What a restore from pg_dumpall does to the settings.
const RESTORE: &str =
    "alter role authenticator in database postgres reset all; notify pgrst, 'reload config'";

#[tokio::test]
async fn the_gate_outlasts_a_restore_and_the_way_back_restores_both_of_the_hosts_settings() {
    let supabase = Supabase::in_cluster(&own_cluster().await, "postgres", &Host::migrations()).await;
    let (world, admin, tablo) = World::start(supabase, &[]).await.scene().await;
    let client = world.client(&admin, &tablo).await;
    world.db.script(HOST_FUNCTIONS).await;
    let call =
        async |user: &Actor| world.rest.call(Some(&user.token), Method::GET, "/rpc/unshared", None).await;

    for (own, shared, signature) in [
        (None, None, ""),
        (None, Some("public.of_cluster"), "cluster"),
        (Some("public.of_database"), None, "database"),
        (Some(""), Some("public.of_cluster"), ""),
        (Some("public.of_database"), Some("public.of_cluster"), "database"),
    ] {
        world.db.script("select guestpass.unconfine_clients()").await;
        let write = "select guestpass.write_pre_request_setting(true, $1), guestpass.write_pre_request_setting(false, $2)";
        world.db.execute(write, &[&own, &shared]).await;
        assert_eq!(run(&world, &format!("{CONFINE}; {CONFINE}")).await.unwrap(), "");

        world.db.script(RESTORE).await;
        restart_postgrest(&world).await;

        assert_eq!(call(&client).await.code(), "42501");
        assert_eq!(call(&admin).await.is(200).header("x-app"), signature);
        assert_eq!(world.db.value::<Option<String>>("select guestpass.gate_problem()", &[]).await, None);

        world.db.script(&format!("{CONFINE}; select guestpass.unconfine_clients()")).await;
        assert_eq!(settings(&world).await, [own, shared].map(|value| value.map(String::from)));
    }
}

#[tokio::test]
async fn the_cluster_wide_setting_is_taken_only_where_it_reaches_no_other_database() {
    let cluster = own_cluster().await;
    let neighbour = Supabase::in_cluster(&cluster, "neighbour", &[]).await;
    neighbour.db.script(HOST_FUNCTIONS).await;
    let supabase = Supabase::in_cluster(&cluster, "postgres", &[]).await;
    neighbour.db.script("alter role authenticator set pgrst.db_pre_request = 'public.of_cluster'").await;
    supabase.project.migrate_example().await.unwrap();
    let cluster_wide = async || settings(&supabase).await[1].clone().unwrap();
    let neighbours_signature = async || {
        restart_postgrest(&neighbour).await;
        neighbour.rest.call(None, Method::GET, "/rpc/unshared", None).await.is(200).header("x-app").to_owned()
    };

    let warning = run(&supabase, CONFINE).await.unwrap();
    assert!(warning.contains("pg_dumpall") && warning.contains("neighbour"), "{warning}");
    assert_eq!(
        (cluster_wide().await, neighbours_signature().await),
        ("public.of_cluster".into(), "cluster".into())
    );

    let of_neighbour = "alter role authenticator in database neighbour";
    supabase.db.script(&format!("{of_neighbour} set pgrst.db_pre_request = 'public.of_database'")).await;
    assert_eq!(run(&supabase, CONFINE).await.unwrap(), "");
    assert_eq!((cluster_wide().await, neighbours_signature().await), (GATE.into(), "database".into()));

    // The same as a database that is made later.
    supabase.db.script(&format!("{of_neighbour} reset all; {CONFINE}")).await;
    assert_eq!(
        (cluster_wide().await, neighbours_signature().await),
        ("public.of_cluster".into(), "cluster".into())
    );
}

#[tokio::test]
async fn an_upgrade_gives_a_confined_project_the_cluster_wide_setting() {
    // The example's opt-in comes right after the migrations of 5041757, which had no cluster-wide setting.
    let mut before = Host::migrations();
    before.retain(|file| file.file_name().unwrap() <= EXAMPLE_OPT_IN);
    let supabase = Supabase::in_cluster(&own_cluster().await, "postgres", &before).await;
    assert_eq!(settings(&supabase).await, [Some(GATE.into()), None]);

    let mut ours = Host::migrations();
    ours.retain(|file| file.file_name().unwrap().to_str().unwrap().contains("_guestpass_"));
    supabase.project.migrate(&ours).await.unwrap();

    assert_eq!(settings(&supabase).await, [Some(GATE.into()), Some(GATE.into())]);
    assert_eq!(supabase.db.value::<Option<String>>("select guestpass.gate_problem()", &[]).await, None);
}

#[tokio::test]
async fn a_server_logs_an_error_while_the_gate_is_gone_from_a_confined_project() {
    const ERROR: &str = "the gate is not confining clients";
    let world = World::start(Supabase::private(false, &Host::migrations()).await, &[OPERATOR]).await;
    world.keep_house().await;
    assert!(!world.api.log().contains(ERROR));

    world.db.script("select guestpass.write_pre_request_setting(true, null)").await;

    let started_since = world.replica(&[]).await;
    until("the error at the start", async || started_since.log().contains(ERROR)).await;
    world.keep_house().await;
    let log = world.api.log();
    assert!(
        log.lines().any(|line| ["ERROR", ERROR, CONFINE].iter().all(|part| line.contains(part))),
        "{log}"
    );

    world.db.script("select guestpass.unconfine_clients()").await;
    assert_eq!(world.db.value::<Option<String>>("select guestpass.gate_problem()", &[]).await, None);
}

#[tokio::test]
async fn doctor_and_audit_print_the_sql_that_ends_a_setting_without_its_function() {
    let supabase = Supabase::in_cluster(&own_cluster().await, "postgres", &Host::migrations()).await;
    let world = World::start(supabase, &[]).await;
    world.db.script(HOST_FUNCTIONS).await;
    let call = async || world.rest.call(None, Method::GET, "/rpc/unshared", None).await;
    let doctor = async || guestpass(&["doctor"], &world.settings_with(&[])).await;
    let manual = fs::read_to_string(repo_root().join("docs/troubleshooting.md")).unwrap();
    let forget_guestpass = "drop function public.guestpass_schema_version, public.guestpass_audit";

    for (damage, cluster_wide, signature) in [
        ("drop function guestpass_policy.gate", GATE, ""),
        ("drop schema guestpass_policy cascade", "public.of_cluster", "cluster"),
        // As `supabase db reset` leaves it: PostgREST refuses guestpass's calls before it reaches the gate.
        (forget_guestpass, GATE, ""),
    ] {
        world.db.script(damage).await;
        let write = "select guestpass.write_pre_request_setting(true, $1), guestpass.write_pre_request_setting(false, $2)";
        world.db.execute(write, &[&GATE, &cluster_wide]).await;
        world.project.reload_schema().await.unwrap();
        let failure = call().await;
        assert!(manual.contains(failure.body["message"].as_str().unwrap()), "{failure:?}");

        let printed = sql_in(&doctor().await.exits(1).says("FAIL  gate").stdout);
        for flags in [&[][..], &["--suggest"]] {
            assert_eq!(sql_in(&audit(&world, flags).await.exits(1).stderr), printed);
        }
        assert_eq!(
            sql_in(&guestpass(&["sharing"], &world.settings_with(&[])).await.exits(1).stderr),
            printed
        );
        assert_eq!(sql_in(&manual), printed);
        world.db.script(&printed).await;

        until("the Data API to answer", async || call().await.status == 200).await;
        assert_eq!(call().await.header("x-app"), signature);
    }
    doctor().await.exits(1).says("the database is not migrated");
}

async fn own_cluster() -> Postgres {
    Postgres::start(&Tools::ensure().await.unwrap(), PostgresOptions::default()).await.unwrap()
}

/// This database's, and the cluster's.
async fn settings(supabase: &Supabase) -> Vec<Option<String>> {
    supabase
        .db
        .column("select guestpass.pre_request_setting(own) from unnest(array[true, false]) own", &[])
        .await
}

/// It is then sure to have read its settings.
async fn restart_postgrest(supabase: &Supabase) {
    supabase.project.stop_postgrest().await.unwrap();
    supabase.project.start_postgrest().await.unwrap();
}

/// From the first `do` block to the `notify` after it, without indentation.
fn sql_in(text: &str) -> String {
    let lines = text.lines().map(str::trim).skip_while(|line| !line.starts_with("do $$"));
    let text = lines.collect::<Vec<_>>().join("\n");
    let end = "notify pgrst, 'reload config';";
    format!("{}{end}", text.split_once(end).expect("a notify").0)
}
