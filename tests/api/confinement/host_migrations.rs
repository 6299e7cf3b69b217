//! What hosts do to shared tables. Each change works, or works after `unshare`.

use super::*;

const SHARE_ANOTHER: &str = "select guestpass.share_empty('public.invoices')";

#[tokio::test]
async fn renames_and_changes_to_other_columns_need_no_call_and_outlast_the_next() {
    let app = App::of_tenants(&tenants_file("sharing.sql")).await;
    // While a function takes a table's row, recent Postgres refuses to add a column with a default to that table.
    let takes_a_row = "select p.proname::text from pg_proc p join pg_type t on t.oid = any (p.proargtypes)
                       where p.pronamespace = 'guestpass_policy'::regnamespace and t.typtype = 'c'";
    assert_eq!(app.world.db.column::<String>(takes_a_row, &[]).await, [""; 0]);

    app.change(
        "alter table tasks rename is_internal to is_private;
         alter table tasks add is_internal boolean not null default false;
         alter table comments rename task_id to card_id;
         alter table comments rename author_id to writer_id;
         alter table reactions rename target_type to kind;
         alter table attachments rename path to file;
         alter table profiles rename name to full_name;
         alter table profiles add name text default 'SECRET';
         alter table subtasks rename to steps;
         alter table steps alter title type varchar(200), add cost int;
         alter table comments drop constraint comments_subtask_id_fkey;
         alter table labels drop column name;
         create schema archive; grant usage on schema archive to authenticated; alter table time_entries set schema archive;
         drop table statuses cascade",
    )
    .await;

    // The dropped look-up took the check of tasks.status_id, and so shut that table until the next call.
    assert_eq!(app.ids("tasks").await, [0; 0]);
    app.change(SHARE_ANOTHER).await;
    audit(&app.world, &[]).await.exits(0);
    for (table, ids) in [
        ("tasks", &[1, 6][..]),
        ("steps", &[1]),
        ("comments", &[1, 2]),
        ("reactions", &[1]),
        ("labels", &[1, 2]),
    ] {
        assert_eq!(app.ids(table).await, ids, "{table}");
    }
    app.change("select guestpass.rewrite_policies('profiles'), guestpass.rewrite_policies('comments')").await;
    assert_eq!(app.get("/profiles?select=full_name&order=full_name").await.ok()[0]["full_name"], "Ann");
    assert_eq!(app.get("/profiles?select=name").await.code(), "42501");
    let files = "select name from storage.objects where bucket_id = 'files'";
    assert_eq!(read_as(&app.world.db, app.client.id, files).await, ["a/plan.pdf"]);
    audit(&app.world, &[]).await.exits(0).says("only rows whose writer_id is their own");
}

#[tokio::test]
async fn renaming_what_the_adapter_names_fails_no_read_and_the_audit_gives_the_call() {
    let app = App::of_tenants(&tenants_file("sharing.sql")).await;
    let name = async || app.world.db.value::<Option<String>>("select guestpass.tablo_name('1')", &[]).await;

    for (rename, table) in [
        ("alter table projects rename name to heading", "public.projects"),
        ("alter table projects rename id to number", "public.projects"),
        ("alter table projects rename to jobs", "public.jobs"),
    ] {
        app.change(rename).await;
        assert_eq!(app.ids("tasks").await, [1, 6], "{rename}");
        assert_eq!(name().await.as_deref(), Some("Bridge"), "{rename}");
        assert_found_and_mended(&app.world, "select", table).await;
    }

    // The next call forgets what the column was called. A new client still gets their mail, and gets in.
    app.change(&format!("alter table jobs rename heading to label; {SHARE_ANOTHER}")).await;
    assert_eq!(name().await.as_deref(), Some(""));
    app.world.client(&app.admin, &app.project).await;
    app.change("alter table jobs rename owner_id to lead_id").await;
    assert_eq!(app.ids("tasks").await, [1, 6]);
    audit(&app.world, &[])
        .await
        .exits(1)
        .says("fit('public.jobs', 'tablo.owner_id = p_user_id', '<name column>')");

    // Nothing stands in for a function that the host has edited, since that may hide a tablo.
    app.change(
        "create or replace function guestpass_host.tablo_name(p_tablo_id text) returns text language plpgsql stable
           as $$ begin return (select heading from public.jobs where number::text = $1 and false); end $$",
    )
    .await;
    assert_eq!(app.get("/tasks?select=id").await.code(), "42703");
}

