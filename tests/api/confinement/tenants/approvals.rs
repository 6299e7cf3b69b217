//! `only_when` and `with_check` of `allow_writes`.

use super::*;

const POSTS: &str = "id int primary key, project_id bigint references projects, status text, note text,
    author_id uuid default auth.uid(), approved_by uuid, is_locked boolean default false";

#[tokio::test]
async fn a_client_takes_only_the_step_that_the_rule_allows() {
    let app = Tenants::start().await;
    let guest = app.guest().await;
    app.add_tables(&[("posts", POSTS), ("holds", "post_id int, reason text")]).await;
    app.migrate(
        "insert into posts (id, project_id, status) values
           (1, 1, 'draft'), (2, 1, 'review'), (3, 1, 'review'), (4, 1, null), (5, 3, 'review'), (6, 1, 'review');
         insert into holds values (6, 'legal');
         select guestpass.share('posts');
         select guestpass.allow_writes('posts', '{update}', '{status, approved_by}')",
    )
    .await;
    let warnings = async || {
        let report = audit_json(&app.world, &[]).await;
        assert_eq!(report["findings"], json!([]));
        ["any status", "somebody else acted"].map(|words| warns(&report, "public.posts", words))
    };
    assert_eq!(warnings().await, [true, true]);
    app.edit(
        "select guestpass.allow_writes('posts', '{update}', '{status, approved_by}',
           with_check => 'status is not null and approved_by is not null')",
    )
    .await;
    assert_eq!(warnings().await, [true, true]);

    app.edit(
        "select guestpass.allow_writes('posts', '{update}', '{status, approved_by}',
           only_when => $$ status = 'review' and not exists (select from holds where post_id = posts.id and auth.uid() is not null) $$,
           with_check => $$ status in ('approved', 'rejected') and approved_by = auth.uid() $$)",
    )
    .await;
    assert_eq!(warnings().await, [false, false]);
    guest.writes(&["PATCH /posts?id=eq.2 {'status': 'approved', 'approved_by': '$me'}"]).await;
    guest
        .reaches_no_row(&["PATCH /posts?id=in.(1,2,4,5,6) {'status': 'rejected', 'approved_by': '$me'}"])
        .await;
    guest
        .is_refused(&[
            "PATCH /posts?id=eq.3 {'status': 'published', 'approved_by': '$me'}",
            "PATCH /posts?id=eq.3 {'status': null, 'approved_by': '$me'}",
            "PATCH /posts?id=eq.3 {'status': 'approved', 'approved_by': '$ann'}",
            "PATCH /posts?id=eq.3 {'status': 'approved'}",
        ])
        .await;

    inserts_upserts_and_deletes_are_asked_too(&app, &guest).await;
    a_condition_that_cannot_hold_is_refused(&app).await;
    a_condition_follows_a_rename_and_shuts_writes_when_it_is_lost(&app, &guest).await;
}

async fn inserts_upserts_and_deletes_are_asked_too(app: &Tenants, guest: &Caller<'_>) {
    app.edit(
        "select guestpass.allow_writes('posts', '{insert, update, delete}', '{id, project_id, status, note}', 'author_id',
           only_when => 'not is_locked', with_check => $$ status = 'draft' $$);
         create function publish() returns trigger language plpgsql as $$ begin new.status := 'published'; return new; end $$;
         create trigger publish before insert on posts for each row when (new.note = 'now') execute function publish()",
    )
    .await;
    let draft =
        |verb: &str, id: i32| format!("{verb} /posts {{'id': {id}, 'project_id': 1, 'status': 'draft'}}");
    guest.writes(&[&draft("POST", 7), &draft("POST", 8), "DELETE /posts?id=eq.8"]).await;
    app.edit("update posts set is_locked = true where id = 7").await;
    guest.reaches_no_row(&["DELETE /posts?id=eq.7"]).await;
    guest
        .is_refused(&[
            &draft("UPSERT", 7),
            "POST /posts {'id': 9, 'project_id': 1, 'status': 'published'}",
            "POST /posts {'id': 9, 'project_id': 1, 'status': 'draft', 'note': 'now'}",
        ])
        .await;
}

async fn a_condition_that_cannot_hold_is_refused(app: &Tenants) {
    for (arguments, words) in [
        ("only_when => 'true'", "allows only inserts"),
        ("commands => '{delete}', author => 'author_id', with_check => 'true'", "allows only deletes"),
        ("with_check => 'nothing'", "with_check => 'nothing' is not a condition"),
        ("with_check => 'status'", "not of type boolean"),
        ("with_check => 'true) or (true'", "is not a condition"),
    ] {
        let call = format!("select guestpass.allow_writes('posts', columns => '{{status}}', {arguments})");
        assert_refused(&app.world, &call, &[words]).await;
    }
}

async fn a_condition_follows_a_rename_and_shuts_writes_when_it_is_lost(app: &Tenants, guest: &Caller<'_>) {
    app.migrate(
        "alter table posts rename is_locked to is_final; alter table posts add is_locked boolean default false;
         select guestpass.rewrite_policies('posts')",
    )
    .await;
    guest.reaches_no_row(&["DELETE /posts?id=eq.7"]).await;

    app.migrate("alter table posts drop is_final cascade").await;
    guest.reaches_no_row(&["DELETE /posts?id=eq.7"]).await;
    assert_found_and_mended(&app.world, "select", "public.posts").await;
    guest.reads(&[("GET /posts?id=eq.7&select=status", "draft")]).await;
    guest.is_refused(&["DELETE /posts?id=eq.7"]).await;
}
