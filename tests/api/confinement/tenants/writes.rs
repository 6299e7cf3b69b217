//! Each check of `allow_writes`: promises 32 and 33.
//!
//! Tasks 1 and 6 and subtask 1 are in project 1, and task 3 and subtask 3 in project 2. The others are hidden.

use super::*;

#[tokio::test]
async fn an_honest_write_passes_and_a_dishonest_one_changes_nothing() {
    let app = Tenants::start().await;
    let (guest, of_both) = (app.guest().await, app.commenter_of_both().await);

    only_the_rules_commands_and_columns(&guest).await;
    the_role_is_that_of_the_rows_tablo(&app, &guest).await;
    no_row_spans_two_tablos_or_moves_to_another(&of_both).await;
    the_author_is_the_guest(&guest, &of_both).await;
    a_key_leads_to_a_row_that_is_visible_through_that_tablo(&of_both).await;
    a_key_that_is_left_is_not_asked(&app, &guest).await;
    a_polymorphic_column_meets_one_of_its_links(&guest).await;
    a_tenants_key_may_equal_an_ancestors(&app, &of_both).await;
    an_upsert_is_checked_as_an_insert_and_as_an_update(&app, &of_both).await;
    the_author_may_be_the_key_of_their_own_row(&app, &guest).await;
    the_tablos_own_row_stays_with_its_tenant(&app, &guest).await;
}

async fn only_the_rules_commands_and_columns(guest: &Caller<'_>) {
    guest
        .is_refused(&[
            "PATCH /tasks?id=eq.1 {'title': 'x'}",
            "PATCH /tasks?id=eq.1 {'is_internal': true}",
            "POST /tasks {'id': 9, 'project_id': 1}",
            "DELETE /tasks?id=eq.6",
            "DELETE /reactions?id=eq.1",
            "POST /subtasks {'id': 9, 'task_id': 1}",
            "PATCH /projects?id=eq.1 {'name': 'x'}",
            "PATCH /profiles?id=eq.$me {'org_id': 3}",
            "PATCH /orgs?id=eq.1 {'name': 'x'}",
            "POST /labels {'id': 9, 'org_id': 1, 'name': 'x'}",
            "POST /statuses {'id': 9, 'name': 'x'}",
            "POST /time_entries {'id': 9, 'user_id': '$me'}",
            // A link leads to this key, so choosing it could adopt the reactions of a deleted comment.
            "POST /comments {'id': 99, 'task_id': 1}",
        ])
        .await;
}

async fn the_role_is_that_of_the_rows_tablo(app: &Tenants, guest: &Caller<'_>) {
    app.edit(&format!("insert into comments (task_id, author_id, body) values (3, '{}', 'old')", guest.id))
        .await;
    guest
        .writes(&[
            "POST /comments {'task_id': 1, 'body': 'mine'}",
            "POST /comments {'subtask_id': 1}",
            "PATCH /tasks?id=eq.1 {'is_approved': true}",
            // This rule names no role.
            "POST /reactions {'target_type': 'task', 'target_id': '3', 'user_id': '$me'}",
        ])
        .await;
    guest
        .is_refused(&[
            "POST /comments {'task_id': 3}",
            "POST /comments {'subtask_id': 3}",
            "POST /comments {'task_id': 1, 'subtask_id': 3}",
            "POST /comments [{'task_id': 1}, {'task_id': 3}]",
            "POST /comments {'task_id': 2}",
            "POST /comments {'task_id': 4}",
            "POST /comments {'task_id': 5}",
            "POST /comments {'task_id': 999}",
            "POST /comments {'task_id': 1, 'subtask_id': 2}",
            "POST /comments {'body': 'no key'}",
            "PATCH /comments?body=eq.mine {'task_id': 3}",
        ])
        .await;
    guest
        .reaches_no_row(&[
            "PATCH /tasks?id=in.(2,3,4,5) {'is_approved': true}",
            "PATCH /comments?body=eq.old {'body': 'x'}",
            "PATCH /comments?body=eq.old {'task_id': 1}",
            "DELETE /comments?body=eq.old",
        ])
        .await;

    let rule =
        "select guestpass.allow_writes('subtasks', '{update}', '{title}', role => 'viewer, commenter')";
    app.migrate(rule).await;
    guest.writes(&["PATCH /subtasks?id=eq.1 {'title': 'x'}", "PATCH /subtasks?id=eq.3 {'title': 'x'}"]).await;
}

