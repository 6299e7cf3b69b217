//! Everything that the tests know of the tables in `fixtures/projects`. `tests/api/host.rs` says
//! what each method is for.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;

use reqwest::Method;
use serde_json::{Value, json};
use uuid::Uuid;
use xtask::stack::repo_root;

use crate::harness::{Access, Actor, Db, Rest, Tablo, unique};

pub struct Host {
    pub db: Db,
    pub rest: Rest,
}

impl Host {
    /// guestpass's files with the fixture's laid over them, as in an adopter's folder.
    pub fn migrations() -> Vec<PathBuf> {
        let folders = ["migrations", "fixtures/projects"].map(|folder| repo_root().join(folder));
        let entries = folders.iter().flat_map(|folder| fs::read_dir(folder).unwrap()).map(Result::unwrap);
        let mut by_name = BTreeMap::new();
        by_name.extend(entries.map(|entry| (entry.file_name(), entry.path())));
        by_name.into_values().filter(|path| path.extension().is_some_and(|end| end == "sql")).collect()
    }

    pub async fn tablo(&self, owner: &Actor) -> Tablo {
        self.tablo_named(owner, &unique("Project")).await
    }

    pub async fn tablo_named(&self, owner: &Actor, name: &str) -> Tablo {
        let sql = "with project as (insert into public.projects (title) values ($2) returning id)
                   insert into public.project_members select id, $1, 'owner' from project
                   returning project_id::text";
        Tablo { id: self.db.value(sql, &[&owner.id, &name]).await, name: name.to_owned() }
    }

    pub fn missing_tablo(&self) -> Tablo {
        Tablo { id: Uuid::new_v4().to_string(), name: String::new() }
    }

    pub async fn delete_tablo(&self, tablo: &Tablo) {
        self.db.execute("delete from public.projects where id = $1", &[&id(tablo)]).await;
    }

    pub async fn grant(&self, tablo: &Tablo, user: Uuid, access: Access) {
        let role = match access {
            Access::None => return self.suspend(tablo, user).await,
            Access::Viewer => "editor",
            Access::Admin => "manager",
        };
        let sql = "insert into public.project_members values ($1, $2, $3::text::public.project_role)
                   on conflict (project_id, account_id) do update set role = excluded.role";
        self.db.execute(sql, &[&id(tablo), &user, &role]).await;
    }

    pub async fn suspend(&self, tablo: &Tablo, user: Uuid) {
        let sql = "delete from public.project_members where project_id = $1 and account_id = $2";
        self.db.execute(sql, &[&id(tablo), &user]).await;
    }

    pub async fn access(&self, tablo: &Tablo, user: Uuid) -> Access {
        let sql = "select role in ('owner', 'manager') from public.project_members
                   where project_id = $1 and account_id = $2";
        match self.db.column(sql, &[&id(tablo), &user]).await[..] {
            [] => Access::None,
            [false] => Access::Viewer,
            _ => Access::Admin,
        }
    }

    pub async fn is_client(&self, user: Uuid) -> bool {
        let sql = "select exists (select from public.external_accounts where account_id = $1)";
        self.db.value(sql, &[&user]).await
    }

    pub async fn mark_client(&self, user: Uuid) {
        self.db
            .execute("insert into public.external_accounts values ($1) on conflict do nothing", &[&user])
            .await;
    }

    pub async fn mark_member(&self, user: Uuid) {
        self.db.execute("delete from public.external_accounts where account_id = $1", &[&user]).await;
    }

    pub async fn rename_user(&self, user: Uuid, name: &str) {
        let sql = "update auth.users set raw_user_meta_data = $2 where id = $1";
        self.db.execute(sql, &[&user, &json!({ "full_name": name })]).await;
    }

    pub async fn assert_reads(&self, user: &Actor, tablos: &[&Tablo]) {
        let rows = self.rest.call(Some(&user.token), Method::GET, "/projects?select=id&order=id", None);
        let mut ids: Vec<_> = tablos.iter().map(|tablo| id(tablo)).collect();
        ids.sort_unstable();
        let expected: Value = ids.iter().map(|id| json!({ "id": id })).collect();
        assert_eq!(rows.await.ok(), expected, "the projects that {} reads", user.email);
    }

    pub fn escalations(&self, user: Uuid, granted: &Tablo, other: &Tablo) -> Vec<(Method, String, Value)> {
        let membership = format!("/project_members?account_id=eq.{user}&project_id=eq.{}", granted.id);
        let another = json!({ "project_id": other.id, "account_id": user, "role": "guest" });
        vec![
            (Method::DELETE, format!("/external_accounts?account_id=eq.{user}"), json!({})),
            (Method::POST, "/external_accounts".into(), json!({ "account_id": user })),
            (Method::POST, "/project_members".into(), another),
            (Method::PATCH, membership.clone(), json!({ "role": "owner" })),
            (Method::PATCH, membership, json!({ "project_id": other.id })),
        ]
    }

    pub async fn add_crowd(&self, size: i32) -> Vec<String> {
        let sql = "with users as (
                     insert into auth.users (id, aud, role, email, email_confirmed_at)
                     select gen_random_uuid(), 'authenticated', 'authenticated', 'crowd-' || n || '@example.test', now()
                     from generate_series(1, $1) n
                     returning id, email
                   ), projects as (
                     insert into public.projects select id, email from users
                   ), externals as (
                     insert into public.external_accounts select id from users
                   )
                   insert into public.project_members select id, id, 'guest' from users returning project_id::text";
        self.db.column(sql, &[&size]).await
    }
}

fn id(tablo: &Tablo) -> Uuid {
    tablo.id.parse().unwrap()
}
