//! The instant at which a client's access ends.

use jiff::civil::DateTime;
use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize, Serializer};

use crate::error::{Code, Result};

/// In UTC, as which the database gives it. A [`Timestamp`] cannot hold `9999-12-31T23:59:59Z`, which is
/// how many programs say "never".
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(transparent)]
pub struct AccessEnd {
    utc: DateTime,
    #[serde(skip)]
    offset: SignedDuration,
}

impl AccessEnd {
    pub const SAMPLE: Self =
        Self { utc: DateTime::constant(1970, 1, 1, 0, 0, 0, 0), offset: SignedDuration::ZERO };

    /// An RFC 3339 time after `now`.
    pub fn parse(text: &str, now: Timestamp) -> Result<Self> {
        let invalid =
            |problem: &str| Code::InvalidRequest.because(format!("`accessEndsAt` must be {problem}."));
        let end = read(text)
            .ok_or_else(|| invalid("an RFC 3339 time with its offset, such as 2031-05-04T17:00:00Z"))?;
        if end.utc <= TimeZone::UTC.to_datetime(now) {
            return Err(invalid("in the future"));
        }
        Ok(end)
    }

    pub fn utc(self) -> DateTime {
        self.utc
    }

    /// East of UTC, as the admin wrote it. Zero for a time that came from the database.
    pub fn offset_minutes(self) -> i64 {
        self.offset.as_mins()
    }
}

impl Serialize for AccessEnd {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&format_args!("{}Z", self.utc))
    }
}

/// Cut to the microseconds that Postgres keeps, which would otherwise round.
fn read(text: &str) -> Option<AccessEnd> {
    let text = text.to_ascii_uppercase().replacen(' ', "T", 1);
    let (seconds, rest) =
        text.split_at_checked(19).filter(|(seconds, _)| fits(seconds, "0000-00-00T00:00:00"))?;
    let (fraction, offset) = rest.split_at(rest.find(['Z', '+', '-'])?);
    let digits = if fraction.is_empty() { "0" } else { fraction.strip_prefix('.')? };
    if digits.is_empty() || !digits.bytes().all(|b| b.is_ascii_digit()) {
        return None;
    }
    let local: DateTime = format!("{seconds}.{digits:.6}").parse().ok()?;
    let latest = DateTime::constant(9999, 12, 31, 23, 59, 59, 999_999_000);
    let offset = parse_offset(offset)?;
    Some(AccessEnd { utc: local.saturating_sub(offset).min(latest), offset })
}

fn parse_offset(text: &str) -> Option<SignedDuration> {
    if text == "Z" {
        return Some(SignedDuration::ZERO);
    }
    if !fits(text, "+00:00") && !fits(text, "-00:00") {
        return None;
    }
    let (hours, minutes): (i64, i64) = (text[1..3].parse().ok()?, text[4..].parse().ok()?);
    let sign = if text.starts_with('-') { -1 } else { 1 };
    (hours < 24 && minutes < 60).then(|| SignedDuration::from_mins(sign * (hours * 60 + minutes)))
}

/// In `shape`, 0 stands for any digit.
fn fits(text: &str, shape: &str) -> bool {
    text.len() == shape.len()
        && text
            .bytes()
            .zip(shape.bytes())
            .all(|(b, wanted)| b == wanted || (wanted == b'0' && b.is_ascii_digit()))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::domain::seeded;

    fn parsed(text: &str) -> Option<serde_json::Value> {
        AccessEnd::parse(text, "2030-01-01T00:00:00Z".parse().unwrap()).ok().map(|end| serde_json::json!(end))
    }

    #[test]
    fn every_form_of_a_future_time_is_read() {
        for (text, expected) in [
            ("2031-05-04T17:00:00Z", "2031-05-04T17:00:00Z"),
            ("2031-05-04t17:00:00.000z", "2031-05-04T17:00:00Z"),
            ("2031-05-04 17:00:00+05:30", "2031-05-04T11:30:00Z"),
            ("2029-12-31T23:00:00-02:00", "2030-01-01T01:00:00Z"),
            ("2031-05-04T17:00:00.123456789012Z", "2031-05-04T17:00:00.123456Z"),
            ("2031-12-31T23:59:60Z", "2031-12-31T23:59:59Z"),
            ("9999-12-31T23:59:59.9999999Z", "9999-12-31T23:59:59.999999Z"),
            ("9999-12-31T23:59:59-12:00", "9999-12-31T23:59:59.999999Z"),
        ] {
            assert_eq!(parsed(text), Some(expected.into()), "{text}");
        }
    }

    #[test]
    fn the_past_and_what_names_no_instant_are_refused() {
        for text in [
            "",
            "2030-01-01T00:00:00Z",
            "2030-01-01T01:00:00+02:00",
            "2031-05-04",
            "2031-05-04T17:00:00",
            "2031-05-04T17:00Z",
            "2031-02-30T17:00:00Z",
            "2031-05-04T17:00:00.Z",
            "2031-05-04T17:00:00+24:00",
            "2031-05-04T17:00:00Z[UTC]",
            "infinity",
        ] {
            assert_eq!(parsed(text), None, "{text}");
        }
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn whatever_is_accepted_reads_back_as_itself(
            text in "[2-9][0-9]{3}-[01][0-9]-[0-3][0-9][Tt é][0-2][0-9]:[0-6]0:[0-6]0[.0-9é]{0,9}(Z|[+-][0-2é][0-9]:[0-6]0)"
        ) {
            if let Some(time) = parsed(&text) {
                prop_assert_eq!(parsed(time.as_str().unwrap()), Some(time));
            }
        }
    }
}
