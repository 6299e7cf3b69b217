//! `X-Guestpass-Preview`: promises 42 and 29.

use super::*;
use crate::user_tokens::second_factor::enrol;

const FUNCTIONS: &str = "
    create function my_tablos(role text default null) returns setof text language sql stable
      as 'select guestpass_policy.tablo_ids(role)';
    create function my_invoices() returns setof text language sql stable security definer
      as 'select memo from invoices where org_id = my_org()';
    create function add_status() returns void language sql security definer
      as $$ insert into statuses values (9, 'New') $$;
    select guestpass.share_function(each) from unnest('{my_tablos(text), my_invoices(), add_status()}'::regprocedure[]) each;
    update profiles set org_id = 1, name = 'SECRET admin' where id = (select id from auth.users where email = 'admin@agency.test')";

#[tokio::test]
async fn an_admin_reads_what_a_client_of_that_tablo_alone_would_and_writes_nothing() {
    let app = Tenants::start().await;
    app.migrate(FUNCTIONS).await;
    let client = app.client(&[("1", "viewer")]).await;
    // A preview has no rows of its own.
    app.world.db.execute("delete from profiles where id = $1", &[&client.id]).await;
    let data_api = async |caller: &Caller<'_>| {
        let mut answers = caller.everything().await;
        answers.retain(|answer| answer.starts_with("GET"));
        answers
    };
    let own_view = data_api(&Caller::new(&app.world, &app.admin)).await;
    assert!(own_view.concat().contains("SECRET margin"), "{own_view:#?}");

    for preview in [
        Caller::new(&app.world, &app.admin).previewing("1"),
        Caller::new(&app.world, &app.admin).with_header().previewing("%31"),
    ] {
        assert_eq!(data_api(&preview).await, data_api(&client).await);
        preview
            .reads(&[
                ("GET /tasks?select=title", "Survey, Paint"),
                ("POST /rpc/my_tablos {'role': 'viewer'}", "1"),
                ("GET /rpc/my_tablos?role=commenter", ""),
                ("GET /rpc/my_invoices", ""),
                ("LIST media", ""),
            ])
            .await;
        preview.is_refused(&["GET /invoices", "GET /profiles?select=salary", "GET /rpc/my_org"]).await;
        preview
            .fails_with(
                "PT403",
                &[
                    "POST /reactions {'target_type': 'task', 'target_id': '1', 'user_id': '$me'}",
                    "PATCH /tasks?id=eq.1 {'is_approved': true}",
                    "DELETE /comments?id=eq.1",
                ],
            )
            .await;
        preview.fails_with("25006", &["POST /rpc/add_status {}", "POST /rp%63/add_status {}"]).await;
    }
    assert_eq!(data_api(&Caller::new(&app.world, &app.admin)).await, own_view);
    client.send("POST /rpc/add_status {}", "").await.unwrap();

    anyone_else_is_refused(&app).await;
}

async fn anyone_else_is_refused(app: &Tenants) {
    let world = &app.world;
    let refusal = async |token: Option<&str>, id: &str| {
        let request = world.rest.request(token, Method::GET, "/statuses");
        let reply = request.header("x-guestpass-preview", id).reply().await;
        assert!(reply.status == 200 || reply.status == 403, "{id}: {reply:?}");
        reply.body["hint"].as_str().map(str::to_owned)
    };
    let client = world.client(&app.admin, &tablo("1")).await;
    let (guest, link) = app.invited_member().await;
    guest.accept(&link).await.ok();
    let admin = Some(app.admin.token.as_str());

    for token in [None, Some(&client.token), Some(&guest.token), Some(&world.keys().service_role)] {
        assert_eq!(refusal(token.map(String::as_str), "1").await.as_deref(), Some("forbidden"));
    }
    for id in ["", "99", "01", "1,2", "1/", "%2531", "%", "%00", "%ff", "1' or true"] {
        assert_eq!(refusal(admin, id).await.as_deref(), Some("forbidden"), "{id}");
    }

    // Supabase Lite has no such table.
    let factors = "set role supabase_auth_admin; create table if not exists auth.mfa_factors (user_id uuid, status text)";
    world.project.connect_superuser().await.unwrap().batch_execute(factors).await.unwrap();
    let with_factor = enrol(world, &app.admin).await;
    assert_eq!(refusal(admin, "1").await.as_deref(), Some("mfa_required"));
    assert_eq!(refusal(Some(&with_factor.token), "1").await, None);
    let ban = "update auth.users set banned_until = now() + interval '1 day' where id = $1";
    world.db.execute(ban, &[&app.admin.id]).await;
    assert_eq!(refusal(Some(&with_factor.token), "1").await.as_deref(), Some("forbidden"));
}
