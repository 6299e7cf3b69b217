//! Whatever a member points to, a guest reads nothing of another tenant: promise 38.

use super::*;

const NAMES: &str = "GET /profiles?select=name";

#[tokio::test]
async fn a_members_pointer_shows_no_row_or_file_of_another_tenant() {
    let app = Tenants::start().await;
    let guest = app.client(&[("1", "commenter")]).await;

    a_second_key_to_a_tenant_opens_nothing(&app, &guest).await;
    a_referenced_row_needs_each_of_its_tenants_to_be_the_tablos(&app, &guest).await;
    a_row_that_hangs_on_the_tablo_and_names_another_tenant_is_hidden(&app, &guest).await;
    a_strangers_file_stays_hidden_when_a_member_lists_it(&app, &guest).await;
    members_say_which_people_show(&app, &guest).await;
    a_tablo_without_a_tenant_shows_only_its_guests(&app, &guest).await;
    audit(&app.world, &[]).await.exits(0);
}

async fn a_second_key_to_a_tenant_opens_nothing(app: &Tenants, guest: &Caller<'_>) {
    let prices =
        "id int primary key, org_id bigint references orgs, supplier_id bigint references orgs, name text";
    app.add_tables(&[("prices", prices)]).await;
    app.migrate(
        "alter table projects add supplier_id bigint default 3 references orgs;
         insert into prices values (1, 1, 3, 'Ours'), (2, 3, null, 'SECRET'), (3, 3, 1, 'SECRET');
         select guestpass.share('prices', via => 'org_id')",
    )
    .await;
    let (orgs, prices) = ("GET /orgs?select=id", "GET /prices?select=name");
    guest.reads(&[(orgs, "1"), (prices, "Ours")]).await;

    // The supplier's own row then shows by name, and still nothing that hangs on it.
    app.migrate("select guestpass.share_referenced('orgs', '{id}', any_tenant => true)").await;
    guest.reads(&[(orgs, "1, 3"), (prices, "Ours")]).await;
    app.migrate("select guestpass.share('prices', via => 'supplier_id')").await;
    guest.reads(&[(prices, "")]).await;
    app.migrate("select guestpass.share_referenced('orgs', '{id, name}')").await;
}

async fn a_referenced_row_needs_each_of_its_tenants_to_be_the_tablos(app: &Tenants, guest: &Caller<'_>) {
    app.add_tables(&[
        ("spaces", "id int primary key, org_id bigint not null references orgs"),
        ("docs", "id int primary key, org_id bigint references orgs, a_space_id int references spaces"),
        ("pages", "id int primary key, org_id bigint, space_id int not null references spaces"),
        ("sketches", "id int primary key, space_id int references spaces"),
        ("memos", "id int primary key, owner_id uuid not null references profiles"),
    ])
    .await;
    app.migrate(
        "insert into spaces values (1, 1), (3, 3);
         insert into docs values (1, 1, null), (2, 3, null), (3, null, 1), (4, 3, 1);
         insert into pages values (1, 1, 1), (2, 1, 3), (3, 3, 1), (4, null, 1);
         insert into sketches values (1, 1), (2, 3), (3, null), (4, 3);
         insert into memos values (1, '$ann'), (2, '$zed'), (3, '$bob'), (4, '$zed');
         alter table tasks add doc_id int references docs, add page_id int references pages,
           add sketch_id int references sketches, add memo_id int references memos;
         insert into tasks (id, project_id, doc_id, page_id, sketch_id, memo_id) select 100 + n, 1, n, n, n, n from generate_series(1, 4) n;
         select guestpass.share_referenced(each, '{id}') from unnest('{docs, pages, sketches, memos}'::regclass[]) each",
    )
    .await;
    for table in ["docs", "pages", "sketches", "memos"] {
        guest.reads(&[(&format!("GET /{table}?select=id"), "1")]).await;
    }

    app.migrate("select guestpass.share_referenced('docs', '{id}', 'id < 3', any_tenant => true)").await;
    guest.reads(&[("GET /docs?select=id", "1, 2")]).await;
    app.migrate("select guestpass.share_referenced('docs', '{id}', 'tablo.id > 0')").await;
    guest.reads(&[("GET /docs?select=id", "1")]).await;
}

async fn a_row_that_hangs_on_the_tablo_and_names_another_tenant_is_hidden(app: &Tenants, guest: &Caller<'_>) {
    app.edit(
        "insert into comments (id, task_id, org_id, author_id, body) values (100, 1, 3, '$zed', 'SECRET'), (101, 1, null, '$ann', 'No tenant');
         insert into reactions (id, target_type, target_id, emoji) values (100, 'comment', '100', 'SECRET')",
    )
    .await;
    guest
        .reads(&[
            ("GET /comments?select=body&id=gte.100", "No tenant"),
            ("GET /reactions?select=emoji", "up"),
        ])
        .await;
}

async fn a_strangers_file_stays_hidden_when_a_member_lists_it(app: &Tenants, guest: &Caller<'_>) {
    app.edit(
        "insert into storage.objects (bucket_id, name, owner_id) values ('files', 'SECRET orphan', '$zed'), ('files', 'ours', '$amy');
         insert into attachments (task_id, path) values (1, 'z/SECRET.pdf'), (1, 'SECRET orphan'), (1, 'ours');
         insert into storage.objects (bucket_id, name) values ('media', '3/1/SECRET.png'), ('media', '1/10/SECRET.png')",
    )
    .await;
    guest.reads(&[("LIST files", "a/plan.pdf, ours"), ("LIST media", "1/1/logo.png")]).await;
}

