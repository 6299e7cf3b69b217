//! The rules that `sql/` keeps. `installation` holds that it is what the migrations build.

use std::fs;

use xtask::stack::repo_root;

use crate::harness::*;
use crate::upgrade::files_in;

/// Postgres lets only a volatile function run DDL.
#[tokio::test]
async fn a_function_that_is_named_for_giving_sql_text_cannot_change_anything() {
    let sql = r"select proname::text from pg_proc
                where pronamespace = 'guestpass'::regnamespace and proname like 'sql\_%'";
    let supabase = Supabase::lease().await;
    assert!(supabase.db.column::<String>(sql, &[]).await.len() > 10);
    assert_eq!(supabase.db.column::<String>(&format!("{sql} and provolatile = 'v'"), &[]).await, [""; 0]);
}

#[tokio::test]
async fn every_table_is_in_the_manual_and_every_column_is_explained() {
    let read = |file| fs::read_to_string(file).unwrap();
    let manual = read(repo_root().join("docs/tables.md"));
    let sql: String = files_in(&repo_root().join("sql/tables")).into_iter().map(read).collect();
    let lines: Vec<_> = sql.lines().map(|line| line.trim().trim_start_matches("add column ")).collect();
    let tables = "select json_build_array(oid::regclass::text, array(
                    select attname from pg_attribute where attrelid = c.oid and attnum > 0 and not attisdropped
                  )) from pg_class c
                  where relkind = 'r' and (relnamespace = 'guestpass'::regnamespace or relname = 'client_invites')";

    for table in Supabase::lease().await.db.column::<serde_json::Value>(tables, &[]).await {
        let (table, columns): (String, Vec<String>) = serde_json::from_value(table).unwrap();
        assert!(manual.contains(&format!("{}`", table.trim_start_matches("guestpass."))), "{table}");
        let start = lines.iter().position(|line| line.ends_with(&format!("{table} ("))).expect(&table);
        for column in columns {
            let is_it = |pair: &&[&str]| pair[1].starts_with(&format!("{column} "));
            let pair = lines[start..].windows(2).find(is_it).expect(&column);
            assert!(pair[0].starts_with("-- "), "{table}.{column} has no comment above it");
        }
    }
}
