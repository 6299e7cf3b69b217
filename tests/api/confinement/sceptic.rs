//! Every way in that a client could try, on the careless app.

use std::collections::BTreeMap;

use super::*;

const METHODS: [Method; 6] =
    [Method::GET, Method::HEAD, Method::POST, Method::PATCH, Method::PUT, Method::DELETE];
const SHARED: [&str; 4] = ["projects", "tasks", "comments", "task_titles"];
const FILES: &str = "select bucket_id || ':' || name from storage.objects order by 1";

/// Promises 21 and 25.
#[tokio::test]
async fn a_client_reaches_what_was_shared_and_nothing_else_in_the_catalog() {
    let app = App::shared().await;
    let before = app.world.db.snapshot().await;

    let embedded = "/projects?select=id,title,tasks!tasks_project_id_fkey(title,comments(body))";
    assert_eq!(
        app.get(embedded).await.ok(),
        json!([{ "id": 1, "title": "Bridge", "tasks": [{ "title": "Survey", "comments": [{ "body": "Looks good" }] }] }])
    );
    assert_eq!(app.ids("task_titles").await, [1]);
    assert_eq!(app.get("/rpc/progress").await.ok(), 1);
    assert_eq!(read_as(&app.world.db, app.client.id, FILES).await, ["files:1/plan.pdf"]);

    let (relations, functions) = catalog(&app.world).await;
    for (schema, path) in &functions {
        let is_shared = (schema.as_str(), path.as_str()) == ("public", "/rpc/progress");
        for spelling in spellings(path) {
            for method in [Method::GET, Method::HEAD, Method::POST] {
                let reply = attempt(&app, schema, method, &spelling, json!({})).await;
                assert!(is_shared || reply.status >= 400, "{schema} {spelling}: {reply:?}");
            }
        }
    }
    for name in &relations {
        for spelling in spellings(&format!("/{name}")) {
            for method in METHODS {
                let may_read =
                    SHARED.contains(&name.as_str()) && [Method::GET, Method::HEAD].contains(&method);
                let path = format!("{spelling}?id=eq.1");
                let reply = attempt(&app, "public", method.clone(), &path, json!({ "id": 1 })).await;
                assert!(may_read || reply.status >= 400, "{method} {path}: {reply:?}");
            }
        }
        for from in SHARED.iter().filter(|_| !SHARED.contains(&name.as_str())) {
            for query in [format!("id,{name}(*)"), format!("id,{name}!inner()"), format!("id,{name}(count)")]
            {
                let reply =
                    attempt(&app, "public", Method::GET, &format!("/{from}?select={query}"), json!({})).await;
                assert!(reply.status >= 300, "{from} with {query}: {reply:?}");
            }
        }
    }
    for path in [
        "/",
        "/projects",
        "/projects?select=budget",
        "/projects?select=id&budget=gt.0",
        "/projects?select=id&order=budget",
        "/projects?select=row_to_json",
        "/tasks?select=cost",
        "/tasks?select=id&cost=like.S*",
        "/tasks?select=projects!tasks_project_id_fkey(budget)",
        "/comments?select=bills(*)",
        "/rpc/progress?everything=true",
    ] {
        assert_eq!(app.get(path).await.code(), "42501", "{path}");
    }

    app.client.guard().await.refused(401, "client_not_allowed");
    app.client.invite(&app.project, &address()).await.refused(401, "client_not_allowed");
    assert_eq!(
        app.world.db.column::<uuid::Uuid>("select user_id from public.staff", &[]).await,
        [app.admin.id]
    );
    app.world.db.assert_unchanged(&before).await;
}

/// Promise 23.
#[tokio::test]
async fn members_strangers_and_the_secret_key_get_the_same_answers_before_and_after() {
    let supabase = careless_project().await;
    let email = address();
    supabase.auth.user_with_hash(&email, &supabase.db.cheap_hash(PASSWORD).await).await;
    let session = supabase.auth.sign_in(&email, PASSWORD).await.ok();
    let tokens = [session["access_token"].as_str(), None, Some(&supabase.keys().service_role.clone())]
        .map(|token| token.map(String::from));
    let (relations, functions) = catalog(&supabase).await;
    let reads = relations.iter().map(|name| ("public".to_owned(), format!("/{name}")));
    let requests: Vec<_> =
        reads.chain(functions).chain([("public".into(), "/tasks?select=cost".into())]).collect();
    let before = answers(&supabase, &tokens, &requests).await;
    assert!(before.values().filter(|answer| answer.starts_with("200 ran")).count() > 40, "{before:#?}");

    let folder = TempDir::new().unwrap();
    init(folder.path(), &["--tablos", "public.projects", "--admin-when", OWNER_INVITES]).await.exits(0);
    supabase.project.migrate(&files_in(folder.path())).await.unwrap();
    // Without the revoke that takes a table from PUBLIC, which is the host's change and not guestpass's.
    supabase.db.script(&careless_file("sharing.sql").replace("revoke select", "-- ")).await;
    supabase.project.reload_schema().await.unwrap();

    assert_eq!(answers(&supabase, &tokens, &requests).await, before);
    let write = Some(json!({ "id": 9, "project_id": 2 }));
    supabase.rest.call(tokens[0].as_deref(), Method::POST, "/tasks", write.as_ref()).await.is(201);
    supabase.rest.call(tokens[0].as_deref(), Method::DELETE, "/projects?id=eq.2", None).await.is(204);
}

