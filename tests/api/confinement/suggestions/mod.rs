//! `guestpass audit --suggest`.

mod caution;

use super::*;

fn uncommented(printed: &Finished) -> String {
    printed.stdout.lines().map(|line| format!("{}\n", line.strip_prefix("-- ").unwrap())).collect()
}

#[tokio::test]
async fn one_paste_takes_an_app_from_init_to_a_working_page() {
    let app = App::of_tenants("").await;
    let open = ["checklists", "rates", "api_keys", "user_settings", "customers"].map(|table| {
        format!("alter table {table} enable row level security; create policy open on {table} for select using (true);")
    });
    app.change(&format!(
        r#"create table checklists (id int primary key, task_id bigint, "It's
odd" text, share_token text);
           create table rates (id int primary key, tenant_id bigint);
           create table api_keys (id int primary key, project_id bigint references projects);
           create table user_settings (id uuid primary key references auth.users, theme text);
           create table customers (id int primary key, email text);
           create table mentions (id int primary key, task_id bigint references tasks, user_id uuid);
           alter table mentions enable row level security; create policy own on mentions using (user_id = auth.uid());
           create table drafts (id int primary key, project_id bigint references projects);
           create view titles with (security_invoker) as select id, title from tasks;
           create view pay with (security_invoker) as select id, salary as how_much from profiles;
           {}"#,
        open.concat()
    ))
    .await;
    let before = app.world.db.snapshot().await;

    let printed = audit(&app.world, &["--suggest"]).await;

    app.world.db.assert_unchanged(&before).await;
    printed.exits(0).says("Note: public.drafts has no row security").says("on_client_created");
    printed.says("To let clients add rows to public.comments").says("listed_in => 'public.attachments'");
    assert!(printed.stdout.lines().all(|line| line.starts_with("-- select guestpass.")), "{printed}");
    assert!(printed.stdout.starts_with("-- select guestpass.set_tenant('{org_id}');\n"), "{printed}");
    for line in [
        "share('public.comments', columns => '{id,task_id,subtask_id,reply_to,org_id,author_id,body}', via => 'subtask_id, task_id');",
        "share_referenced('public.profiles', columns => '{id,name,org_id}');",
        "link('public.checklists', 'task_id', 'public.tasks');",
        "Left out, so select=* fails: share_token.",
        "share_lookup('public.statuses', columns => '{id,name}');",
        "share('public.titles', columns => '{id,title}');",
    ] {
        printed.says(line);
    }
    for table in ["rates", "api_keys", "user_settings", "customers", "invoices"] {
        printed.says(&format!("share_empty('public.{table}');"));
    }
    printed
        .says("share_own('public.mentions', columns => '{id,task_id,user_id}', user_column => 'user_id');");
    printed.says("Note: The view public.pay is left out");
    assert_eq!(printed.stdout.matches("share_lookup").count(), 1);

    let narrowed = audit(&app.world, &["--suggest", "--tables", "public.subtasks, invoices"]).await;
    let tables: Vec<_> =
        narrowed.exits(0).stdout.lines().map(|line| line.split('\'').nth(1).unwrap()).collect();
    assert_eq!(
        tables.join(" ").replace("public.", ""),
        "{org_id} projects tasks subtasks labels orgs profiles statuses invoices"
    );
    let unknown = audit(&app.world, &["--suggest", "--tables", "tasks,tsaks"]).await;
    assert_eq!(unknown.exits(1).says("no table or view called tsaks\n").stdout, "");
    audit(&app.world, &["--tables", "tasks"]).await.exits(2).says("--suggest");
    audit(&app.world, &["--suggest", "--tables", "tasks,"]).await.exits(2).says("it is empty");

    app.change(&uncommented(&printed)).await;

    let page = "/projects?select=*,orgs(name),tasks(*,statuses(name),labels(name),profiles(name),subtasks(*),attachments(*))\
                &tasks.id=eq.1";
    let task = &app.get(page).await.ok()[0]["tasks"][0];
    let names = ["statuses", "labels", "profiles"].map(|embed| task[embed]["name"].as_str().unwrap());
    assert_eq!(names, ["Open", "Urgent", "Ann"]);
    assert_eq!(app.ids("tasks").await, [1, 6]);
    assert_eq!(app.ids("invoices").await, [0; 0]);
    audit(&app.world, &[]).await.exits(0);
    assert_eq!(audit(&app.world, &["--suggest"]).await.exits(0).says("no table left").stdout, "");
    audit(&app.world, &["--suggest", "--tables", "tasks"])
        .await
        .exits(0)
        .says("public.tasks is shared already");
}
