//! How much mail to claim and when it may leave, given the provider's speed, its rate limit and its
//! requests to back off.

use std::collections::HashMap;
use std::time::Duration;

use tokio::time::Instant;

use super::learned_rate::LearnedRate;
use super::send_error::Cause;

/// Mail is claimed no earlier than this before its turn, since a cancel cannot stop claimed mail.
const HORIZON: Duration = Duration::from_millis(250);
pub const PARALLEL_SENDS: usize = 16;
const MOST_WAVES: u128 = 16;
const LONGEST_ACCOUNT_PAUSE: Duration = Duration::from_secs(15 * 60);
/// Short, since a refusal that seems to be about the sender may be about one mail after all.
const LONGEST_SERVICE_PAUSE: Duration = Duration::from_secs(60);
/// Longer than the longest wait between two attempts at one mail.
const REFUSAL_MEMORY: Duration = Duration::from_secs(3600);

pub struct Pace {
    /// When each address last met a refusal that seemed to be about the sender or the rate.
    refused: HashMap<String, Instant>,
    least_spacing: Duration,
    learned: LearnedRate,
    next_turn: Instant,
    paused_until: Instant,
    /// Pauses of unknown length in a row. While there are any, one mail at a time probes the way.
    strikes: u32,
    /// A moving average.
    send_time: Duration,
}

impl Pace {
    pub fn new(least_spacing: Duration) -> Self {
        let now = Instant::now();
        Self {
            refused: HashMap::new(),
            least_spacing,
            learned: LearnedRate::default(),
            next_turn: now,
            paused_until: now,
            strikes: 0,
            send_time: HORIZON,
        }
    }

    /// From when it makes sense to claim mail.
    pub fn opens_at(&self) -> Instant {
        self.paused_until.max(self.next_turn.checked_sub(HORIZON / 2).unwrap_or(self.next_turn))
    }

    /// How many mails to hold at a time: what can start within the horizon. With a fast server that
    /// is several waves of sends, or the round trip to the database would set the pace.
    pub fn most_in_hand(&self, width: usize) -> usize {
        if self.strikes > 0 {
            return width.min(1);
        }
        let waves = HORIZON.as_micros() / self.send_time.as_micros().max(1);
        width.min(PARALLEL_SENDS) * waves.clamp(1, MOST_WAVES) as usize
    }

    /// A probe makes no new batch, which a cancel could no longer stop.
    pub fn most_in_batch(&self, size: usize) -> usize {
        if self.strikes > 0 { size.min(1) } else { size }
    }

    pub fn note_send_time(&mut self, took: Duration) {
        self.send_time = (self.send_time * 7 + took) / 8;
    }

    /// How many turns start within the horizon.
    pub fn turns(&self) -> usize {
        let now = Instant::now();
        if now < self.opens_at() {
            return 0;
        }
        let open = (now + HORIZON).duration_since(self.next_turn.max(now));
        open.as_nanos().checked_div(self.spacing().as_nanos()).map_or(usize::MAX, |turns| turns as usize + 1)
    }

    pub fn take_turn(&mut self) -> Instant {
        let turn = self.next_turn.max(Instant::now());
        self.next_turn = turn + self.spacing();
        turn
    }

    pub fn pause_left(&self) -> Duration {
        self.paused_until.saturating_duration_since(Instant::now())
    }

    /// Whether a refusal is still holding mail up.
    pub fn is_held_back(&self) -> bool {
        !self.pause_left().is_zero() || self.learned.spacing(Instant::now()).is_some()
    }

    /// Gives the time that [`Self::note_end`] wants back.
    pub fn note_start(&mut self) -> Instant {
        let now = Instant::now();
        self.learned.note_start(now);
        now
    }

    pub fn note_end(&mut self, started: Instant, refusal: Option<Cause>) {
        self.note_send_time(started.elapsed());
        if refusal.is_some() {
            self.learned.note_failure(started);
        }
        match refusal {
            // A mail that was under way when a pause began does not show that the trouble is over.
            None | Some(Cause::Recipient) if started >= self.paused_until => self.strikes = 0,
            Some(Cause::Rate) => self.slow_down(started),
            // Where nothing gets through, a lower rate would not help.
            Some(Cause::Unclear) if self.learned.has_mail_got_through(Instant::now()) => {
                self.slow_down(started)
            }
            Some(Cause::RateUntil(wait)) => self.pause(wait),
            Some(Cause::Service | Cause::Connections) => {
                self.back_off(started, Duration::from_secs(1), LONGEST_SERVICE_PAUSE);
            }
            Some(Cause::Account(least)) => self.back_off(started, least, LONGEST_ACCOUNT_PAUSE),
            None
            | Some(Cause::Recipient | Cause::Mail | Cause::KeyConflict | Cause::Unclear | Cause::Busy) => {}
        }
    }

    /// One recipient must not hold up other mail. So a refusal that came after the recipient was named
    /// counts only if another address has just had one too. Retries to an address add no further pause.
    pub fn concerns_other_mail(&mut self, recipient: &str, cause: Cause) -> bool {
        self.refused.retain(|_, at| at.elapsed() < REFUSAL_MEMORY);
        let is_repeat = self.refused.remove(recipient).is_some();
        let is_shared = self.refused.values().any(|at| at.elapsed() < LONGEST_SERVICE_PAUSE * 2);
        self.refused.insert(recipient.to_owned(), Instant::now());
        is_shared && (!is_repeat || matches!(cause, Cause::Rate | Cause::Unclear))
    }

    fn spacing(&self) -> Duration {
        self.learned.spacing(Instant::now()).unwrap_or_default().max(self.least_spacing)
    }

    fn slow_down(&mut self, started: Instant) {
        let wait = self.learned.slow_down(started, Instant::now());
        if !wait.is_zero() {
            self.pause(wait);
        }
        self.next_turn = self.next_turn.max(started + self.spacing());
    }

    fn pause(&mut self, wait: Duration) {
        self.paused_until = self.paused_until.max(Instant::now() + wait);
    }

    /// Pauses twice as long as the last time. Refusals of mails that left together count once.
    fn back_off(&mut self, started: Instant, least: Duration, longest: Duration) {
        if started >= self.paused_until || self.strikes == 0 {
            self.pause((least * (1 << self.strikes.min(10))).min(longest).max(least));
            self.strikes += 1;
        }
    }
}
