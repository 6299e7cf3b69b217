//! How much mail one claim asks for: less after a claim has timed out, and more again as claims get quick.

use std::time::Duration;

/// PostgREST's limit on Supabase, which may come before our own.
const STATEMENT_TIMEOUT: Duration = Duration::from_secs(8);
const SHRINK: usize = 16;

pub struct ClaimSize {
    timeout: Duration,
    most_mails: usize,
    /// The last claim timed out, and the next will be smaller.
    pub has_just_shrunk: bool,
}

impl ClaimSize {
    pub fn new(upstream_timeout: Duration) -> Self {
        Self {
            timeout: upstream_timeout.min(STATEMENT_TIMEOUT),
            most_mails: usize::MAX,
            has_just_shrunk: false,
        }
    }

    /// The number of requests and the size of each. A size of 0 stands for SMTP's single mails.
    pub fn fit(&self, requests: usize, batch_size: usize) -> (usize, usize) {
        let batch_size = batch_size.min(self.most_mails);
        (requests.min(self.most_mails / batch_size.max(1)), batch_size)
    }

    pub fn record(&mut self, asked: usize, took: Duration, has_succeeded: bool) {
        self.has_just_shrunk = !has_succeeded && asked > 1 && took >= self.timeout * 9 / 10;
        if self.has_just_shrunk {
            self.most_mails = asked.div_ceil(SHRINK);
        } else if has_succeeded && asked > 0 && took < self.timeout / 4 {
            self.most_mails = self.most_mails.saturating_mul(2);
        }
    }
}