async fn no_row_spans_two_tablos_or_moves_to_another(of_both: &Caller<'_>) {
    of_both
        .writes(&[
            "POST /comments {'task_id': 3}",
            "POST /comments {'task_id': 1, 'subtask_id': 1, 'body': 'moving'}",
            "PATCH /comments?body=eq.moving {'task_id': 6, 'subtask_id': null}",
        ])
        .await;
    of_both
        .is_refused(&[
            "POST /comments {'task_id': 1, 'subtask_id': 3}",
            "PATCH /comments?body=eq.moving {'task_id': 3}",
            "PATCH /comments?body=eq.moving {'subtask_id': 3}",
            "PATCH /comments?body=eq.moving {'task_id': null, 'subtask_id': 3}",
            "PATCH /comments?body=eq.moving {'task_id': 2}",
            "PATCH /comments?body=eq.moving {'task_id': null}",
        ])
        .await;
}

async fn the_author_is_the_guest(guest: &Caller<'_>, other: &Caller<'_>) {
    guest
        .is_refused(&[
            "POST /comments {'task_id': 1, 'author_id': '$ann'}",
            &format!("POST /comments {{'task_id': 1, 'author_id': '{}'}}", other.id),
            "POST /reactions {'target_type': 'task', 'target_id': '1', 'user_id': '$ann'}",
            "POST /reactions {'target_type': 'task', 'target_id': '1'}",
            "PATCH /comments?body=eq.mine {'author_id': '$ann'}",
        ])
        .await;
    guest
        .reaches_no_row(&[
            "PATCH /comments?author_id=neq.$me {'body': 'x'}",
            "PATCH /comments?author_id=neq.$me {'author_id': '$me'}",
            "PATCH /reactions?id=eq.1 {'emoji': 'down'}",
            "DELETE /comments?author_id=neq.$me",
        ])
        .await;
    guest
        .writes(&[
            "POST /comments {'task_id': 1, 'author_id': '$me', 'body': 'draft'}",
            "PATCH /comments?body=eq.draft {'body': 'final', 'author_id': '$me'}",
            "DELETE /comments?body=eq.final",
        ])
        .await;
}

async fn a_key_leads_to_a_row_that_is_visible_through_that_tablo(of_both: &Caller<'_>) {
    // Bob, Birch, label 3 and comment 3 are visible, but through project 2.
    of_both
        .is_refused(&[
            "PATCH /tasks?id=eq.6 {'assignee_id': '$zed'}",
            "PATCH /tasks?id=eq.6 {'assignee_id': '$amy'}",
            "PATCH /tasks?id=eq.6 {'assignee_id': '$bob'}",
            "PATCH /tasks?id=in.(3,6) {'assignee_id': '$ann'}",
            "PATCH /tasks?id=eq.6 {'label_id': 3}",
            "PATCH /tasks?id=eq.6 {'label_id': 4}",
            "PATCH /tasks?id=eq.6 {'status_id': 9}",
            "POST /comments {'task_id': 1, 'org_id': 2}",
            "POST /comments {'task_id': 1, 'org_id': 3}",
            "POST /comments {'task_id': 1, 'reply_to': 3}",
            "POST /comments {'task_id': 1, 'reply_to': 4}",
            "PATCH /comments?body=eq.moving {'org_id': 2}",
            "PATCH /comments?body=eq.moving {'reply_to': 6}",
        ])
        .await;
    of_both
        .writes(&[
            "PATCH /tasks?id=eq.6 {'assignee_id': '$ann', 'label_id': 2, 'status_id': 2}",
            "PATCH /tasks?id=eq.6 {'assignee_id': '$me'}",
            "PATCH /tasks?id=eq.6 {'assignee_id': null, 'label_id': null}",
            "POST /comments {'task_id': 1, 'org_id': 1, 'reply_to': 2}",
            "POST /comments {'task_id': 3, 'org_id': 2, 'reply_to': 3}",
        ])
        .await;
}

