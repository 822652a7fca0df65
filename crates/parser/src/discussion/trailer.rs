//! `Key: value` lines, and the status that they give a topic.

use std::ops::Range;

use crate::markdown::Prose;

/// On a note that stands in for a post: the signature which that post had.
pub(crate) const REMOVED_POST: &str = "Removed-post";

const KEYS: [(&str, Status); 15] = [
    ("Closes", Status::Closed),
    ("Fixes", Status::Closed),
    ("Resolves", Status::Closed),
    ("Decided-by", Status::Decided),
    ("Reported-by", Status::Open),
    ("Acked-by", Status::Open),
    ("Reviewed-by", Status::Open),
    ("Tested-by", Status::Open),
    ("Suggested-by", Status::Open),
    ("Co-developed-by", Status::Open),
    ("Superseded-by", Status::Open),
    ("Blocked-on", Status::Blocked),
    ("Unblocked-by", Status::Open),
    ("Reopened-by", Status::Open),
    (REMOVED_POST, Status::Open),
];

/// Where a topic stands. A later variant outranks an earlier one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Status {
    /// No trailer says otherwise.
    Open,
    /// `Blocked-on:`.
    Blocked,
    /// `Decided-by:`.
    Decided,
    /// `Closes:`, `Fixes:` or `Resolves:`.
    Closed,
}

impl Status {
    /// Every status, from lowest to highest rank.
    pub const ALL: [Self; 4] = [Self::Open, Self::Blocked, Self::Decided, Self::Closed];

    /// The name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Open => "open",
            Self::Blocked => "blocked",
            Self::Decided => "decided",
            Self::Closed => "closed",
        }
    }
}

/// A `Key: value` line that belongs to a post.
#[derive(Debug)]
#[non_exhaustive]
pub struct Trailer {
    /// One of the known keys in its documented spelling, or another `Something-by` as typed.
    pub key: String,
    /// The value, with continuation lines joined by spaces.
    pub value: Prose,
    /// The trailer's lines in the file.
    pub range: Range<usize>,
}

impl Trailer {
    /// The known keys.
    pub fn keys() -> impl Iterator<Item = &'static str> {
        KEYS.into_iter().map(|(key, _)| key)
    }

    /// Whether a trailer with `key` sets or cancels a status, and so counts only at depth 0.
    pub fn moves_status(key: &str) -> bool {
        let is = |known: &str| known.eq_ignore_ascii_case(key.trim());
        is("Unblocked-by")
            || is("Reopened-by")
            || KEYS.iter().any(|(known, status)| is(known) && *status != Status::Open)
    }

    /// The status that this trailer gives its topic when it stands at depth 0.
    pub fn status(&self) -> Status {
        KEYS.iter().find(|(key, _)| *key == self.key).map_or(Status::Open, |&(_, status)| status)
    }
}

/// What kind of `Key:` opens a line.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Key {
    Known(&'static str),
    /// `Something-by:`, a trailer only beside a known one.
    Credit,
    /// `Status:`, which is prose but does not hide the trailers around it.
    Status,
}

impl Key {
    pub(super) fn of(line: &str) -> Option<Self> {
        let key = word_before_colon(line)?;
        let is_credit = || key.to_ascii_lowercase().ends_with("-by") && !key.contains(' ');
        match Trailer::keys().find(|known| known.eq_ignore_ascii_case(key)) {
            Some(known) => Some(Self::Known(known)),
            None if key.eq_ignore_ascii_case("status") => Some(Self::Status),
            None => is_credit().then_some(Self::Credit),
        }
    }
}

/// What stands before the colon, if it could be a key, spelled well or not.
pub(super) fn word_before_colon(line: &str) -> Option<&str> {
    let is_in_key = |byte: &u8| byte.is_ascii_alphabetic() || matches!(byte, b'-' | b'_' | b' ');
    let length = line.bytes().take(40).take_while(is_in_key).count();
    let opens_with_letter = line.starts_with(|c: char| c.is_ascii_alphabetic());
    (opens_with_letter && line[length..].starts_with(':')).then(|| &line[..length])
}