async fn members_say_which_people_show(app: &Tenants, guest: &Caller<'_>) {
    app.edit("update tasks set assignee_id = case id when 1 then '$zed' when 6 then '$bob' when 101 then '$eve' end::uuid").await;
    guest.reads(&[(NAMES, "Ann, Eve, Guest")]).await;

    // Bob last opened Birch and also works for Acme. Eve has left, and Zed only invited somebody.
    let memberships = "org_id bigint not null references orgs, person uuid references auth.users, invited_by uuid references auth.users";
    app.add_tables(&[("memberships", memberships)]).await;
    app.migrate(
        "insert into memberships values (1, '$ann', '$zed'), (1, '$bob', null), (2, '$bob', null), (3, '$zed', null);
         select guestpass.set_tenant('{org_id}', members => 'memberships')",
    )
    .await;
    guest.reads(&[(NAMES, "Ann, Bob, Guest")]).await;

    // Here a member's key is not a user's id, and its table is one of people only by a later call.
    app.add_tables(&[
        ("cards", "id int primary key, login text"),
        ("seats", "space_id int not null references spaces, member_id int references cards"),
    ])
    .await;
    app.migrate(
        "insert into cards values (1, '$ann'), (2, '$zed'); insert into seats values (1, 1), (3, 2);
         select guestpass.set_tenant('{org_id}', members => 'seats');
         select guestpass.share_referenced('cards', '{id}', user_column => 'login')",
    )
    .await;
    guest.reads(&[(NAMES, "Ann, Guest"), ("GET /cards?select=id", "1")]).await;
    app.edit("select guestpass.set_tenant('{org_id}', members => 'memberships')").await;
}

async fn a_tablo_without_a_tenant_shows_only_its_guests(app: &Tenants, guest: &Caller<'_>) {
    app.edit(
        "alter table projects alter org_id drop not null; update projects set org_id = null where id = 1;
         update profiles set org_id = null where id = '$zed'; alter table memberships alter org_id drop not null;
         insert into memberships values (null, '$zed', null)",
    )
    .await;
    guest.reads(&[(NAMES, "Guest"), ("GET /docs?select=id", ""), ("GET /labels?select=id", "")]).await;
}

#[tokio::test]
async fn a_tenant_is_derived_from_one_path_and_never_chosen_from_two() {
    let app = Tenants::start().await;
    let (world, guest) = (&app.world, app.client(&[("1", "commenter")]).await);
    let labels = "GET /labels?select=name";
    app.migrate("select guestpass.set_tenant(null); update tasks set assignee_id = '$zed' where id = 6")
        .await;
    guest.reads(&[(NAMES, "Ann, Guest"), (labels, "Urgent, Later")]).await;

    app.edit("alter table projects add supplier_id bigint default 3 references orgs").await;
    audit(world, &[]).await.exits(1).says("set_tenant('{supplier_id}')");
    let warnings = run(world, "select guestpass.share_empty('invoices')").await.unwrap();
    assert!(warnings.contains("Clients can no longer read public.labels"), "{warnings}");
    guest.reads(&[(NAMES, ""), (labels, ""), ("GET /tasks?select=title", "Survey, Paint")]).await;
    guest.is_refused(&["POST /comments {'task_id': 1}"]).await;
    for call in [
        "share('labels', via => 'org_id')",
        "share_referenced('orgs', '{id}')",
        "allow_writes('comments', columns => '{task_id}')",
    ] {
        let words = ["set_tenant('{org_id}')", "set_tenant('{supplier_id}')"];
        assert_refused(world, &format!("select guestpass.{call}"), &words).await;
    }

    for (call, words) in [
        ("set_tenant('{tenant}')", "has no column tenant"),
        ("set_tenant('{name, id}')", "is not a key to one table"),
        ("set_tenant('{}', 'profiles')", "needs a path"),
        ("set_tenant('{org_id}', 'statuses')", "no key that leads to the tenant"),
        ("set_tenant('{org_id}', 'labels')", "who the member is"),
    ] {
        assert_refused(world, &format!("select guestpass.{call}"), &[words]).await;
    }
    assert_eq!(run(world, "select guestpass.set_tenant('{org_id}')").await.unwrap(), "");
    guest.reads(&[(NAMES, "Ann, Guest"), (labels, "Urgent, Later")]).await;
    guest.writes(&["POST /comments {'task_id': 1}"]).await;
    audit(world, &[]).await.exits(0);

    a_member_who_can_move_a_tablo_is_warned_of(&app).await;
    a_user_may_be_the_tenant(&app, &guest).await;
}

async fn a_member_who_can_move_a_tablo_is_warned_of(app: &Tenants) {
    for (check, is_open) in
        [("org_id = my_org()", false), ("owner_id = auth.uid() or org_id = my_org()", true)]
    {
        app.edit(&format!(r#"alter policy "Members" on projects with check ({check})"#)).await;
        let warnings = audit_json(&app.world, &[]).await["warnings"].to_string();
        assert_eq!(
            warnings.contains("insert or update a tablo with any org_id"),
            is_open,
            "{check}: {warnings}"
        );
    }
}

async fn a_user_may_be_the_tenant(app: &Tenants, guest: &Caller<'_>) {
    app.add_tables(&[(
        "tags",
        "id int primary key, owner_id uuid references auth.users, made_by uuid references auth.users",
    )])
    .await;
    app.migrate(
        "select guestpass.unshare('labels'), guestpass.unshare('profiles'), guestpass.set_tenant('{owner_id}');
         insert into tags values (1, '$ann', '$eve'), (2, '$zed', '$ann');
         alter table tasks add tag_id int references tags;
         update tasks set tag_id = case id when 1 then 1 else 2 end;
         select guestpass.share_referenced('tags', '{id}')",
    )
    .await;
    guest.reads(&[("GET /tags?select=id", "1")]).await;
}
