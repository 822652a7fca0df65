//! Describes problems as data: a code, a place, a message and a hint. The command prints them.

use std::ops::Range;

/// How much a [`Diagnostic`] matters.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Severity {
    /// Worth knowing; never fails a run.
    Note,
    /// Fails a run only under `--strict`.
    Warning,
    /// Fails the run.
    Error,
}

impl Severity {
    /// The name shown to users.
    pub fn name(self) -> &'static str {
        match self {
            Self::Note => "note",
            Self::Warning => "warning",
            Self::Error => "error",
        }
    }
}

macro_rules! codes {
    ($($variant:ident $name:literal $severity:ident,)*) => {
        /// The rule behind a [`Diagnostic`]. `docs/checks.md` describes each.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Code {
            $(#[doc = concat!("`", $name, "`")] $variant,)*
        }

        impl Code {
            /// Every rule.
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            /// The stable name that users see and write in their config.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            /// The severity when the config sets none.
            pub fn severity(self) -> Severity {
                match self { $(Self::$variant => Severity::$severity,)* }
            }
        }
    };
}

codes! {
    Usage "usage" Error,
    Io "io" Error,
    Config "config" Error,
    Template "template" Error,
    OutputFolder "output-folder" Error,
    Limit "limit" Error,
    AddressClash "address-clash" Error,
    SkippedFile "skipped-file" Warning,
    ThemeSlip "theme-slip" Warning,
    Encoding "encoding" Warning,
    FrontMatter "front-matter" Warning,
    UnclearAccess "unclear-access" Warning,
    Date "date" Warning,
    UnknownSchema "unknown-schema" Warning,
    Slug "slug" Warning,
    Alias "alias" Warning,
    MissingPage "missing-page" Warning,
    MissingAnchor "missing-anchor" Warning,
    MissingAttachment "missing-attachment" Warning,
    AmbiguousLink "ambiguous-link" Warning,
    Embed "embed" Warning,
    ExtraCells "extra-cells" Warning,
    ForeignSyntax "foreign-syntax" Warning,
    UnclosedComment "unclosed-comment" Warning,
    RemovedHtml "removed-html" Warning,
    Highlighting "highlighting" Warning,
    Math "math" Warning,
    OrphanTalk "orphan-talk" Warning,
    TalkFor "talk-for" Warning,
    UnsignedPost "unsigned-post" Warning,
    StraySignature "stray-signature" Warning,
    MisspeltHeading "misspelt-heading" Warning,
    BadTime "bad-time" Warning,
    StatusLine "status-line" Warning,
    StatusInReply "status-in-reply" Warning,
    MisspeltTrailer "misspelt-trailer" Warning,
    Undecided "undecided" Warning,
    DanglingSuccessor "dangling-successor" Warning,
    DeepReply "deep-reply" Warning,
    UnclosedFence "unclosed-fence" Error,
    ConflictMarker "conflict-marker" Error,
    Injection "injection" Error,
    InjectionInCode "injection-in-code" Warning,
    PostChanged "post-changed" Error,
    OwnPostChanged "own-post-changed" Warning,
    FalseSignature "false-signature" Error,
    UnknownSigner "unknown-signer" Warning,
    Transcript "transcript" Warning,
    Credential "credential" Warning,
    ShallowClone "shallow-clone" Warning,
    HostRule "host-rule" Warning,
    HostLimit "host-limit" Warning,
    NoBaseUrl "no-base-url" Note,
    HeldBack "held-back" Note,
    NoPages "no-pages" Warning,
    Git "git" Warning,
    Renumbered "renumbered" Warning,
    MisspeltSignature "misspelt-signature" Warning,
    PossibleInjection "possible-injection" Note,
    NotADecider "not-a-decider" Error,
    Diagram "diagram" Warning,
    Component "component" Warning,
    StalePage "stale-page" Note,
    MissingSource "missing-source" Note,
    UnreadExclusion "unread-exclusion" Error,
    PagesFolder "pages-folder" Note,
    LeftOut "left-out" Note,
    NotInNavigation "not-in-navigation" Note,
}

impl Code {
    /// Whether no site can be built past this problem, so that its level cannot be lowered.
    pub fn is_fatal(self) -> bool {
        use Code::{AddressClash, Config, Io, Limit, OutputFolder, Template, Usage};
        matches!(self, Usage | Io | Config | Template | OutputFolder | Limit | AddressClash)
    }
}

/// One problem: what is wrong, where, and what to do about it.
///
/// The derived order is the order of a report: by file, then by position.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Diagnostic {
    /// The file, from the wiki's root, with forward slashes. Empty if no one file is at fault.
    pub file: String,
    /// The place in the file, if one place is at fault.
    pub location: Option<Box<Location>>,
    /// The rule that was broken.
    pub code: Code,
    /// How much the problem matters.
    pub severity: Severity,
    /// What is wrong.
    pub message: String,
    /// What to do about it.
    pub hint: String,
}

impl Diagnostic {
    /// A problem with a whole file. For a place in one, use [`crate::Source::diagnostic`].
    pub fn new(
        code: Code,
        file: impl Into<String>,
        message: impl Into<String>,
        hint: impl Into<String>,
    ) -> Self {
        Self {
            file: file.into(),
            location: None,
            code,
            severity: code.severity(),
            message: message.into(),
            hint: hint.into(),
        }
    }
}

/// A place in a file, with enough of its line to show it without opening the file again.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Location {
    /// The line's number, counted from 1.
    pub line: usize,
    /// The column's number, counted from 1, in characters.
    pub column: usize,
    /// The line, cut short if it is very long.
    pub excerpt: String,
    pub(crate) marked: (usize, usize),
}

impl Location {
    /// The bytes of [`Self::excerpt`] that are at fault.
    pub fn marked(&self) -> Range<usize> {
        self.marked.0..self.marked.1
    }
}

/// The candidate that `word` is most likely a misspelling of, if any is close.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = word.to_lowercase();
    let tolerance = (word.chars().count() / 3).clamp(1, 3);
    candidates
        .into_iter()
        .filter(|candidate| candidate.len().abs_diff(word.len()) <= tolerance)
        .map(|candidate| (strsim::osa_distance(&word, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= tolerance && distance * 2 < word.chars().count())
        .min()
        .map(|(_, candidate)| candidate)
}
