//! `share_own`, and writes of such rows: promises 24, 31 to 33 and 38.

use super::*;

const TABLES: [(&str, &str); 5] = [
    ("user_roles", "id serial primary key, user_id uuid not null references auth.users, role text"),
    (
        "notices",
        "id int primary key, user_id uuid references auth.users, actor_id uuid references profiles,
         org_id bigint references orgs, body text, is_read boolean default false, is_muted boolean default false",
    ),
    (
        "marks",
        "id serial primary key, user_id uuid default auth.uid(), task_id bigint references tasks,
         notice_id int references notices, org_id bigint references orgs, seen_by uuid references profiles,
         unique (user_id, task_id)",
    ),
    ("contacts", "id int primary key, login uuid unique references auth.users"),
    ("wishes", "id serial primary key, contact_id int references contacts, body text"),
];

const CALLS: &str = "
    insert into user_roles (user_id, role) values ('$me', 'client'), ('$ann', 'SECRET admin');
    insert into notices (id, user_id, actor_id, org_id, body, is_muted) values
      (1, '$me', '$amy', 1, 'Of Acme', false), (2, '$me', null, 2, 'Of Birch', false), (3, '$me', null, null, 'Of nobody', false),
      (4, '$me', null, 3, 'SECRET tenant', false), (5, '$ann', null, 1, 'SECRET of Ann', false), (6, '$me', null, 1, 'SECRET muted', true);
    insert into contacts values (1, '$me'), (2, '$ann');
    insert into wishes (contact_id, body) values (1, 'Mine'), (2, 'SECRET wish');
    select guestpass.share_own('user_roles');
    select guestpass.share_own('notices', only_when => 'not is_muted');
    select guestpass.share_own('marks', user_column => 'user_id');
    select guestpass.share_own('wishes');
    select guestpass.allow_writes('notices', '{update, delete}', '{is_read}', only_when => 'not is_read', members => true);
    select guestpass.allow_writes('marks', '{insert, update}', '{task_id, notice_id, org_id, seen_by}', role => 'commenter');
    select guestpass.allow_writes('wishes', columns => '{body}')";

#[tokio::test]
async fn a_guest_reads_and_writes_their_own_rows_and_gains_nothing_else() {
    let app = Tenants::start().await;
    let guest = app.guest().await;
    app.add_tables(&TABLES).await;
    app.migrate(&CALLS.replace("$me", &guest.id.to_string())).await;

    guest
        .reads(&[
            ("GET /user_roles?select=role", "client"),
            ("GET /notices?select=body", "Of Acme, Of Birch, Of nobody"),
            ("GET /notices?id=eq.1&select=profiles(name)", "null"),
            ("GET /wishes?select=body", "Mine"),
        ])
        .await;
    guest.reads(BOTH_PROJECTS).await;

    a_role_row_is_not_writable_even_by_a_grant(&app, &guest).await;
    a_write_keeps_the_user_and_its_keys_are_checked(&guest).await;
    a_profile_is_both_own_and_referenced(&app, &guest).await;
    a_member_gets_their_own_rows_of_the_tablos_tenant(&app).await;
    the_audit_describes_them_and_warns_of_rights(&app).await;
    what_cannot_be_confined_is_refused(&app).await;
    they_follow_the_hosts_migrations(&app, &guest).await;

    app.admin.remove(&tablo("2"), guest.id).await.ok();
    guest.reads(&[("GET /notices?select=body", "Of Acme")]).await;
    app.admin.remove(&tablo("1"), guest.id).await.ok();
    guest
        .reads(&[("GET /user_roles", ""), ("GET /notices?select=id", ""), ("GET /profiles?select=id", "")])
        .await;
    guest.is_refused(&["POST /wishes {'contact_id': 1}"]).await;
    guest.reaches_no_row(&["PATCH /profiles?id=eq.$me {'name': 'Late'}"]).await;
}

