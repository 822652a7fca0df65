//! Reads trailers, the `Key: value` lines that end a post, and says what each kind does to a topic.

use std::ops::Range;

use crate::markdown::Prose;

/// Defines [`TrailerKind`] together with the list of its variants, so that none can be left out.
macro_rules! trailer_kinds {
    ($($variant:ident $key:literal,)*) => {
        /// One of the trailers that the talk format defines.
        ///
        /// The enum is exhaustive, so that a new kind fails to compile until its status, its
        /// cancellation and its badge are decided. That is also why it is not a stable interface.
        #[doc(hidden)]
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        pub enum TrailerKind {
            $(#[doc = concat!("`", $key, ":`")] $variant,)*
        }

        impl TrailerKind {
            /// Every kind, in the order of the variants.
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            /// The key in its documented spelling.
            pub fn key(self) -> &'static str {
                match self { $(Self::$variant => $key,)* }
            }
        }
    };
}

trailer_kinds! {
    Closes "Closes",
    Fixes "Fixes",
    Resolves "Resolves",
    DecidedBy "Decided-by",
    ReportedBy "Reported-by",
    AckedBy "Acked-by",
    ReviewedBy "Reviewed-by",
    TestedBy "Tested-by",
    SuggestedBy "Suggested-by",
    CoDevelopedBy "Co-developed-by",
    SupersededBy "Superseded-by",
    BlockedOn "Blocked-on",
    UnblockedBy "Unblocked-by",
    ReopenedBy "Reopened-by",
    RemovedPost "Removed-post",
    AppliesTo "Applies-to",
    CorrectedPost "Corrected-post",
    WithdrawnPost "Withdrawn-post",
    InboxCleared "Inbox-cleared",
}

impl TrailerKind {
    /// The kind that has this key, in any letter case.
    pub fn from_key(key: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|kind| kind.key().eq_ignore_ascii_case(key))
    }

    /// The status that this kind gives its topic, and the kinds that cancel it when they come later.
    fn effect(self) -> (Status, &'static [Self]) {
        match self {
            Self::Closes | Self::Fixes | Self::Resolves => (Status::Closed, &[Self::ReopenedBy]),
            Self::DecidedBy => (Status::Decided, &[Self::ReopenedBy]),
            Self::BlockedOn => (Status::Blocked, &[Self::UnblockedBy, Self::ReopenedBy]),
            Self::SupersededBy => (Status::Open, &[Self::ReopenedBy]),
            Self::ReportedBy
            | Self::AckedBy
            | Self::ReviewedBy
            | Self::TestedBy
            | Self::SuggestedBy
            | Self::CoDevelopedBy
            | Self::UnblockedBy
            | Self::ReopenedBy
            | Self::RemovedPost
            | Self::AppliesTo
            | Self::CorrectedPost
            | Self::WithdrawnPost
            | Self::InboxCleared => (Status::Open, &[]),
        }
    }

    fn status(self) -> Status {
        self.effect().0
    }

    pub(super) fn cancelled_by(self) -> &'static [Self] {
        self.effect().1
    }

    /// Whether a trailer of this kind cancels earlier trailers of some other kind.
    pub(crate) fn cancels_others(self) -> bool {
        Self::ALL.iter().any(|other| other.cancelled_by().contains(&self))
    }
}

/// Where a topic stands. A later variant outranks an earlier one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Status {
    /// No trailer gives the topic another status.
    Open,
    /// The topic has a `Blocked-on:` trailer.
    Blocked,
    /// The topic has a `Decided-by:` trailer.
    Decided,
    /// The topic has a `Closes:`, `Fixes:` or `Resolves:` trailer.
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
    /// The kind that the key names, or `None` for a `Something-by` that the format does not define.
    #[doc(hidden)]
    pub kind: Option<TrailerKind>,
    /// The value, with continuation lines joined by spaces.
    pub value: Prose,
    /// The trailer's lines in the file.
    pub range: Range<usize>,
}

