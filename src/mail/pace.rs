//! How much mail to claim and when it may leave, given the provider's speed, its rate limit and its
//! requests to back off.

use std::time::Duration;

use tokio::time::Instant;

/// Mail is claimed no earlier than this before its turn, since a cancel cannot stop claimed mail.
const HORIZON: Duration = Duration::from_millis(250);
pub const PARALLEL_SENDS: usize = 16;
const MOST_WAVES: u128 = 16;
const LONGEST_PAUSE: Duration = Duration::from_secs(15 * 60);

pub struct Pace {
    spacing: Duration,
    next_turn: Instant,
    paused_until: Instant,
    /// Pauses of unknown length in a row.
    strikes: u32,
    /// A moving average.
    send_time: Duration,
}

impl Pace {
    pub fn new(spacing: Duration) -> Self {
        let now = Instant::now();
        Self { spacing, next_turn: now, paused_until: now, strikes: 0, send_time: HORIZON }
    }

    /// From when it makes sense to claim mail.
    pub fn opens_at(&self) -> Instant {
        self.paused_until.max(self.next_turn.checked_sub(HORIZON / 2).unwrap_or(self.next_turn))
    }

    /// How many mails to hold at a time: what can start within the horizon. With a fast server that
    /// is several waves of sends, or the round trip to the database would set the pace.
    pub fn most_in_hand(&self) -> usize {
        let waves = HORIZON.as_micros() / self.send_time.as_micros().max(1);
        PARALLEL_SENDS * waves.clamp(1, MOST_WAVES) as usize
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
        open.as_nanos().checked_div(self.spacing.as_nanos()).map_or(usize::MAX, |turns| turns as usize + 1)
    }

    pub fn take_turn(&mut self) -> Instant {
        let turn = self.next_turn.max(Instant::now());
        self.next_turn = turn + self.spacing;
        turn
    }

    pub fn pause_left(&self) -> Duration {
        self.paused_until.saturating_duration_since(Instant::now())
    }

    pub fn pause(&mut self, wait: Duration) {
        self.paused_until = self.paused_until.max(Instant::now() + wait);
    }

    /// Pauses twice as long as the last time. Refusals of mails that left together count once.
    pub fn back_off(&mut self, least: Duration) {
        if self.pause_left().is_zero() {
            self.pause((least * (1 << self.strikes.min(10))).min(LONGEST_PAUSE).max(least));
            self.strikes += 1;
        }
    }

    pub fn succeeded(&mut self) {
        self.strikes = 0;
    }
}
