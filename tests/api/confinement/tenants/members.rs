//! The app's own users, whether or not they are guests: promise 35.

use super::*;

const COMMENT: &str = "POST /comments {'task_id': 1, 'body': 'mine'}";
const FIRST_PROJECT: &[(&str, &str)] = &[
    ("GET /projects?select=name", "Bridge"),
    ("GET /orgs?select=name", "Acme"),
    ("GET /profiles?select=name", "Ann, Max"),
    ("GET /statuses?select=name", "Open, Done"),
    ("GET /labels?select=name", "Urgent, Later"),
    ("GET /tasks?select=title", "Survey, Paint"),
    ("GET /comments?select=body", "On the task, On the subtask"),
    ("GET /reactions?select=emoji", "up"),
    ("GET /time_entries", ""),
    ("LIST files", "a/plan.pdf"),
    ("LIST media", "1/1/logo.png"),
    ("LIST payroll", ""),
];

#[tokio::test]
async fn members_and_strangers_keep_what_they_had_and_a_member_guest_gets_a_clients_share() {
    let supabase = Tenants::project().await;
    let mut tokens = vec![None];
    for org in [Some(1_i64), None] {
        let email = address();
        supabase.auth.user_with_hash(&email, &supabase.db.cheap_hash(PASSWORD).await).await;
        let id = supabase.db.account(&email).await;
        supabase.db.execute("update profiles set org_id = $2 where id = $1", &[&id, &org]).await;
        tokens.push(
            supabase.auth.sign_in(&email, PASSWORD).await.ok()["access_token"].as_str().map(str::to_owned),
        );
    }
    let before = reach(&supabase, &tokens).await;
    assert!(before.concat().contains("SECRET margin") && before.concat().contains("201"), "{before:#?}");

    let app = Tenants::adopt(supabase).await;
    assert_eq!(reach(&app.world, &tokens).await, before);

    let (member, link) = app.invited_member().await;
    let (at_home, as_guest) =
        (Caller::new(&app.world, &member), Caller::new(&app.world, &member).with_header());
    let own = at_home.everything().await;
    assert!(own.concat().contains("SECRET project") && !own.concat().contains("Bridge"), "{own:#?}");
    let nothing: Vec<_> = BOTH_PROJECTS.iter().map(|(request, _)| (*request, "")).collect();
    as_guest.reads(&nothing).await;
    as_guest.is_refused(&["GET /invoices", "POST /comments {'task_id': 5}"]).await;

    member.accept(&link).await.ok();

    assert_eq!(at_home.everything().await, own);
    as_guest.reads(FIRST_PROJECT).await;
    as_guest.is_refused(&["GET /invoices", "GET /profiles?select=salary&id=eq.$me"]).await;
    the_audit_counts_a_member_as_a_guest(&app, &member).await;
    a_member_writes_only_where_the_rule_says_so(&app, &as_guest).await;
    on_storage_a_member_keeps_their_role(&at_home, &as_guest).await;
    a_member_uploads_only_where_the_bucket_says_so(&app, &at_home, &as_guest).await;

    app.admin.remove(&tablo("1"), member.id).await.ok();
    as_guest.reads(&nothing).await;
    as_guest.is_refused(&[COMMENT, "UPLOAD media 1/1/late"]).await;
}

/// What each token reads and may write. An insert is taken back.
async fn reach(supabase: &Supabase, tokens: &[Option<String>]) -> Vec<String> {
    let tables = "orgs profiles projects statuses labels tasks subtasks comments reactions attachments time_entries invoices";
    let mut answers = Vec::new();
    for token in tokens {
        let call = async |method, path: &str, body: Option<&Value>| {
            supabase.rest.call(token.as_deref(), method, path, body).await
        };
        for table in tables.split(' ') {
            answers
                .push(format!("{table}: {:?}", call(Method::GET, &format!("/{table}?order=id"), None).await));
        }
        for task in [2, 5] {
            let body = json!({ "id": 100, "task_id": task, "path": "z/SECRET.pdf" });
            answers.push(format!("{task}: {:?}", call(Method::POST, "/attachments", Some(&body)).await));
            supabase.db.script("delete from attachments where id = 100").await;
        }
    }
    answers
}

