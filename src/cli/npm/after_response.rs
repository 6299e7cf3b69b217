//! The work that `serve` does in loops of its own. A handler runs only during requests, so each
//! request ends with whatever is due. All of it is leased or atomic in the database, and may be cut short.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::watch;

use crate::invites::{HOUSEKEEPING_EVERY, Invites};
use crate::mail::Sender;
use crate::platform::{self, Instant};

/// A flush claims no more mail after this.
const FLUSH_BUDGET: Duration = Duration::from_secs(10);
/// New mail waits this long for the flush before it, which a slow send may keep going for minutes.
const HEAD_START: Duration = Duration::from_millis(250);

pub struct AfterResponse {
    invites: Arc<Invites>,
    housekeeping: Interval,
    outbox_poll: Interval,
    /// How often a flush was asked for.
    asked: watch::Sender<u64>,
    flushes: watch::Sender<Flushes>,
}

/// A flush goes by what `asked` was when it began.
#[derive(Default)]
struct Flushes {
    latest: u64,
    running: BTreeSet<u64>,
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
            flushes: watch::Sender::default(),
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
            let mut flushes = self.flushes.subscribe();
            let last = flushes.wait_for(|it| it.latest >= asked).await.map_or(asked, |it| it.latest);
            flushes.wait_for(|it| it.running.range(asked_before + 1..=last).next().is_none()).await.ok();
        }
    }

    async fn count_queued_mail(self: Rc<Self>) {
        loop {
            self.invites.mail_queued.notified().await;
            self.asked.send_modify(|asked| *asked += 1);
        }
    }

    /// One flush for all the requests that asked since the one before.
    async fn flush_when_asked(self: Rc<Self>, sender: Arc<Sender>) {
        let mut asked = self.asked.subscribe();
        while let Ok(count) =
            asked.wait_for(|asked| *asked > self.flushes.borrow().latest).await.map(|count| *count)
        {
            self.flushes.send_modify(|flushes| {
                flushes.latest = count;
                flushes.running.insert(count);
            });
            let (this, sender) = (Rc::clone(&self), Arc::clone(&sender));
            let flush = platform::spawn(async move {
                sender.flush(Some(FLUSH_BUDGET)).await.ok();
                this.flushes.send_modify(|flushes| flushes.running.retain(|flush| *flush != count));
            });
            platform::timeout(HEAD_START, flush).await.ok();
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
