//! `sql/` is where rules are read and changed, so it must be what the migrations build.

use std::collections::BTreeSet;

use xtask::stack::repo_root;

use crate::harness::*;

const OURS: &str = "
    with schemas as (select oid from pg_namespace where nspname like 'guestpass%' and nspname <> 'guestpass_host'),
    functions as (
      select * from pg_proc
      where pronamespace in (table schemas) or (pronamespace = 'public'::regnamespace and proname like 'guestpass\\_%')
    ),
    types as (select * from pg_class where relkind = 'c' and relnamespace in (table schemas))";

#[tokio::test]
async fn a_database_built_from_the_migrations_has_just_the_functions_and_types_of_sql() {
    let migrations = crate::migration::guestpass_on_the_example_tables();
    let db = Supabase::private(true, &migrations).await;
    let migrated = catalog(&db.db).await;
    assert!(migrated.len() > 50, "{migrated:?}");

    // Postgres lets only a volatile function run DDL.
    let volatile = "select proname::text from functions where proname like 'sql\\_%' and provolatile = 'v'";
    assert_eq!(db.db.column::<String>(&format!("{OURS} {volatile}"), &[]).await, [""; 0]);

    let drops = "select 'drop function ' || oid::regprocedure || ' cascade' from functions
                 union all select 'drop type ' || oid::regclass || ' cascade' from types";
    db.db.script(&db.db.column::<String>(&format!("{OURS} {drops}"), &[]).await.join(";")).await;
    assert_eq!(catalog(&db.db).await.len(), 0);
    db.db.script(&xtask::sql::script(repo_root()).unwrap()).await;

    let written = catalog(&db.db).await;
    let differing: Vec<_> = migrated.symmetric_difference(&written).cloned().collect();
    assert!(
        differing.is_empty(),
        "migrations/ and sql/ differ. Run `cargo xtask migration <name>`, and alter a type by hand:\n{}",
        differing.join("\n")
    );
}

async fn catalog(db: &Db) -> BTreeSet<String> {
    let sql =
        "select pg_get_functiondef(oid) || array(select unnest(proacl)::text order by 1)::text from functions
               union all
               select oid::regclass || array(
                 select attname || ' ' || atttypid::regtype from pg_attribute
                 where attrelid = types.oid and not attisdropped order by attnum
               )::text from types";
    db.column(&format!("{OURS} {sql}"), &[]).await.into_iter().collect()
}
