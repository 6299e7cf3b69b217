//! The audit finds a leak from the rows themselves, with its checks of the catalog switched off.

use super::*;

const NO_CATALOG_CHECKS: &str = "
    create or replace function guestpass.findings() returns setof guestpass.finding language plpgsql as 'begin end'";

/// The admin works for tenants 1 and 2, and invites one client to a project of each.
async fn agency() -> App {
    let app = App::of_tenants(&tenants_file("sharing.sql")).await;
    app.change(&format!(
        "create table org_members (org_id bigint references orgs, user_id uuid references auth.users, primary key (org_id, user_id));
         insert into org_members select org_id, id from profiles where name in ('Ann', 'Bob', 'SECRET Amy', 'SECRET Zed');
         insert into org_members values (1, '{0}'), (2, '{0}');
         update projects set owner_id = '{0}' where id = 2;
         create policy agency on orgs to authenticated using (id in (select org_id from org_members where user_id = auth.uid()));
         create policy agency on projects to authenticated using (org_id in (select id from orgs));
         create policy agency on labels to authenticated using (org_id in (select id from orgs));
         create policy agency on profiles to authenticated using (id in (select user_id from org_members where org_id < 3));
         create policy agency on storage.objects to authenticated using (name !~ '^(z|3)/');
         update profiles set org_id = 1 where id = '{0}';
         drop policy \"Members\" on reactions;
         select guestpass.set_tenant('{{org_id}}', members => 'org_members');
         {NO_CATALOG_CHECKS}",
        app.admin.id
    ))
    .await;
    app.admin.invite_with(&tablo("2"), json!({ "email": app.client.email })).await.ok();
    app
}

/// What the comparison reported: the objects of its findings, and those of its warnings.
fn leaks(report: &Value) -> [Vec<&str>; 2] {
    ["findings", "warnings"].map(|part| {
        let all = report[part].as_array().unwrap().iter();
        let of_rows = all.filter(|each| each["problem"].as_str().unwrap().starts_with("A guest of tablo"));
        of_rows.map(|each| each["object"].as_str().unwrap()).collect()
    })
}

fn opened(table: &str, test: &str) -> String {
    format!(
        "do $$ declare v_name name; begin
           for v_name in select polname from guestpass.our_policies('{table}') where not polpermissive and polcmd in ('r', '*') loop
             execute format($alter$ alter policy %I on {table} using ({test}) $alter$, v_name);
           end loop;
         end $$;"
    )
}

