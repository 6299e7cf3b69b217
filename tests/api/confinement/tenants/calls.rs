//! Calling again, calling in another order, and `unshare`.

use super::*;

/// Policies, the views that they read, and grants.
const RULES: &str = "
    select concat_ws(' ', tablename, policyname, qual, with_check) from pg_policies where policyname like 'guestpass%'
    union all select viewname || definition from pg_views where schemaname = 'guestpass_policy'
    union all select concat_ws(' ', relation, privilege, column_name) from guestpass.client_grants()
    order by 1";

/// The start of each call of the sharing file. Each comes as early as its parent allows, and pointers come
/// before the tables that they point to.
const OTHER_ORDER: [&str; 22] = [
    "link('public.reactions', 'target_id', 'public.comments'",
    "link('public.reactions', 'target_id', 'public.tasks'",
    "share_bucket('media'",
    "allow_uploads('media'",
    "share('public.tasks'",
    "allow_writes('public.tasks'",
    "share('public.attachments'",
    "allow_writes('public.attachments'",
    "share('public.reactions'",
    "allow_writes('public.reactions'",
    "share('public.subtasks'",
    "share('public.comments'",
    "allow_writes('public.comments'",
    "share_bucket('files'",
    "allow_uploads('files'",
    "share_empty('public.time_entries'",
    "share_referenced('public.profiles'",
    "share_referenced('public.orgs'",
    "share('public.labels'",
    "share_lookup('public.statuses'",
    "share('public.projects'",
    "set_tenant(",
];

#[tokio::test]
async fn unshare_undoes_each_kind_and_neither_order_nor_repeats_change_the_result() {
    let app = Tenants::start().await;
    let guest = app.guest().await;
    let rules = async || app.world.db.column::<String>(RULES, &[]).await;
    let first = rules().await;
    let file = tenants_file("sharing.sql");
    let calls: Vec<_> = file.split("select guestpass.").skip(1).collect();
    assert_eq!(calls.len(), OTHER_ORDER.len());

    // Backwards, so that each `share` comes after the calls that build on it.
    for call in calls.iter().rev() {
        app.edit(&format!("select guestpass.{call}")).await;
    }
    assert!(rules().await == first, "calling again changed the rules");

    unshare_one_by_one(&app, &guest).await;

    for start in OTHER_ORDER {
        let call = calls.iter().find(|call| call.starts_with(start)).expect(start);
        app.edit(&format!("select guestpass.{call}")).await;
    }
    app.world.project.reload_schema().await.unwrap();
    guest.reads(BOTH_PROJECTS).await;
    assert!(rules().await == first, "the order of the calls changed the rules");
}

async fn unshare_one_by_one(app: &Tenants, guest: &Caller<'_>) {
    let unshare = async |table: &str| app.edit(&format!("select guestpass.unshare('{table}')")).await;
    let mut left = BOTH_PROJECTS.to_vec();
    for (table, goes_with_it) in [
        ("time_entries", None),
        ("statuses", None),
        ("profiles", None),
        ("orgs", Some("labels")),
        ("reactions", None),
        ("comments", None),
    ] {
        unshare(table).await;
        for gone in [table].into_iter().chain(goes_with_it) {
            guest.is_refused(&[&format!("GET /{gone}?select=id")]).await;
            left.retain(|(request, _)| !request.contains(gone));
        }
        guest.reads(&left).await;
    }
    guest
        .is_refused(&[
            "PATCH /tasks?id=eq.6 {'status_id': 2}",
            "PATCH /tasks?id=eq.6 {'assignee_id': '$ann'}",
        ])
        .await;

    // A table's writes and links do not come back with it.
    app.edit("select guestpass.share('comments', via => 'task_id, subtask_id')").await;
    guest.is_refused(&["POST /comments {'task_id': 1}"]).await;
    assert_refused(&app.world, "select guestpass.share('reactions')", &["no foreign key"]).await;

    unshare("attachments").await;
    guest.reads(&[("LIST files", ""), ("LIST media", "1/1/logo.png, 2/2/barn.png")]).await;
    guest.is_refused(&["UPLOAD files $me/x"]).await;
    app.edit("select guestpass.unshare_bucket('media')").await;
    guest.is_refused(&["LIST media", "UPLOAD media 1/1/x"]).await;

    unshare("projects").await;
    assert_eq!(app.world.db.column::<String>(RULES, &[]).await, [""; 0]);
}