async fn a_role_row_is_not_writable_even_by_a_grant(app: &Tenants, guest: &Caller<'_>) {
    let writes = [
        "PATCH /user_roles?user_id=eq.$me {'role': 'admin'}",
        "POST /user_roles {'user_id': '$me', 'role': 'admin'}",
        "DELETE /user_roles?user_id=eq.$me",
        "POST /notices {'id': 9, 'user_id': '$me'}",
    ];
    guest.is_refused(&writes).await;
    app.edit("grant insert, update, delete on user_roles to guestpass_client; grant insert on notices to guestpass_client")
        .await;
    guest.is_refused(&writes).await;
    assert_found_and_mended(&app.world, "select", "public.user_roles").await;
}

async fn a_write_keeps_the_user_and_its_keys_are_checked(guest: &Caller<'_>) {
    guest
        .writes(&[
            "PATCH /notices?id=eq.2 {'is_read': true}",
            "DELETE /notices?id=eq.3",
            "POST /marks {'task_id': 1, 'notice_id': 1, 'org_id': 1, 'seen_by': '$ann'}",
            "UPSERT /marks?on_conflict=user_id,task_id {'user_id': '$me', 'task_id': 1, 'seen_by': '$me'}",
            "POST /wishes {'contact_id': 1, 'body': 'More'}",
        ])
        .await;
    guest
        .reaches_no_row(&[
            "PATCH /notices?id=in.(2,4,5,6) {'is_read': false}",
            "DELETE /notices?id=in.(2,4,5,6)",
        ])
        .await;
    guest
        .is_refused(&[
            "PATCH /notices?id=eq.1 {'user_id': '$ann'}",
            "PATCH /notices?id=eq.1 {'user_id': null}",
            "PATCH /notices?id=eq.1 {'body': 'Forged'}",
            "POST /marks {'user_id': '$ann', 'task_id': 6}",
            "POST /wishes {'contact_id': 2}",
        ])
        .await;
    // Task 3, notice 2, Birch and Bob are of the project in which the guest is only a viewer.
    for key in [
        "'task_id': 2",
        "'task_id': 3",
        "'task_id': 5",
        "'notice_id': 2",
        "'notice_id': 5",
        "'org_id': 2",
        "'org_id': 3",
        "'seen_by': '$amy'",
        "'seen_by': '$bob'",
    ] {
        guest
            .is_refused(&[&format!("POST /marks {{{key}}}"), &format!("PATCH /marks?task_id=eq.1 {{{key}}}")])
            .await;
    }
}

async fn a_profile_is_both_own_and_referenced(app: &Tenants, guest: &Caller<'_>) {
    let rename = "select guestpass.allow_writes('profiles', '{update}', '{name}')";
    assert_refused(&app.world, rename, &["share_own('public.profiles'"]).await;
    let wider = "share_referenced('public.profiles', columns => '{id,name,org_id,salary}')";
    assert_refused(&app.world, "select guestpass.share_own('profiles')", &["read salary of", wider]).await;
    app.migrate(&format!(
        "select guestpass.share_own('profiles', columns => '{{id, name}}'); {rename};
         select guestpass.share_referenced('profiles', '{{id, name, org_id}}')"
    ))
    .await;

    guest.writes(&["PATCH /profiles?id=eq.$me&select=name {'name': 'Gail'}"]).await;
    guest.reads(&[("GET /profiles?select=name", "Ann, Bob, Gail")]).await;
    guest.reaches_no_row(&["PATCH /profiles?id=eq.$ann {'name': 'Forged'}"]).await;
    guest.is_refused(&["GET /profiles?select=salary", "PATCH /profiles?id=eq.$me {'org_id': 1}"]).await;
    let join = "select guestpass.allow_writes('profiles', '{update}', '{name, org_id}')";
    assert_refused(&app.world, join, &["make themselves a member", "columns => '{name}'"]).await;
    let narrower = "select guestpass.unshare('profiles'); select guestpass.share_own('profiles');
                    select guestpass.share_referenced('profiles', '{id, name}')";
    assert_refused(&app.world, narrower, &["read org_id, salary of"]).await;
}

