//! Rules that make the gateway misbehave on chosen requests.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::watch;

#[derive(Clone, Debug)]
pub enum Fault {
    /// Drops the connection without forwarding.
    Refuse,
    /// Never forwards and never answers.
    Hang,
    /// Answers without forwarding.
    Answer { status: u16, body: String },
    /// Forwards, then drops the connection instead of replying.
    LoseReply,
    /// Waits for [`Injected::release`], then forwards, even if the caller has gone by then.
    HoldBefore,
    /// Forwards, then keeps the reply until [`Injected::release`].
    HoldAfter,
}

/// Which requests suffer a fault: every one, until narrowed.
///
/// ```
/// # use xtask::stack::{Fault, Rule};
/// let second_update = Rule::new(Fault::LoseReply).method("PUT").path("/admin/users").skip(1).times(1);
/// ```
#[derive(Clone, Debug)]
pub struct Rule {
    fault: Fault,
    method: Option<String>,
    path: String,
    skip: usize,
    times: Option<usize>,
}

impl Rule {
    pub fn new(fault: Fault) -> Self {
        Self { fault, method: None, path: String::new(), skip: 0, times: None }
    }

    pub fn method(mut self, method: &str) -> Self {
        self.method = Some(method.to_ascii_uppercase());
        self
    }

    /// Only requests whose path contains `part`.
    pub fn path(mut self, part: &str) -> Self {
        self.path = part.to_owned();
        self
    }

    /// Lets the first `matches` through.
    pub fn skip(mut self, matches: usize) -> Self {
        self.skip = matches;
        self
    }

    /// Applies this many times, rather than always.
    pub fn times(mut self, times: usize) -> Self {
        self.times = Some(times);
        self
    }

    /// Counts the request against `skip` and `times`, and says whether it suffers the fault.
    fn takes(&mut self, method: &str, path: &str) -> bool {
        let matches = self.method.as_deref().is_none_or(|own| own == method) && path.contains(&self.path);
        if !matches || self.times == Some(0) {
            return false;
        }
        if self.skip > 0 {
            self.skip -= 1;
            return false;
        }
        self.times = self.times.map(|times| times - 1);
        true
    }
}

/// A test's handle on a rule. Dropping it leaves the rule in force.
#[derive(Clone, Debug, Default)]
pub struct Injected(Arc<watch::Sender<Progress>>);

#[derive(Debug, Default)]
struct Progress {
    hits: usize,
    released: bool,
}

impl Injected {
    /// Waits until a request has got to the fault. For [`Fault::LoseReply`] and
    /// [`Fault::HoldAfter`], the upstream has answered it by then.
    ///
    /// # Panics
    /// After 30 seconds, so that a rule which matches nothing fails its test rather than hanging it.
    pub async fn reached(&self) {
        let hit = self.wait_for(|progress| progress.hits > 0);
        let outcome = tokio::time::timeout(Duration::from_secs(30), hit).await;
        outcome.expect("no request reached the injected fault");
    }

    /// How many requests have got to the fault.
    pub fn hits(&self) -> usize {
        self.0.borrow().hits
    }

    /// Lets held requests go on. Later ones are not held.
    pub fn release(&self) {
        self.0.send_modify(|progress| progress.released = true);
    }

    pub(super) fn note_hit(&self) {
        self.0.send_modify(|progress| progress.hits += 1);
    }

    pub(super) async fn hold(&self) {
        self.note_hit();
        self.wait_for(|progress| progress.released).await;
    }

    async fn wait_for(&self, condition: fn(&Progress) -> bool) {
        // `self` owns the sender, so the channel cannot close under the wait.
        let _ = self.0.subscribe().wait_for(condition).await;
    }
}

#[derive(Default)]
pub(super) struct Faults(Vec<(Rule, Injected)>);

impl Faults {
    pub fn add(&mut self, rule: Rule) -> Injected {
        let injected = Injected::default();
        self.0.push((rule, injected.clone()));
        injected
    }

    pub fn clear(&mut self) {
        self.0.drain(..).for_each(|(_, injected)| injected.release());
    }

    pub fn take(&mut self, method: &str, path: &str) -> Option<(Fault, Injected)> {
        self.0.iter_mut().find_map(|(rule, injected)| {
            rule.takes(method, path).then(|| (rule.fault.clone(), injected.clone()))
        })
    }
}