#[tokio::test]
async fn each_planted_leak_is_found_and_a_guests_own_rows_are_not() {
    let app = agency().await;
    app.change(&format!(
        "insert into comments (task_id, author_id) values (1, '{0}');
         create policy shy on comments as restrictive to authenticated using (author_id <> '{0}');
         insert into storage.objects (bucket_id, name, owner_id) values ('files', 'z/mine.pdf', '{0}');
         insert into attachments (task_id, path) values (1, 'z/mine.pdf')",
        app.client.id
    ))
    .await;
    let table = |name: &str, columns: &str, members_read: &str, rows: &str| {
        format!(
            "create table {name} ({columns}); alter table {name} enable row level security;
             create policy members on {name} to authenticated using ({members_read});
             insert into {name} values {rows};"
        )
    };
    let of_tenant = "org_id in (select id from orgs)";

    let report = audit_json(&app.world, &[]).await;

    assert_eq!(leaks(&report), [[""; 0]; 2], "{report:#}");
    assert_eq!((&report["sample"]["tablos"], &report["tenant"]["source"]), (&json!(2), &json!("declared")));
    let skipped =
        json!([{ "object": "public.reactions", "reason": "members do not read it through the Data API" }]);
    assert_eq!(report["sample"]["skipped"], skipped);
    let size = format!("Rows: checked {} rows that guests of 2 tablos read", report["sample"]["rows"]);
    audit(&app.world, &[]).await.exits(0).says(&size).says("Data API: public.reactions");

    let cases: [(String, &[&str], &[&str]); 7] = [
        // The admin reads all of these, as a member of both tenants.
        (opened("subtasks", "id in (1, 3)"), &["public.subtasks"], &[]),
        (
            opened("profiles", "name = 'SECRET Zed'") + &opened("storage.objects", "name ~ '^[b2]/' or bucket_id = 'payroll'"),
            &["bucket files", "bucket media", "public.profiles"],
            &[],
        ),
        (
            "do $$ declare v_view regclass; begin
               for v_view in select c.oid from pg_class c where relname like 'visible_tasks%'
                 and guestpass.column_names(c.oid) = '{id, guestpass_tablo}'
               loop
                 execute format('create or replace view %s as select id, project_id as guestpass_tablo from public.tasks', v_view);
               end loop;
             end $$;"
                .to_owned()
                + &opened("time_entries", "true"),
            &["public.attachments", "public.subtasks"],
            &["public.time_entries"],
        ),
        (
            table("rates", "id int primary key, org_id bigint, price int", of_tenant, "(1, null, 5), (2, 2, 7)")
                + "select guestpass.share_lookup('rates', '{price}');"
                + &table("notes", "id int primary key, ref bigint, project_id bigint not null references projects", "true", "(1, 1, 4)")
                + "select guestpass.link('notes', 'ref', 'tasks'), guestpass.share('notes', via => 'ref');",
            &["public.notes", "public.rates"],
            &[],
        ),
        (
            "create view titles with (security_invoker) as select id, project_id, title from tasks;
             select guestpass.share('titles'); alter view titles reset (security_invoker);"
                .into(),
            &["public.titles"],
            &[],
        ),
        (
            table("templates", "id int primary key, org_id bigint references orgs", "true", "(1, 3)")
                + "alter table subtasks add template_id int references templates; update subtasks set template_id = 1;
                   select guestpass.share('subtasks', '{*}'), guestpass.share_referenced('templates', '{id}', any_tenant => true);",
            &[],
            &[],
        ),
        // With the wrong tenant, only the host's own policies still tell.
        (
            "select guestpass.set_tenant('{}'); update tasks set assignee_id = '00000000-0000-4000-8000-00000000000d' where id = 6".into(),
            &[],
            &["public.profiles"],
        ),
    ];
    for (plant, findings, warnings) in cases {
        app.change(&plant).await;

        let report = audit_json(&app.world, &[]).await;

        // A leak may open further rows, through those that it shows.
        for (found, planted) in leaks(&report).into_iter().zip([findings, warnings]) {
            let has_all = planted.iter().all(|object| found.contains(object));
            assert!(has_all && found.is_empty() == planted.is_empty(), "{plant}: found {found:?}");
        }
        // What was not changed by hand is a wrong call, which its fix takes back.
        app.change("select guestpass.rewrite_policies('projects')").await;
        for finding in report["findings"].as_array().unwrap().iter().filter(|_| !plant.starts_with("do ")) {
            app.change(finding["fix"].as_str().unwrap()).await;
        }
    }
}

#[tokio::test]
async fn the_sample_is_bounded_by_rows_and_by_time_and_says_so() {
    let app = agency().await;
    app.change(
        "insert into subtasks select id, 1 from generate_series(100, 1200) id;
         create function slowly() returns boolean language sql as 'select pg_sleep(30) is null';
         create policy slow on labels as restrictive to authenticated using (slowly());
         create policy own on projects as restrictive to authenticated using (id <> 2);",
    )
    .await;
    app.change(&opened("time_entries", "true")).await;

    let report = audit_json(&app.world, &[]).await;

    let sample = &report["sample"];
    assert_eq!((&sample["partial"], &sample["without_admin"]), (&json!(["public.subtasks"]), &json!(["2"])));
    assert_eq!(
        sample["skipped"][0],
        json!({ "object": "public.labels", "reason": "reading it took too long" })
    );
    assert_eq!(leaks(&report)[1], ["public.time_entries"], "a later call goes on after the slow table");
}
