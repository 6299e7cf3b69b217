//! What the double remembers: its record, its limits and its idempotency keys.

use std::collections::{HashMap, VecDeque};
use std::time::{Duration, Instant};

use axum::body::Bytes;
use axum::http::{HeaderMap, HeaderValue};
use serde_json::Value;

use super::submission::Submission;
use super::{Fault, Mail, Quota, Refusal, Request};

const RATE_WINDOW: Duration = Duration::from_secs(1);

#[derive(Default)]
pub(super) struct State {
    pub requests: Vec<Request>,
    pub mails: Vec<Mail>,
    keys: HashMap<String, KeyUse>,
    pub script: VecDeque<Fault>,
    pub standing: Option<Fault>,
    pub rate_limit: Option<usize>,
    admitted: VecDeque<Instant>,
    pub quota: Option<(Quota, usize)>,
}

struct KeyUse {
    body: Bytes,
    /// Absent while the first request is in progress.
    answer: Option<Value>,
}

impl State {
    pub fn next_fault(&mut self) -> Option<Fault> {
        self.script.pop_front().or(self.standing)
    }

    /// Counts a request against the rate limit: whether it may go on, and the headers that say so.
    pub fn admit(&mut self) -> (bool, HeaderMap) {
        let mut headers = HeaderMap::new();
        let Some(limit) = self.rate_limit else {
            return (true, headers);
        };
        self.admitted.retain(|at| at.elapsed() < RATE_WINDOW);
        let admitted = self.admitted.len() < limit;
        if admitted {
            self.admitted.push_back(Instant::now());
        } else {
            headers.insert("retry-after", HeaderValue::from(1));
        }
        let remaining = limit.saturating_sub(self.admitted.len());
        headers.insert("ratelimit-limit", limit.into());
        headers.insert("ratelimit-remaining", remaining.into());
        headers.insert("ratelimit-reset", HeaderValue::from(1));
        (admitted, headers)
    }

    /// Takes an idempotency key, or gives the answer that its first request got.
    pub fn begin(&mut self, key: &str, body: &Bytes) -> Result<Option<Value>, Refusal> {
        if !(1..=256).contains(&key.len()) {
            let message = "The key must be between 1 and 256 characters.";
            return Err(Refusal(400, "invalid_idempotency_key", message));
        }
        match self.keys.get(key) {
            Some(first) if first.body != body => {
                let message = "This key was used with a different body.";
                Err(Refusal(409, "invalid_idempotent_request", message))
            }
            Some(KeyUse { answer: None, .. }) => {
                let message = "A request with this key is still in progress.";
                Err(Refusal(409, "concurrent_idempotent_requests", message))
            }
            Some(first) => Ok(first.answer.clone()),
            None => {
                let (body, answer) = (body.clone(), None);
                self.keys.insert(key.to_owned(), KeyUse { body, answer });
                Ok(None)
            }
        }
    }

    pub fn finish(&mut self, key: &str, answer: Option<&Value>) {
        if answer.is_none() {
            self.keys.remove(key);
        } else if let Some(first) = self.keys.get_mut(key) {
            first.answer = answer.cloned();
        }
    }

    pub fn accept(&mut self, submission: Submission) -> Result<Value, Refusal> {
        if let Some((quota, left)) = &mut self.quota {
            let name = match quota {
                Quota::Daily => "daily_quota_exceeded",
                Quota::Monthly => "monthly_quota_exceeded",
            };
            let recipients = submission.mails.iter().map(|mail| mail.to.len()).sum();
            let rest = left.checked_sub(recipients);
            *left = rest.ok_or(Refusal(429, name, "You have reached your sending quota."))?;
        }
        let at = Instant::now();
        let mails = submission.mails.into_iter();
        self.mails.extend(mails.map(|mail| Mail { at, ..mail }));
        Ok(submission.answer)
    }
}
