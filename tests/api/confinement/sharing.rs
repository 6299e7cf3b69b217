//! `share` and its kin: what they refuse, and what calling them again does.

use super::*;

const CLIENTS_RIGHTS: &str = "
    select concat(tablename, policyname, qual, with_check) from pg_policies where policyname like 'guestpass%'
    union all select oid::regprocedure::text from pg_proc where pronamespace = 'guestpass_policy'::regnamespace
    union all select viewname || definition from pg_views where schemaname = 'guestpass_policy'
    union all select relation || privilege || coalesce(column_name, '') from guestpass.client_grants()
    union all select pg_get_triggerdef(oid) from pg_trigger where not tgisinternal
    order by 1";

/// Promise 26.
#[tokio::test]
async fn what_cannot_be_confined_is_refused_with_the_reason_and_the_remedy() {
    let app = App::adopt(careless_project().await, "").await;
    let world = &app.world;
    let before = world.db.column::<String>(CLIENTS_RIGHTS, &[]).await;
    let shut = "revoke execute on function public.cost, public.bills from public;";
    let tasks = format!("{shut} select guestpass.share('public.tasks');");

    for (set_up, call, words) in [
        ("", "share('public.settings')", &["no foreign key", "share_function"][..]),
        ("", "share('public.drafts')", &["no row security", "alter table public.drafts enable row level security"]),
        ("", "share('public.billing')", &["owner's rights", "security_invoker = true"]),
        ("", "share('public.totals')", &["neither a table nor a view"]),
        ("", "share('public.task_titles')", &["reads public.tasks", "guestpass.share('public.tasks')"]),
        ("", "share('public.tasks')", &["public.cost(public.tasks)", "computed field", "revoke execute"]),
        ("", "share('public.client_invites')", &["cannot be shared"]),
        ("", "share('auth.users')", &["cannot be shared"]),
        ("", "share('storage.objects')", &["share_bucket"]),
        ("", "share(null)", &["Name the table"]),
        ("", "share('public.projects', via => 'id')", &["Leave via out"]),
        ("", "share('public.invoices', columns => array['id', 'nemo'])", &["no column nemo", "memo"]),
        ("", "share('public.invoices', columns => '{}')", &["columns is empty"]),
        ("", "share('public.invoices', via => 'memo')", &["'memo'", "project_id"]),
        ("", "share('public.invoices', only_when => 'paid')", &["only_when", "\"paid\" does not exist"]),
        ("", "share('public.invoices', only_when => 'false) or (true')", &["only_when", "syntax error"]),
        (shut, "share('public.comments')", &["only through public.tasks", "Share that first"]),
        (&tasks, "share('public.links')", &["more than one way", "project_id", "task_id", "via"]),
        (&tasks, "share('public.task_titles', only_when => 'id > 1')", &["is a view"]),
        (
            "create function public.dump(anyelement) returns text language sql as 'select 1::text';",
            "share('public.invoices')",
            &["public.dump(anyelement)"],
        ),
        (
            "create view public.found with (security_invoker) as select public.purge_files();",
            "share('public.found')",
            &["calls public.purge_files()"],
        ),
        (
            "create policy strict on public.invoices as restrictive using (exists (select from public.settings));",
            "share('public.invoices')",
            &["A client's read of public.invoices fails", "settings", "`to`"],
        ),
        (
            "create function public.who() returns uuid language plpgsql as 'begin return auth.uid(); end';
             create policy strict on public.invoices as restrictive using (public.who() is not null or id > 0);",
            "share('public.invoices')",
            &["A client's read of public.invoices fails", "schema auth"],
        ),
        ("", "share_function('public.progress()')", &["public.progress(boolean)", "same name", "revoke execute"]),
        ("", "share_function('public.guestpass_diagnose()')", &["guestpass's own"]),
        ("", "share_bucket('files', only_when => 'size > 1')", &["only_when", "size"]),
        ("drop schema storage cascade;", "share_bucket('files')", &["no Storage"]),
        ("", "unconfine_clients()", &["Erase or promote every client first"]),
    ] {
        assert_refused(world, &format!("{set_up} select guestpass.{call}"), words).await;
    }

    assert_eq!(world.db.column::<String>(CLIENTS_RIGHTS, &[]).await, before);
}

