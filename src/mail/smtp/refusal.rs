//! Reads what an SMTP server's refusal is about. Providers use any code for anything, so the step,
//! the enhanced code (RFC 3463) and the words all count.

use crate::mail::send_error::{AFTER_REFUSED_LOGIN, Cause};

// Phrases, separated by `|`. Each matches from the start of a word. A space at its end makes it match whole words only.
const CONNECTIONS: &str = "\
    connections|concurren|simultaneous|sessions|connection limit|connection count|this connection|\
    this session|per connection|per session|one session|one connection";
const RATE: &str = "\
    rate |rates |ratelimit|throttl|too many|too much|too fast|too quick|too frequent|frequency|\
    slow down|per second|per minute";
const LONG_TERM: &str = "daily|hourly|monthly|today|per day|per hour|per month";
const SENDER: &str = "\
    sender|sending|send as|sendas|from address|mail from|submission|outbound|outgoing|your account|\
    your domain|your ip|client host|helo|ehlo|authenticat|unauthenticat|log in|login|starttls";
const RECIPIENT: &str = "\
    no such user|no such recipient|no such mailbox|user unknown|unknown user|unknown recipient|\
    recipient unknown|invalid recipient|user not found|recipient not found|mailbox not found|\
    no mailbox|mailbox full|mailbox is full|mailbox quota|bad recipient";
const ALLOWANCE: &str = "quota|limit|exceed|credit|allowance|billing|suspend";
const POLICY: &str = "\
    relay|denied|block|blacklist|banned|spam|policy|reputation|verif|unverif|auth|unauth|permit|\
    not allowed|account|sandbox|try again|later|temporar";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Step {
    /// The greeting, `EHLO` and `STARTTLS`.
    Opening,
    Login,
    Sender,
    Recipient,
    /// `DATA`, and the mail itself.
    Content,
}

/// `reply` starts with its code. `to` is the recipient, once the server knows of one.
pub fn cause_of(step: Step, reply: &str, to: Option<&str>) -> Cause {
    let reply = Reply::new(reply, to);
    if matches!(step, Step::Recipient | Step::Content) && reply.names_the_recipient(step) {
        // Gmail gives a permanent code for a mailbox that gets too much just now.
        let may_pass = reply.is_temporary() || reply.says("receiving mail at");
        return if may_pass { Cause::Mail } else { Cause::Recipient };
    }
    if reply.says(CONNECTIONS) {
        return Cause::Connections;
    }
    if step == Step::Login || matches!(reply.code, 530 | 534 | 535 | 538) {
        return Cause::Account(AFTER_REFUSED_LOGIN);
    }
    if reply.says(LONG_TERM) {
        return Cause::Service;
    }
    match step {
        Step::Recipient | Step::Content => reply.of_one_mail(step),
        _ if reply.says(RATE) => Cause::Rate,
        Step::Sender if reply.is_temporary() && !reply.says("quota") => Cause::Rate,
        _ => Cause::Service,
    }
}

struct Reply {
    code: u16,
    /// The enhanced code's subject and detail.
    status: Option<(u16, u16)>,
    /// In lower case, with one space before and after each.
    words: String,
}

impl Reply {
    fn new(reply: &str, to: Option<&str>) -> Self {
        let text = reply.to_lowercase();
        // Whoever chooses an address must not choose how its refusal is read.
        let domain = to.and_then(|to| to.rsplit('@').next());
        let is_quoted = |part: &str| {
            part.contains('@') || part.contains("://") || domain.is_some_and(|domain| part.contains(domain))
        };
        let own_parts = text.split(' ').filter(|part| !is_quoted(part));
        let words = own_parts.flat_map(|part| part.split(|c: char| !c.is_alphabetic()));
        let words: Vec<_> = words.filter(|word| !word.is_empty()).collect();
        let code = reply.get(..3).and_then(|code| code.parse().ok()).unwrap_or_default();
        Self { code, status: enhanced_status(&text), words: format!(" {} ", words.join(" ")) }
    }

    /// By its enhanced code, or with none by a phrase such as "user unknown".
    fn names_the_recipient(&self, step: Step) -> bool {
        match self.status {
            // Exchange answers so when it cannot file the mail in the sender's own mailbox.
            Some((2, _)) if step == Step::Content && self.says("storedrv submission") => false,
            Some((1, 1..=4 | 6 | 10) | (2, 1..=4)) => true,
            None | Some((0..=2, 0)) => {
                self.says(RECIPIENT) && !self.says("sender|from address|mail from|too many")
            }
            Some(_) => false,
        }
    }

