//! Requests written as one line, and the check of what each answers and changes.
//!
//! The Data API takes `GET`, `POST`, `UPSERT`, `PATCH` or `DELETE`, a path, and JSON with single quotes.
//! Storage takes `LIST`, `UPLOAD`, `REPLACE`, `MOVE`, `GIVE` or `REMOVE`, a bucket, and names. Its server is
//! not run: the statement that it would make is, under the caller's role, claims and headers.
//! `$me` is the caller's id.

use std::cell::RefCell;
use std::collections::BTreeSet;

use uuid::Uuid;

use super::*;

const REFUSED: &str = "42501";

/// Its checks fail the test when it is dropped, so that one run names every request that went wrong.
pub struct Caller<'a> {
    pub id: Uuid,
    pub email: String,
    supabase: &'a Supabase,
    token: String,
    headers: Vec<(&'static str, &'static str)>,
    failures: RefCell<Vec<String>>,
}

/// The rows, or the error's code.
type Answer = Result<Value, String>;

impl<'a> Caller<'a> {
    pub fn new(supabase: &'a Supabase, user: &Actor) -> Self {
        let (id, email, token) = (user.id, user.email.clone(), user.token.clone());
        Self { id, email, supabase, token, headers: Vec::new(), failures: RefCell::default() }
    }

    /// Sends `X-Guestpass: client`.
    pub fn with_header(mut self) -> Self {
        self.headers.push(("x-guestpass", "client"));
        self
    }

    pub fn previewing(mut self, tablo_id: &'static str) -> Self {
        self.headers.push(("x-guestpass-preview", tablo_id));
        self
    }

    /// Each answer holds just these values, in any order and at any depth.
    pub async fn reads(&self, cases: &[(&str, &str)]) {
        for (request, values) in cases {
            let values = self.fill(values);
            let mut expected: Vec<_> = values.split_terminator(", ").map(str::to_owned).collect();
            expected.sort();
            let found = self.values(request).await;
            self.expect(
                found.as_ref() == Ok(&expected),
                request,
                format!("read {found:?}, not {expected:?}"),
            );
        }
    }

    /// Each changes one row, and gets it back. Afterwards the caller still reads nothing secret.
    pub async fn writes(&self, requests: &[&str]) {
        for request in requests {
            let (answer, changed) = self.attempt(request, "return=representation").await;
            let is_one_row = answer.as_ref().is_ok_and(|rows| rows.as_array().unwrap().len() == 1);
            self.expect(is_one_row && changed == 1, request, format!("changed {changed} rows: {answer:?}"));
        }
        let everything = self.everything().await.concat();
        self.expect(!everything.contains("SECRET"), &requests.join("; "), format!("opened {everything}"));
    }

    /// Each fails for lack of rights, and changes nothing.
    pub async fn is_refused(&self, requests: &[&str]) {
        self.fails_with(REFUSED, requests).await;
    }

    /// Each fails with that code, and changes nothing.
    pub async fn fails_with(&self, code: &str, requests: &[&str]) {
        for request in requests {
            let (answer, changed) = self.attempt(request, "return=minimal").await;
            let is_refused = answer == Err(code.into()) && changed == 0;
            self.expect(
                is_refused,
                request,
                format!("was not refused, and changed {changed} rows: {answer:?}"),
            );
        }
    }

    /// Each succeeds as if its rows were not there, and changes nothing.
    pub async fn reaches_no_row(&self, requests: &[&str]) {
        for request in requests {
            let (answer, changed) = self.attempt(request, "return=minimal").await;
            self.expect(
                answer.is_ok() && changed == 0,
                request,
                format!("changed {changed} rows: {answer:?}"),
            );
        }
    }

    /// What the caller gets of each table and bucket.
    pub async fn everything(&self) -> Vec<String> {
        let mut answers = Vec::new();
        for (request, _) in BOTH_PROJECTS {
            answers.push(format!("{request}: {:?}", self.values(request).await));
        }
        answers
    }

    pub async fn send(&self, request: &str, prefer: &str) -> Answer {
        let request = self.fill(request);
        let (verb, rest) = request.split_once(' ').unwrap();
        if rest.starts_with('/') {
            self.ask_data_api(verb, rest, prefer).await
        } else {
            self.ask_storage(verb, rest, prefer == "return=representation").await
        }
    }

    async fn values(&self, request: &str) -> Result<Vec<String>, String> {
        let mut values = leaves(&self.send(request, "return=representation").await?);
        values.sort();
        Ok(values)
    }

    /// Also gives the number of rows that it added, changed or deleted.
    async fn attempt(&self, request: &str, prefer: &str) -> (Answer, usize) {
        let before = self.hosts_rows().await;
        let answer = self.send(request, prefer).await;
        let after = self.hosts_rows().await;
        (answer, before.difference(&after).count().max(after.difference(&before).count()))
    }

