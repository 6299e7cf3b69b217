//! Sharing of every kind, on an app of several tenants, does after an upgrade what it did before.

use reqwest::Method;
use serde_json::{Value, json};

use super::answers::{Answers, ask_storage, assert_audit_passes, outcome, privileges};
use super::release::{ADMIN, RELEASE_PASSWORD, WITH_GUESTS, address_of};
use super::upgrade;
use crate::harness::*;

const CLIENTS: [&str; 8] =
    ["used", "commenter", "ending", "ended", "lapsed", "removed", "binned", "orphaned"];
/// Each asks once as a guest, with the header, and once as themselves.
const MEMBER_GUESTS: [&str; 3] = ["member.viewer", "member.commenter", "signed.up"];
const OTHER_MEMBERS: [&str; 3] = ["member.invited", "member.removed", "promoted"];

const READS: [&str; 21] = [
    "/projects?select=id,org_id,name&order=id",
    "/projects?select=budget&order=id",
    "/projects?select=name,orgs(name),tasks(title,profiles!assignee_id(name),time_entries(note))&order=id&tasks.order=id",
    "/orgs?select=id,name&order=id",
    "/orgs?select=plan",
    "/profiles?select=name&order=name",
    "/profiles?select=salary",
    "/contacts?select=id,name&order=id",
    "/statuses?select=id,name&order=id",
    "/labels?order=id",
    "/tasks?order=id",
    "/subtasks?select=id,task_id,title&order=id",
    "/subtasks?select=cost",
    "/comments?select=id,task_id,subtask_id,author_id,body&order=id",
    "/comments?select=flag",
    "/reactions?order=id",
    "/attachments?order=id",
    "/task_titles?order=id",
    "/invoices",
    "/rpc/count_tasks",
    "/rpc/invoice_memos",
];

/// A method, a path and perhaps a body, in which `$me` is the caller's id.
const WRITES: [&str; 17] = [
    r#"POST /comments {"task_id": 1, "body": "New"}"#,
    r#"POST /comments {"subtask_id": 1, "body": "New"}"#,
    r#"POST /comments {"task_id": 2, "body": "New"}"#,
    r#"POST /comments {"task_id": 3, "body": "New"}"#,
    r#"POST /comments {"task_id": 1, "body": "New", "author_id": "00000000-0000-4000-8000-00000000000a"}"#,
    r#"PATCH /comments?task_id=eq.1 {"body": "Edited"}"#,
    "DELETE /comments?task_id=eq.1",
    r#"PATCH /tasks?id=in.(1,2,3) {"is_approved": true}"#,
    r#"PATCH /tasks?id=eq.1 {"label_id": 2}"#,
    r#"PATCH /tasks?id=eq.1 {"label_id": 3}"#,
    r#"PATCH /tasks?id=eq.1 {"title": "Edited"}"#,
    r#"POST /reactions {"target_type": "task", "target_id": "1", "emoji": "new"}"#,
    r#"POST /reactions {"target_type": "comment", "target_id": "3", "emoji": "new"}"#,
    r#"POST /reactions {"target_type": "task", "target_id": "2", "emoji": "new"}"#,
    r#"POST /attachments {"task_id": 1, "path": "$me/photo.png"}"#,
    r#"POST /attachments {"task_id": 1, "path": "z/SECRET.pdf"}"#,
    r#"POST /statuses {"id": 4, "name": "New"}"#,
];

/// A bucket and a name.
const UPLOADS: [(&str, &str); 5] =
    [("files", "1/new"), ("files", "4/new"), ("docs", "$me/new"), ("docs", "a/new"), ("media", "1/1/new")];

/// Counts the rows that a request has changed, and puts them back.
const UNDO: &str = "
    create temporary table kept_comments as table public.comments;
    create temporary table kept_reactions as table public.reactions;
    create temporary table kept_attachments as table public.attachments;
    create temporary table kept_tasks as table public.tasks;
    create function pg_temp.undo() returns bigint language plpgsql as $$
    declare
      v_table text;
      v_changed bigint;
      v_total bigint := 0;
    begin
      foreach v_table in array '{comments, reactions, attachments, tasks}'::text[] loop
        execute format(
          'select count(distinct id) from ((table public.%I except table kept_%1$s) union (table kept_%1$s except table public.%1$I)) rows',
          v_table
        ) into v_changed;
        v_total := v_total + v_changed;
        if v_changed > 0 and v_table <> 'tasks' then
          execute format('delete from public.%I; insert into public.%1$I table kept_%1$s', v_table);
        end if;
      end loop;
      update public.tasks t set (title, label_id, is_approved) = (k.title, k.label_id, k.is_approved)
      from kept_tasks k where k.id = t.id and v_total > 0;
      return v_total;
    end $$";

struct Caller {
    name: String,
    session: Value,
    has_header: bool,
}

#[tokio::test]
async fn everybody_reads_writes_and_uploads_what_they_did_and_the_audit_passes() {
    let (supabase, folder) = WITH_GUESTS.project(&[]).await;
    WITH_GUESTS.add_rows(&supabase).await;
    supabase.db.script(UNDO).await;
    let callers = callers(&supabase).await;
    let before = answers(&supabase, &callers).await;
    assert_each_kind_shows(&before);
    let privileges_before = privileges(&supabase).await;

    upgrade(&supabase, folder.path()).await;

    let mut after = answers(&supabase, &callers).await;
    after.retain(|request, answer| *answer != before[request]);
    let changes: Vec<_> =
        after.iter().map(|(request, is)| format!("{request}: {is}, was {}", before[request])).collect();
    assert!(changes.is_empty(), "{changes:#?}");
    assert_eq!(privileges(&supabase).await, privileges_before);
    assert_audit_passes(&supabase).await;
}

