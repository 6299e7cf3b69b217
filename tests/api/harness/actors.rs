//! The people who call guestpass.

use std::fmt::Display;

use reqwest::{Method, RequestBuilder};
use serde_json::{Value, json};
use uuid::Uuid;

use super::{Api, Endpoint, Fetch, INVITES, Reply, Tablo};

/// A signed-in user.
#[derive(Clone)]
pub struct Actor {
    pub id: Uuid,
    pub email: String,
    pub token: String,
    pub(super) api: Endpoint,
}

/// Whoever holds a setup link.
#[derive(Clone)]
pub struct Link {
    pub token: String,
    pub(super) api: Endpoint,
}

/// Somebody who has been invited and has the mail.
pub struct Invitee {
    pub id: Uuid,
    pub email: String,
    pub invite_id: i64,
    pub link: Link,
}

impl Actor {
    /// The same user, calling another replica.
    pub fn via(&self, api: &Api) -> Self {
        let api = api.http.clone();
        Self { api, ..self.clone() }
    }

    pub fn with_token(&self, token: String) -> Self {
        Self { token, ..self.clone() }
    }

    /// A request to a path under the invite routes.
    pub fn request(&self, method: Method, path: &str) -> RequestBuilder {
        let request = self.api.request(method, &format!("{INVITES}{path}"));
        request.bearer_auth(&self.token)
    }

    pub async fn invite(&self, tablo: &Tablo, email: &str) -> Reply {
        self.invite_with(tablo, json!({ "email": email })).await
    }

    pub async fn invite_with(&self, tablo: &Tablo, body: Value) -> Reply {
        let request = self.request(Method::POST, &format!("/{}", tablo.id));
        request.json(&body).reply().await
    }

    pub async fn list(&self, tablo: &Tablo, query: &str) -> Reply {
        let path = format!("/{}/pending{query}", tablo.id);
        self.request(Method::GET, &path).reply().await
    }

    /// The first page of the pending list.
    pub async fn pending(&self, tablo: &Tablo) -> Vec<Value> {
        let page = self.list(tablo, "").await.ok();
        page["invites"].as_array().unwrap().clone()
    }

    /// The tablo's one pending invite.
    pub async fn only_pending(&self, tablo: &Tablo) -> Value {
        let mut invites = self.pending(tablo).await;
        assert_eq!(invites.len(), 1, "{invites:?}");
        invites.remove(0)
    }

    pub async fn cancel(&self, tablo: &Tablo, invite_id: impl Display) -> Reply {
        let path = format!("/{}/{invite_id}", tablo.id);
        self.request(Method::DELETE, &path).reply().await
    }

    pub async fn guard(&self) -> Reply {
        let request = self.api.get("/api/v1/guard/main");
        request.bearer_auth(&self.token).reply().await
    }

    /// Tries to invite, list and cancel.
    pub async fn try_admin_routes(&self, tablo: &Tablo, invite_id: i64) -> [Reply; 3] {
        [
            self.invite(tablo, &super::address()).await,
            self.list(tablo, "").await,
            self.cancel(tablo, invite_id).await,
        ]
    }
}

impl Link {
    /// The same link, opened on another replica.
    pub fn via(&self, api: &Api) -> Self {
        let (token, api) = (self.token.clone(), api.http.clone());
        Self { token, api }
    }

    pub fn request(&self, method: Method) -> RequestBuilder {
        let path = format!("{INVITES}/setup/{}", self.token);
        self.api.request(method, &path)
    }

    pub async fn read(&self) -> Reply {
        self.request(Method::GET).reply().await
    }

    pub async fn set_password(&self, password: &str) -> Reply {
        let body = json!({ "password": password });
        self.request(Method::POST).json(&body).reply().await
    }

    /// Checks that both reading it and using it get this error.
    pub async fn assert_dead(&self, status: u16, code: &str) {
        self.read().await.refused(status, code);
        let attempt = self.set_password("a password that must not land").await;
        attempt.refused(status, code);
    }
}