    async fn hosts_rows(&self) -> BTreeSet<String> {
        let dump = "select string_agg(format('select %2$L || t::text from %1$I.%2$I t', schemaname, tablename), ' union all ')
                    from pg_tables where schemaname in ('public', 'storage') and tablename <> 'client_invites'";
        let db = &self.supabase.db;
        db.column(&db.value::<String>(dump, &[]).await, &[]).await.into_iter().collect()
    }

    async fn ask_data_api(&self, verb: &str, rest: &str, prefer: &str) -> Answer {
        let (path, body) = rest.split_once(' ').unwrap_or((rest, ""));
        let (method, prefer) = match verb {
            "UPSERT" => (Method::POST, format!("{prefer}, resolution=merge-duplicates")),
            _ => (verb.parse().unwrap(), prefer.to_owned()),
        };
        let mut request =
            self.supabase.rest.request(Some(&self.token), method, path).header("prefer", prefer);
        if !body.is_empty() {
            request = request.json(&serde_json::from_str::<Value>(&body.replace('\'', "\"")).expect(body));
        }
        for (name, value) in &self.headers {
            request = request.header(*name, *value);
        }
        let reply = request.reply().await;
        if reply.status < 300 { Ok(reply.body) } else { Err(reply.code().to_owned()) }
    }

    async fn ask_storage(&self, verb: &str, rest: &str, returns_rows: bool) -> Answer {
        let statement = self.fill(&storage_statement(verb, rest));
        let returning = if returns_rows && verb != "LIST" { "returning name" } else { "" };
        let user = self.supabase.db.user(self.id).await;
        let claims = json!({ "sub": self.id, "role": user["role"] });
        let headers = Value::from_iter(self.headers.iter().copied());
        let connection = self.supabase.project.connect().await.unwrap();
        let role = claims["role"].as_str().unwrap();
        let set_up = format!(
            "set role {role}; set request.jwt.claims = '{claims}'; set request.headers = '{headers}'"
        );
        connection.batch_execute(&set_up).await.unwrap();
        match connection.query(&format!("{statement} {returning}"), &[]).await {
            Ok(rows) => Ok(rows.iter().map(|row| row.get::<_, String>(0)).collect()),
            Err(error) => Err(error.code().expect(&statement).code().to_owned()),
        }
    }

    fn fill(&self, text: &str) -> String {
        with_people(text).replace("$me", &self.id.to_string())
    }

    fn expect(&self, holds: bool, request: &str, otherwise: String) {
        if !holds {
            self.failures.borrow_mut().push(format!("{request}: {otherwise}"));
        }
    }
}

impl Drop for Caller<'_> {
    fn drop(&mut self) {
        let failures = self.failures.get_mut().join("\n");
        if std::thread::panicking() {
            eprintln!("{failures}");
        } else {
            assert!(failures.is_empty(), "\n{failures}");
        }
    }
}

fn storage_statement(verb: &str, rest: &str) -> String {
    let words: Vec<_> = rest.split(' ').collect();
    let (bucket, name) = (words[0], words.get(1).unwrap_or(&""));
    let object = format!("bucket_id = '{bucket}' and name = '{name}'");
    let insert = |owner: &str| {
        format!(
            "insert into storage.objects (bucket_id, name, owner_id) values ('{bucket}', '{name}', '{owner}')"
        )
    };
    match (verb, words.get(2..).unwrap_or_default()) {
        ("LIST", []) => format!("select name from storage.objects where bucket_id = '{bucket}'"),
        ("UPLOAD", []) => insert("$me"),
        ("UPLOAD", ["as", owner]) => insert(owner),
        ("REPLACE", []) => {
            insert("$me")
                + " on conflict (bucket_id, name) do update set version = gen_random_uuid(), owner_id = '$me'"
        }
        ("MOVE", ["to", bucket, name]) => {
            format!(
                "update storage.objects set bucket_id = '{bucket}', name = '{name}', owner_id = '$me' where {object}"
            )
        }
        ("GIVE", ["to", owner]) => format!("update storage.objects set owner_id = '{owner}' where {object}"),
        ("REMOVE", []) => format!("delete from storage.objects where {object}"),
        _ => panic!("Storage has no request {verb} {rest}"),
    }
}

fn leaves(value: &Value) -> Vec<String> {
    match value {
        Value::Array(items) => items.iter().flat_map(leaves).collect(),
        Value::Object(fields) => fields.values().flat_map(leaves).collect(),
        Value::String(text) => vec![text.clone()],
        other => vec![other.to_string()],
    }
}
