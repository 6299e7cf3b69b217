//! Takes a claimed batch through its steps. `sql/mail/batches.sql` decides which mails are in one.

use super::courier::{Courier, Fate};
use super::message::Message;
use super::resend::Receipt;
use super::send_error::{Cause, SendError};
use crate::supabase::QueuedMail;

impl Courier {
    /// One fate for each mail, in order. The order must be the same on every try.
    pub async fn deliver_batch(&self, batch: uuid::Uuid, mails: &[QueuedMail]) -> Vec<Fate> {
        let attempt = mails.iter().map(|mail| mail.attempt).max().unwrap_or(1);
        if mails.iter().all(|mail| mail.obsolete) {
            tracing::info!(%batch, "mail not sent: every link, account or access ended while it was queued");
            return vec![Fate::Obsolete; mails.len()];
        }
        let may_have_been_sent = mails.iter().any(|mail| mail.may_have_been_sent);
        let day_old = mails.iter().filter(|mail| mail.is_day_old).count();
        let messages = match self.prepare_all(mails).await {
            Ok(messages) => messages,
            // Nothing was ever sent, so the others need not wait for that mail.
            Err(_) if !may_have_been_sent => return vec![Fate::BatchDissolved; mails.len()],
            Err(error) => return vec![self.judge_failure(batch, attempt, mails, error); mails.len()],
        };
        let mut receipts = match self.paced(self.transport.send_batch(batch, messages), None).await {
            Ok(receipts) => receipts.into_iter(),
            // A daily quota has been renewed since, and the batch may be too large ever to fit it.
            Err(SendError { cause: Cause::Account(_), .. })
                if attempt > 1 && day_old >= if may_have_been_sent { mails.len() } else { 1 } =>
            {
                return vec![Fate::LeftBatch; mails.len()];
            }
            Err(error) => return vec![self.judge_failure(batch, attempt, mails, error); mails.len()],
        };
        let fate = |mail| match can_be_written(mail).then(|| receipts.next()).flatten() {
            Some(Receipt::Accepted(provider_id)) => Fate::Sent { provider_id: Some(provider_id) },
            // Resend's refusal of the one mail will say more, and decide whether it is final.
            Some(Receipt::Refused) => Fate::LeftBatch,
            None => Fate::Obsolete,
        };
        mails.iter().map(fate).collect()
    }

    async fn prepare_all(&self, mails: &[QueuedMail]) -> Result<Vec<Message>, SendError> {
        let mut messages = Vec::with_capacity(mails.len());
        for mail in mails.iter().filter(|mail| can_be_written(mail)) {
            messages.push(self.prepare(mail).await?);
            // A hundred mails would hold up the requests on this thread.
            tokio::task::yield_now().await;
        }
        if messages.is_empty() {
            Err(Cause::Mail.because("no mail of the batch has its link"))
        } else {
            Ok(messages)
        }
    }
}

/// The host may have deleted its invite.
fn can_be_written(mail: &QueuedMail) -> bool {
    mail.link.is_some() || !mail.kind.has_setup_link()
}
