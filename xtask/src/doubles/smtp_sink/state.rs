//! What the sink remembers, and how it has been told to misbehave.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

const RATE_WINDOW: Duration = Duration::from_secs(1);

/// A mail that the sink accepted.
#[derive(Clone, Debug)]
pub struct RawMail {
    /// The envelope sender.
    pub from: String,
    /// The envelope recipients.
    pub to: Vec<String>,
    /// Headers and body, with dot-stuffing undone.
    pub data: Vec<u8>,
    pub at: Instant,
}

/// What happens to one mail in place of plain acceptance.
#[derive(Clone, Copy, Debug)]
pub enum Fault {
    /// Refuses the recipient with this code.
    RefuseRecipient(u16),
    /// Reads the mail, then refuses it with this code.
    RefuseData(u16),
    /// Gives this reply at this step. After a 421 it closes the connection.
    Reply(Step, &'static str),
    /// Records the mail, then closes the connection without an answer.
    AcceptAndDrop,
    /// Records the mail, and says so only after this long.
    AcceptSlowly(Duration),
    /// Reads the mail, and neither records nor answers it.
    Hang,
}

/// Where in a mail's transaction a reply is given.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Step {
    Mail,
    Rcpt,
    Data,
    /// After the mail's text.
    Dot,
}

#[derive(Default)]
pub(super) struct State {
    pub mails: Vec<RawMail>,
    pub script: VecDeque<Fault>,
    pub standing: Option<Fault>,
    pub delay: Duration,
    pub attempts: usize,
    /// The one login that is accepted, as `AUTH PLAIN` writes it.
    pub login: Option<String>,
    pub is_login_in_steps: bool,
    pub logins_tried: usize,
    pub logins_failed: usize,
    pub greetings: Vec<String>,
    pub rate_limit: Option<(usize, Step, &'static str)>,
    admitted: VecDeque<Instant>,
    pub connection_limit: Option<(usize, &'static str)>,
    pub connections: usize,
    pub over_limit: usize,
}

impl State {
    /// Counts a connection in, or gives its refusal.
    pub fn admit_connection(&mut self) -> Result<(), &'static str> {
        if let Some((_, refusal)) = self.connection_limit.filter(|(most, _)| self.connections >= *most) {
            self.over_limit += 1;
            return Err(refusal);
        }
        self.connections += 1;
        Ok(())
    }

    /// Counts a mail that begins, and gives what is to happen to it.
    pub fn begin_mail(&mut self) -> Option<Fault> {
        self.attempts += 1;
        if let Some((most, step, refusal)) = self.rate_limit {
            self.admitted.retain(|at| at.elapsed() < RATE_WINDOW);
            if self.admitted.len() >= most {
                self.over_limit += 1;
                return Some(Fault::Reply(step, refusal));
            }
            self.admitted.push_back(Instant::now());
        }
        self.script.pop_front().or(self.standing)
    }
}
