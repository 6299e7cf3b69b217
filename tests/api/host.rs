//! Everything that the tests know of the example app's tables. `tests/projects` has another.

use std::path::PathBuf;

use reqwest::Method;
use serde_json::{Value, json};
use uuid::Uuid;
use xtask::stack::migrations;

use crate::harness::{Access, Actor, Db, Rest, Tablo, unique};

pub struct Host {
    pub db: Db,
    pub rest: Rest,
}

impl Host {
    /// The host's and guestpass's, oldest first.
    pub fn migrations() -> Vec<PathBuf> {
        migrations::example_files().unwrap()
    }

    pub async fn tablo(&self, owner: &Actor) -> Tablo {
        self.tablo_named(owner, &unique("Board")).await
    }

    pub async fn tablo_named(&self, owner: &Actor, name: &str) -> Tablo {
        let sql = "insert into public.tablos (owner_id, name) values ($1, $2) returning id";
        Tablo { id: self.db.value(sql, &[&owner.id, &name]).await, name: name.to_owned() }
    }

    pub async fn tablo_with_id(&self, owner: &Actor, id: &str) -> Tablo {
        let sql = "insert into public.tablos (id, owner_id, name) values ($1, $2, 'Board')";
        self.db.execute(sql, &[&id, &owner.id]).await;
        Tablo { id: id.to_owned(), name: "Board".into() }
    }

    /// A well-formed id that no tablo has.
    pub fn missing_tablo(&self) -> Tablo {
        Tablo { id: Uuid::new_v4().to_string(), name: String::new() }
    }

    pub async fn rename_tablo(&self, tablo: &Tablo, name: &str) {
        let sql = "update public.tablos set name = $2 where id = $1";
        self.db.execute(sql, &[&tablo.id, &name]).await;
    }

    pub async fn delete_tablo(&self, tablo: &Tablo) {
        let sql = "update public.tablos set deleted_at = now() where id = $1";
        self.db.execute(sql, &[&tablo.id]).await;
    }

    pub async fn grant(&self, tablo: &Tablo, user: Uuid, access: Access) {
        let sql =
            "insert into public.tablo_access (tablo_id, user_id, is_admin, is_active) values ($1, $2, $3, $4)
                   on conflict (tablo_id, user_id) do update set is_admin = $3, is_active = $4";
        let (admin, active) = (access == Access::Admin, access != Access::None);
        self.db.execute(sql, &[&tablo.id, &user, &admin, &active]).await;
    }

    /// Ends the user's access and keeps whatever else the host recorded of it, such as being admin.
    pub async fn suspend(&self, tablo: &Tablo, user: Uuid) {
        let sql = "update public.tablo_access set is_active = false where tablo_id = $1 and user_id = $2";
        self.db.execute(sql, &[&tablo.id, &user]).await;
    }

    pub async fn access(&self, tablo: &Tablo, user: Uuid) -> Access {
        let sql =
            "select is_admin from public.tablo_access where tablo_id = $1 and user_id = $2 and is_active";
        match self.db.column(sql, &[&tablo.id, &user]).await[..] {
            [] => Access::None,
            [false] => Access::Viewer,
            _ => Access::Admin,
        }
    }

    pub async fn is_client(&self, user: Uuid) -> bool {
        let sql = "select is_client from public.profiles where id = $1";
        self.db.value(sql, &[&user]).await
    }

    pub async fn mark_client(&self, user: Uuid) {
        let sql = "update public.profiles set is_client = true where id = $1";
        self.db.execute(sql, &[&user]).await;
    }

    pub async fn mark_member(&self, user: Uuid) {
        let sql = "update public.profiles set is_client = false where id = $1";
        self.db.execute(sql, &[&user]).await;
    }

    pub async fn rename_user(&self, user: Uuid, name: &str) {
        let sql = "update public.profiles set name = $2 where id = $1";
        self.db.execute(sql, &[&user, &name]).await;
    }

    /// Checks that row security shows the user these tablos and no others.
    pub async fn assert_reads(&self, user: &Actor, tablos: &[&Tablo]) {
        let path = "/tablos?select=id";
        let rows = self.rest.call(Some(&user.token), Method::GET, path, None);
        let rows = rows.await.ok();
        let ids = rows.as_array().unwrap().iter();
        let mut seen: Vec<_> = ids.map(|row| row["id"].as_str().unwrap()).collect();
        let mut expected: Vec<_> = tablos.iter().map(|tablo| tablo.id.as_str()).collect();
        seen.sort_unstable();
        expected.sort_unstable();
        assert_eq!(seen, expected, "the tablos that {} reads", user.email);
    }

    /// The PostgREST writes by which a user would change who is a client, or get more access than
    /// reading `granted`.
    pub fn escalations(&self, user: Uuid, granted: &Tablo, other: &Tablo) -> Vec<(Method, String, Value)> {
        let profile = format!("/profiles?id=eq.{user}");
        let access = format!("/tablo_access?user_id=eq.{user}");
        let tablo = format!("/tablos?id=eq.{}", granted.id);
        vec![
            (Method::PATCH, profile.clone(), json!({ "is_client": false })),
            (Method::PATCH, profile.clone(), json!({ "is_client": true })),
            (Method::DELETE, profile, json!({})),
            (Method::POST, "/profiles".into(), json!({ "id": user, "is_client": false })),
            (Method::POST, "/tablo_access".into(), json!({ "tablo_id": other.id, "user_id": user })),
            (Method::PATCH, access.clone(), json!({ "is_admin": true })),
            (Method::PATCH, access, json!({ "tablo_id": other.id })),
            (Method::PATCH, tablo, json!({ "owner_id": user })),
        ]
    }

    /// Lets users write every column of their own profile, as many apps do. Gives the write by
    /// which a client would then become a member.
    pub async fn open_up_profiles(&self, user: Uuid) -> (Method, String, Value) {
        self.db.script("grant update on public.profiles to authenticated").await;
        let path = format!("/profiles?id=eq.{user}");
        (Method::PATCH, path, json!({ "is_client": false }))
    }

    /// Adds `size` accounts named `crowd-…`, each with a tablo and access to it. Gives the tablos' ids.
    pub async fn add_crowd(&self, size: i32) -> Vec<String> {
        let users = "insert into auth.users (id, aud, role, email, email_confirmed_at)
                     select gen_random_uuid(), 'authenticated', 'authenticated', 'crowd-' || n || '@example.test', now()
                     from generate_series(1, $1) n";
        self.db.execute(users, &[&size]).await;
        let tablos = "with tablos as (
                        insert into public.tablos (owner_id, name)
                        select id, email from public.profiles where email like 'crowd-%'
                        returning id, owner_id
                      )
                      insert into public.tablo_access (tablo_id, user_id) select id, owner_id from tablos
                      returning tablo_id";
        self.db.column(tablos, &[]).await
    }
}