async fn the_audit_counts_a_member_as_a_guest(app: &Tenants, member: &Actor) {
    let rows = json!({
        "public.projects": 1, "public.orgs": 1, "public.profiles": 2, "public.statuses": 2, "public.labels": 2,
        "public.tasks": 2, "public.subtasks": 1, "public.comments": 2, "public.reactions": 1,
        "public.attachments": 1, "public.time_entries": 0, "storage.objects": 2,
    });
    assert_eq!(audit_json(&app.world, &["--as", &member.email]).await["rows"], rows);
}

async fn a_member_writes_only_where_the_rule_says_so(app: &Tenants, member: &Caller<'_>) {
    let approval = "PATCH /tasks?id=eq.1 {'is_approved': true}";
    member.is_refused(&[COMMENT, approval, "DELETE /comments?id=eq.1"]).await;

    // A shared function has passed the gate, so the policies alone must refuse.
    app.migrate(
        "create function add_comment() returns void language sql as 'insert into comments (task_id) values (1)';
         select guestpass.share_function('add_comment()')",
    )
    .await;
    member.is_refused(&["POST /rpc/add_comment"]).await;

    app.migrate(
        "select guestpass.allow_writes('comments', '{insert, update, delete}', '{task_id, org_id, body}',
           author => 'author_id', role => 'commenter', members => true)",
    )
    .await;
    member.writes(&[COMMENT]).await;
    // Task 5 and the third tenant are their own, which counts for nothing here.
    member
        .is_refused(&[
            approval,
            "POST /comments {'task_id': 5}",
            "POST /comments {'task_id': 1, 'org_id': 3}",
            "POST /comments {'task_id': 1, 'author_id': '$ann'}",
            "PATCH /comments?body=eq.mine {'task_id': 5}",
        ])
        .await;
    member.reaches_no_row(&["DELETE /comments?author_id=neq.$me"]).await;
    member.writes(&["PATCH /comments?body=eq.mine {'org_id': 1}", "DELETE /comments?body=eq.mine"]).await;
}

async fn on_storage_a_member_keeps_their_role(at_home: &Caller<'_>, as_guest: &Caller<'_>) {
    at_home.send("UPLOAD files own", "").await.unwrap();
    at_home.reads(&[("LIST files", "own"), ("LIST media", "")]).await;
    as_guest.reads(&[("LIST files", "own, a/plan.pdf")]).await;
    as_guest.is_refused(&["REPLACE files a/plan.pdf"]).await;
    as_guest.reaches_no_row(&["REMOVE files a/plan.pdf", "GIVE media 1/1/logo.png to $me"]).await;
}

async fn a_member_uploads_only_where_the_bucket_says_so(
    app: &Tenants,
    at_home: &Caller<'_>,
    as_guest: &Caller<'_>,
) {
    app.edit(r#"drop policy "Owners" on storage.objects"#).await;
    as_guest.is_refused(&["UPLOAD media 1/1/a", "UPLOAD files $me/a"]).await;

    app.migrate(
        "select guestpass.allow_uploads('media', role => 'commenter', members => true);
         select guestpass.allow_uploads('files', members => true);
         select guestpass.allow_writes('attachments', columns => '{task_id, path}', author => 'uploaded_by', members => true)",
    )
    .await;

    as_guest
        .writes(&[
            "UPLOAD media 1/1/a",
            "UPLOAD files $me/a",
            "POST /attachments {'task_id': 1, 'path': '$me/a', 'uploaded_by': '$me'}",
        ])
        .await;
    as_guest
        .is_refused(&[
            "UPLOAD media 3/1/b",
            "UPLOAD media 3/4/b",
            "UPLOAD files $ann/b",
            "UPLOAD payroll $me/b",
            "MOVE media 1/1/a to media 3/4/a",
            "POST /attachments {'task_id': 1, 'path': 'z/SECRET.pdf', 'uploaded_by': '$me'}",
        ])
        .await;
    as_guest.reaches_no_row(&["REMOVE media 1/1/logo.png"]).await;
    at_home.is_refused(&["UPLOAD media 1/1/b"]).await;
    as_guest.writes(&["REMOVE media 1/1/a"]).await;
}