async fn a_key_that_is_left_is_not_asked(app: &Tenants, guest: &Caller<'_>) {
    app.edit("update tasks set label_id = 4 where id = 6").await;
    guest
        .writes(&[
            "PATCH /tasks?id=eq.6 {'is_approved': true}",
            "PATCH /tasks?id=eq.6 {'is_approved': false, 'label_id': 4}",
        ])
        .await;
    guest.is_refused(&["PATCH /tasks?id=eq.1 {'label_id': 4}", "PATCH /tasks?id=eq.6 {'label_id': 3}"]).await;
}

async fn a_polymorphic_column_meets_one_of_its_links(guest: &Caller<'_>) {
    guest
        .writes(&[
            "POST /reactions {'target_type': 'task', 'target_id': '6', 'user_id': '$me', 'emoji': 'six'}",
            "POST /reactions {'target_type': 'task', 'target_id': '1', 'user_id': '$me', 'emoji': 'one'}",
            "PATCH /reactions?emoji=eq.one {'target_type': 'comment'}",
        ])
        .await;
    guest
        .is_refused(&[
            "POST /reactions {'target_type': 'invoice', 'target_id': '1', 'user_id': '$me'}",
            "POST /reactions {'target_id': '1', 'user_id': '$me'}",
            "POST /reactions {'target_type': 'task', 'target_id': '2', 'user_id': '$me'}",
            "POST /reactions {'target_type': 'task', 'target_id': 'not a key', 'user_id': '$me'}",
            "PATCH /reactions?emoji=eq.six {'target_type': 'comment'}",
            "PATCH /reactions?emoji=eq.six {'target_type': 'invoice'}",
            "PATCH /reactions?emoji=eq.six {'target_id': '3'}",
        ])
        .await;
}

/// `notes` hangs on a task. Its `about_id` is polymorphic too, and its `org_id` is in no key.
async fn a_tenants_key_may_equal_an_ancestors(app: &Tenants, of_both: &Caller<'_>) {
    let notes =
        "id int primary key, task_id bigint references tasks, author_id uuid default auth.uid(), body text,
                 payer_id int references payers, org_id bigint, reviewer_id uuid references auth.users,
                 contact_id uuid references profiles, about text, about_id text";
    app.add_tables(&[("payers", "id int primary key"), ("notes", notes)]).await;
    // The project's keys to Amy are not shared, so they do not show her.
    app.migrate(
        "insert into payers values (1), (2), (3);
         select guestpass.share('projects', only_when => 'deleted_at is null');
         alter table projects add payer_id int references payers,
           add lead_id uuid default '$amy' references profiles, add closer_id uuid default '$amy' references auth.users;
         update projects set payer_id = org_id;
         select guestpass.link('notes', 'about_id', 'profiles', only_when => $$ about = 'person' $$);
         select guestpass.share('notes');
         select guestpass.allow_writes('notes', '{insert, update}', author => 'author_id',
           columns => '{id, task_id, body, payer_id, org_id, reviewer_id, contact_id, about, about_id}')",
    )
    .await;
    of_both
        .writes(&[
            "POST /notes {'id': 1, 'task_id': 1, 'payer_id': 1, 'org_id': 1}",
            "POST /notes {'id': 2, 'task_id': 3, 'payer_id': 2, 'org_id': 2}",
            "POST /notes {'id': 3, 'task_id': 1, 'reviewer_id': '$ann', 'contact_id': '$me'}",
            "POST /notes {'id': 4, 'task_id': 1, 'about': 'person', 'about_id': '$ann'}",
        ])
        .await;
    of_both
        .is_refused(&[
            "POST /notes {'id': 11, 'task_id': 1, 'payer_id': 2}",
            "POST /notes {'id': 12, 'task_id': 1, 'payer_id': 3}",
            "POST /notes {'id': 13, 'task_id': 1, 'org_id': 2}",
            "POST /notes {'id': 14, 'task_id': 1, 'reviewer_id': '$amy'}",
            "POST /notes {'id': 15, 'task_id': 1, 'contact_id': '$amy'}",
            "POST /notes {'id': 16, 'task_id': 1, 'about': 'person', 'about_id': '$zed'}",
            "POST /notes {'id': 17, 'task_id': 1, 'about': 'later', 'about_id': '$zed'}",
            "PATCH /notes?id=eq.1 {'payer_id': 2}",
            "PATCH /notes?id=eq.4 {'about': 'later'}",
        ])
        .await;

    let link =
        "select guestpass.link('reactions', 'target_id', 'notes', only_when => $$ target_type = 'note' $$)";
    assert_refused(&app.world, link, &["notes.id"]).await;
}

