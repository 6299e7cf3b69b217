//! Why a mail did not leave, in terms that both transports share.

use std::time::Duration;

use crate::platform;

/// The first pause after a wrong password or key. Providers lock an account that keeps trying.
pub const AFTER_REFUSED_LOGIN: Duration = Duration::from_secs(4);

#[derive(Debug, thiserror::Error)]
#[error("{reason}")]
pub struct SendError {
    pub cause: Cause,
    pub reason: String,
    /// The provider certainly did not take the mail.
    pub is_unsent: bool,
    /// The server knew the recipient, so whatever it says may hold for that recipient alone.
    pub is_after_recipient: bool,
}

/// What a refusal is about, which decides who waits and for how long.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cause {
    /// The address takes no mail. This is the only final one.
    Recipient,
    /// This mail or this try, as far as can be told. Other mail goes on.
    Mail,
    /// Resend has seen the idempotency key with another body.
    KeyConflict,
    /// "Later", with no reason given: this mail, or else the rate.
    Unclear,
    /// Too many mails, and no word on how many would do.
    Rate,
    /// Too many mails: nothing should be sent for this long.
    RateUntil(Duration),
    /// Too many connections, or too many mails on one.
    Connections,
    /// No connection came free, so the mail was not tried.
    Busy,
    /// The server cannot be reached, or takes no mail from this sender for now.
    Service,
    /// A wrong login or a used-up quota, where trying again does harm. Holds the shortest pause.
    Account(Duration),
}

impl Cause {
    pub fn because(self, reason: impl ToString) -> SendError {
        SendError { cause: self, reason: reason.to_string(), is_unsent: false, is_after_recipient: false }
    }
}

pub async fn within<T>(deadline: Duration, work: impl Future<Output = T>) -> Result<T, String> {
    let answer = platform::timeout(deadline, work).await;
    answer.map_err(|_| format!("no answer within {} ms", deadline.as_millis()))
}
