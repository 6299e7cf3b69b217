//! Values that look harmless and would point to something hidden: promises 32 and 33.

use super::*;

#[tokio::test]
async fn a_write_opens_nothing_by_an_indirect_pointer() {
    let app = Tenants::start().await;
    let guest = app.guest().await;

    a_generated_key_is_checked(&app, &guest).await;
    half_a_key_and_an_ancestors_key_stay_in_the_tablo(&app, &guest).await;
    a_circle_of_referenced_tables_is_not_entered_elsewhere(&app, &guest).await;
    a_users_id_opens_none_of_their_other_rows(&app, &guest).await;

    let rule = "alter table projects add team bigint;
                select guestpass.share_referenced('profiles', '{id, name}', only_when => 'org_id = tablo.team');
                select guestpass.allow_writes('projects', '{update}', '{team}')";
    assert_refused(&app.world, rule, &["tablo.team"]).await;
}

async fn a_generated_key_is_checked(app: &Tenants, guest: &Caller<'_>) {
    app.migrate(
        "alter table tasks add meta jsonb,
           add reviewer_id uuid generated always as ((meta ->> 'reviewer')::uuid) stored references profiles;
         select guestpass.allow_writes('tasks', '{update}', '{meta}')",
    )
    .await;
    guest.is_refused(&["PATCH /tasks?id=eq.1 {'meta': {'reviewer': '$zed'}}"]).await;
    guest.writes(&["PATCH /tasks?id=eq.1 {'meta': {'reviewer': '$ann'}}"]).await;
}

async fn half_a_key_and_an_ancestors_key_stay_in_the_tablo(app: &Tenants, guest: &Caller<'_>) {
    app.edit("alter table labels add unique (org_id, id)").await;
    let notes = "id serial primary key, task_id bigint references tasks, project_id bigint references projects,
                 org_id bigint, label_id bigint, foreign key (org_id, label_id) references labels (org_id, id)";
    app.add_tables(&[("notes", notes)]).await;
    app.migrate(
        "alter table tasks add copied_from bigint default 4 references projects;
         select guestpass.share('notes', via => 'task_id');
         select guestpass.allow_writes('notes', columns => '{task_id, project_id, org_id, label_id}')",
    )
    .await;
    guest
        .is_refused(&[
            "POST /notes {'task_id': 1, 'org_id': 3}",
            "POST /notes {'task_id': 1, 'org_id': 2, 'label_id': 3}",
            "POST /notes {'task_id': 1, 'project_id': 4}",
        ])
        .await;
    guest
        .writes(&[
            "POST /notes {'task_id': 1, 'org_id': 1}",
            "POST /notes {'task_id': 1, 'org_id': 1, 'label_id': 2}",
            "POST /notes {'task_id': 1, 'project_id': 1}",
        ])
        .await;
}

/// The space is reached through a list, so its key to another list is not followed.
async fn a_circle_of_referenced_tables_is_not_entered_elsewhere(app: &Tenants, guest: &Caller<'_>) {
    app.add_tables(&[
        ("spaces", "id int primary key, default_list int"),
        ("lists", "id int primary key, space_id int references spaces"),
    ])
    .await;
    app.migrate(
        "insert into spaces values (1, 2);
         insert into lists values (1, 1), (2, 1);
         alter table spaces add foreign key (default_list) references lists;
         alter table projects add list_id int default 1 references lists;
         alter table subtasks add space_id int references spaces, add list_id int references lists;
         select guestpass.share_referenced('lists', '{*}');
         select guestpass.share_referenced('spaces', '{*}');
         select guestpass.share('subtasks', columns => '{*}');
         select guestpass.allow_writes('subtasks', '{update}', '{space_id, list_id}')",
    )
    .await;
    guest.is_refused(&["PATCH /subtasks?id=eq.1 {'space_id': 1}"]).await;
    guest.writes(&["PATCH /subtasks?id=eq.1 {'list_id': 1}"]).await;
    guest.reads(&[("GET /lists?select=id", "1"), ("GET /spaces?select=id", "1")]).await;
}

/// Ann has a row in each of two tenants, and Eve in one.
async fn a_users_id_opens_none_of_their_other_rows(app: &Tenants, guest: &Caller<'_>) {
    app.add_tables(&[("staff", "id int primary key, user_id uuid references auth.users")]).await;
    app.migrate(
        "insert into staff values (1, '$ann'), (2, '$ann'), (3, '$eve');
         alter table tasks add staff_id int references staff, add closer_id uuid references auth.users;
         update tasks set staff_id = case id when 1 then 1 when 6 then 3 end;
         update tasks set assignee_id = '$eve' where id = 6;
         update projects set owner_id = null;
         select guestpass.share_referenced('staff', '{id}', user_column => 'user_id');
         select guestpass.allow_writes('tasks', '{update}', '{closer_id}')",
    )
    .await;
    guest.is_refused(&["PATCH /tasks?id=eq.1 {'closer_id': '$ann'}"]).await;
    guest.writes(&["PATCH /tasks?id=eq.6 {'closer_id': '$eve'}"]).await;
    guest.reads(&[("GET /staff?select=id", "1, 3")]).await;
}
