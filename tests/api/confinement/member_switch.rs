//! `X-Guestpass: client`, on which the gate treats a member as a client for one request: promise 35.

use tokio::task::JoinSet;

use super::*;

const AS_CLIENT: Headers = &[("x-guestpass", "client")];
const ROLE: &str = "/rpc/role";
const SHARE_ROLE: &str = "create function public.role() returns text language sql stable return current_user;
                          select guestpass.share_function('public.role()');";

type Headers<'a> = &'a [(&'a str, &'a str)];

#[tokio::test]
async fn only_the_exact_header_switches_a_member_and_only_a_guest_calls_a_function_then() {
    let (app, guest) = app_with_guest().await;
    let App { world, admin, client, .. } = &app;
    let role =
        async |token: Option<&str>, headers: Headers<'_>| get(&world.rest, token, ROLE, headers).await.ok();
    let guests_role = async |headers: Headers<'_>| role(Some(&guest.token), headers).await;

    assert_eq!(guests_role(AS_CLIENT).await, "guestpass_client");
    assert_eq!(guests_role(&[]).await, "authenticated");
    for header in [
        ("x-guestpass", ""),
        ("x-guestpass", "Client"),
        ("x-guestpass", "clients"),
        ("x-guestpass", "client, client"),
        ("x-guestpass", "\"client\""),
        ("x-guestpass", "service_role"),
        ("x_guestpass", "client"),
        ("x-guestpass-role", "client"),
        ("x-other", "x-guestpass"),
        ("x-other", r#"", "x-guestpass": "client"#),
        ("cookie", "x-guestpass=client"),
    ] {
        assert_eq!(guests_role(&[header]).await, "authenticated", "{header:?}");
    }

    assert_eq!(role(None, AS_CLIENT).await, "anon");
    assert_eq!(role(Some(&world.keys().service_role), AS_CLIENT).await, "service_role");
    let is_refused = async |user: &Actor| {
        let reply = get(&world.rest, Some(&user.token), ROLE, AS_CLIENT).await;
        reply.body["code"] == "42501"
    };
    assert!(is_refused(admin).await);
    for value in ["client", "member"] {
        assert_eq!(role(Some(&client.token), &[("x-guestpass", value)]).await, "guestpass_client");
    }

    // With no server running, so that only the clock ends the access.
    world.api.kill().await;
    let end =
        "update guestpass.grants set ends_at = now() + $2::int * interval '1 second' where user_id = $1";
    for seconds in [-1, 3600] {
        assert_eq!(world.db.execute(end, &[&guest.id, &seconds]).await, 1);
        assert_eq!(is_refused(&guest).await, seconds < 0);
    }
    world.db.script("delete from guestpass.member_access").await;
    assert!(is_refused(&guest).await);
}

#[tokio::test]
async fn a_switched_request_gets_a_clients_answers_and_the_members_own_stay_as_they_were() {
    let app = App::shared().await;
    let (world, member) = (&app.world, app.world.member().await);
    // A schema that clients may use and members may not, with the name of a shared function in it.
    app.change("revoke usage on schema api from public; grant usage on schema api to guestpass_client").await;
    let answers = async |user: &Actor, headers: Headers<'_>| {
        let mut all = Vec::new();
        for (schema, path) in [
            ("public", "/projects?select=id,title,tasks!tasks_project_id_fkey(title,comments(body))"),
            ("public", "/projects?select=budget"),
            ("public", "/tasks?select=id"),
            ("public", "/tasks?select=cost"),
            ("public", "/invoices"),
            ("public", "/posts"),
            ("public", "/rpc/progress"),
            ("public", "/rpc/search"),
            ("public", "/rpc/%73earch"),
            ("api", "/rpc/progress"),
        ] {
            let headers = [headers, &[("accept-profile", schema)]].concat();
            let reply = get(&world.rest, Some(&user.token), path, &headers).await;
            all.push(format!("{schema} {path}: {reply:?}"));
        }
        all
    };
    let before = answers(&member, &[]).await;
    for answer in answers(&member, AS_CLIENT).await {
        assert!(answer.contains("42501") || answer.contains("[]"), "before they are a guest: {answer}");
    }

    give_access(&app, &member).await;

    let switched = answers(&member, AS_CLIENT).await;
    assert!(!switched.concat().contains("SECRET") && before.concat().contains("SECRET"), "{switched:#?}");
    assert_eq!(switched, answers(&app.client, &[]).await);
    assert_eq!(answers(&member, &[]).await, before);

    let delete = world
        .rest
        .request(Some(&member.token), Method::DELETE, "/tasks?id=eq.1")
        .header("X-Guestpass", "client");
    assert_eq!(delete.reply().await.code(), "42501");
}

