//! Takes a claimed mail through its steps: wait for a slot, prepare, send, and judge what came of it.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tokio::sync::{Semaphore, SemaphorePermit};

use super::composer::Composer;
use super::message::Message;
use super::pace::{PARALLEL_SENDS, Pace};
use super::send_error::{Cause, SendError};
use super::transport::Transport;
use crate::domain::{SetupToken, TokenKey};
use crate::supabase::{QueuedMail, Supabase};

/// A send that has taken this long makes room for other mail, and goes on waiting.
pub const SLOW: Duration = Duration::from_secs(5);
/// Seconds after the first, second, … failure. The last repeats for as long as the mail is of use.
const RETRY_SCHEDULE: [u64; 9] = [1, 2, 5, 15, 60, 120, 300, 900, 1800];
/// A mail that meets a rate limit more often than this may itself be what the server minds.
const PROMPT_RETRIES: u32 = 8;
/// Mail that finds no free slot in this time goes back, before a cancel is missed.
const SLOT_WAIT: Duration = Duration::from_secs(1);

pub struct Courier {
    pub composer: Composer,
    pub transport: Transport,
    supabase: Arc<Supabase>,
    token_key: TokenKey,
    pace: Mutex<Pace>,
    slots: Semaphore,
}

/// What became of a claimed mail.
#[derive(Clone)]
pub enum Fate {
    Sent {
        provider_id: Option<String>,
    },
    Failed,
    /// It was of no more use when it was claimed.
    Obsolete,
    /// It is to be tried alone.
    LeftBatch,
    /// So is every mail of its batch.
    BatchDissolved,
    Retry {
        seconds: u64,
        is_unsent: bool,
    },
    /// Nothing speaks against this mail: it waits for the transport alone.
    HandedBack {
        seconds: u64,
        is_unsent: bool,
    },
}

impl Courier {
    pub fn new(
        supabase: Arc<Supabase>,
        composer: Composer,
        transport: Transport,
        token_key: TokenKey,
    ) -> Self {
        let (pace, slots) = (Mutex::new(Pace::new(transport.spacing())), Semaphore::new(PARALLEL_SENDS));
        Self { composer, transport, supabase, token_key, pace, slots }
    }

    pub fn pace(&self) -> MutexGuard<'_, Pace> {
        self.pace.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub async fn deliver(&self, mail: &QueuedMail) -> Fate {
        if mail.obsolete {
            tracing::info!(mail = %mail.id, "mail not sent: its link, account or access ended while it was queued");
            return Fate::Obsolete;
        }
        let Some(slot) = self.slot().await else {
            return self.hand_back(true);
        };
        let sent = match self.prepare(mail).await {
            Ok(message) => self.paced(self.send(message), Some(slot)).await,
            Err(error) => Err(error),
        };
        match sent {
            Ok(provider_id) => {
                tracing::debug!(mail = %mail.id, kind = ?mail.kind, "mail sent");
                Fate::Sent { provider_id }
            }
            Err(error) => self.judge_failure(mail.id, mail.attempt, std::slice::from_ref(mail), error),
        }
    }

    async fn send(&self, message: Message) -> Result<Option<String>, SendError> {
        let recipient = message.to.clone();
        self.transport.send(message).await.map_err(|error| {
            let is_in_question =
                error.is_after_recipient && !matches!(error.cause, Cause::Recipient | Cause::Mail);
            if is_in_question && !self.pace().concerns_other_mail(&recipient, error.cause) {
                return SendError { cause: Cause::Mail, ..error };
            }
            error
        })
    }

    /// None if there is none in time, or the transport has been paused meanwhile.
    async fn slot(&self) -> Option<SemaphorePermit<'_>> {
        let Ok(slot) = tokio::time::timeout(SLOT_WAIT, self.slots.acquire()).await else {
            self.pace().note_send_time(SLOT_WAIT);
            return None;
        };
        slot.ok().filter(|_| self.pace().pause_left().is_zero())
    }

    pub(super) async fn prepare(&self, mail: &QueuedMail) -> Result<Message, SendError> {
        let token = self.token(mail);
        // After a change of the secret key the seed gives another token, which must work on arrival.
        if let Some((hash, stored)) = token.as_ref().map(SetupToken::hash).zip(mail.link.as_ref())
            && hash != stored.hash
        {
            let rekeyed = self.supabase.database.rekey_link(mail.id, &hash).await;
            rekeyed.map_err(|error| Cause::Mail.because(error.message))?;
        }
        self.composer.compose(mail, token.as_ref()).map_err(|error| Cause::Mail.because(error))
    }

    fn token(&self, mail: &QueuedMail) -> Option<SetupToken> {
        mail.link.as_ref().map(|link| self.token_key.token(&link.seed))
    }

    /// Tells the pace how the send went, and gives its slot up once it is slow.
    pub(super) async fn paced<T>(
        &self,
        send: impl Future<Output = Result<T, SendError>>,
        slot: Option<SemaphorePermit<'_>>,
    ) -> Result<T, SendError> {
        let started = self.pace().note_start();
        let mut sending = std::pin::pin!(send);
        let sent = match tokio::time::timeout(SLOW, &mut sending).await {
            Ok(sent) => sent,
            Err(_) => {
                drop(slot);
                sending.await
            }
        };
        self.pace().note_end(started, sent.as_ref().err().map(|error| error.cause));
        sent
    }

    /// `id` is that of the one mail, or of the batch.
    pub(super) fn judge_failure(
        &self,
        id: uuid::Uuid,
        attempt: u32,
        mails: &[QueuedMail],
        SendError { cause, reason, is_unsent, .. }: SendError,
    ) -> Fate {
        // Resend took that attempt, and an account has been erased or a template changed since.
        if cause == Cause::KeyConflict && mails.iter().any(|mail| mail.may_have_been_sent) {
            return Fate::Sent { provider_id: None };
        }
        if cause != Cause::Busy {
            // A spam filter's refusal may quote the link.
            let tokens = mails.iter().filter_map(|mail| self.token(mail));
            let reason = tokens.fold(reason, |text, token| text.replace(token.expose(), "[token]"));
            tracing::warn!(mail = %id, attempt, reason = format!("{reason:.500}"), "mail not sent");
        }
        match cause {
            Cause::Recipient => Fate::Failed,
            Cause::Mail | Cause::KeyConflict | Cause::Unclear | Cause::Service => retry(attempt, is_unsent),
            Cause::Rate if attempt > PROMPT_RETRIES => retry(attempt - PROMPT_RETRIES, is_unsent),
            Cause::Rate | Cause::RateUntil(_) | Cause::Connections | Cause::Busy | Cause::Account(_) => {
                self.hand_back(is_unsent)
            }
        }
    }

    fn hand_back(&self, is_unsent: bool) -> Fate {
        Fate::HandedBack { seconds: self.pace().pause_left().as_secs_f64().ceil() as u64, is_unsent }
    }
}

fn retry(failures: u32, is_unsent: bool) -> Fate {
    let step = (failures.saturating_sub(1) as usize).min(RETRY_SCHEDULE.len() - 1);
    Fate::Retry { seconds: RETRY_SCHEDULE[step], is_unsent }
}
