//! One attempt at one request, which is a mail or a batch: wait for its turn, write it, send it, and decide
//! the outcome. `sql/mail/batches.sql` decides which mails are in a batch.

use std::collections::BTreeMap;
use std::panic::AssertUnwindSafe;

use futures_util::FutureExt;
use uuid::Uuid;

use super::message::Message;
use super::send_error::{Cause, SendError};
use super::sender::Sender;
use super::throttle::Turn;
use crate::domain::SetupToken;
use crate::platform::{self, Instant};
use crate::supabase::{MailOutcome, QueuedMail};

/// Seconds after the first, second, … failure. The last repeats for as long as the mail is of use.
const RETRY_SCHEDULE: [u64; 9] = [1, 2, 5, 15, 60, 120, 300, 900, 1800];
/// A mail that meets a rate limit on a later attempt than this may itself be what the server refuses.
const PROMPT_RETRIES: u32 = 8;

impl Sender {
    /// One outcome for each mail, in order.
    pub(super) async fn attempt(&self, mails: &[QueuedMail]) -> Vec<MailOutcome> {
        if mails.iter().all(|mail| mail.obsolete) {
            tracing::info!(mail = %id_of(mails), "mail not sent: its link, account or access ended while it was queued");
            return vec![MailOutcome::Obsolete; mails.len()];
        }
        let turn = self.throttle().take_turn();
        if turn.at > Instant::now() && self.throttle().is_valid(turn) {
            platform::sleep_until(turn.at).await;
        }
        if !self.throttle().is_valid(turn) {
            return vec![self.throttled(); mails.len()];
        }
        let send = async {
            match mails[0].batch_id {
                Some(batch) => self.send_batch(turn, batch, mails).await,
                None => self.send_one(turn, &mails[0]).await.map(|outcome| vec![outcome]),
            }
        };
        // A panic in a library must not stop all other mail.
        let sent = AssertUnwindSafe(send).catch_unwind().await;
        let sent = sent.unwrap_or_else(|_| Err(Cause::Mail.because("the send panicked")));
        sent.unwrap_or_else(|error| vec![self.outcome_of_failure(mails, error); mails.len()])
    }

    async fn send_one(&self, turn: Turn, mail: &QueuedMail) -> Result<MailOutcome, SendError> {
        self.rekey(std::slice::from_ref(mail)).await?;
        let mut sent = self.transport.send(self.write(mail)?).await;
        let mut throttle = self.throttle();
        if let Err(SendError { cause, is_after_recipient: true, .. }) = &mut sent
            && !matches!(cause, Cause::Recipient | Cause::Mail)
            && !throttle.concerns_other_mail(&mail.email, *cause)
        {
            *cause = Cause::Mail;
        }
        throttle.record(turn, sent.as_ref().err().map(|error| error.cause));
        let provider_id = sent?;
        tracing::debug!(mail = %mail.id, kind = ?mail.kind, "mail sent");
        Ok(MailOutcome::Sent { provider_id })
    }

    async fn send_batch(
        &self,
        turn: Turn,
        batch: Uuid,
        mails: &[QueuedMail],
    ) -> Result<Vec<MailOutcome>, SendError> {
        let may_have_been_sent = mails.iter().any(|mail| mail.may_have_been_sent);
        let messages = match self.write_batch(mails).await {
            // Nothing was ever sent, so the others need not wait for the mail that cannot be written.
            Err(_) if !may_have_been_sent => return Ok(vec![MailOutcome::BatchDissolved; mails.len()]),
            messages => messages?,
        };
        let sent = self.transport.send_batch(batch, messages).await;
        self.throttle().record(turn, sent.as_ref().err().map(|error| error.cause));

        let day_old = mails.iter().filter(|mail| mail.is_day_old).count();
        let has_waited_a_day =
            attempt_of(mails) > 1 && day_old >= if may_have_been_sent { mails.len() } else { 1 };
        let mut outcomes = match sent {
            // A daily quota has been renewed since, and the batch may be too large ever to fit it.
            Err(SendError { cause: Cause::Account(_), .. }) if has_waited_a_day => {
                return Ok(vec![MailOutcome::LeftBatch; mails.len()]);
            }
            sent => sent?.into_iter(),
        };
        let outcome =
            |mail| can_be_written(mail).then(|| outcomes.next()).flatten().unwrap_or(MailOutcome::Obsolete);
        Ok(mails.iter().map(outcome).collect())
    }