async fn an_upsert_is_checked_as_an_insert_and_as_an_update(app: &Tenants, of_both: &Caller<'_>) {
    app.edit(&format!(
        "insert into notes (id, task_id, author_id) values (21, 1, '$ann'), (22, 5, '$zed'), (23, 2, '{}')",
        of_both.id
    ))
    .await;
    of_both
        .writes(&[
            "UPSERT /notes {'id': 20, 'task_id': 1, 'author_id': '$me', 'body': 'first'}",
            "UPSERT /notes {'id': 20, 'task_id': 6, 'author_id': '$me', 'body': 'second'}",
        ])
        .await;
    of_both
        .is_refused(&[
            "UPSERT /notes {'id': 20, 'task_id': 3, 'author_id': '$me'}",
            "UPSERT /notes {'id': 20, 'task_id': 1, 'author_id': '$ann'}",
            "UPSERT /notes {'id': 20, 'task_id': 1, 'contact_id': '$zed'}",
            "UPSERT /notes {'id': 21, 'task_id': 1, 'author_id': '$me'}",
            "UPSERT /notes {'id': 22, 'task_id': 1, 'author_id': '$me'}",
            "UPSERT /notes {'id': 23, 'task_id': 1, 'author_id': '$me'}",
            "PATCH /notes?id=eq.20 {'id': 30, 'task_id': 3}",
        ])
        .await;
}

async fn the_author_may_be_the_key_of_their_own_row(app: &Tenants, guest: &Caller<'_>) {
    app.add_tables(&[
        ("voters", "id int primary key, user_id uuid unique references auth.users"),
        ("votes", "id serial primary key, task_id bigint references tasks, voter_id int references voters, is_void bool"),
    ])
    .await;
    app.migrate(&format!(
        "insert into voters values (1, '$ann'), (2, '{}'), (3, '$zed');
         insert into votes (task_id, voter_id) values (1, 1);
         select guestpass.share_referenced('voters', '{{id}}', user_column => 'user_id');
         select guestpass.share('votes', only_when => 'is_void is not true');
         select guestpass.allow_writes('votes', '{{insert, update, delete}}', '{{task_id, is_void}}', author => 'voter_id')",
        guest.id
    ))
    .await;
    guest.writes(&["POST /votes {'task_id': 1, 'voter_id': 2}"]).await;
    guest
        .is_refused(&[
            "POST /votes {'task_id': 1, 'voter_id': 1}",
            "POST /votes {'task_id': 1, 'voter_id': 3}",
            "PATCH /votes?voter_id=eq.2 {'voter_id': 1}",
            // It would hide the row.
            "PATCH /votes?voter_id=eq.2 {'is_void': true}",
        ])
        .await;
    guest.reaches_no_row(&["DELETE /votes?voter_id=eq.1"]).await;
    guest.writes(&["DELETE /votes?task_id=eq.1"]).await;

    assert_refused(&app.world, "select guestpass.allow_writes('votes', '{delete}')", &["author"]).await;
}

async fn the_tablos_own_row_stays_with_its_tenant(app: &Tenants, guest: &Caller<'_>) {
    app.migrate(
        "select guestpass.allow_writes('projects', '{update}', '{name, org_id, owner_id}', role => 'commenter')",
    )
    .await;
    guest
        .is_refused(&[
            "PATCH /projects?id=eq.1 {'org_id': 2}",
            "PATCH /projects?id=eq.1 {'org_id': 3}",
            "PATCH /projects?id=eq.1 {'owner_id': '$zed'}",
        ])
        .await;
    guest.reaches_no_row(&["PATCH /projects?id=neq.1&select=id {'name': 'x'}"]).await;
    guest.writes(&["PATCH /projects?id=eq.1&select=id {'name': 'Renamed'}"]).await;
}
