//! A back end that holds the operator's token.

use std::fmt::Display;

use reqwest::{Method, RequestBuilder};
use serde_json::Value;

use super::{Actor, Api, Endpoint, Fetch, Reply};

/// The setting that lets it in.
pub const OPERATOR: (&str, &str) = ("OPERATOR_TOKEN", "0perator-t0ken-of-32-characters!");

pub struct Operator {
    pub token: String,
    api: Endpoint,
}

impl Operator {
    pub fn of(api: &Api) -> Self {
        Self { token: OPERATOR.1.into(), api: api.http.clone() }
    }

    /// Calls the admin routes for this user.
    pub fn acting_as(&self, user: &Actor) -> Actor {
        Actor { token: self.token.clone(), acting_user: Some(user.id.to_string()), ..user.clone() }
    }

    pub async fn clients(&self, query: &str) -> Reply {
        self.request(Method::GET, &format!("/clients{query}")).reply().await
    }

    /// The one client with this address.
    pub async fn client(&self, email: &str) -> Value {
        self.clients(&format!("?email={email}")).await.ok()["clients"][0].clone()
    }

    pub async fn erase(&self, user_id: impl Display) -> Reply {
        self.request(Method::DELETE, &format!("/clients/{user_id}")).reply().await
    }

    pub async fn erase_address(&self, email: &str) -> Reply {
        self.request(Method::DELETE, &format!("/clients?email={email}")).reply().await
    }

    pub async fn promote(&self, user_id: impl Display) -> Reply {
        self.request(Method::POST, &format!("/clients/{user_id}/promote")).reply().await
    }

    pub async fn flush(&self) -> Reply {
        self.request(Method::POST, "/mail/flush").reply().await
    }

    pub fn request(&self, method: Method, path: &str) -> RequestBuilder {
        self.api.request(method, &format!("/api/v1{path}")).bearer_auth(&self.token)
    }
}
