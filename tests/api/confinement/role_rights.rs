//! Promise 34: the client role has what a member's request relies on, or the audit says that it lacks it.

use super::*;

#[tokio::test]
async fn extensions_and_sequences_work_for_a_client_as_for_a_member() {
    let supabase = careless_project().await;
    let extensions = "create extension citext schema extensions; create extension pg_trgm schema extensions;
                      create schema kinds authorization postgres; grant usage on schema kinds to authenticated";
    supabase.project.connect_superuser().await.unwrap().batch_execute(extensions).await.unwrap();
    let app = App::adopt(
        supabase,
        "revoke select on public.rates from public;
         create type kinds.colour as enum ('red');
         create table public.tags (
           id bigserial primary key, project_id bigint references public.projects, name extensions.citext, colour kinds.colour
         );
         alter table public.tags enable row level security;
         insert into public.tags (project_id, name) values (1, 'Urgent');
         create function public.likeness(word text) returns real language plpgsql stable
           as 'begin return (select max(similarity(name::text, word)) from tags); end';
         select guestpass.share('public.tags'), guestpass.share_function('public.likeness(text)');
         grant insert (project_id, name, colour) on public.tags to guestpass_client;",
    )
    .await;

    assert_eq!(app.get("/tags?select=name&name=eq.urgent").await.ok(), json!([{ "name": "Urgent" }]));
    assert_eq!(app.get("/rpc/likeness?word=urgent").await.ok(), json!(1));
    let tag = json!({ "project_id": 1, "name": "Later", "colour": "red" });
    app.world.rest.call(Some(&app.client.token), Method::POST, "/tags", Some(&tag)).await.is(201);
    let report = audit_json(&app.world, &["--as", &app.client.email]).await;
    assert!(report["passed"] == true && !report.to_string().contains("pg_stat_statements"), "{report:#}");

    for (plant, object) in [
        ("revoke usage on schema extensions from guestpass_client", "schema extensions"),
        ("revoke usage on schema kinds from guestpass_client", "schema kinds"),
        ("revoke usage on sequence public.tags_id_seq from guestpass_client", "public.tags_id_seq"),
    ] {
        assert_found_and_mended(&app.world, plant, object).await;
    }
    app.change("select guestpass.unshare('public.tags')").await;
    let may_draw = "select has_sequence_privilege('guestpass_client', 'public.tags_id_seq', 'usage')";
    assert!(!app.world.db.value::<bool>(may_draw, &[]).await);
}

#[tokio::test]
async fn what_would_fail_a_clients_request_fails_the_audit_and_its_fix_mends_it() {
    let app = App::of_tenants(&tenants_file("sharing.sql")).await;
    app.change(
        "create function public.who() returns uuid language plpgsql as 'begin return auth.uid(); end';
         create function public.stamp() returns text language plpgsql as 'begin return 1; end';
         revoke execute on function public.stamp from public",
    )
    .await;
    let reads_invoices = "as restrictive using (exists (select from public.invoices))";
    let policy = |name: &str, table: &str, change: &str| {
        format!(r#"alter policy "guestpass: {name}" on {table} {change}"#)
    };
    let pre_request = "create function public.check_plan() returns void language plpgsql as 'begin perform from public.invoices; end';
        do $$ begin
          execute format('alter role authenticator in database %I set pgrst.db_pre_request = ''public.check_plan''', current_database());
        end $$; select guestpass.confine_clients()";

    for (plant, object) in [
        (&*format!("create policy paid on tasks {reads_invoices}"), "public.tasks"),
        (&format!("create policy paid on profiles {reads_invoices}"), "public.profiles"),
        (&format!("create policy paid on storage.objects {reads_invoices}"), "storage.objects"),
        // It fails only when it meets a row.
        ("create policy who on subtasks as restrictive using (who() is not null or id > 0)", "public.subtasks"),
        ("create policy paid on comments as restrictive for insert with check (exists (select from invoices))", "public.comments"),
        ("alter table comments add stamp text default stamp()", "public.comments"),
        ("revoke select (title) on subtasks from guestpass_client", "public.subtasks"),
        ("revoke insert on comments from guestpass_client", "public.comments"),
        (
            "create function public.billed() returns bigint language sql stable as 'select count(*) from public.invoices';
             select guestpass.share_function('public.billed()')",
            "public.billed()",
        ),
        (pre_request, "gate"),
        // Rules that were tampered with.
        (&policy("what clients may insert", "comments", "with check (true)"), "public.comments"),
        (&policy("what clients may update", "storage.objects", "using (true)"), "storage.objects"),
        (&policy("members read files as guests", "storage.objects", "using (true)"), "storage.objects"),
        (&policy("clients keep to their tablos", "profiles", "using (true)"), "public.profiles"),
        (&policy("clients keep to their tablos", "time_entries", "using (true)"), "public.time_entries"),
        (r#"drop policy "guestpass: what clients may delete" on comments"#, "public.comments"),
        ("grant update (title) on tasks to guestpass_client", "public.tasks"),
        ("grant insert on comments to guestpass_client", "public.comments"),
        ("grant insert on statuses to guestpass_client", "public.statuses"),
        ("grant select (salary) on profiles to guestpass_client", "public.profiles"),
    ] {
        assert_found_and_mended(&app.world, plant, object).await;
    }

    assert_eq!(app.ids("comments").await, [1, 2]);
    assert_eq!(app.ids("subtasks").await, [1]);
}

/// Storage's role belongs to the cluster, which other tests share, so the change is never committed.
#[tokio::test]
async fn the_audit_names_a_buckets_writes_a_public_or_missing_bucket_and_a_storage_that_cannot_take_the_role()
{
    let app = App::shared().await;

    let warnings = app
        .change(
            "select guestpass.share_bucket('logos'), guestpass.share_bucket('from config');
             grant insert on storage.objects to guestpass_client",
        )
        .await;

    assert!(
        warnings.contains("shared and public") && warnings.contains("no bucket 'from config'"),
        "{warnings}"
    );
    let privileges = async || {
        let reach = audit_json(&app.world, &[]).await["reach"].as_array().unwrap().clone();
        Value::from_iter(
            reach.iter().filter(|each| each["kind"] == "bucket").map(|each| each["privileges"].clone()),
        )
    };
    assert_eq!(privileges().await, json!([["select", "insert"], ["select", "insert"], ["select", "insert"]]));
    let report = audit(&app.world, &[]).await;
    report
        .exits(0)
        .says("bucket logos: It is shared and public")
        .says("bucket from config: It is shared, and there is no");
    report.says("It covers every shared bucket").says("select guestpass.allow_uploads('files');");
    app.change("select guestpass.allow_uploads('files')").await;
    assert_eq!(privileges().await, json!([["select", "insert", "update", "delete"], ["select"], ["select"]]));

    let mut superuser = app.world.project.connect_superuser().await.unwrap();
    let transaction = superuser.transaction().await.unwrap();
    transaction.batch_execute("revoke authenticator from supabase_storage_admin").await.unwrap();
    let fixes = "select fix from guestpass.findings()";
    let fix: String = transaction.query_one(fixes, &[]).await.unwrap().get(0);
    transaction.batch_execute(&fix).await.unwrap();
    assert_eq!(transaction.query(fixes, &[]).await.unwrap().len(), 0);
}