#[tokio::test]
async fn each_call_can_be_repeated_and_replaces_the_one_before() {
    let app = App::shared().await;
    let db = &app.world.db;
    // Its second way opens only once the other table is shared.
    app.change("select guestpass.unshare('public.tasks'); select guestpass.share('public.links')").await;
    let file = format!(
        "select guestpass.confine_clients(), guestpass.skip_signup_triggers(); {}",
        careless_file("sharing.sql")
    );
    let warnings = app.change(&file).await;
    assert!(warnings.contains("create index on public.comments (task_id);"), "{warnings}");
    assert!(!warnings.contains("index on public.tasks"), "{warnings}");
    let once = db.column::<String>(CLIENTS_RIGHTS, &[]).await;

    app.change(&format!("{file} select guestpass.share('public.links')")).await;
    assert_eq!(db.column::<String>(CLIENTS_RIGHTS, &[]).await, once);
    assert_eq!(app.get("/tasks?select=id").await.header("x-app"), "ran");
    assert_eq!(app.ids("links").await, [1, 3]);
    app.change("select guestpass.share('public.links', via => 'task_id')").await;
    assert_eq!(app.ids("links").await, [1, 2]);

    // A parent's condition carries down, also one that reads a table which clients cannot.
    let billed = "exists (select from invoices i where i.id = tasks.id - 1) -- the second";
    app.change(&format!("select guestpass.share('tasks', columns => '{{id}}', only_when => '{billed}')"))
        .await;
    assert_eq!((app.ids("tasks").await, app.ids("comments").await), (vec![2], vec![2]));
    assert_eq!(app.get("/tasks?select=title").await.code(), "42501");
    app.change("select guestpass.share('public.projects', columns => '{id}', only_when => 'budget = 0')")
        .await;
    assert_eq!(app.ids("comments").await, [0; 0]);

    let undo = "select guestpass.unshare('public.projects'), guestpass.unshare('public.task_titles'),
                guestpass.unshare_function('public.progress()'), guestpass.unshare_bucket('files');";
    assert!(app.change(&undo.repeat(2)).await.contains("public.comments is no longer shared"));
    assert_eq!(audit_json(&app.world, &[]).await["reach"], json!([]));
    let left = "select pg_describe_object(classoid, objoid, 0) from pg_description where description = 'Made by guestpass.share'
                union all select policyname::text from pg_policies where policyname like 'guestpass%'";
    assert_eq!(db.column::<String>(left, &[]).await, [""; 0]);
    assert_eq!(app.get("/rpc/progress").await.code(), "42501");
}

/// Promise 21.
#[tokio::test]
async fn a_write_that_the_host_grants_by_name_cannot_leave_the_clients_tablos() {
    let app = App::shared().await;
    app.change("grant insert, update (task_id, body), delete on public.comments to guestpass_client").await;
    let write = async |method, path, body: Value| {
        app.world.rest.call(Some(&app.client.token), method, path, Some(&body)).await
    };

    write(Method::POST, "/comments", json!({ "id": 10, "task_id": 1 })).await.is(201);
    for task in [json!(2), json!(3), json!(null)] {
        assert_eq!(
            write(Method::POST, "/comments", json!({ "id": 11, "task_id": task })).await.code(),
            "42501"
        );
        assert_eq!(
            write(Method::PATCH, "/comments?id=eq.10", json!({ "task_id": task })).await.code(),
            "42501"
        );
    }
    write(Method::DELETE, "/comments?id=gt.0", json!({})).await.is(204);

    assert_eq!(app.world.db.column::<i64>("select id from public.comments order by 1", &[]).await, [2, 3, 4]);
    audit(&app.world, &[]).await.exits(0).says("writes granted by name: delete, insert, update");
    app.change("select guestpass.unshare('public.comments')").await;
    audit(&app.world, &[]).await.exits(0);
}