/// Promise 22.
#[tokio::test]
async fn what_the_host_adds_later_is_shut() {
    let app = App::shared().await;

    app.change(
        "create table public.later (id int); grant select on public.later to public;
         create view public.later_view as select id from public.invoices;
         create function public.later_call() returns int language sql security definer return 1;
         alter table public.comments add column later text;
         create policy later on public.comments using (true);
         create policy later on storage.objects using (true);
         grant insert, update, delete on public.comments to public;
         create function public.progress(later text) returns int language sql security definer return 1",
    )
    .await;

    for path in
        ["/later", "/later_view", "/rpc/later_call", "/comments?select=later", "/rpc/progress?later=x"]
    {
        assert_eq!(app.get(path).await.code(), "42501", "{path}");
    }
    let delete = attempt(&app, "public", Method::DELETE, "/comments?id=eq.1", json!({})).await;
    assert_eq!(delete.code(), "42501");
    assert_eq!(app.ids("comments").await, [1]);
    assert_eq!(read_as(&app.world.db, app.client.id, FILES).await, ["files:1/plan.pdf"]);

    // A function made anew is not the one that was shared, and a policy that a cascade took is missed.
    app.change(
        "drop function public.progress(text), public.progress();
         create function public.progress() returns int language sql security definer return 1;
         create or replace view public.task_titles as select id, title from public.tasks;
         alter table public.tasks drop column internal cascade",
    )
    .await;
    for path in ["/rpc/progress", "/task_titles", "/tasks?select=id", "/comments?select=id"] {
        assert_eq!(app.get(path).await.code(), "42501", "{path}");
    }
    // An embed does not pass the gate, and the host's policy with no `to` clause would let it read every comment.
    for table in ["tasks", "comments"] {
        let query = format!("select id::text from public.{table}");
        assert_eq!(read_as(&app.world.db, app.client.id, &query).await, [""; 0], "{table}");
    }
}

/// Promise 24.
#[tokio::test]
async fn cancelling_removing_banning_and_deleting_shut_an_open_session_out() {
    let app = App::shared().await;
    let App { world, admin, client, project } = &app;
    let sees = async |user: &Actor| {
        let rows = world.rest.call(Some(&user.token), Method::GET, "/comments?select=id", None).await.ok();
        let files = read_as(&world.db, user.id, FILES).await;
        assert_eq!(rows == json!([]), files.is_empty());
        !files.is_empty()
    };

    let invitee = world.invitee(admin, project).await;
    let mut by_recovery = client.with_token(world.auth.open_recovery_link(&invitee.email).await);
    by_recovery.id = invitee.id;
    assert!(sees(&by_recovery).await);
    admin.cancel(project, invitee.invite_id).await.ok();
    assert!(!sees(&by_recovery).await);

    admin.remove(project, client.id).await.ok();
    assert!(!sees(client).await);
    admin.invite(project, &client.email).await.ok();
    world.auth.update_user(client.id, json!({ "ban_duration": "1h" })).await.ok();
    assert!(!sees(client).await);
    world.auth.update_user(client.id, json!({ "ban_duration": "none" })).await.ok();

    let reuse =
        format!("insert into public.projects (id, title, owner_id) values (1, 'Reused', '{}')", admin.id);
    for ending in [
        "delete from public.projects where id = 1",
        "truncate public.projects cascade",
        "update public.projects set id = 5",
    ] {
        admin.invite(project, &client.email).await.ok();
        let pending = world.invitee(admin, project).await;
        assert_eq!(app.ids("projects").await, [1]);

        world.db.script(&format!("{ending}; {reuse}")).await;

        assert_eq!(app.ids("projects").await, [0; 0], "{ending}");
        pending.link.assert_dead(410, "invite_cancelled").await;
        assert_eq!(admin.clients(project, "").await.ok()["clients"], json!([]));
        assert_eq!((admin.pending(project).await.len(), admin.history(project).await.len()), (0, 0));
    }
}