    async fn write_batch(&self, mails: &[QueuedMail]) -> Result<Vec<Message>, SendError> {
        self.rekey(mails).await?;
        let mut messages = Vec::with_capacity(mails.len());
        for mail in mails.iter().filter(|mail| can_be_written(mail)) {
            messages.push(self.write(mail)?);
            // A hundred mails would hold up the requests on this thread.
            platform::yield_now().await;
        }
        if messages.is_empty() {
            Err(Cause::Mail.because("no mail of the batch has its link"))
        } else {
            Ok(messages)
        }
    }

    /// After a change of the secret key a seed gives another token, which must work on arrival.
    async fn rekey(&self, mails: &[QueuedMail]) -> Result<(), SendError> {
        let changed = |mail: &QueuedMail| {
            let hash = self.token(mail)?.hash();
            (hash != mail.link.as_ref()?.hash).then_some((mail.id, hash))
        };
        let hashes: BTreeMap<_, _> = mails.iter().filter_map(changed).collect();
        if hashes.is_empty() {
            return Ok(());
        }
        let rekeyed = self.supabase.database.rekey_links(&hashes).await;
        rekeyed.map_err(|error| Cause::Mail.because(error.message))
    }

    fn write(&self, mail: &QueuedMail) -> Result<Message, SendError> {
        self.composer.compose(mail, self.token(mail).as_ref()).map_err(|error| Cause::Mail.because(error))
    }

    fn token(&self, mail: &QueuedMail) -> Option<SetupToken> {
        mail.link.as_ref().map(|link| self.token_key.token(&link.seed))
    }

    fn outcome_of_failure(&self, mails: &[QueuedMail], error: SendError) -> MailOutcome {
        let (attempt, SendError { cause, reason, is_unsent, .. }) = (attempt_of(mails), error);
        // Resend accepted an earlier attempt, and an account has been erased or a template changed since.
        if cause == Cause::KeyConflict && mails.iter().any(|mail| mail.may_have_been_sent) {
            return MailOutcome::Sent { provider_id: None };
        }
        if cause != Cause::Busy {
            // A spam filter's refusal may quote the link.
            let tokens = mails.iter().filter_map(|mail| self.token(mail));
            let reason = tokens.fold(reason, |text, token| text.replace(token.expose(), "[token]"));
            tracing::warn!(mail = %id_of(mails), attempt, reason = format!("{reason:.500}"), "mail not sent");
        }
        let failures = match cause {
            Cause::Recipient => return MailOutcome::Failed,
            Cause::Mail | Cause::KeyConflict | Cause::Unclear | Cause::Service => {
                let unthrottled = |mail: &QueuedMail| mail.attempt.saturating_sub(mail.throttled_attempts);
                mails.iter().map(unthrottled).max().unwrap_or(1)
            }
            Cause::Rate if attempt > PROMPT_RETRIES => attempt - PROMPT_RETRIES,
            Cause::Rate | Cause::RateUntil(_) | Cause::Connections | Cause::Busy | Cause::Account(_) => {
                return self.throttled();
            }
        };
        let retry_seconds = RETRY_SCHEDULE[(failures as usize).clamp(1, RETRY_SCHEDULE.len()) - 1];
        match (is_unsent, cause) {
            (false, _) => MailOutcome::Retry { retry_seconds },
            (true, Cause::Rate) => MailOutcome::ThrottledAgain { retry_seconds },
            (true, _) => MailOutcome::Unsent { retry_seconds },
        }
    }

    fn throttled(&self) -> MailOutcome {
        MailOutcome::Throttled { retry_seconds: self.throttle().pause_left().as_secs_f64().round() as u64 }
    }
}

fn id_of(mails: &[QueuedMail]) -> Uuid {
    mails[0].batch_id.unwrap_or(mails[0].id)
}

fn attempt_of(mails: &[QueuedMail]) -> u32 {
    mails.iter().map(|mail| mail.attempt).max().unwrap_or(1)
}

/// The host may have deleted the invite that holds the mail's link.
fn can_be_written(mail: &QueuedMail) -> bool {
    mail.link.is_some() || !mail.kind.has_setup_link()
}