#[tokio::test]
async fn a_cascade_shuts_what_it_broke_and_blocks_no_other_call() {
    let app = App::of_tenants(&tenants_file("sharing.sql")).await;

    app.change("alter table subtasks drop column task_id cascade").await;
    let warnings = app.change(SHARE_ANOTHER).await;

    assert!(warnings.contains("Clients can no longer read public.subtasks"), "{warnings}");
    assert_eq!((app.ids("subtasks").await, app.ids("comments").await), (vec![], vec![1]));
    assert_eq!(app.ids("tasks").await, [1, 6]);
    assert_found_and_mended(&app.world, "", "public.subtasks").await;
}

#[tokio::test]
async fn after_unshare_any_key_can_change_its_type_and_any_table_can_go() {
    let lines = tenants_file("sharing.sql");
    let calls = &lines[lines.find("select guestpass.").unwrap()..];
    let app = App::of_tenants(&lines).await;
    let App { world, admin, .. } = &app;
    let retype = |kind: &str| {
        format!("alter table projects alter id type {kind}; alter table tasks alter project_id type {kind};")
    };
    app.change(
        // The app's own policy is in the way of these changes too.
        r#"drop policy "Members" on tasks;
           select guestpass.share_referenced('profiles', '{id, name}', only_when => 'tablo.id > 0')"#,
    )
    .await;
    assert_refused(world, &retype("integer"), &["cannot alter type"]).await;

    for kind in ["integer", "bigint"] {
        app.change(&format!("select guestpass.unshare('projects'); {} {calls}", retype(kind))).await;
    }

    let wide = tablo("5000000000");
    world.db.execute("insert into projects values (5000000000, 1, 'Wide', $1)", &[&admin.id]).await;
    admin.invite(&wide, &app.client.email).await.ok();
    assert_eq!(app.ids("projects").await, [1, 5_000_000_000]);
    assert_eq!(app.ids("comments").await, [1, 2]);
    audit(world, &[]).await.exits(0);

    let tables =
        "projects orgs profiles statuses labels tasks subtasks comments reactions attachments time_entries";
    let unshare: String =
        tables.split(' ').map(|table| format!("select guestpass.unshare('{table}');")).collect();
    app.change(&format!("{unshare} drop table {}, invoices", tables.replace(' ', ", "))).await;
}

/// The stack has no pg_dump. A restore gives every table and policy a new OID, and this tells the records so.
const RESTORE: &str = "update guestpass.column_snapshots set relation_oid = 0, state = '';
    update guestpass.written_policies set checksums[2] = ''; update guestpass.written_objects set checksums[2] = ''";

#[tokio::test]
async fn renames_outlast_a_restore() {
    let app = App::of_tenants(&tenants_file("sharing.sql")).await;
    let grants = "select concat_ws(' ', relation, privilege, column_name, is_meant) from guestpass.client_grants() order by 1";
    app.change(
        "alter table profiles rename name to spare; alter table profiles rename salary to name; alter table profiles rename spare to salary;
         alter table projects rename org_id to company_id;
         alter table tasks drop title; alter table tasks rename project_id to board_id; alter table tasks add project_id bigint;
         alter table comments rename task_id to spare; alter table comments rename subtask_id to task_id;
         alter table comments rename spare to subtask_id; alter table comments rename body to text;
         alter table subtasks drop title, add title text default 'SECRET';
         alter table attachments rename path to file; alter table reactions rename target_id to target",
    )
    .await;
    let state = async || {
        let mut rows = Vec::new();
        for table in
            ["projects", "orgs", "labels", "tasks", "subtasks", "comments", "reactions", "attachments"]
        {
            rows.push(app.ids(table).await);
        }
        let files =
            read_as(&app.world.db, app.client.id, "select name from storage.objects order by 1").await;
        (rows, files, app.world.db.column::<String>(grants, &[]).await)
    };
    let before = state().await;
    assert!(before.0.iter().all(|ids| !ids.is_empty()) && before.1.len() == 2, "{before:?}");

    app.change(RESTORE).await;
    let calls = "select guestpass.rewrite_policies(each) from unnest('{profiles, comments, subtasks}'::regclass[]) each";
    assert_eq!(app.change(calls).await, "");

    assert_eq!(state().await, before);
    assert_eq!(app.get("/profiles?select=name").await.code(), "42501");
    assert_eq!(app.get("/subtasks?select=title").await.code(), "42501");
    audit(&app.world, &[]).await.exits(0);
}
