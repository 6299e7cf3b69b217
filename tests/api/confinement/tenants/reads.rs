//! What each kind of sharing shows: promises 31 and 34.

use super::*;

const PAGE: &str = "GET /projects?id=eq.1&tasks.is_internal=is.false&tasks.order=id\
    &select=*,orgs(name),tasks(*,profiles(name,time_entries(id)),statuses(*),labels(*),subtasks(*))";
const NAMES: &str = "GET /profiles?select=name";

#[tokio::test]
async fn a_guest_of_two_tenants_reads_what_each_rule_shows_and_no_more() {
    let app = Tenants::start().await;
    let guest = app.guest().await;
    guest.reads(BOTH_PROJECTS).await;

    nothing_hidden_comes_by_an_embed_or_a_filter(&guest).await;
    the_page_is_the_members(&app, &guest).await;
    the_audit_counts_each_kind(&app, &guest).await;
    each_key_that_is_set_must_lead_to_a_visible_row(&app, &guest).await;
    a_referenced_row_shows_while_a_visible_row_points_to_it(&app, &guest).await;
    people_and_a_tenants_rows_point_to_nothing(&app, &guest).await;
    a_condition_asks_of_the_tablo_through_which_a_row_is_reached(&app, &guest).await;
    referenced_tables_chain(&app, &guest).await;
    a_user_column_is_named_and_never_guessed(&app, &guest).await;
    lookups_later_columns_and_the_callers_id(&app, &guest).await;
}

async fn nothing_hidden_comes_by_an_embed_or_a_filter(guest: &Caller<'_>) {
    guest
        .reads(&[
            ("GET /orgs?select=projects(name)", "Bridge, Barn"),
            ("GET /orgs?select=profiles(name)", "Ann, Bob"),
            ("GET /statuses?select=tasks(title)", "Survey, Paint, Roof"),
            ("GET /profiles?select=comments(body)", "On the task, On the subtask, On both"),
            ("GET /profiles?select=name,time_entries(note)", "Ann, Bob, Guest"),
            ("GET /profiles?select=name&id=in.($amy,$zed,$eve)", ""),
            ("GET /labels?select=name&org_id=eq.3", ""),
            ("GET /time_entries", ""),
        ])
        .await;
    guest
        .is_refused(&[
            "GET /profiles",
            "GET /profiles?select=salary",
            "GET /profiles?select=salary&id=eq.$me",
            "GET /profiles?select=name&salary=like.S*",
            "GET /profiles?select=name&order=salary",
            "GET /tasks?select=profiles(salary)",
            "GET /projects?select=orgs(plan)",
            "GET /invoices",
            "GET /orgs?select=invoices(id)",
        ])
        .await;
}

async fn the_page_is_the_members(app: &Tenants, guest: &Caller<'_>) {
    let member = Caller::new(&app.world, &app.world.member().await);
    app.edit(&format!("update profiles set org_id = 1 where id = '{}'", member.id)).await;
    let page = member.send(PAGE, "").await.unwrap();
    assert_eq!(page[0]["tasks"][0]["profiles"]["name"], "Ann");
    assert_eq!(guest.send(PAGE, "").await, Ok(page));
}

async fn the_audit_counts_each_kind(app: &Tenants, guest: &Caller<'_>) {
    let report = audit_json(&app.world, &["--as", &guest.email]).await;
    assert_eq!(report["findings"], json!([]));
    let rows = json!({
        "public.projects": 2, "public.orgs": 2, "public.profiles": 3, "public.statuses": 2, "public.labels": 3,
        "public.tasks": 3, "public.subtasks": 2, "public.comments": 3, "public.reactions": 2,
        "public.attachments": 2, "public.time_entries": 0, "storage.objects": 4,
    });
    assert_eq!(report["rows"], rows);
}

