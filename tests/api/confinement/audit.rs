//! `guestpass audit`.

use super::*;

const GATE: &str = "do $$ begin execute format('alter role authenticator in database %I ";

/// Promise 27. Each opening is planted, named, and mended by the SQL that its finding ends with.
#[tokio::test]
async fn each_kind_of_opening_fails_the_audit_and_its_fix_mends_it() {
    let app = App::shared().await;
    let policy = r#""guestpass: clients keep to their tablos""#;
    let (client, admin) = (&app.client, &app.admin);
    let set_role =
        |user: &Actor, role| format!("update auth.users set role = '{role}' where id = '{}'", user.id);
    let gate =
        |change| format!("{GATE}{change}', current_database()); end $$; notify pgrst, 'reload config'");

    for (plant, object) in [
        ("grant select on public.settings to public", "public.settings"),
        ("grant select on public.posts to public", "public.posts"),
        ("grant select (id) on public.invoices to guestpass_client", "public.invoices"),
        ("grant insert on public.invoices to guestpass_client", "public.invoices"),
        ("grant select on public.billing to guestpass_client", "public.billing"),
        ("grant select on public.totals to public", "public.totals"),
        ("grant select on public.client_invites to public", "public.client_invites"),
        ("grant select (budget) on public.projects to guestpass_client", "public.projects"),
        ("grant select on public.projects to guestpass_client", "public.projects"),
        ("grant select (budget) on public.projects to public", "public.projects"),
        ("grant update on public.tasks to public", "public.tasks"),
        ("grant truncate on public.tasks to guestpass_client", "public.tasks"),
        ("grant delete on storage.objects to public", "storage.objects"),
        ("create table api.hidden (id int); grant select on api.hidden to public", "api.hidden"),
        ("alter table public.comments disable row level security", "public.comments"),
        ("alter table storage.objects disable row level security", "storage.objects"),
        (&format!("drop policy {policy} on public.tasks"), "public.tasks"),
        (&format!("alter policy {policy} on public.comments using (true)"), "public.comments"),
        (&format!("alter policy {policy} on public.comments with check (true)"), "public.comments"),
        (&format!("alter policy {policy} on public.projects to anon"), "public.projects"),
        (&format!("alter policy {policy} on storage.objects using (true)"), "storage.objects"),
        (
            "do $$ declare v_view text; begin
               for v_view in select viewname from pg_views where viewname like 'visible_tasks%' loop
                 execute format('create or replace view guestpass_policy.%I as select id, project_id as guestpass_tablo from public.tasks', v_view);
               end loop;
             end $$",
            "public.comments",
        ),
        ("alter view public.task_titles set (security_invoker = off)", "public.task_titles"),
        (
            "create function public.margin(public.comments) returns int language sql return 1",
            "public.margin(public.comments)",
        ),
        ("create function public.progress(int) returns int language sql return 1", "public.progress(integer)"),
        (&gate("reset pgrst.db_pre_request"), "gate"),
        (&gate("set pgrst.db_pre_request = ''public.before_request''"), "gate"),
        (
            "create or replace function guestpass_policy.gate(p_schema name default null, p_search_path text default null)
             returns void language sql as ''",
            "gate",
        ),
        ("alter table public.projects disable trigger guestpass_forget_tablo", "public.projects"),
        (&set_role(client, "authenticated"), &client.email),
        (&set_role(admin, "guestpass_client"), &admin.email),
    ] {
        assert_found_and_mended(&app.world, plant, object).await;
    }

    assert_eq!(app.ids("comments").await, [1]);
    assert_eq!(app.get("/projects?select=budget").await.code(), "42501");
}

/// The role belongs to the cluster, which other tests share, so these changes are never committed.
#[tokio::test]
async fn a_role_that_was_widened_fails_the_audit() {
    let supabase = Supabase::private(false, &Host::migrations()).await;
    let mut superuser = supabase.project.connect_superuser().await.unwrap();
    let fixes = "select fix from guestpass.findings()";

    for (plant, fix) in [
        ("grant anon to guestpass_client", "revoke anon from guestpass_client;"),
        ("alter role guestpass_client bypassrls", "alter role guestpass_client nobypassrls;"),
        ("alter table public.tasks owner to guestpass_client", "alter table public.tasks owner to postgres;"),
    ] {
        let transaction = superuser.transaction().await.unwrap();
        transaction.batch_execute(plant).await.unwrap();
        assert_eq!(transaction.query(fixes, &[]).await.unwrap()[0].get::<_, &str>(0), fix);
    }

    // A request on which PostgREST did not run the gate.
    superuser.batch_execute("set request.path = '/rpc/guestpass_audit'").await.unwrap();
    assert_eq!(
        superuser.query_one(fixes, &[]).await.unwrap().get::<_, &str>(0),
        "notify pgrst, 'reload config';"
    );
}