/// So that the comparison is not one of refusals alone.
fn assert_each_kind_shows(answers: &Answers) {
    let read = |name: &str, table: &str, field: &str| {
        let path = READS.iter().find(|path| path.starts_with(&format!("/{table}?"))).unwrap();
        let rows = answers[&format!("{name} {path}")].as_array().expect(path);
        Value::from_iter(rows.iter().map(|row| row[field].clone()))
    };
    for (name, table, field, expected) in [
        ("commenter", "orgs", "name", json!(["Acme", "Birch"])),
        ("used", "profiles", "name", json!(["ann", "commenter", "used"])),
        ("used", "contacts", "name", json!(["Surveyor", "Buyer"])),
        ("used", "statuses", "id", json!([1, 2])),
        ("used", "labels", "id", json!([1, 2])),
        ("used", "tasks", "due_on", json!(["2027-03-01"])),
        ("commenter", "comments", "id", json!([1, 2, 3, 6])),
        ("commenter", "reactions", "id", json!([1, 2])),
        ("commenter", "task_titles", "id", json!([1, 3])),
        ("member.viewer as a guest", "tasks", "id", json!([1])),
        ("member.viewer", "tasks", "id", json!([6])),
        ("signed.up as a guest", "tasks", "id", json!([1])),
        ("lapsed", "tasks", "id", json!([])),
        ("binned", "tasks", "id", json!([])),
    ] {
        assert_eq!(read(name, table, field), expected, "{name} {table}");
    }

    let written = |name: &str| {
        let changes_a_row = |place: &usize| answers[&format!("{name} {}", WRITES[*place])][1] != 0;
        (0..WRITES.len()).filter(changes_a_row).collect::<Vec<_>>()
    };
    assert_eq!(written("commenter"), [0, 1, 5, 6, 7, 8, 11, 12, 14]);
    assert_eq!(written("used"), [11]);
    assert_eq!(written("member.commenter as a guest"), [0, 1]);
    assert_eq!(written("member.viewer as a guest"), [0; 0]);

    let uploaded = |name: &str| {
        UPLOADS.map(|(bucket, file)| answers[&format!("{name} uploads {bucket} {file}")] == json!([]))
    };
    assert_eq!(uploaded("commenter"), [true, false, true, false, false]);
    assert_eq!(uploaded("used"), [true, false, false, false, false]);
    let files = answers["used files"].as_array().unwrap();
    assert_eq!(files[1..], ["a/plan.pdf", "1/brief.txt", "1/sketch.png", "1/1/logo.png"].map(Value::from));
    assert_eq!(answers["used /rpc/count_tasks"], 1);

    for (request, answer) in answers {
        let is_guests =
            request.contains(" as a guest ") || CLIENTS.iter().any(|name| request.starts_with(name));
        assert!(!is_guests || !answer.to_string().contains("SECRET"), "{request}: {answer}");
    }
}

async fn callers(supabase: &Supabase) -> Vec<Caller> {
    let session = supabase.auth.sign_in(ADMIN.0, ADMIN.1).await.ok();
    let mut callers = vec![Caller { name: "admin".into(), session, has_header: false }];
    for name in CLIENTS.into_iter().chain(MEMBER_GUESTS).chain(OTHER_MEMBERS) {
        let session = supabase.auth.sign_in(&address_of(name), RELEASE_PASSWORD).await.ok();
        if MEMBER_GUESTS.contains(&name) {
            callers.push(Caller {
                name: format!("{name} as a guest"),
                session: session.clone(),
                has_header: true,
            });
        }
        callers.push(Caller { name: name.into(), session, has_header: false });
    }
    callers
}

async fn answers(supabase: &Supabase, callers: &[Caller]) -> Answers {
    let mut answers = Answers::new();
    for caller in callers {
        let mut note = |request: &str, answer| answers.insert(format!("{} {request}", caller.name), answer);
        for path in READS {
            let reply = caller.ask(supabase, &format!("GET {path}")).await;
            note(path, if reply.status == 200 { reply.body } else { outcome(&reply) });
        }
        for request in WRITES {
            let reply = caller.ask(supabase, request).await;
            note(
                request,
                json!([outcome(&reply), supabase.db.value::<i64>("select pg_temp.undo()", &[]).await]),
            );
        }
        let list = "select name from storage.objects order by bucket_id, name like 'a/%', name";
        note("files", caller.ask_storage(supabase, list).await);
        for (bucket, file) in UPLOADS {
            let upload = format!(
                "insert into storage.objects (bucket_id, name, owner_id) values ('{bucket}', '{file}', '$me')"
            );
            note(&format!("uploads {bucket} {file}"), caller.ask_storage(supabase, &upload).await);
        }
    }
    answers
}

impl Caller {
    async fn ask(&self, supabase: &Supabase, request: &str) -> Reply {
        let request = self.fill(request);
        let mut words = request.splitn(3, ' ');
        let (method, path): (Method, _) = (words.next().unwrap().parse().unwrap(), words.next().unwrap());
        let mut call = supabase.rest.request(self.session["access_token"].as_str(), method, path);
        if let Some(body) = words.next() {
            call = call.json(&serde_json::from_str::<Value>(body).unwrap());
        }
        if self.has_header {
            call = call.header("x-guestpass", "client");
        }
        call.reply().await
    }

    async fn ask_storage(&self, supabase: &Supabase, statement: &str) -> Value {
        let headers = if self.has_header { json!({ "x-guestpass": "client" }) } else { json!({}) };
        ask_storage(&supabase.db, &self.session["user"], &headers, &self.fill(statement)).await
    }

    fn fill(&self, text: &str) -> String {
        text.replace("$me", self.session["user"]["id"].as_str().unwrap())
    }
}
