//! Generated schemas, against a plain model of who may see and write what. A failure names its seed.

mod every_kind;
mod generate;
mod one_key;
mod rules;
mod schema;

use fastrand::Rng;

use super::*;

const ROWS: usize = 8;

/// A project whose tablos are the rows of `roots`, and in which every member is an admin.
async fn world_of_roots() -> World {
    let supabase = Supabase::private(true, &[]).await;
    let create = "create table public.roots (id int primary key, twin int, name text, unique (id, twin));
                  alter table public.roots enable row level security;
                  insert into public.roots select n, -n from generate_series(0, 7) n";
    supabase.db.script(create).await;
    let folder = TempDir::new().unwrap();
    init(folder.path(), &["--tablos", "roots", "--admin-when", "true"]).await.exits(0);
    supabase.project.migrate(&files_in(folder.path())).await.unwrap();
    World::start(supabase, &[("CLIENT_ROLES", "viewer,commenter")]).await
}