#[tokio::test]
async fn it_lists_the_reach_and_one_clients_rows_and_warns_without_failing() {
    let app = App::shared().await;
    app.change(
        "create trigger later after insert on auth.users for each row when (false) execute function public.hire();
         alter table public.comments rename to remarks;
         alter default privileges grant select on tables to public",
    )
    .await;
    let before = app.world.db.snapshot().await;

    let report = audit_json(&app.world, &["--as", &app.client.email.to_uppercase()]).await;

    let list = |part: &str, field: &str| -> Vec<String> {
        report[part].as_array().unwrap().iter().map(|each| each[field].as_str().unwrap().to_owned()).collect()
    };
    assert_eq!(report["findings"], json!([]));
    assert_eq!(
        list("reach", "name"),
        [
            "public.projects",
            "public.remarks",
            "public.task_titles",
            "public.tasks",
            "storage.objects",
            "public.progress()",
            "files"
        ]
    );
    assert_eq!(report["reach"][0]["columns"], json!(["id", "title"]));
    assert_eq!(
        report["rows"],
        json!({ "public.projects": 1, "public.remarks": 1, "public.task_titles": 1, "public.tasks": 1, "storage.objects": 1 })
    );
    let warned = list("warnings", "object");
    for object in [
        "public.posts",
        "public.drafts",
        "public.billing",
        "public.purge_files()",
        "bucket logos",
        "trigger later",
        "default privileges",
        "sign-ups",
    ] {
        assert!(warned.iter().any(|each| each == object), "{object} is not in {warned:?}");
    }
    assert!(
        !warned.iter().any(|each| ["public.settings", "trigger hire"].contains(&each.as_str())),
        "{warned:?}"
    );

    audit(&app.world, &[])
        .await
        .exits(0)
        .says("rows whose project_id leads to a visible row of public.projects, only when not internal");
    for address in [&app.admin.email, &address()] {
        audit(&app.world, &["--as", address]).await.exits(1).says("no client's address");
    }
    app.world.db.assert_unchanged(&before).await;

    let settings = app.world.settings_with(&[]);
    let doctor = async || guestpass(&["doctor"], &settings).await;
    doctor().await.exits(0).says("clients reach only what is shared");
    app.change("grant select on public.settings to guestpass_client").await;
    doctor().await.exits(1).says("revoke select on public.settings from guestpass_client;");
    audit(&app.world, &[]).await.exits(1).says("NOT SHARED").says("FAIL  public.settings");
}

#[tokio::test]
async fn each_clause_of_a_rule_has_a_line_whatever_the_hosts_condition_holds() {
    let lines =
        "select guestpass.share('public.projects', columns => '{*}', only_when => $$title <> 'a; b'$$);";
    let app = App::adopt(careless_project().await, lines).await;
    let clauses = ["their tablos, only when title <> 'a; b'", "later columns too"];

    let text = audit(&app.world, &[]).await.stdout;
    let projects = &audit_json(&app.world, &[]).await["reach"][0];

    for clause in clauses {
        assert!(text.lines().any(|line| line.ends_with(&format!("  {clause}"))), "{text}");
    }
    assert_eq!(projects["clauses"], json!(clauses));
    assert_eq!(projects["rule"], clauses.join("; "));
}

#[tokio::test]
async fn an_audit_that_cannot_ask_fails() {
    use xtask::stack::{Fault, Rule};
    let supabase = Supabase::lease().await;
    for fault in [Fault::Refuse, Fault::Answer { status: 200, body: "{}".into() }] {
        supabase.gateway.clear_faults();
        supabase.gateway.inject(Rule::new(fault).path("guestpass_audit"));
        assert_eq!(audit(&supabase, &["--json"]).await.exits(1).stdout, "");
    }
    guestpass(&["audit"], &[]).await.exits(1).says("SUPABASE_URL is required");
}