async fn each_key_that_is_set_must_lead_to_a_visible_row(app: &Tenants, guest: &Caller<'_>) {
    app.edit(
        "insert into comments (id, task_id, subtask_id, author_id, body) values
           (101, 2, 1, '$amy', 'SECRET'), (102, 1, 4, '$amy', 'SECRET'), (103, 6, 1, '$ann', 'Two keys');
         insert into reactions (id, target_type, target_id, emoji) values
           (101, 'comment', '103', 'on a comment'), (102, 'task', '6', 'on a task'), (103, 'comment', '101', 'SECRET'),
           (104, 'task', '103', 'SECRET'), (105, null, '1', 'SECRET'), (106, 'task', null, 'SECRET')",
    )
    .await;
    let (comments, reactions) =
        ("GET /comments?select=body&id=gt.100", "GET /reactions?select=emoji&id=gt.100");
    guest.reads(&[(comments, "Two keys"), (reactions, "on a comment, on a task")]).await;

    app.edit("update tasks set is_internal = true where id = 6").await;
    guest.reads(&[(comments, ""), (reactions, "")]).await;
    app.edit("update tasks set is_internal = false where id = 6").await;
}

async fn a_referenced_row_shows_while_a_visible_row_points_to_it(app: &Tenants, guest: &Caller<'_>) {
    let without_assignee =
        "select guestpass.share('tasks', columns => '{id, title}', only_when => 'not is_internal')";
    for (edit, is_shown) in [
        ("update tasks set assignee_id = '$eve' where id in (2, 4)", false),
        ("update tasks set assignee_id = '$eve' where id = 6", true),
        (without_assignee, false),
        ("select guestpass.share('tasks', columns => '{*}', only_when => 'not is_internal')", true),
        ("update tasks set assignee_id = null where id = 6", false),
        // A key to auth.users.
        ("update projects set owner_id = '$eve' where id = 1", true),
        ("update projects set owner_id = '$ann' where id = 1", false),
        // No key, until it is declared.
        ("update reactions set user_id = '$eve' where id = 1", false),
        ("select guestpass.link('reactions', 'user_id', 'profiles', only_when => $$ emoji = 'up' $$)", true),
        ("update reactions set emoji = 'down' where id = 1", false),
    ] {
        app.edit(edit).await;
        let eve = guest.send("GET /profiles?select=name&id=eq.$eve", "").await;
        assert_eq!(eve, Ok(if is_shown { json!([{ "name": "Eve" }]) } else { json!([]) }), "after {edit}");
    }
}

async fn people_and_a_tenants_rows_point_to_nothing(app: &Tenants, guest: &Caller<'_>) {
    app.migrate(
        "alter table labels add made_by uuid default '$amy' references profiles;
         alter table profiles add shop_id bigint default 3 references orgs;
         select guestpass.set_tenant('{}'), guestpass.share_referenced('profiles', '{id, name, shop_id}');
         select guestpass.share('labels', via => 'org_id')",
    )
    .await;
    let labels = ("GET /labels?select=name", "Urgent, Later, Timber");
    guest.reads(&[("GET /orgs?select=name", "Acme, Birch"), (NAMES, "Ann, Bob, Guest"), labels]).await;

    // Where the app is declared to have one tenant, a comment's pointer shows that row, which is not on the tablo's own chain.
    app.edit("update comments set org_id = 3 where id = 1").await;
    guest.reads(&[("GET /orgs?select=id", "1, 2, 3"), labels]).await;
    app.edit("update comments set org_id = 1 where id = 1").await;

    assert_refused(&app.world, "select guestpass.share('invoices')", &["whole tenant"]).await;
}

