//! `guestpass sharing`.

use std::collections::BTreeSet;

use super::*;

/// The host's changes, which a second database gets too.
const SCHEMA: &str = r#"
    create table members (org_id bigint not null references orgs, user_id uuid not null references auth.users);
    create table templates (id int primary key, org_id bigint references orgs, "is ""public""" boolean);
    create table "It's, odd" (id int primary key, "task
id" bigint references tasks, "a\b, {c}" text, template_id int references templates, shut text);
    create table staff (id int primary key, login uuid, name text);
    alter table subtasks add unique (id, task_id);
    create table ticks (id int primary key, subtask_id bigint, task_id bigint, foreign key (subtask_id, task_id) references subtasks (id, task_id));
    alter table templates enable row level security; alter table "It's, odd" enable row level security;
    alter table staff enable row level security; alter table ticks enable row level security;
    create table notices (id int primary key, login uuid, org_id bigint references orgs, is_read boolean, is_muted boolean);
    alter table notices enable row level security;
    create function shout(text) returns text language sql return upper($1);
    create view z_titles with (security_invoker) as select id, shout(title) as title from tasks;
    create view a_titles with (security_invoker) as select id, title from z_titles;"#;

const MORE_CALLS: &str = r#"
    select guestpass.set_tenant('{org_id}', members => 'members');
    select guestpass.share('"It''s, odd"', array['id', 'a\b, {c}', 'template_id'], only_when => $x$ "a\b, {c}" <> 'it''s  $$
      so' and exists (select from statuses s where s.id = "It's, odd".id) -- why
    $x$);
    select guestpass.share_referenced('templates', '{id}', only_when => '"is ""public""" or org_id = tablo.org_id', any_tenant => true);
    select guestpass.share_referenced('staff', '{id, name}', user_column => 'login');
    select guestpass.share('ticks');
    select guestpass.share_function('shout(text)');
    select guestpass.share('z_titles'), guestpass.share('a_titles', '{*}');
    select guestpass.link('reactions', 'target_id', 'orgs', $$ target_type = 'org' $$);
    select guestpass.share_bucket('it''s', path => '{org_id}/{id}/', only_when => $$ name not like '%.tmp' $$);
    select guestpass.allow_uploads('it''s', role => 'viewer, commenter', members => true);
    select guestpass.allow_writes('subtasks', '{update}', '{title}', members => true, only_when => 'title is null', with_check => $$ title <> 'it''s' $$);
    select guestpass.share_own('notices', 'login', '{id, is_read}', 'not is_muted');
    select guestpass.allow_writes('notices', '{update, delete}', '{is_read}', with_check => 'is_read and login = auth.uid()');
    select guestpass.share_own('staff', columns => '{id}', only_when => 'name is not null');
    select guestpass.allow_writes('staff', '{update}', '{name}');"#;

const RENAMES: &str = "
    alter table tasks rename is_internal to \"is private\";
    alter table tasks add is_internal boolean;
    alter table projects rename org_id to firm_id;
    alter table comments rename task_id to card_id;
    alter table comments rename author_id to writer_id;
    alter table reactions rename target_type to kind;
    alter table attachments rename path to file;
    alter table profiles rename name to full_name;
    alter table staff rename login to account;
    alter table notices rename login to account;
    alter table notices rename is_read to is_seen;
    alter table notices rename is_muted to is_off;
    alter table subtasks rename to steps;";

/// The app of `fixtures/tenants` after `init` and these lines.
async fn adopted(lines: &str) -> Supabase {
    let files = ["careless/20260101000000_storage.sql", "tenants/20260101000100_tenants_app.sql"];
    let supabase = Supabase::private(true, &files.map(|file| repo_root().join("fixtures").join(file))).await;
    install(&supabase, OWNER_INVITES, lines).await;
    supabase
}

async fn printed(supabase: &Supabase) -> String {
    let settings =
        [("SUPABASE_URL", &*supabase.gateway.url()), ("SUPABASE_SECRET_KEY", &supabase.keys().secret)];
    let finished = guestpass(&["sharing"], &settings).await;
    assert_eq!(finished.exits(0).stderr, "");
    finished.stdout
}

/// The policies, views and grants. What holds an expression is named after its text, which printing changes.
async fn written(supabase: &Supabase) -> BTreeSet<String> {
    let snapshot = include_str!("tenants/snapshot.sql");
    let sql = format!(
        r"select entry from ({snapshot}) s (text),
          string_to_table(regexp_replace(text, 'view expression_\w+', 'view expression', 'g'), E'\n\n') entry"
    );
    supabase.db.column(&sql, &[]).await.into_iter().collect()
}

#[track_caller]
fn assert_same(one: &BTreeSet<String>, other: &BTreeSet<String>) {
    assert!(one.len() > 50 && one == other, "{:#?}", one.symmetric_difference(other));
}

#[tokio::test]
async fn what_it_prints_gives_the_same_sharing_here_and_in_a_new_database_also_after_renames() {
    let supabase = &adopted(&format!("{SCHEMA} {} {MORE_CALLS}", tenants_file("sharing.sql"))).await;
    let before = written(supabase).await;

    let calls = printed(supabase).await;

    assert!(
        calls.lines().all(|line| line.starts_with("select guestpass.") && line.ends_with(");")),
        "{calls}"
    );
    for call in [
        "skip_signup_triggers();",
        "set_tenant('{org_id}', members => 'public.members');",
        "share('public.tasks', columns => '{*}', via => 'project_id', only_when => '(NOT tasks.is_internal)');",
        "share('public.subtasks', columns => '{id,task_id,title}', via => 'task_id');",
    ] {
        assert!(calls.contains(call), "{call} is not in {calls}");
    }
    run(supabase, "select guestpass.unshare_everything()").await.unwrap();
    assert_eq!(printed(supabase).await.lines().count(), 2);
    run(supabase, &calls).await.unwrap();
    assert_same(&written(supabase).await, &before);
    assert_eq!(printed(supabase).await, calls);

    run(supabase, RENAMES).await.unwrap();
    let calls = printed(supabase).await;
    // Any call writes the policies again under today's names.
    run(supabase, "select guestpass.share_empty('time_entries')").await.unwrap();
    let fresh = adopted(&format!("{SCHEMA} {RENAMES} {calls}")).await;
    assert_same(&written(&fresh).await, &written(supabase).await);
    assert_eq!(printed(&fresh).await, calls);
}

#[tokio::test]
async fn the_manuals_recipe_for_changing_a_column_opens_no_other() {
    let narrow = "alter table projects add status_id int references statuses;
                  select guestpass.share_lookup('statuses'), guestpass.share_referenced('orgs', '{id}');
                  select guestpass.share('tasks', '{id, project_id}', only_when => 'not is_internal');
                  select guestpass.share('subtasks', '{id, task_id}');
                  select guestpass.share('comments', via => 'task_id, subtask_id');
                  select guestpass.allow_writes('comments', columns => '{task_id, body}', author => 'author_id');
                  alter table comments drop constraint comments_subtask_id_fkey;";
    let app = App::of_tenants(narrow).await;
    let manual = fs::read_to_string(repo_root().join("docs/confinement.md")).unwrap();
    let section = manual.split_once("## Your later migrations").unwrap().1;
    let recipe = section.split_once("```sql\n").unwrap().1.split_once("```").unwrap().0;
    let grants = "select g::text from guestpass.client_grants() g order by 1";
    let before: Vec<String> = app.world.db.column(grants, &[]).await;
    let change = "alter table tasks alter is_internal type boolean using is_internal is true";
    assert_refused(&app.world, change, &["cannot alter type"]).await;

    let rows = app.world.db.snapshot().await;
    let calls = printed(&app.world).await;
    app.world.db.assert_unchanged(&rows).await;
    app.change(&recipe.replace("-- What `guestpass sharing` printed goes here.", &calls)).await;

    assert_eq!(app.world.db.column::<String>(grants, &[]).await, before);
    assert_eq!(app.get("/subtasks?select=title").await.code(), "42501");
    assert_eq!((app.ids("tasks").await, app.ids("comments").await), (vec![1, 6], vec![1, 2]));
    // The tenant is derived here, which takes the look-up to be shared before what needs the tenant.
    app.change(&format!("select guestpass.unshare_everything(); {calls}")).await;
    assert_eq!(app.world.db.column::<String>(grants, &[]).await, before);
}