/// Far more requests than PostgREST has connections, with refusals among them.
#[tokio::test]
async fn a_switch_never_outlasts_its_request_on_a_pooled_connection() {
    let (app, guest) = app_with_guest().await;
    let mut callers = JoinSet::new();
    for caller in 0..12 {
        let (rest, token) = (app.world.rest.clone(), guest.token.clone());
        callers.spawn(async move {
            for turn in caller..caller + 16 {
                let token = Some(token.as_str());
                match turn % 4 {
                    0 => assert_eq!(get(&rest, token, ROLE, AS_CLIENT).await.ok(), "guestpass_client"),
                    1 => assert_eq!(get(&rest, token, ROLE, &[]).await.ok(), "authenticated"),
                    2 => assert_eq!(get(&rest, token, "/invoices", AS_CLIENT).await.code(), "42501"),
                    _ => assert_eq!(get(&rest, None, ROLE, &[]).await.ok(), "anon"),
                }
            }
        });
    }
    callers.join_all().await;
}

#[tokio::test]
async fn the_hosts_pre_request_function_runs_first_and_a_missing_gate_switches_nobody() {
    let (app, guest) = app_with_guest().await;
    let ask = async |token, wish| get(&app.world.rest, token, ROLE, &[AS_CLIENT[0], ("x-wish", wish)]).await;
    // The overload must not keep the gate from finding the function.
    app.change(
        r#"create function public.before_request(int) returns int language sql return 1;
           create or replace function public.before_request() returns void language plpgsql as $$
           declare
             v_wish constant text := current_setting('request.headers')::json ->> 'x-wish';
           begin
             perform set_config('response.headers', format('[{"x-app": "%s"}]', current_user), true);
             if v_wish = 'refuse' then
               raise 'refused by the app';
             elsif v_wish <> '' then
               perform set_config('role', v_wish, true);
             end if;
           end $$"#,
    )
    .await;
    let token = Some(guest.token.as_str());

    let reply = ask(token, "").await;
    assert_eq!((reply.ok(), reply.header("x-app")), (json!("guestpass_client"), "authenticated"));
    assert_eq!(ask(token, "refuse").await.body["message"], "refused by the app");
    assert_eq!(ask(token, "anon").await.ok(), "anon");
    assert_eq!(ask(None, "authenticated").await.ok(), "authenticated");

    app.change("select guestpass.write_pre_request_setting(true, null)").await;
    until("PostgREST to drop the gate", async || ask(token, "").await.ok() == "authenticated").await;
    let tablos = "create function public.tablos() returns setof text language sql as 'select guestpass_policy.tablo_ids()'";
    app.change(tablos).await;
    assert_eq!(get(&app.world.rest, token, "/rpc/tablos", AS_CLIENT).await.ok(), json!([]));
}

/// The careless app, and a member who is a guest of its first project.
async fn app_with_guest() -> (App, Actor) {
    let app = App::adopt(careless_project().await, &(careless_file("sharing.sql") + SHARE_ROLE)).await;
    let guest = app.world.member().await;
    give_access(&app, &guest).await;
    (app, guest)
}

async fn give_access(app: &App, member: &Actor) {
    let sql = "with known as (insert into guestpass.clients (user_id) values ($2)),
                 terms as (insert into guestpass.grants (tablo_id, user_id) values ($1, $2))
               insert into guestpass.member_access (tablo_id, user_id) values ($1, $2)";
    app.world.db.execute(sql, &[&app.project.id, &member.id]).await;
}

async fn get(rest: &Rest, token: Option<&str>, path: &str, headers: Headers<'_>) -> Reply {
    let mut request = rest.request(token, Method::GET, path);
    for (name, value) in headers {
        request = request.header(*name, *value);
    }
    request.reply().await
}
