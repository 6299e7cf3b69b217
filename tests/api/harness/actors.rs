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
    /// Sent as `X-Acting-User`.
    pub acting_user: Option<String>,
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
        let request = self.api.request(method, &format!("{INVITES}{path}")).bearer_auth(&self.token);
        self.acting_user.iter().fold(request, |request, id| request.header("x-acting-user", id))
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

    pub async fn guard_tablo(&self, tablo: &Tablo) -> Reply {
        self.api.get(&format!("/api/v1/guard/tablo/{}", tablo.id)).bearer_auth(&self.token).reply().await
    }

    pub async fn accept(&self, link: &Link) -> Reply {
        self.request(Method::POST, &format!("/setup/{}/accept", link.token)).reply().await
    }

    pub async fn promote_self(&self) -> Reply {
        self.api.post("/api/v1/me/promote").bearer_auth(&self.token).reply().await
    }

    pub async fn bulk(&self, tablo: &Tablo, emails: &[impl AsRef<str>]) -> Reply {
        let emails: Vec<_> = emails.iter().map(AsRef::as_ref).collect();
        self.bulk_with(tablo, json!({ "emails": emails })).await
    }

    pub async fn bulk_with(&self, tablo: &Tablo, body: Value) -> Reply {
        self.request(Method::POST, &format!("/{}/bulk", tablo.id)).json(&body).reply().await
    }

    pub async fn resend(&self, tablo: &Tablo, invite_id: impl Display) -> Reply {
        self.request(Method::POST, &format!("/{}/{invite_id}/resend", tablo.id)).reply().await
    }

    pub async fn clients(&self, tablo: &Tablo, query: &str) -> Reply {
        self.request(Method::GET, &format!("/{}/clients{query}", tablo.id)).reply().await
    }

    /// The user's entry in the tablo's list of clients, or null.
    pub async fn client(&self, tablo: &Tablo, user_id: Uuid) -> Value {
        let page = self.clients(tablo, "?limit=200").await.ok();
        let mut clients = page["clients"].as_array().unwrap().iter();
        clients.find(|client| client["userId"] == json!(user_id)).cloned().unwrap_or_default()
    }

    pub async fn change(&self, tablo: &Tablo, user_id: impl Display, body: Value) -> Reply {
        self.request(Method::PATCH, &format!("/{}/clients/{user_id}", tablo.id)).json(&body).reply().await
    }

    pub async fn options(&self, tablo: &Tablo) -> Reply {
        self.request(Method::GET, &format!("/{}/options", tablo.id)).reply().await
    }

    pub async fn remove(&self, tablo: &Tablo, user_id: impl Display) -> Reply {
        self.request(Method::DELETE, &format!("/{}/clients/{user_id}", tablo.id)).reply().await
    }

    pub async fn events(&self, tablo: &Tablo, query: &str) -> Reply {
        self.request(Method::GET, &format!("/{}/events{query}", tablo.id)).reply().await
    }

    /// The types of the tablo's events, oldest first.
    pub async fn history(&self, tablo: &Tablo) -> Vec<String> {
        let page = self.events(tablo, "?limit=200").await.ok();
        let events = page["events"].as_array().unwrap().iter().rev();
        events.map(|event| event["type"].as_str().unwrap().to_owned()).collect()
    }

    /// Calls every admin route, in an order in which all succeed for an admin.
    pub async fn try_admin_routes(&self, tablo: &Tablo, invitee: &Invitee) -> [Reply; 10] {
        [
            self.invite(tablo, &super::address()).await,
            self.bulk(tablo, &[super::address()]).await,
            self.list(tablo, "").await,
            self.resend(tablo, invitee.invite_id).await,
            self.clients(tablo, "").await,
            self.events(tablo, "").await,
            self.options(tablo).await,
            self.change(tablo, invitee.id, json!({ "role": "viewer" })).await,
            self.remove(tablo, invitee.id).await,
            self.cancel(tablo, invitee.invite_id).await,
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

    pub async fn renew(&self) -> Reply {
        self.api.post(&format!("{INVITES}/setup/{}/renew", self.token)).reply().await
    }

    /// Checks that reading it and using it get this error, as does renewing it unless it only expired.
    pub async fn assert_dead(&self, status: u16, code: &str) {
        self.read().await.refused(status, code);
        let attempt = self.set_password("a password that must not land").await;
        attempt.refused(status, code);
        if code != "invite_expired" {
            self.renew().await.refused(status, code);
        }
    }
}
