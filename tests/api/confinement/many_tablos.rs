//! A guest of 2,000 tablos, among 10,000 other guests, costs something for each tablo and not for each pair of them.

use super::*;

const TABLOS: i64 = 2000;

/// Runs the statement in a transaction that is undone, and gives the rows and index entries that it read of guestpass's tables.
async fn rows_read(app: &App, role: &str, user: uuid::Uuid, statement: &str) -> i64 {
    let db = app.world.project.connect_superuser().await.unwrap();
    let request = format!(
        r#"begin; set local role {role}; set local request.jwt.claims = '{{"sub": "{user}", "role": "{role}"}}';
           set local request.headers = '{{"x-guestpass": "client"}}'; {statement}; reset role"#
    );
    db.batch_execute(&request).await.unwrap();
    let read = "select sum(pg_stat_get_xact_tuples_returned(oid))::bigint from pg_class where relnamespace = 'guestpass'::regnamespace";
    db.query_one(read, &[]).await.unwrap().get(0)
}

#[tokio::test]
async fn reading_promoting_and_erasing_take_rows_in_proportion_to_the_tablos() {
    let app = App::shared().await;
    let (client, member) = (app.client.id, app.world.member().await.id);
    app.world.api.kill().await;
    let crowd = format!(
        "set session_replication_role = replica;
         insert into public.projects (id, title) select n, 'Tablo' from generate_series(1001, 1000 + {TABLOS}) n;
         create temporary view others as select md5(n::text)::uuid as id from generate_series(1, 10000) n;
         create temporary view tablos as select id::text from public.projects where id > 1000;
         insert into guestpass.clients (user_id) select id from others union all select '{member}';
         insert into guestpass.access (tablo_id, user_id) select id, '{client}'::uuid from tablos union all select '1', id from others;
         insert into guestpass.member_access (tablo_id, user_id) select id, '{member}'::uuid from tablos union all select '2', id from others;
         insert into guestpass.grants (tablo_id, user_id)
           select tablo_id, user_id from guestpass.access union all select tablo_id, user_id from guestpass.member_access on conflict do nothing;
         analyze guestpass.access, guestpass.member_access, guestpass.grants, guestpass.clients"
    );
    app.world.project.connect_superuser().await.unwrap().batch_execute(&crowd).await.unwrap();

    for (role, user, statement) in [
        ("guestpass_client", client, "select from public.projects where id = 1001".to_owned()),
        ("guestpass_client", member, "select from public.projects where id = 1001".to_owned()),
        ("service_role", client, format!("select public.guestpass_promote('{client}')")),
        ("service_role", client, format!("select public.guestpass_begin_erasure('{client}')")),
    ] {
        let rows = rows_read(&app, role, user, &statement).await;
        assert!((TABLOS..50 * TABLOS).contains(&rows), "{statement} read {rows} rows");
    }
}
