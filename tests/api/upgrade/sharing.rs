//! What a release shared stays shared after an upgrade, and no more, with no sharing line called again.

use reqwest::Method;
use serde_json::{Value, json};

use super::answers::{Answers, ask_storage, assert_audit_passes, outcome, privileges};
use super::release::{ADMIN, CONFINED, RELEASE_PASSWORD, address_of};
use super::upgrade;
use crate::harness::*;

const CLIENTS: [&str; 7] = ["used", "commenter", "ending", "ended", "lapsed", "removed", "binned"];

const READS: [&str; 21] = [
    "/jobs?select=id,name&order=id",
    "/jobs?select=budget&order=id",
    "/jobs?select=name,phases(name,tasks(title,comments(body)))&id=eq.1&phases.order=id&phases.tasks.order=id",
    "/jobs?select=name,invoices(memo)&order=id",
    "/phases?select=id,job_id,name,is_internal&order=id",
    "/phases?select=margin",
    "/tasks?select=id,phase_id,title,is_approved&order=id",
    "/tasks?select=cost",
    "/tasks?order=id",
    "/comments?order=id",
    "/blockers?order=id",
    "/drafts?order=id",
    "/pages?order=id",
    "/notes?order=id",
    "/task_titles?order=id",
    "/embargoes",
    "/invoices",
    "/staff?order=id",
    "/client_invites",
    "/rpc/count_tasks",
    "/rpc/invoice_memos",
];

#[tokio::test]
async fn everybody_reads_and_writes_what_they_did_and_the_audit_passes() {
    let (supabase, folder) = CONFINED.project(&[]).await;
    CONFINED.add_rows(&supabase).await;
    let mut sessions = vec![("admin", supabase.auth.sign_in(ADMIN.0, ADMIN.1).await.ok())];
    for name in CLIENTS.into_iter().chain(["promoted"]) {
        sessions.push((name, supabase.auth.sign_in(&address_of(name), RELEASE_PASSWORD).await.ok()));
    }
    let before = answers(&supabase, &sessions).await;
    assert_is_confined(&before);
    let privileges_before = privileges(&supabase).await;

    upgrade(&supabase, folder.path()).await;

    for (request, answer) in answers(&supabase, &sessions).await {
        assert_eq!(answer, before[&request], "{request}");
    }
    assert_eq!(privileges(&supabase).await, privileges_before);
    assert_audit_passes(&supabase).await;
}

#[tokio::test]
async fn the_released_adapter_confines_a_new_client_and_the_sign_up_trigger_still_passes_over_them() {
    let (supabase, folder) = CONFINED.project(&[]).await;
    CONFINED.add_rows(&supabase).await;
    upgrade(&supabase, folder.path()).await;
    let world = World::start(supabase, &[OPERATOR]).await;
    let (admin, logo) =
        (world.sign_in(ADMIN.0, ADMIN.1).await, Tablo { id: "2".into(), name: String::new() });

    let (client, member) = (world.client(&admin, &logo).await, world.member().await);

    let tasks =
        async || world.rest.call(Some(&client.token), Method::GET, "/tasks?select=id", None).await.ok();
    assert_eq!(tasks().await, json!([{ "id": 4 }]));
    let staff: Vec<uuid::Uuid> = world.db.column("select id from public.staff", &[]).await;
    assert!(staff.contains(&member.id) && !staff.contains(&client.id));
    admin.remove(&logo, client.id).await.ok();
    assert_eq!(tasks().await, json!([]));
    world.operator().erase(client.id).await.ok();
    world.db.assert_erased(client.id, &[&client.email]).await;
}

/// The release's policies and grants followed such changes, and its records did not.
#[tokio::test]
async fn what_the_host_changed_since_sharing_is_shared_as_it_was() {
    let (supabase, folder) = CONFINED.project(&[]).await;
    CONFINED.add_rows(&supabase).await;
    let changes = "alter table public.phases rename is_internal to is_private;
        alter table public.notes rename job_id to job; alter table public.notes rename constraint notes_job_id_fkey to other;
        alter table public.blockers drop constraint blockers_task_id_fkey;
        revoke select (title) on public.pages from guestpass_client;
        drop view public.task_titles";
    supabase.db.script(changes).await;
    supabase.project.reload_schema().await.unwrap();
    let session = supabase.auth.sign_in(&address_of("used"), RELEASE_PASSWORD).await.ok();
    let state = async || {
        let mut rows = Vec::new();
        for table in ["phases", "tasks", "comments", "notes", "blockers", "pages"] {
            let path = format!("/{table}?select=id&order=id");
            rows.push(
                supabase.rest.call(session["access_token"].as_str(), Method::GET, &path, None).await.ok(),
            );
            assert_ne!(rows.last().unwrap(), &json!([]), "{table}");
        }
        (rows, privileges(&supabase).await)
    };
    let before = state().await;

    upgrade(&supabase, folder.path()).await;
    supabase.db.script("select guestpass.rewrite_policies(relation) from unnest('{phases, notes, pages}'::regclass[]) relation").await;

    assert_eq!(state().await, before);
    assert_audit_passes(&supabase).await;
}