async fn a_condition_asks_of_the_tablo_through_which_a_row_is_reached(app: &Tenants, guest: &Caller<'_>) {
    let (fellow, outsider) = (app.client(&[("1", "viewer")]).await, app.client(&[("3", "viewer")]).await);
    let assign = async |task: u8, person: &str| {
        let sql = format!("update tasks set assignee_id = case id when {task} then '{person}'::uuid end");
        app.edit(&sql).await;
    };
    app.migrate(
        "select guestpass.share_referenced('profiles', '{id, name}', only_when => 'org_id = tablo.org_id')",
    )
    .await;

    let (fellows_id, outsiders_id) = (fellow.id.to_string(), outsider.id.to_string());
    // Task 6 is in project 1, and task 3 in project 2.
    for (task, person, is_shown) in [
        (6, "$eve", true),
        (3, "$eve", false),
        (6, "$zed", false),
        (6, &outsiders_id, false),
        (3, &fellows_id, false),
        (6, &fellows_id, true),
    ] {
        assign(task, person).await;
        let request = format!("GET /profiles?select=id&id=eq.{person}");
        guest.reads(&[(&request, if is_shown { person } else { "" })]).await;
    }
    app.admin.remove(&tablo("1"), fellow.id).await.ok();
    guest.reads(&[(NAMES, "Ann, Bob, Guest")]).await;
}

async fn referenced_tables_chain(app: &Tenants, guest: &Caller<'_>) {
    app.add_tables(&[
        ("workspaces", "id int primary key, name text"),
        ("spaces", "id int primary key, name text, workspace_id int references workspaces"),
        (
            "lists",
            "id int primary key, name text, space_id int references spaces, next_id int references lists",
        ),
        ("tags", "id int primary key, name text, workspace_id int references workspaces"),
    ])
    .await;
    app.migrate(
        "insert into workspaces values (1, 'Workspace'), (2, 'SECRET');
         insert into spaces values (1, 'Space', 1), (2, 'SECRET', 1), (3, 'SECRET', 2);
         insert into lists values (3, 'SECRET', 3, null), (2, 'SECRET', 1, null), (1, 'List', 1, 3);
         insert into tags values (1, 'Tag', 1), (2, 'SECRET', 2);
         alter table projects add list_id int references lists;
         update projects set list_id = case id when 1 then 1 when 3 then 3 end;
         select guestpass.share_referenced('workspaces', '{*}');
         select guestpass.share_referenced('lists', '{*}');
         select guestpass.share_referenced('spaces', '{*}');
         select guestpass.share('tags', via => 'workspace_id')",
    )
    .await;
    let (workspaces, tags) = ("GET /workspaces?select=name", "GET /tags?select=name");
    guest
        .reads(&[
            ("GET /lists?select=name", "List"),
            ("GET /spaces?select=name", "Space"),
            (workspaces, "Workspace"),
            (tags, "Tag"),
        ])
        .await;

    app.migrate("select guestpass.share_referenced('spaces', '{*}', only_when => 'id <> 1')").await;
    guest.reads(&[("GET /lists?select=name", "List"), (workspaces, ""), (tags, "")]).await;
}

async fn a_user_column_is_named_and_never_guessed(app: &Tenants, guest: &Caller<'_>) {
    app.add_tables(&[("shops", "id serial primary key, name text, owner uuid unique references auth.users")])
        .await;
    app.migrate(&format!(
        "insert into shops (name, owner) values ('Ann''s', '$ann'), ('SECRET', '$zed'), ('Mine', '{}');
         select guestpass.share_referenced('shops', '{{id, name}}')",
        guest.id
    ))
    .await;
    guest.reads(&[("GET /shops?select=name", "")]).await;

    app.migrate("select guestpass.share_referenced('shops', '{id, name}', user_column => 'owner')").await;
    guest.reads(&[("GET /shops?select=name", "Ann's, Mine")]).await;
}

async fn lookups_later_columns_and_the_callers_id(app: &Tenants, guest: &Caller<'_>) {
    app.migrate(
        "alter table tasks add later text default 'new';
         alter table subtasks add later text default 'SECRET';
         select guestpass.share_lookup('statuses', columns => '{name}', only_when => 'id = 1');
         create function whoami() returns uuid language sql stable return guestpass_policy.uid();
         select guestpass.share_function('whoami()')",
    )
    .await;
    guest
        .reads(&[
            ("GET /tasks?select=later&id=eq.1", "new"),
            ("GET /statuses?select=name", "Open"),
            ("GET /rpc/whoami", "$me"),
        ])
        .await;
    guest.is_refused(&["GET /subtasks?select=later", "GET /statuses?select=id"]).await;
}