async fn a_member_gets_their_own_rows_of_the_tablos_tenant(app: &Tenants) {
    let (member, link) = app.invited_member().await;
    let rows =
        "insert into notices (id, user_id, org_id, body) values (7, $1, 1, 'For Max'), (8, $1, 3, 'At home')";
    app.world.db.execute(rows, &[&member.id]).await;
    let max = Caller::new(&app.world, &member).with_header();
    max.reads(&[("GET /notices?select=body", "")]).await;
    member.accept(&link).await.ok();
    max.reads(&[("GET /notices?select=body", "For Max")]).await;
    max.writes(&["PATCH /notices?id=in.(7,8) {'is_read': true}"]).await;
    max.is_refused(&["POST /marks {'task_id': 1}"]).await;

    // The app's own policy lets a member name any file in their profile.
    app.migrate(
        "alter table profiles add photo text;
         insert into storage.buckets (id, name) values ('photos', 'photos');
         insert into storage.objects (bucket_id, name, owner_id) values ('photos', 'of-ann', '$ann'), ('photos', 'of-bob', '$bob');
         update profiles set photo = case name when 'Ann' then 'of-ann' when 'Max' then 'of-bob' end;
         select guestpass.share_bucket('photos', listed_in => 'profiles', path_column => 'photo')",
    )
    .await;
    max.reads(&[("LIST photos", "of-ann")]).await;
    app.migrate("select guestpass.unshare_bucket('photos'); alter table profiles drop photo").await;
}

async fn the_audit_describes_them_and_warns_of_rights(app: &Tenants) {
    let report = audit_json(&app.world, &[]).await;
    assert_eq!(report["findings"], json!([]));
    let rule = "their own rows by user_id, while they have any tablo, within their tablos' tenants, only when not is_muted";
    assert!(report["reach"].to_string().contains(rule), "{:#}", report["reach"]);
    let warnings = |report: &Value| {
        ["what they are allowed to do", "a page that waits for theirs"]
            .map(|words| warns(report, "public.user_roles", words))
    };
    assert_eq!(warnings(&report), [false, false]);

    app.edit("select guestpass.allow_writes('user_roles', '{update}', '{role}')").await;
    app.client(&[("1", "viewer")]).await;
    assert_eq!(warnings(&audit_json(&app.world, &[]).await), [true, true]);

    app.edit("select guestpass.share_empty('user_roles')").await;
    assert!(warns(&audit_json(&app.world, &[]).await, "public.user_roles", "waits for their role"));
    app.edit("select guestpass.share_own('user_roles')").await;
}

async fn what_cannot_be_confined_is_refused(app: &Tenants) {
    for (call, words) in [
        ("share_own('statuses')", "Name the column"),
        ("share_own('statuses', 'id')", "cannot hold a user's id"),
        ("share_own('notices', 'nobody')", "has no column nobody"),
        ("share_own('notices', only_when => 'body')", "is not a condition"),
        ("share_own('projects', 'owner_id')", "is the table of tablos"),
        ("share_own('tasks', 'assignee_id')", "hangs on public.tasks"),
        ("share_own('attachments', 'uploaded_by')", "open no files"),
        ("share_own('profiles', 'name', '{id}')", "with one user_column"),
        ("share_referenced('notices', '{*}')", "only on a table of people"),
        ("share_bucket('files', listed_in => 'notices', path_column => 'body')", "open no files"),
        ("allow_writes('notices', '{update}', '{is_read}', 'actor_id')", "its author is user_id"),
    ] {
        assert_refused(&app.world, &format!("select guestpass.{call}"), &[words]).await;
    }
}

async fn they_follow_the_hosts_migrations(app: &Tenants, guest: &Caller<'_>) {
    app.migrate(
        "alter table notices rename user_id to reader_id; alter table notices add user_id uuid, add memo text;
         select guestpass.share('marks', via => 'task_id')",
    )
    .await;
    guest.writes(&["PATCH /notices?id=eq.1&select=id {'is_read': true}"]).await;
    // The rule for own rows does not pass to the tablo's rows.
    guest.is_refused(&["GET /notices?select=memo", "POST /marks {'task_id': 6}"]).await;

    assert_found_and_mended(&app.world, "alter table marks drop task_id cascade", "public.marks").await;
    app.migrate("select guestpass.share_own('marks', 'user_id')").await;
    assert_found_and_mended(&app.world, "alter table marks drop user_id cascade", "public.marks").await;
    guest.is_refused(&["GET /marks?select=id"]).await;
}
