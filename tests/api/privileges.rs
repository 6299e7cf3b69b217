//! What the publishable key and a user's token can do straight against PostgREST.

use reqwest::Method;
use serde_json::{Value, json};

use crate::harness::*;

/// Promise 16.
#[tokio::test]
async fn nobody_gets_round_the_api_through_postgrest() {
    let (world, admin, tablo) = scene().await;

    assert_closed(&world, &admin, &tablo).await;
}

/// Every check of promise 16, for the migration's tests to repeat on projects of other origins.
pub async fn assert_closed(world: &World, admin: &Actor, tablo: &Tablo) {
    assert_catalog_grants_nothing(world).await;

    let client = world.client(admin, tablo).await;
    let (member, other) = (world.member().await, world.host.tablo(admin).await);
    let before = world.db.snapshot().await;

    for user in [None, Some(&client), Some(&member), Some(admin)] {
        let token = user.map(|user| user.token.as_str());
        let mut attempts = function_calls(world).await;
        let invites = format!("/client_invites?tablo_id=eq.{}", tablo.id);
        attempts.extend([
            (Method::GET, invites.clone(), json!({})),
            (Method::PATCH, invites.clone(), json!({ "is_pending": true })),
            (Method::DELETE, invites, json!({})),
            (Method::POST, "/client_invites".into(), json!({ "tablo_id": tablo.id })),
        ]);
        attempts.extend(world.host.escalations(user.unwrap_or(&client).id, tablo, &other));

        for (method, path, body) in attempts {
            let body = (method != Method::GET).then_some(&body);
            let reply = world.rest.call(token, method.clone(), &path, body).await;
            assert_eq!(reply.code(), "42501", "{method} {path} was not denied: {reply:?}");
        }
    }

    for table in ["/outbox", "/events", "/admin_usage"] {
        let private = world.rest.http.get(table).header("accept-profile", "guestpass");
        let reply = private.header("apikey", &world.keys().publishable).reply().await;
        assert_eq!(reply.code(), "PGRST106", "{reply:?}");
    }
    world.db.assert_unchanged(&before).await;
}

/// A call of each entry point, found in the catalog so that a new one is covered unasked.
pub async fn function_calls(world: &World) -> Vec<(Method, String, Value)> {
    let sql = "select json_build_array(proname, (select coalesce(json_object_agg(a, null), '{}') from unnest(proargnames) a))
               from pg_proc where pronamespace = 'public'::regnamespace and proname like 'guestpass%'";
    let functions: Vec<Value> = world.db.column(sql, &[]).await;
    assert!(functions.len() >= 17, "{functions:?}");
    let call = |f: &Value| (Method::POST, format!("/rpc/{}", f[0].as_str().unwrap()), f[1].clone());
    functions.iter().map(call).collect()
}

/// Each query lists the objects that break one rule, over all of guestpass's.
async fn assert_catalog_grants_nothing(world: &World) {
    const OURS: &str = "
        with roles (role) as (values ('anon'), ('authenticated')),
        schemas as (select oid, nspname from pg_namespace where nspname like 'guestpass%'),
        functions as (
          select oid, oid::regproc::text as name, pronamespace, proconfig, prosrc from pg_proc
          where pronamespace in (select oid from schemas) or proname like 'guestpass%'
        ),
        relations as (
          select oid, oid::regclass::text as name, relkind, relrowsecurity from pg_class
          where relnamespace in (select oid from schemas) or relname like 'client\\_invites%'
        )";

    for (rule, offenders) in [
        (
            "API roles may not use the private schemas",
            "select nspname::text from schemas, roles
             where has_schema_privilege(role, oid, case nspname when 'guestpass_policy' then 'create' else 'usage, create' end)",
        ),
        (
            "API roles may run no function but those that PostgREST and policies call for them",
            "select name from functions, roles where has_function_privilege(role, oid, 'execute')
               and name not in ('guestpass_policy.gate', 'guestpass_policy.has_member_access', 'guestpass_policy.tablo_ids',
                 'guestpass_policy.uid', 'guestpass_policy.begin_preview', 'guestpass_policy.refuse_preview')",
        ),
        (
            "API roles have no right to a table or column",
            "select name from relations, roles where relkind in ('r', 'v', 'm', 'p') and (
               has_table_privilege(role, oid, 'delete, truncate, trigger')
               or has_any_column_privilege(role, oid, 'select, insert, update, references'))",
        ),
        (
            "API roles have no right to a sequence",
            "select name from relations, roles
             where case when relkind = 'S' then has_sequence_privilege(role, oid, 'usage, select, update') end",
        ),
        (
            "every table has row security",
            "select name from relations where relkind = 'r' and not relrowsecurity",
        ),
        (
            "every function fixes its search path",
            "select name from functions where not coalesce(proconfig, '{}') @> array['search_path=\"\"']",
        ),
        (
            "every entry point checks the calling role before it does anything else",
            r"select name from functions where pronamespace = 'public'::regnamespace and (
               prosrc !~ '\nbegin\n  perform guestpass\.require_service_role\(\);'
               or split_part(prosrc, E'\nbegin\n', 1) ~ ':= [^;]*\(')",
        ),
        (
            "the secret key may run every entry point",
            "select name from functions
             where pronamespace = 'public'::regnamespace and not has_function_privilege('service_role', oid, 'execute')",
        ),
    ] {
        let offenders: Vec<String> = world.db.column(&format!("{OURS} {offenders}"), &[]).await;
        assert!(offenders.is_empty(), "{rule}, unlike {offenders:?}");
    }
}
