//! The work that `serve` does in loops of its own. A handler runs only during requests, so each
//! request ends with whatever is due. All of it is leased or atomic in the database, and may be cut short.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::watch;

use crate::invites::{HOUSEKEEPING_EVERY, Invites};
use crate::mail::Sender;
use crate::platform::{self, Instant};

/// A flush claims no more mail after this.
const FLUSH_BUDGET: Duration = Duration::from_secs(10);

pub struct AfterResponse {
    invites: Arc<Invites>,
    housekeeping: Interval,
    outbox_poll: Interval,
    /// How often a flush was asked for.
    asked: watch::Sender<u64>,
    /// What `asked` was when the last finished flush began.
    flushed: watch::Sender<u64>,
}

struct Interval {
    period: Duration,
    last: Cell<Option<Instant>>,
}

impl AfterResponse {
    /// Its two tasks hold no timer while they wait, so they keep no host from exiting.
    pub fn start(invites: Arc<Invites>, sender: Arc<Sender>, poll_interval: Duration) -> Rc<Self> {
        let this = Rc::new(Self {
            invites,
            housekeeping: Interval::new(HOUSEKEEPING_EVERY),
            outbox_poll: Interval::new(poll_interval),
            asked: watch::Sender::new(0),
            flushed: watch::Sender::new(0),
        });
        platform::spawn(Rc::clone(&this).count_queued_mail());
        platform::spawn(Rc::clone(&this).flush_when_asked(sender));
        this
    }

    /// Runs the request, then what is due, and waits for the mail that either has queued.
    pub async fn follow(&self, request: impl Future<Output = ()>) {
        let asked_before = *self.asked.borrow();
        request.await;
        if self.housekeeping.take_if_due() {
            let secret = self.invites.supabase.user_tokens.check_secret_if_due();
            // A failure has been logged, and the next minute tries again.
            let _ = tokio::join!(self.invites.keep_house_as_server(), secret);
        }
        if self.outbox_poll.take_if_due() {
            self.invites.mail_queued.notify_one();
        }
        platform::yield_now().await;
        let asked = *self.asked.borrow();
        if asked > asked_before {
            self.flushed.subscribe().wait_for(|flushed| *flushed >= asked).await.ok();
        }
    }

    async fn count_queued_mail(self: Rc<Self>) {
        loop {
            self.invites.mail_queued.notified().await;
            self.asked.send_modify(|asked| *asked += 1);
        }
    }

    /// One flush at a time, for all the requests that asked during the one before.
    async fn flush_when_asked(self: Rc<Self>, sender: Arc<Sender>) {
        let mut asked = self.asked.subscribe();
        while let Ok(count) =
            asked.wait_for(|asked| *asked > *self.flushed.borrow()).await.map(|count| *count)
        {
            sender.flush(Some(FLUSH_BUDGET)).await.ok();
            self.flushed.send_replace(count);
        }
    }
}

impl Interval {
    fn new(period: Duration) -> Self {
        Self { period, last: Cell::new(None) }
    }

    /// True the first time, and then at most once in each period.
    fn take_if_due(&self) -> bool {
        let is_due = self.last.get().is_none_or(|last| last.elapsed() >= self.period);
        if is_due {
            self.last.set(Some(Instant::now()));
        }
        is_due
    }
}
