//! `guestpass init`, on tables of every shape.

use xtask::stack::SupabaseCli;

use super::*;
use crate::command::finish;

const FLAGS: [&str; 4] = ["--tablos", "public.projects", "--admin-when", OWNER_INVITES];
const PROJECTS: &str = "create table public.projects (id uuid primary key, name text, owner_id uuid);
                        alter table public.projects enable row level security;";

#[tokio::test]
async fn any_key_and_any_name_works_and_another_spelling_of_a_key_is_no_tablo() {
    let uuid = "0a0b0c0d-0000-4000-8000-00000000000f";
    for (table, key_type, id, others) in [
        ("public.projects", "uuid", uuid, vec![uuid.to_uppercase(), uuid.replace('-', ""), "7".into()]),
        (
            r#""Odd ""Schema"""."Job's $$ %s""#,
            "integer",
            "7",
            ["007", "+7", "%207", "7.0", "x", "99999999999"].map(String::from).into(),
        ),
        ("\"Jobs\"", "varchar(3)", "abc", ["abcd", "ABC", "abc%20"].map(String::from).into()),
        ("public.cases", "extensions.citext", "Abc", ["abc", "ABC"].map(String::from).into()),
    ] {
        let supabase = Supabase::private(false, &[]).await;
        supabase
            .project
            .connect_superuser()
            .await
            .unwrap()
            .batch_execute("create extension citext schema extensions")
            .await
            .unwrap();
        let create = format!(
            r#"create schema "Odd ""Schema""";
               create table {table} ("The Key" {key_type} primary key, "Label" text, "Boss" uuid, cost int);
               alter table {table} enable row level security;
               insert into {table} values ('{id}', 'It''s ours')"#
        );
        supabase.db.script(&create).await;
        let folder = TempDir::new().unwrap();
        // True of every client too, who must be no admin for all that.
        let condition = r#""Boss" = p_user_id or not exists (select from auth.users where id = p_user_id and email not like '%\_$$%') -- ours"#;
        init(folder.path(), &["--tablos", table, "--admin-when", condition, "--name-column", "Label"])
            .await
            .exits(0);
        supabase.project.migrate(&files_in(folder.path())).await.unwrap();
        let world = World::start(supabase, &[]).await;
        let (admin, stranger) = (world.member().await, world.member().await);
        world.db.execute(&format!(r#"update {table} set "Boss" = $1"#), &[&admin.id]).await;

        let invitee = world.invite(&admin, &tablo(id), &format!("a_$${}", address())).await;

        assert_eq!(invitee.link.read().await.ok()["tabloName"], "It's ours");
        let read = format!(r#"select "The Key" || "Label" from {table}"#);
        assert_eq!(read_as(&world.db, invitee.id, &read).await, [format!("{id}It's ours")]);
        for other in others {
            admin.invite(&tablo(&other), &address()).await.refused(404, "tablo_not_found");
        }
        stranger.list(&tablo(id), "").await.refused(404, "tablo_not_found");
        assert_eq!(audit_json(&world, &[]).await["reach"][0]["columns"], json!(["The Key", "Label"]));
        guestpass(&["doctor"], &world.settings_with(&[])).await.exits(0);
        admin.cancel(&tablo(id), invitee.invite_id).await.ok();
        assert_eq!(read_as(&world.db, invitee.id, &read).await, [""; 0]);
    }
}

#[tokio::test]
async fn a_wrong_flag_fails_the_migration_by_name_and_can_be_mended() {
    let supabase = Supabase::private(false, &[]).await;
    let others = "create table public.pairs (a int, b int, name text, primary key (a, b)); create table public.bare (id int primary key)";
    supabase.db.script(&format!("{PROJECTS} {others}")).await;
    let folder = TempDir::new().unwrap();
    let wrong = |table, condition| vec!["--tablos", table, "--admin-when", condition];

    for (flags, named) in [
        (wrong("public.projetcs", "true"), "--tablos public.projetcs"),
        (wrong("a b; c", "true"), "--tablos"),
        (wrong("public.pairs", "true"), "--tablos public.pairs"),
        (wrong("public.bare", "true"), "--name-column"),
        ([&FLAGS[..], &["--name-column", "label"]].concat(), "--name-column"),
        (wrong("public.projects", "tablo.owner = p_user_id"), "--admin-when"),
        (wrong("public.projects", "tablo.owner_id"), "--admin-when"),
        (wrong("public.projects", "false) or (true"), "--admin-when"),
    ] {
        init(folder.path(), &flags).await.exits(0);
        let files = files_in(folder.path());
        let error = supabase.project.migrate(&files).await.unwrap_err().to_string();
        assert!(error.lines().next().unwrap().contains(named), "{flags:?}: {error}");

        init(folder.path(), &FLAGS).await.exits(1).says("nothing was written");
        for file in [files.first(), files.last()] {
            fs::remove_file(file.unwrap()).unwrap();
        }
    }

    init(folder.path(), &FLAGS).await.exits(0);
    let mut files = files_in(folder.path());
    let sharing = files.pop().unwrap();
    supabase.project.migrate(&files).await.unwrap();
    let world = World::start(supabase, &[]).await;
    let (admin, email) = (world.member().await, address());
    let add = "insert into public.projects values (gen_random_uuid(), 'One', $1) returning id::text";
    let project = tablo(&world.db.value::<String>(add, &[&admin.id]).await);
    // Until the sharing file is applied, a new account would be a member's.
    admin.invite(&project, &email).await.unavailable();
    assert_eq!(world.db.accounts(&email).await.len(), 0);
    world.project.migrate(&[sharing]).await.unwrap();
    admin.invite(&project, &email).await.ok();
}

#[tokio::test]
async fn it_overwrites_nothing_and_refuses_flags_that_cannot_work() {
    let folder = TempDir::new().unwrap();
    let texts =
        || files_in(folder.path()).iter().map(|file| fs::read_to_string(file).unwrap()).collect::<Vec<_>>();
    init(folder.path(), &FLAGS[..2]).await.exits(2).says("--admin-when");
    init(folder.path(), &["--tablos", " ", "--admin-when", "true"]).await.exits(2).says("--tablos");
    init(folder.path(), &["--tablos", "t", "--admin-when", "owner = AUTH.uid( )"])
        .await
        .exits(2)
        .says("p_user_id");
    assert_eq!(texts().len(), 0);

    init(folder.path(), &FLAGS).await.exits(0).says("guestpass audit");
    let sharing = files_in(folder.path()).pop().unwrap();
    assert!(sharing.to_str().unwrap().ends_with("_guestpass_sharing.sql"));
    fs::write(&sharing, "-- ours").unwrap();
    let before = texts();

    assert_eq!(init(folder.path(), &FLAGS).await.exits(0).says("Nothing to write").stderr, "");
    assert_eq!(guestpass(&[Path::new("migrations"), folder.path()], &[]).await.exits(0).stderr, "");
    assert_eq!(texts(), before);
}

#[tokio::test]
async fn the_tenant_is_declared_before_anything_is_shared() {
    let folder = TempDir::new().unwrap();
    let with_tenant = async |tenant| init(folder.path(), &[&FLAGS[..], &["--tenant", tenant]].concat()).await;
    for wrong in ["", "org_id,", "{org_id}", "tablo.org_id", "space_id org_id", "\"org_id", "\"\"", "a'); --"]
    {
        with_tenant(wrong).await.exits(2).says("--tenant").says("is no column's name");
    }
    assert_eq!(files_in(folder.path()).len(), 0);
    let path = r#"spaceId, "It's, ""odd"" \ {tablos}""#;

    with_tenant(path).await.exits(0);

    let supabase = Supabase::private(false, &[]).await;
    let spaces = r#"create table spaces (id int primary key, "It's, ""odd"" \ {tablos}" text);
                    alter table projects add "spaceId" int references spaces"#;
    supabase.db.script(&format!("{PROJECTS} {spaces}")).await;
    supabase.project.migrate(&files_in(folder.path())).await.unwrap();
    let declared: Vec<String> = supabase.db.value("select path from guestpass.declared_tenant", &[]).await;
    assert_eq!(declared, ["spaceId", r#"It's, "odd" \ {tablos}"#]);
    let file = files_in(folder.path()).pop().unwrap();
    let text = fs::read_to_string(&file).unwrap() + "-- ours";
    assert!(
        text.find("\nselect guestpass.set_tenant(").unwrap()
            < text.find("\nselect guestpass.share(").unwrap()
    );

    fs::write(&file, &text).unwrap();
    with_tenant(path).await.exits(0).says("Nothing to write");
    with_tenant("org_id").await.exits(1).says("nothing was written").says("set_tenant('{org_id}');");
    assert_eq!(fs::read_to_string(&file).unwrap(), text);
}

#[tokio::test]
async fn the_supabase_cli_pushes_what_it_writes_and_the_advisors_are_content() {
    let (cli, supabase) = (SupabaseCli::ensure().await.unwrap(), Supabase::private(true, &[]).await);
    let app = TempDir::new().unwrap();
    let dir = app.path().join("supabase/migrations");
    fs::create_dir_all(&dir).unwrap();
    fs::copy(repo_root().join("supabase/config.toml"), app.path().join("supabase/config.toml")).unwrap();
    let tasks = "create table public.tasks (id int primary key, project_id uuid references public.projects, done boolean);
                 alter table public.tasks enable row level security;";
    fs::write(dir.join("20260101000000_app.sql"), format!("{PROJECTS} {tasks}")).unwrap();
    init(&dir, &FLAGS).await.exits(0);
    let sharing = files_in(&dir).pop().unwrap();
    let line = "select guestpass.share('public.tasks', only_when => 'not done');\n";
    fs::write(&sharing, fs::read_to_string(&sharing).unwrap() + line).unwrap();

    finish(cli.db("push", &supabase.project, app.path())).await.exits(0);

    // The migrations tell PostgREST to read its settings and the schema again, so nobody else has to.
    until("the audit to pass", async || audit(&supabase, &[]).await.code == 0).await;
    let mut advisors = cli.db("advisors", &supabase.project, app.path());
    advisors.args(["--level=warn", "--output-format=json"]);
    let advice = finish(advisors).await;
    let report: Value = serde_json::from_str(&advice.exits(0).stdout).expect(&advice.stdout);
    assert_eq!(report["results"], json!([]), "{report:#}");
}