impl Trailer {
    /// The keys that the talk format defines.
    pub fn keys() -> impl Iterator<Item = &'static str> {
        TrailerKind::ALL.iter().map(|kind| kind.key())
    }

    /// Whether a trailer with `key` sets or cancels a status, and so counts only at depth 0.
    pub fn moves_status(key: &str) -> bool {
        TrailerKind::from_key(key.trim())
            .is_some_and(|kind| kind.status() != Status::Open || kind.cancels_others())
    }

    /// The status that this trailer gives its topic when it stands at depth 0.
    pub fn status(&self) -> Status {
        self.kind.map_or(Status::Open, TrailerKind::status)
    }

    /// The globs in the value of an `Applies-to:`: its code spans, or if it has none, its words.
    #[doc(hidden)]
    pub fn globs(&self) -> Vec<&str> {
        let value = self.value.markdown();
        let mut open_braces = 0_usize;
        let separates = |c: char| {
            match c {
                '{' => open_braces += 1,
                '}' => open_braces = open_braces.saturating_sub(1),
                _ => {}
            }
            open_braces == 0 && (c == ',' || c.is_whitespace())
        };
        let mut globs: Vec<_> = match value.contains('`') {
            true => value.split('`').skip(1).step_by(2).map(str::trim).collect(),
            false => value.split(separates).collect(),
        };
        globs.retain(|glob| !glob.is_empty());
        globs
    }

    /// Whether this trailer is of the given kind.
    #[doc(hidden)]
    pub fn is(&self, kind: TrailerKind) -> bool {
        self.kind == Some(kind)
    }

    /// On a post that its author has corrected or withdrawn, the id that the post had and keeps.
    #[doc(hidden)]
    pub fn kept_id(&self) -> Option<&str> {
        let is_revision =
            self.is(TrailerKind::CorrectedPost) || self.is(TrailerKind::WithdrawnPost);
        is_revision.then(|| self.value.markdown()).filter(|id| is_post_id(id))
    }

    /// For `Inbox-cleared: NAME · POST`, who cleared the topic, and the newest post that they saw.
    #[doc(hidden)]
    pub fn clearing(&self) -> Option<(&str, &str)> {
        let value = self.is(TrailerKind::InboxCleared).then(|| self.value.markdown())?;
        value.rsplit_once(" · ").filter(|(_, id)| is_post_id(id))
    }
}

/// Whether `text` is `post-`, a hash, and perhaps the number of a repeat.
fn is_post_id(text: &str) -> bool {
    let is_in_id = |byte: u8| byte.is_ascii_hexdigit() || byte == b'-';
    text.strip_prefix("post-")
        .is_some_and(|hash| (8..=12).contains(&hash.len()) && hash.bytes().all(is_in_id))
}

/// The sort of `Key:` that opens a line.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Key {
    Known(TrailerKind),
    /// Any other `Something-by:`, which is a trailer only beside a known one.
    Credit,
    /// `Status:`, which is prose but does not stop the lines around it from being trailers.
    Status,
}

impl Key {
    pub(super) fn of(line: &str) -> Option<Self> {
        let key = word_before_colon(line)?;
        let is_credit = || key.to_ascii_lowercase().ends_with("-by") && !key.contains(' ');
        match TrailerKind::from_key(key) {
            Some(kind) => Some(Self::Known(kind)),
            None if key.eq_ignore_ascii_case("status") => Some(Self::Status),
            None => is_credit().then_some(Self::Credit),
        }
    }
}

/// The text before the colon of `line`, if it could be a key, even a misspelt one.
pub(super) fn word_before_colon(line: &str) -> Option<&str> {
    let is_in_key = |byte: &u8| byte.is_ascii_alphabetic() || matches!(byte, b'-' | b'_' | b' ');
    let length = line.bytes().take(40).take_while(is_in_key).count();
    let opens_with_letter = line.starts_with(|c: char| c.is_ascii_alphabetic());
    (opens_with_letter && line[length..].starts_with(':')).then(|| &line[..length])
}
