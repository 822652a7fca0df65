//! Parses the times in signatures and the dates in front matter, and converts them to UTC.

use std::fmt;

use jiff::civil::{self, Date, DateTime};
use jiff::fmt::temporal::Pieces;
use jiff::tz::Offset;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

/// A moment in UTC, to the second. Displays as RFC 3339: `2026-04-22T14:30:00Z`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time {
    utc: DateTime,
    has_clock: bool,
}

/// Why a date could not be used.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum DateError {
    Unreadable,
    /// The text reads as two dates, depending on whether the day or the month comes first.
    Ambiguous(Date, Date),
}

impl Time {
    /// Reads ISO 8601, also with a space for `T`, with ` UTC`, or as a date alone.
    ///
    /// ```
    /// let time = talkwiki_parser::Time::parse("2026-04-22 16:30+02:00").unwrap();
    /// assert_eq!(time.to_string(), "2026-04-22T14:30:00Z");
    /// ```
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.trim();
        if text.as_bytes().get(4) != Some(&b'-') {
            return None;
        }
        Self::from_iso(text).or_else(|| {
            let (date, clock) = text.split_at_checked(10)?;
            Self::from_date_and_clock(date.parse().ok()?, clock.trim_start_matches(['T', 't']))
        })
    }

    /// The moment `seconds` after the start of 1970.
    pub fn from_unix(seconds: i64) -> Option<Self> {
        let utc = Offset::UTC.to_datetime(jiff::Timestamp::from_second(seconds).ok()?);
        (utc.year() >= 0).then_some(Self { utc, has_clock: true })
    }

    /// Year, month and day.
    pub fn date(self) -> (i16, i8, i8) {
        (self.utc.year(), self.utc.month(), self.utc.day())
    }

    /// Hour and minute, unless only a date was given.
    pub fn clock(self) -> Option<(i8, i8)> {
        self.has_clock.then(|| (self.utc.hour(), self.utc.minute()))
    }

    /// Reads a date as people type it: `22 April 2026`, `Apr 22, 2026 2:30 PM`, `2026/4/22`.
    pub(crate) fn parse_informal(text: &str) -> Result<Self, DateError> {
        if let Some(time) = Self::parse(text).or_else(|| Self::from_iso(text)) {
            return Ok(time);
        }
        let clock_start = text
            .find(':')
            .map(|colon| text[..colon].trim_end_matches(|c: char| c.is_ascii_digit()).len());
        let (date, clock) = text.split_at(clock_start.unwrap_or(text.len()));
        Self::from_date_and_clock(informal_date(date)?, clock).ok_or(DateError::Unreadable)
    }

    fn from_iso(text: &str) -> Option<Self> {
        let pieces = Pieces::parse(text).ok()?;
        let local = pieces.date().to_datetime(pieces.time().unwrap_or(civil::Time::midnight()));
        let offset = pieces.to_numeric_offset().unwrap_or(Offset::UTC);
        let whole_seconds = local.with().subsec_nanosecond(0).build().ok()?;
        let time = Self::from_unix(offset.to_timestamp(whole_seconds).ok()?.as_second())?;
        Some(Self { has_clock: pieces.time().is_some(), ..time })
    }

    /// Combines `date` with a clock time such as `9:05`, `2:30 PM` or `14:30:00 +0200`.
    fn from_date_and_clock(date: Date, clock: &str) -> Option<Self> {
        let clock = clock.to_ascii_uppercase().replace("UTC", "").replace("GMT", "");
        let mut clock: String = clock.split_whitespace().collect();
        if clock.is_empty() || clock == "Z" {
            return Self::from_iso(&date.to_string());
        }
        let half_day = [("AM", 0), ("PM", 12)].into_iter().find(|(mark, _)| clock.contains(mark));
        if let Some((mark, _)) = half_day {
            clock = clock.replace(mark, "");
        }
        let (hour, rest) = clock.split_once(':')?;
        let hour: u8 = hour.parse().ok()?;
        let hour = half_day.map_or(hour, |(_, start)| hour % 12 + start);
        Self::from_iso(&format!("{date}T{hour:02}:{rest}"))
    }
}

impl fmt::Display for Time {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}Z", self.utc)
    }
}

/// Reads a date with a month's name, or with three numbers of which one is the year.
fn informal_date(text: &str) -> Result<Date, DateError> {
    let text = text.to_lowercase();
    let abbreviates = |word: &str, name: &&str| word.len() >= 3 && name.starts_with(word);
    let mut month = None;
    let mut numbers: Vec<i16> = Vec::new();
    let is_separator = |c: char| !c.is_alphanumeric() || matches!(c, '年' | '月' | '日');
    for word in text.split(is_separator).filter(|word| !matches!(*word, "" | "of" | "at")) {
        if let Some(index) = MONTHS.iter().position(|name| abbreviates(word, name)) {
            month = Some(index as i16 + 1);
        } else if !WEEKDAYS.iter().any(|name| abbreviates(word, name)) {
            let suffixes = ["st", "nd", "rd", "th", "t"];
            let digits = suffixes.iter().find_map(|end| word.strip_suffix(end)).unwrap_or(word);
            numbers.push(digits.parse().map_err(|_| DateError::Unreadable)?);
        }
    }
    let date = |year: i16, month: i16, day: i16| {
        Date::new(year, month.try_into().ok()?, day.try_into().ok()?).ok()
    };
    let found = match (month, numbers.as_slice()) {
        (Some(month), &[day, year @ (1000..)] | &[year @ (1000..), day]) => date(year, month, day),
        (None, &[year @ (1000..), month, day]) => date(year, month, day),
        (None, &[a, b, year @ (1000..)]) => match (date(year, b, a), date(year, a, b)) {
            (Some(one), Some(other)) if one != other => {
                return Err(DateError::Ambiguous(one, other));
            }
            (one, other) => one.or(other),
        },
        _ => None,
    };
    found.ok_or(DateError::Unreadable)
}