/// So that the comparison is not one of refusals alone.
fn assert_is_confined(answers: &Answers) {
    let ids = |request: &str| {
        Value::from_iter(answers[request].as_array().expect(request).iter().map(|row| row["id"].clone()))
    };
    for (request, expected) in [
        ("used /comments?order=id", json!([1])),
        ("used /blockers?order=id", json!([1, 3])),
        ("used /notes?order=id", json!([1, 2])),
        ("commenter /pages?order=id", json!([1, 2])),
        ("commenter /task_titles?order=id", json!([1, 4])),
        ("lapsed /comments?order=id", json!([])),
        ("binned /comments?order=id", json!([])),
    ] {
        assert_eq!(ids(request), expected, "{request}");
    }
    for (request, expected) in [
        ("commenter comments on", json!([1])),
        ("used comments on", json!([])),
        ("commenter approves", json!([1, 4])),
        ("used files", json!(["1/poster.pdf"])),
        ("used /rpc/count_tasks", json!(1)),
        ("used /phases?select=margin", json!("refused with 403")),
        ("used pre-request", json!("ran")),
    ] {
        assert_eq!(answers[request], expected, "{request}");
    }
    for (request, answer) in answers {
        let is_clients = CLIENTS.iter().any(|name| request.starts_with(name));
        assert!(!is_clients || !answer.to_string().contains("SECRET"), "{request}: {answer}");
    }
}

async fn answers(supabase: &Supabase, sessions: &[(&str, Value)]) -> Answers {
    let mut answers = Answers::new();
    for (name, session) in sessions {
        let token = session["access_token"].as_str().unwrap();
        let mut note = |request: &str, answer: Value| answers.insert(format!("{name} {request}"), answer);
        for path in READS {
            let reply = supabase.rest.call(Some(token), Method::GET, path, None).await;
            note(path, if reply.status == 200 { reply.body } else { outcome(&reply) });
        }
        let reply = supabase.rest.call(Some(token), Method::GET, READS[0], None).await;
        note("pre-request", json!(reply.header("x-studio")));
        let list = "select name from storage.objects order by bucket_id, name";
        note("files", ask_storage(&supabase.db, &session["user"], &json!({}), list).await);
        for (request, answer) in writes(supabase, token).await {
            note(request, answer);
        }
    }
    answers
}

/// Tries the writes that were granted, on every task, and some that were not. Then undoes them.
async fn writes(supabase: &Supabase, token: &str) -> [(&'static str, Value); 3] {
    let call = async |method, path: &str, body: Value| {
        outcome(&supabase.rest.call(Some(token), method, path, Some(&body)).await)
    };
    let mut statuses = Vec::new();
    for task in 1..=7 {
        statuses.push(call(Method::POST, "/comments", json!({ "task_id": task, "body": "New" })).await);
    }
    let as_another = json!({ "task_id": 1, "body": "New", "author_id": uuid::Uuid::nil() });
    statuses.extend([
        call(Method::POST, "/comments", as_another).await,
        call(Method::PATCH, "/tasks?id=gt.0", json!({ "is_approved": true })).await,
        call(Method::PATCH, "/tasks?id=eq.1", json!({ "title": "Colours" })).await,
        call(Method::PATCH, "/comments?id=eq.1", json!({ "body": "Colours" })).await,
        call(Method::DELETE, "/comments?id=eq.0", json!({})).await,
    ]);
    let undo = async |change: &str| {
        let sql = format!("with undone (id) as ({change}) select id from undone order by id");
        json!(supabase.db.column::<i64>(&sql, &[]).await)
    };
    [
        ("writes", json!(statuses)),
        ("comments on", undo("delete from public.comments where body = 'New' returning task_id").await),
        (
            "approves",
            undo("update public.tasks set is_approved = false where is_approved returning id").await,
        ),
    ]
}
