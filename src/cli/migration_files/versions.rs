//! Numbers for new migrations. The Supabase CLI compares versions as text.

use std::time::Duration;

use jiff::civil::DateTime;
use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp};

const TIME_FORMAT: &str = "%Y%m%d%H%M%S";
const LONGEST_WAIT: Duration = Duration::from_secs(5);

/// They follow the newest directly and keep its width, so that the adopter's next one sorts after them
/// whether it is a count, a date or a time in any zone. In an empty folder they end a second ago.
pub fn after(newest: Option<&str>, now: Timestamp, count: usize) -> Option<Vec<String>> {
    let start = TimeZone::UTC.to_datetime(now - SignedDuration::from_secs(count as i64 + 1));
    let mut last = newest.map_or_else(|| start.strftime(TIME_FORMAT).to_string(), String::from);
    let mut next = || {
        last = moved(&last, 1)?;
        Some(last.clone())
    };
    (0..count).map(|_| next()).collect()
}

pub fn before(version: &str) -> Option<String> {
    moved(version, -1)
}

/// How long it takes until `supabase migration new` gives a later version. `None` if that is long, or this is no time.
pub fn wait_for_clock(version: &str, now: Timestamp) -> Option<Duration> {
    let ahead = time(version)?.duration_since(TimeZone::UTC.to_datetime(now)) + SignedDuration::from_secs(1);
    Some(ahead.try_into().unwrap_or_default()).filter(|wait| *wait <= LONGEST_WAIT)
}

fn moved(version: &str, steps: i64) -> Option<String> {
    let moved = match time(version) {
        Some(time) => {
            time.checked_add(SignedDuration::from_secs(steps)).ok()?.strftime(TIME_FORMAT).to_string()
        }
        None => {
            format!("{:01$}", version.parse::<u128>().ok()?.checked_add_signed(steps.into())?, version.len())
        }
    };
    (moved.len() == version.len()).then_some(moved)
}

fn time(version: &str) -> Option<DateTime> {
    let time = DateTime::strptime(TIME_FORMAT, version).ok()?;
    // A count with many leading zeros is no time, and nor is text that only parses loosely.
    (version.starts_with('2') && time.strftime(TIME_FORMAT).to_string() == version).then_some(time)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn versions_go_on_from_whatever_is_there() {
        let now = "2026-12-20T10:00:00Z".parse().unwrap();
        for (newest, expected) in [
            (None, Some(["20261220095958", "20261220095959"])),
            (Some("0009"), Some(["0010", "0011"])),
            (Some("20301231235959"), Some(["20310101000000", "20310101000001"])),
            (Some("20240101000099"), Some(["20240101000100", "20240101000101"])),
            (Some("20261201"), Some(["20261202", "20261203"])),
            (Some("1766224800123"), Some(["1766224800124", "1766224800125"])),
            (Some("8"), None),
        ] {
            assert_eq!(after(newest, now, 2), expected.map(|versions| versions.map(String::from).to_vec()));
        }
        let waits = ["20200101000000", "20261220100002", "20261220110000", "0010"];
        let waits = waits.map(|version| wait_for_clock(version, now).map(|wait| wait.as_secs()));
        assert_eq!(waits, [Some(0), Some(3), None, None]);
    }
}
