//! Buckets and uploads: promises 32 and 33. `files` is listed in `attachments`, and the paths of `media` are
//! tenant/project/file.

use super::*;

#[tokio::test]
async fn a_guest_reads_their_tablos_files_and_writes_only_their_own() {
    let app = Tenants::start().await;
    let (guest, other) = (app.guest().await, app.commenter_of_both().await);

    a_file_shows_while_a_visible_row_lists_it(&app, &guest).await;
    an_upload_by_path_needs_the_role_in_that_tablo(&guest, &other).await;
    an_upload_before_its_row_goes_into_the_guests_folder(&app, &guest, &other).await;
    a_row_lists_only_the_guests_own_upload(&app, &guest, &other).await;
    a_file_that_is_listed_elsewhere_is_no_longer_theirs_to_write(&app, &guest).await;
    uploads_are_allowed_for_one_bucket_alone(&app, &guest).await;
}

async fn a_file_shows_while_a_visible_row_lists_it(app: &Tenants, guest: &Caller<'_>) {
    app.edit("update tasks set is_internal = true where id = 1").await;
    guest.reads(&[("LIST files", "b/roof.pdf")]).await;
    app.edit("update tasks set is_internal = false where id = 1").await;
    guest.reads(&[("LIST files", "a/plan.pdf, b/roof.pdf"), ("LIST payroll", "")]).await;
}

async fn an_upload_by_path_needs_the_role_in_that_tablo(guest: &Caller<'_>, other: &Caller<'_>) {
    other.writes(&["UPLOAD media 1/1/theirs", "UPLOAD media 2/2/theirs"]).await;
    guest
        .writes(&[
            "UPLOAD media 1/1/draft",
            "REPLACE media 1/1/draft",
            "MOVE media 1/1/draft to media 1/1/mine",
        ])
        .await;
    guest
        .is_refused(&[
            "UPLOAD media 2/2/x",
            "UPLOAD media 1/3/x",
            "UPLOAD media 1/01/x",
            "UPLOAD media 1/x",
            "UPLOAD media $me/x",
            "UPLOAD media 1/1/x as $ann",
            "UPLOAD payroll 1/1/x",
            "REPLACE media 1/1/logo.png",
            "REPLACE media 1/1/theirs",
            "MOVE media 1/1/mine to media 2/2/mine",
            "MOVE media 1/1/mine to payroll 1/1/mine",
            "GIVE media 1/1/mine to $ann",
        ])
        .await;
    guest
        .reaches_no_row(&[
            "REMOVE media 1/1/logo.png",
            "REMOVE media 1/1/theirs",
            "MOVE media 1/1/theirs to media 1/1/x",
            "MOVE media 1/3/SECRET.png to media 1/1/x",
            "GIVE media 1/1/theirs to $me",
        ])
        .await;
    guest.writes(&["REMOVE media 1/1/mine"]).await;
}

async fn an_upload_before_its_row_goes_into_the_guests_folder(
    app: &Tenants,
    guest: &Caller<'_>,
    other: &Caller<'_>,
) {
    other.writes(&["UPLOAD files $me/theirs"]).await;
    guest
        .writes(&[
            "UPLOAD files $me/draft",
            "REPLACE files $me/draft",
            "MOVE files $me/draft to files $me/mine",
        ])
        .await;
    guest.reads(&[("LIST files", "a/plan.pdf, b/roof.pdf, $me/mine")]).await;
    guest
        .is_refused(&[
            "UPLOAD files a/x",
            "UPLOAD files 1/x",
            "UPLOAD files $me",
            "UPLOAD files $me-2/x",
            "UPLOAD files a/$me/x",
            &format!("UPLOAD files {}/x", other.id),
            "UPLOAD files $me/x as $ann",
            "UPLOAD payroll $me/x",
            "REPLACE files a/plan.pdf",
            "MOVE files $me/mine to files a/x",
        ])
        .await;
    guest.reaches_no_row(&["REMOVE files a/plan.pdf", "MOVE files a/SECRET.pdf to files $me/x"]).await;
    app.client(&[("1", "viewer")]).await.is_refused(&["UPLOAD files $me/x"]).await;
}

async fn a_row_lists_only_the_guests_own_upload(app: &Tenants, guest: &Caller<'_>, other: &Caller<'_>) {
    let sql =
        "insert into storage.objects (bucket_id, name, owner_id) values ('files', $1::uuid || '/SECRET', $2)";
    app.world.db.execute(sql, &[&guest.id, &with_people("$ann")]).await;
    let listing =
        |path: &str| format!("POST /attachments {{'task_id': 1, 'uploaded_by': '$me', 'path': '{path}'}}");

    guest.writes(&[&listing("$me/mine"), "REPLACE files $me/mine"]).await;
    other.reads(&[("LIST files", &format!("a/plan.pdf, b/roof.pdf, $me/theirs, {}/mine", guest.id))]).await;
    other.reaches_no_row(&[&format!("REMOVE files {}/mine", guest.id)]).await;
    guest
        .is_refused(&[
            &listing("z/SECRET.pdf"),
            &listing("b/roof.pdf"),
            &listing("$me/SECRET"),
            &listing("$me/not-there-yet"),
            &listing(&format!("{}/theirs", other.id)),
            "PATCH /attachments?uploaded_by=eq.$me {'path': 'z/SECRET.pdf'}",
            "POST /attachments {'task_id': 3, 'uploaded_by': '$me', 'path': '$me/mine'}",
        ])
        .await;
}

async fn a_file_that_is_listed_elsewhere_is_no_longer_theirs_to_write(app: &Tenants, guest: &Caller<'_>) {
    // Task 3 is where they only view, and task 5 is a third tenant's.
    for task in [3, 5] {
        let id = guest.id;
        app.edit(&format!(
            "insert into attachments values (100, {task}, '{id}/mine'), (101, {task}, '{id}/missing')"
        ))
        .await;
        guest.is_refused(&["REPLACE files $me/mine", "UPLOAD files $me/missing"]).await;
        guest.reaches_no_row(&["REMOVE files $me/mine", "MOVE files $me/mine to files $me/x"]).await;
        app.edit("delete from attachments where id >= 100").await;
    }
    guest.writes(&["REMOVE files $me/mine"]).await;
}

async fn uploads_are_allowed_for_one_bucket_alone(app: &Tenants, guest: &Caller<'_>) {
    app.migrate(&format!(
        "insert into storage.objects (bucket_id, name, owner_id) values ('payroll', '1/slip', '{}');
         select guestpass.share_bucket('payroll')",
        guest.id
    ))
    .await;
    guest.reads(&[("LIST payroll", "1/slip")]).await;
    guest.is_refused(&["UPLOAD payroll 1/x", "REPLACE payroll 1/slip"]).await;
    guest.reaches_no_row(&["REMOVE payroll 1/slip"]).await;
}
