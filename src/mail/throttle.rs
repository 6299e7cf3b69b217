//! The rule for slowing down. Sends start a gap apart. The gap grows when the provider refuses a mail for a
//! reason that would hit any mail, such as a rate limit, and shrinks with each other answer.

use std::collections::{HashMap, VecDeque};
use std::time::Duration;

use super::send_error::Cause;
use crate::platform::Instant;

const SECOND: Duration = Duration::from_secs(1);
/// Mail is claimed no earlier than this before its turn, since a cancel cannot stop claimed mail.
const CLAIM_AHEAD: Duration = Duration::from_millis(300);
/// In mails a second: how much each answer raises a rate that was lowered.
const RATE_STEP: f64 = 0.25;
/// A lowered rate is lifted once this long has passed without a refusal.
const RATE_MEMORY: Duration = Duration::from_secs(10);
/// Longer than the longest wait between two attempts at one mail.
const RECIPIENT_MEMORY: Duration = Duration::from_secs(3600);

pub struct Throttle {
    /// From the settings.
    min_gap: Duration,
    /// From refusals. Zero while nothing is being refused.
    gap: Duration,
    next_turn: Instant,
    paused_until: Instant,
    /// Until then the gap narrows step by step. After that, the first answer closes it.
    rate_limited_until: Instant,
    pauses: u64,
    /// When each mail of the last second was accepted.
    accepted: VecDeque<Instant>,
    /// When each address last met a refusal that seemed to be about the sender or the rate.
    refused: HashMap<String, Instant>,
}

/// The time at which one request may start.
#[derive(Clone, Copy)]
pub struct Turn {
    pub at: Instant,
    pauses: u64,
}

impl Throttle {
    pub fn new(min_gap: Duration) -> Self {
        let now = Instant::now();
        Self {
            min_gap,
            gap: Duration::ZERO,
            next_turn: now,
            paused_until: now,
            rate_limited_until: now,
            pauses: 0,
            accepted: VecDeque::new(),
            refused: HashMap::new(),
        }
    }

    pub fn is_slowed(&self) -> bool {
        !self.gap.is_zero()
    }

    pub fn pause_left(&self) -> Duration {
        self.paused_until.saturating_duration_since(Instant::now())
    }

    /// How many turns begin soon enough to claim mail for. None until the next is near, so that a claim gets several.
    pub fn free_turns(&self) -> usize {
        let wait = self.next_turn.saturating_duration_since(Instant::now());
        if wait > CLAIM_AHEAD * 2 / 3 || !self.pause_left().is_zero() {
            return 0;
        }
        let further = (CLAIM_AHEAD - wait).as_nanos().checked_div(self.gap.max(self.min_gap).as_nanos());
        further.map_or(usize::MAX, |further| further as usize + 1)
    }

    pub fn take_turn(&mut self) -> Turn {
        let at = self.next_turn.max(Instant::now());
        self.next_turn = at + self.gap.max(self.min_gap);
        Turn { at, pauses: self.pauses }
    }

    /// False if a pause has begun since the turn was taken, or was in force then.
    pub fn is_valid(&self, turn: Turn) -> bool {
        turn.pauses == self.pauses && self.pause_left().is_zero()
    }

    /// `refusal` is none for a request that was accepted.
    pub fn record(&mut self, turn: Turn, refusal: Option<Cause>) {
        let now = Instant::now();
        self.accepted.drain(..self.accepted.partition_point(|at| *at + SECOND <= now));
        self.accepted.extend(refusal.is_none().then_some(now));
        match refusal {
            Some(Cause::RateUntil(wait)) => self.pause(wait),
            // Requests that left together widen the gap once, and say nothing about the new gap.
            _ if turn.pauses != self.pauses => {}
            Some(Cause::Rate) => self.lower_rate(),
            Some(Cause::Unclear) if !self.accepted.is_empty() => self.lower_rate(),
            // Only up to a minute, since a refusal that seems to be about the sender may be about one mail.
            Some(Cause::Service | Cause::Connections) => self.double_gap(SECOND, SECOND * 60),
            Some(Cause::Account(least)) => self.double_gap(least, SECOND * 900),
            Some(Cause::Busy) => {}
            _ if !self.is_slowed() => {}
            _ if now < self.rate_limited_until => {
                self.gap = SECOND.div_f64(self.gap.as_secs_f64().recip() + RATE_STEP)
            }
            _ => (self.gap, self.next_turn) = (Duration::ZERO, self.next_turn.min(now + self.min_gap)),
        }
    }

    /// One recipient must not hold up other mail. So a refusal that came after the recipient was named counts
    /// only if another address has just had one too. A retry to an address can lower the rate, and no more.
    pub fn concerns_other_mail(&mut self, recipient: &str, cause: Cause) -> bool {
        self.refused.retain(|_, at| at.elapsed() < RECIPIENT_MEMORY);
        let is_retry = self.refused.remove(recipient).is_some();
        let is_shared = self.refused.values().any(|at| at.elapsed() < SECOND * 120);
        self.refused.insert(recipient.to_owned(), Instant::now());
        is_shared && (!is_retry || matches!(cause, Cause::Rate | Cause::Unclear))
    }

    /// Goes on at two thirds of the rate at which mail was accepted, or at half the last rate if none was.
    fn lower_rate(&mut self) {
        let is_first = !self.is_slowed();
        let gap = (SECOND * 3 / 2).checked_div(self.accepted.len() as u32);
        self.gap = match gap {
            // The first refusal ends a burst, and can overtake the answers to the mails that were accepted.
            _ if is_first => gap.unwrap_or(SECOND).min(SECOND / 5),
            Some(gap) => gap,
            None => (self.gap * 2).min(SECOND * 5),
        };
        self.rate_limited_until = Instant::now() + RATE_MEMORY;
        self.pause(if is_first { SECOND } else { self.gap });
    }

    fn double_gap(&mut self, least: Duration, most: Duration) {
        self.gap = (self.gap * 2).min(most).max(least);
        self.rate_limited_until = Instant::now();
        self.pause(self.gap);
    }

    fn pause(&mut self, wait: Duration) {
        self.paused_until = self.paused_until.max(Instant::now() + wait);
        self.next_turn = self.paused_until.max(Instant::now() + self.min_gap);
        self.pauses += 1;
    }
}
