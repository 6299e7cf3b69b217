//! Finds the rate that a server allows from its refusals, since SMTP has no way to ask.
//!
//! After a refusal, the estimate is what got through in the second before. The rate starts a little
//! below it, stays near it for some seconds, and then rises ever faster until it is refused again or
//! is no limit any more.

use std::collections::VecDeque;
use std::time::Duration;

use tokio::time::Instant;

const WINDOW: Duration = Duration::from_secs(1);
/// Mail that had its turn before a slowdown tells nothing about the new rate.
const TAKES_EFFECT_AFTER: Duration = Duration::from_millis(250);
const FORGOTTEN_AFTER: Duration = Duration::from_secs(10);
/// In mails a second, like every rate here.
const SLOWEST: f64 = 0.2;
/// One refusal leaves at least this share of the estimate.
const STEEPEST_CUT: f64 = 0.7;

#[derive(Default)]
pub struct LearnedRate {
    /// When the latest sends began, without those that failed.
    starts: VecDeque<Instant>,
    slowdown: Option<Slowdown>,
}

#[derive(Clone, Copy)]
struct Slowdown {
    at: Instant,
    estimate: f64,
    least: f64,
    most: f64,
}

impl LearnedRate {
    /// None while nothing is being refused.
    pub fn spacing(&self, now: Instant) -> Option<Duration> {
        self.in_force(now).map(|slowdown| Duration::from_secs_f64(1.0 / slowdown.rate(now)))
    }

    pub fn note_start(&mut self, now: Instant) {
        while self.starts.front().is_some_and(|start| *start + WINDOW * 2 < now) {
            self.starts.pop_front();
        }
        self.starts.push_back(now);
    }

    pub fn note_failure(&mut self, started: Instant) {
        if let Some(index) = self.starts.iter().position(|start| *start == started) {
            self.starts.remove(index);
        }
    }

    pub fn has_mail_got_through(&self, now: Instant) -> bool {
        self.starts.back().is_some_and(|start| *start + WINDOW > now)
    }

    /// Gives the time for which nothing should be sent: a burst has used up the server's whole second.
    pub fn slow_down(&mut self, started: Instant, now: Instant) -> Duration {
        let earlier = self.in_force(now);
        let mut slowdown = match earlier {
            Some(same) if started < same.at + TAKES_EFFECT_AFTER => same,
            Some(earlier) => {
                let least = (earlier.estimate * STEEPEST_CUT).max(SLOWEST);
                Slowdown { at: now, estimate: least, least, most: earlier.rate(now).max(least) }
            }
            None => Slowdown { at: now, estimate: 1.0, least: 1.0, most: f64::MAX },
        };
        let is_in_window = |start: &&Instant| **start <= slowdown.at && **start + WINDOW > slowdown.at;
        let got_through = self.starts.iter().filter(is_in_window).count();
        slowdown.estimate = (got_through as f64).clamp(slowdown.least, slowdown.most);
        self.slowdown = Some(slowdown);
        if earlier.is_none() { WINDOW } else { Duration::ZERO }
    }

    fn in_force(&self, now: Instant) -> Option<Slowdown> {
        self.slowdown.filter(|slowdown| now < slowdown.at + FORGOTTEN_AFTER)
    }
}

impl Slowdown {
    /// 92% of the estimate at first, all of it after two seconds, double after six, tenfold after eight.
    fn rate(&self, now: Instant) -> f64 {
        let seconds = now.duration_since(self.at).as_secs_f64();
        self.estimate * ((seconds - 2.0) / 4.0).powi(3).exp2()
    }
}
