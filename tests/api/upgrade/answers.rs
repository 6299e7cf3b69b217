//! What people get from a project, in a form that can be compared before and after an upgrade.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use crate::command::guestpass;
use crate::harness::*;

/// What each request gave, by who made it and what it was.
pub type Answers = BTreeMap<String, Value>;

pub fn outcome(reply: &Reply) -> Value {
    json!(if reply.status < 300 { "accepted".into() } else { format!("refused with {}", reply.status) })
}

/// The names that a statement gives under the user's role and claims, as Storage would run it. It is undone.
pub async fn ask_storage(db: &Db, user: &Value, headers: &Value, statement: &str) -> Value {
    let claims = json!({ "sub": user["id"], "role": user["role"] });
    let role = claims["role"].as_str().unwrap();
    db.script(&format!(
        "begin; set local role {role}; set local request.jwt.claims = '{claims}'; set local request.headers = '{headers}'"
    ))
    .await;
    let names = db.try_column::<String>(statement).await;
    db.script("rollback").await;
    names.map_or_else(|code| json!(format!("refused with {code}")), Value::from)
}

pub async fn assert_audit_passes(supabase: &Supabase) {
    let settings =
        [("SUPABASE_URL", &*supabase.gateway.url()), ("SUPABASE_SECRET_KEY", &supabase.keys().secret)];
    guestpass(&["audit"], &settings).await.exits(0);
}

/// What clients may do with each column of the app's and Storage's tables, whether or not a request above tries it.
pub async fn privileges(supabase: &Supabase) -> Vec<String> {
    let sql = "select concat_ws(' ', privilege, c.oid::regclass, a.attname)
               from pg_class c join pg_attribute a on a.attrelid = c.oid and a.attnum > 0 and not a.attisdropped,
                 unnest('{select, insert, update, delete}'::text[]) privilege
               where c.relnamespace in ('public'::regnamespace, 'storage'::regnamespace) and c.relkind in ('r', 'v')
                 and case privilege
                   when 'delete' then has_table_privilege('guestpass_client', c.oid, privilege)
                   else has_column_privilege('guestpass_client', c.oid, a.attnum, privilege)
                 end
               order by 1";
    supabase.db.column(sql, &[]).await
}
