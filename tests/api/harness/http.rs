//! Requests, and replies that can check themselves against the contract.

use std::time::{Duration, Instant};

use reqwest::header::HeaderMap;
use reqwest::{Client, Method, RequestBuilder, redirect};
use serde_json::Value;

use super::PATIENCE;

/// A server on loopback.
#[derive(Clone)]
pub struct Endpoint {
    pub url: String,
    client: Client,
}

impl Endpoint {
    pub fn new(url: String) -> Self {
        let client = Client::builder()
            .no_proxy()
            .redirect(redirect::Policy::none())
            .timeout(PATIENCE)
            // Loading the system's certificates would take longer than most tests do.
            .tls_certs_only([])
            .build()
            .unwrap();
        Self { url, client }
    }

    pub fn request(&self, method: Method, path: &str) -> RequestBuilder {
        self.client.request(method, format!("{}{path}", self.url))
    }

    pub fn get(&self, path: &str) -> RequestBuilder {
        self.request(Method::GET, path)
    }

    pub fn post(&self, path: &str) -> RequestBuilder {
        self.request(Method::POST, path)
    }
}

pub trait Fetch {
    async fn reply(self) -> Reply;
}

impl Fetch for RequestBuilder {
    async fn reply(self) -> Reply {
        let start = Instant::now();
        let response = self.send().await.expect("the server answers");
        let (status, headers) = (response.status().as_u16(), response.headers().clone());
        let text = response.text().await.expect("the answer is whole");
        Reply {
            status,
            headers,
            body: serde_json::from_str(&text).unwrap_or_default(),
            text,
            took: start.elapsed(),
        }
    }
}

#[must_use = "a reply says nothing until it is checked"]
pub struct Reply {
    pub status: u16,
    pub headers: HeaderMap,
    /// Null when the text is not JSON.
    pub body: Value,
    pub text: String,
    pub took: Duration,
}

impl Reply {
    /// The body of a 200.
    #[track_caller]
    pub fn ok(&self) -> Value {
        assert_eq!(self.status, 200, "{self:?}");
        self.body.clone()
    }

    /// Checks for a success other than 200.
    #[track_caller]
    pub fn is(&self, status: u16) -> &Self {
        assert_eq!(self.status, status, "{self:?}");
        self
    }

    /// Checks for a rate limit's answer, and gives its `Retry-After`.
    #[track_caller]
    pub fn limited(&self) -> u32 {
        self.refused(429, "rate_limited").header("retry-after").parse().expect("a Retry-After in seconds")
    }

    /// Checks for this error, in the shape that every error of guestpass has.
    #[track_caller]
    pub fn refused(&self, status: u16, code: &str) -> &Self {
        assert_eq!((self.status, self.code()), (status, code), "{self:?}");
        assert!(self.header("content-type").starts_with("application/json"));
        let sentence = self.body["error"].as_str().unwrap_or_default();
        assert!(sentence.contains(' '), "no sentence in {self:?}");
        self
    }

    /// Checks for the answer to a fault upstream.
    #[track_caller]
    pub fn unavailable(&self) -> &Self {
        self.refused(503, "upstream_unavailable");
        let wait = self.header("retry-after").parse::<u32>();
        assert!(wait.is_ok(), "no Retry-After in {:?}", self.headers);
        self
    }

    /// The `inviteMode`, or else the `code`, of each result of a bulk invite.
    #[track_caller]
    pub fn outcomes(&self) -> Vec<&str> {
        let results = self.is(200).body["results"].as_array().unwrap().iter();
        results.map(|result| result["inviteMode"].as_str().or(result["code"].as_str()).unwrap()).collect()
    }

    /// The error's code, in guestpass's shape or either of Auth's. Empty when there is none.
    pub fn code(&self) -> &str {
        let code = self.body["error_code"].as_str();
        code.or(self.body["code"].as_str()).unwrap_or_default()
    }

    /// Empty when the header is absent.
    pub fn header(&self, name: &str) -> &str {
        let value = self.headers.get(name);
        value.map_or("", |value| value.to_str().unwrap())
    }
}

impl std::fmt::Debug for Reply {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} {}", self.status, self.text)
    }
}