    /// The surest signs come first.
    fn of_one_mail(&self, step: Step) -> Cause {
        let recipients = if self.is_temporary() { Cause::Mail } else { Cause::Recipient };
        match self.status {
            // This is one mailbox that gets too much, and no reason to slow down.
            Some((2, _)) if self.says("receiving") => Cause::Mail,
            _ if self.says(RATE) => Cause::Rate,
            _ if self.says("greylist|graylist") => Cause::Mail,
            Some((1, 7 | 8)) => Cause::Service,
            _ if self.says(SENDER) => Cause::Service,
            Some((1 | 2, _)) => recipients,
            _ if self.says(RECIPIENT) => recipients,
            Some((4, 5)) if self.is_temporary() => Cause::Rate,
            Some((4, 5)) => Cause::Service,
            _ if self.is_temporary() && self.says("limit") => Cause::Rate,
            _ if self.says(ALLOWANCE) => Cause::Service,
            _ if self.is_temporary() => Cause::Unclear,
            _ if self.says(POLICY) => Cause::Mail,
            None | Some((0, 0)) if step == Step::Recipient && matches!(self.code, 501 | 550..=553) => {
                recipients
            }
            _ => Cause::Mail,
        }
    }

    fn is_temporary(&self) -> bool {
        self.code < 500
    }

    fn says(&self, phrases: &str) -> bool {
        phrases.split('|').any(|phrase| self.words.contains(&format!(" {phrase}")))
    }
}

fn enhanced_status(text: &str) -> Option<(u16, u16)> {
    // qmail puts it last, as `(#5.1.1)`.
    text.split(' ').find_map(|word| {
        let code = word.trim_matches(['(', ')', '[', ']', '#', ':', ',']);
        let (subject, detail) = code.strip_prefix(['4', '5'])?.strip_prefix('.')?.split_once('.')?;
        subject.parse().ok().zip(detail.parse().ok())
    })
}

#[cfg(test)]
mod tests {
    use super::Cause::{Account, Connections, Mail, Rate, Service, Unclear};
    use super::Step::{Content, Login, Opening, Recipient, Sender};
    use super::*;

    const FINAL: Cause = Cause::Recipient;
    const ACCOUNT: Cause = Account(AFTER_REFUSED_LOGIN);

    #[test]
    fn only_a_refusal_of_the_recipient_is_final() {
        for (step, line, expected) in [
            (Recipient, "550 5.1.1 <rate@quota.test>: User unknown in relay recipient table", FINAL),
            (Recipient, "550 5.2.1 The email account that you tried to reach is disabled", FINAL),
            (Recipient, "552 5.2.2 The recipient is over quota", FINAL),
            (Recipient, "550 Unrouteable domain quota.test", FINAL),
            (Recipient, "553 mailbox name is wrong", FINAL),
            (Recipient, "550 5.1.1 User unknown. Check the address before sending again", FINAL),
            (Recipient, "550 User unknown. Check the address before sending again", FINAL),
            (Recipient, "550 5.1.1 Too many bad addresses in this session today, sender", FINAL),
            (Recipient, "550 5.1.10 Null MX, so your domain cannot write to it", FINAL),
            (Recipient, "550 Stop sending to this address (#5.1.1)", FINAL),
            (Content, "552 5.2.2 Over its daily limit. The sender may try again", FINAL),
            (Recipient, "450 4.2.1 Too many connections to this mailbox per hour", Mail),
            (Content, "554 5.2.252 SendAsDenied", Service),
            (Content, "550 5.1.1 gone", FINAL),
            (Content, "554 No such user here", FINAL),
            (Recipient, "452 4.2.2 over quota", Mail),
            (Recipient, "450 4.7.1 Greylisted, come back later", Mail),
            (Recipient, "550 5.2.1 The user is receiving mail at too great a rate", Mail),
            (Recipient, "550 relay not permitted", Mail),
            (Recipient, "550 5.7.1 no", Mail),
            (Content, "554 5.7.1 looks like spam", Mail),
            (Content, "550 no", Mail),
            (Content, "451 4.3.0 not now", Unclear),
            (Recipient, "550 5.4.5 quota used up for today", Service),
            (Recipient, "550 5.4.5 no", Service),
            (Recipient, "550 Message quota exceeded", Service),
            (Recipient, "553 5.1.8 no such domain", Service),
            (Recipient, "550 5.1.0 <us@acme.test>: Sender address rejected: User unknown", Service),
            (Content, "554 5.2.2 mailbox full; STOREDRV.Submission.Exception", Service),
            (Sender, "550 5.1.1 no such user", Service),
            (Opening, "554 go away", Service),
            (Recipient, "550 Too many emails per second", Rate),
            (Content, "454 Throttling failure: Maximum sending rate exceeded", Rate),
            (Sender, "451 not now", Rate),
            (Opening, "421 4.7.0 Too many connections from your address", Connections),
            (Content, "432 4.3.2 Concurrent connections limit exceeded", Connections),
            (Sender, "554 Too many messages in this session", Connections),
            (Login, "454 4.7.0 Too many login attempts", ACCOUNT),
            (Recipient, "530 5.7.0 no", ACCOUNT),
        ] {
            assert_eq!(cause_of(step, line, Some("rate@quota.test")), expected, "{line}");
        }
    }
}