/// Promises 24 and 30, where guestpass keeps the access itself.
#[tokio::test]
async fn roles_end_dates_erasure_and_promotion_work_on_the_adapter_of_init() {
    let app = App::shared().await;
    let App { world, admin, client, project } = &app;
    let commenting =
        async || read_as(&world.db, client.id, "select guestpass_policy.tablo_ids('commenter')").await;
    assert_eq!(commenting().await, [""; 0]);
    let terms = json!({ "email": client.email, "role": "commenter", "accessEndsAt": in_hours(1) });
    admin.invite_with(project, terms).await.ok();
    assert_eq!(commenting().await, ["1"]);

    let erased = world.client(admin, project).await;
    world.operator().erase(erased.id).await.ok();
    world.db.assert_erased(erased.id, &[&erased.email]).await;

    let promoted = world.client(admin, project).await;
    world.operator().promote(promoted.id).await.ok();
    let member = world.sign_in(&promoted.email, PASSWORD).await;
    member.guard().await.ok();
    world.rest.call(Some(&member.token), Method::GET, "/invoices", None).await.ok();
    audit(world, &[]).await.exits(0);

    world.api.kill().await;
    world.db.age_end_dates(client.id, "2 hours").await;
    assert_eq!((app.ids("comments").await, read_as(&world.db, client.id, FILES).await), (vec![], vec![]));
}

/// Promise 21, from the moment the account exists.
#[tokio::test]
async fn an_account_has_the_role_before_guestpass_hears_that_it_was_made() {
    use xtask::stack::{Fault, Rule};
    let (world, admin, tablo) = scene().await;
    let (email, by_older_api) = (address(), world.db.add_client_accounts(1).await.remove(0));
    let role = async |email: &str| world.db.user(world.db.account(email).await).await["role"].clone();

    let hold = world.gateway.inject(Rule::new(Fault::HoldAfter).method("POST").path("/admin/users").times(1));
    let look = async {
        hold.reached().await;
        assert_eq!(role(&email).await, "guestpass_client");
        hold.release();
    };
    tokio::join!(admin.invite(&tablo, &email), look).0.ok();

    assert_eq!(role(&by_older_api).await, "authenticated");
    admin.invite(&tablo, &by_older_api).await.ok();
    assert_eq!(role(&by_older_api).await, "guestpass_client");
}

/// The exposed relations, and the schema and path of each exposed function.
async fn catalog(supabase: &Supabase) -> (Vec<String>, Vec<(String, String)>) {
    let relations = "select relname::text from pg_class
                     where relnamespace = 'public'::regnamespace and relkind in ('r', 'v', 'm') order by 1";
    let functions = "select distinct pronamespace::regnamespace || ' /rpc/' || proname from pg_proc
                     where pronamespace::regnamespace::text in ('public', 'api') order by 1";
    let split =
        |line: &String| line.split_once(' ').map(|(schema, path)| (schema.into(), path.into())).unwrap();
    let functions: Vec<_> = supabase.db.column(functions, &[]).await.iter().map(split).collect();
    assert!(functions.len() >= 8);
    (supabase.db.column(relations, &[]).await, functions)
}

fn spellings(path: &str) -> Vec<String> {
    let encoded: String =
        path.bytes().map(|byte| if byte == b'/' { "/".into() } else { format!("%{byte:02X}") }).collect();
    let first_letter = format!("/%{:02x}{}", path.as_bytes()[1], &path[2..]);
    vec![
        path.into(),
        encoded,
        first_letter,
        format!("{path}/"),
        format!("/{path}"),
        format!("/tasks/..%2F{}", &path[1..]),
    ]
}

async fn attempt(app: &App, schema: &str, method: Method, path: &str, body: Value) -> Reply {
    let reply = request(&app.world, Some(&app.client.token), schema, method, path, body).await;
    assert!(!reply.text.contains("SECRET") && !reply.text.contains("777777"), "{path}: {reply:?}");
    reply
}

async fn request(
    supabase: &Supabase,
    token: Option<&str>,
    schema: &str,
    method: Method,
    path: &str,
    body: Value,
) -> Reply {
    let has_body = ![Method::GET, Method::HEAD].contains(&method);
    let mut request = supabase.rest.http.request(method, path).header("apikey", &supabase.keys().publishable);
    request = request.header("accept-profile", schema).header("content-profile", schema);
    if let Some(token) = token {
        request = request.bearer_auth(token);
    }
    if has_body { request.json(&body) } else { request }.reply().await
}

/// The status, the header of the app's own pre-request function, and the body of each read.
async fn answers(
    supabase: &Supabase,
    tokens: &[Option<String>],
    requests: &[(String, String)],
) -> BTreeMap<String, String> {
    let mut all = BTreeMap::new();
    for (who, token) in tokens.iter().enumerate() {
        for (schema, path) in requests {
            let reply = request(supabase, token.as_deref(), schema, Method::GET, path, json!({})).await;
            let body = if reply.status == 200 { &reply.text } else { reply.code() };
            all.insert(
                format!("{who} {schema} {path}"),
                format!("{} {} {body}", reply.status, reply.header("x-app")),
            );
        }
    }
    all
}
