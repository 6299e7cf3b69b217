//! What the sharing calls refuse, and the call that each message offers instead.

use super::*;

/// Each case is refused with those words. Where the message ends in a whole call, that call is run, and works.
#[tokio::test]
async fn a_refusal_says_why_and_gives_a_call_that_works() {
    let app = App::of_tenants(&tenants_file("sharing.sql")).await;
    let world = &app.world;
    let before = audit_json(world, &[]).await;
    let table = |definition: &str| {
        format!("create table public.t ({definition}); alter table public.t enable row level security;")
    };
    let keyless = table("task_id bigint references tasks, note text") + "select guestpass.share('t');";
    let mut remedies = 0;

    for (set_up, call, words) in [
        ("", "share('invoices')", "the whole tenant's rows"),
        ("", "share('time_entries', via => 'user_id')", "leads to a person"),
        ("", "share('comments', via => 'task_id,')", "empty name"),
        ("", "share('comments', via => 'task_id, body')", "select guestpass.link('public.comments', 'body'"),
        ("", "share('tasks', columns => '{*, id}')", "no column *"),
        ("", "share('tasks', only_when => 'title')", "not of type boolean"),
        ("", "share('tasks', only_when => 'tablo.id = 1')", "\"tablo\""),
        (&table("a bigint references tasks, b bigint references subtasks"), "share('t')", "via => 'a, b'"),
        (&table("a bigint references invoices"), "share('t', via => 'a')", "which is not shared"),
        ("", "link('reactions', 'target', 'tasks')", "no column target"),
        ("", "link('reactions', 'target_id', null)", "joins two tables"),
        ("", "link('reactions', 'target_id', 'tasks', only_when => 'kind = 1')", "\"kind\" does not exist"),
        (&table("a int"), "link('reactions', 'target_id', 't')", "primary key of one column"),
        ("", "share_referenced('profiles')", "needs columns"),
        ("", "share_referenced('profiles', '{id}', user_column => 'org_id')", "cannot hold a user's id"),
        ("", "share_referenced('profiles', '{id}', only_when => 'tablo.nemo')", "tablo.nemo"),
        ("", "share_referenced('projects', '{id}')", "the table of tablos"),
        (&table("a int"), "share_referenced('t', '{a}')", "no primary key"),
        ("", "share_lookup('orgs')", "public.labels hangs on public.orgs"),
        ("", "share_empty('subtasks')", "public.comments hangs on public.subtasks"),
        ("create view v with (security_invoker) as select id from tasks;", "share_lookup('v')", "is a view"),
        ("", "allow_writes('invoices', columns => '{memo}')", "is not shared"),
        ("", "allow_writes('statuses', columns => '{name}')", "belong to no one tablo"),
        ("", "allow_writes('labels', columns => '{name}')", "belong to no one tablo"),
        ("", "allow_writes('profiles', '{update}', '{name}')", "belong to no one tablo"),
        ("", "allow_writes('projects', '{insert, update}', '{name}')", "cannot make or delete a tablo"),
        ("", "allow_writes('comments')", "needs columns"),
        ("", "allow_writes('comments', '{upsert}', '{body}')", "unknown one"),
        ("", "allow_writes('comments', '{insert, null}', '{body}')", "unknown one"),
        ("", "allow_writes('comments', '{delete}')", "author => 'author_id'"),
        ("", "allow_writes('comments', columns => '{body}', author => 'nemo')", "no column nemo"),
        (
            "",
            "allow_writes('comments', columns => '{body}', author => 'org_id')",
            "holds neither a user's id",
        ),
        ("", "allow_writes('comments', columns => '{body}', role => '')", "empty name"),
        ("", "allow_writes('comments', columns => '{id, task_id}')", "adopt rows"),
        (
            "select guestpass.allow_writes('subtasks', columns => '{id, task_id}');",
            "link('reactions', 'target_id', 'subtasks', 'target_type = ''subtask''')",
            "adopt rows",
        ),
        (&keyless, "allow_writes('t', '{update}', '{note}')", "takes a primary key"),
        ("", "allow_writes('storage.objects', columns => '{name}')", "allow_uploads"),
        ("", "allow_uploads('payroll')", "is not shared"),
        ("", "share_bucket('files', listed_in => 'attachments')", "go together"),
        (
            "",
            "share_bucket('payroll', tablo_id => 'name', listed_in => 'attachments', path_column => 'path')",
            "not both",
        ),
        ("", "share_bucket('files', listed_in => 'attachments', path_column => 'id')", "is not text"),
        ("", "share_bucket('files', listed_in => 'invoices', path_column => 'memo')", "see no row"),
        ("", "share_bucket('files', tablo_id => 'folder')", "tablo_id => 'folder' is not an expression"),
    ] {
        let message = run(world, &format!("{set_up} select guestpass.{call}")).await.expect_err(call);
        assert!(message.contains(words), "{call}: {message}");

        let remedy = message.rfind("select guestpass.").map(|start| &message[start..]);
        // A table that is not shared may itself need more than the plain call.
        let is_whole = |remedy: &&str| remedy.ends_with(");") && !remedy.contains('<');
        if let Some(remedy) =
            remedy.filter(is_whole).filter(|remedy| !remedy.contains("share('public.invoices')"))
        {
            run(world, &format!("begin; {set_up} {remedy} rollback")).await.expect(&message);
            remedies += 1;
        }
    }

    assert!(remedies >= 15, "{remedies}");
    assert_eq!(audit_json(world, &[]).await, before);
}
