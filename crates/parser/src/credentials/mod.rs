//! Finds keys, tokens and passwords that were pasted into a conversation.
//!
//! This module warns of the clear cases on pages that are published. [`secrets`](mod@secrets) finds
//! more, for an import to mask.

mod secrets;

use std::ops::Range;
use std::sync::LazyLock;

use regex::bytes::Regex;

use crate::{Code, Diagnostic, Source};
pub use secrets::secrets;

const MAX_REPORTS: usize = 50;

/// The patterns of keys that start with their issuer's prefix.
const PREFIXED_KEYS: [&str; 7] = [
    r"\bsk-[A-Za-z0-9_-]{20,}",
    r"\b[sr]k_live_[A-Za-z0-9]{16,}",
    r"\b(gh[pousr]_|github_pat_|glpat-|npm_|hf_|pypi-)[A-Za-z0-9_-]{20,}",
    r"\b(AKIA|ASIA)[A-Z0-9]{16}\b",
    r"\bAIza[A-Za-z0-9_-]{30,}",
    r"\bxox[abprs]-[A-Za-z0-9-]{10,}",
    r"\beyJ[A-Za-z0-9_-]{10,}\.eyJ[A-Za-z0-9_-]{10,}\.[A-Za-z0-9_-]{10,}",
];

/// The patterns that `check` warns of. A new one here could fail a wiki that passes, so new ones go
/// in [`secrets`](mod@secrets).
static LIKELY_CREDENTIALS: LazyLock<Option<Regex>> = LazyLock::new(|| {
    let others = [
        r"-----BEGIN [A-Z ]*PRIVATE KEY",
        r"\b[a-z+]{2,16}://[A-Za-z0-9_.-]{1,64}:[A-Za-z0-9_.%+!-]{6,64}@",
        r#"(?i:(secret|token|password|passwd|api_?key|access_key)["']? ?[:=] ?["']?|Bearer )[A-Za-z0-9_/+-]{16,}"#,
    ];
    any_of(&[&PREFIXED_KEYS[..], &others].concat())
});

fn any_of(patterns: &[&str]) -> Option<Regex> {
    Regex::new(&format!("(?-u){}", patterns.join("|"))).ok()
}

/// Whether a match is only an example, such as `YOUR_API_KEY_GOES_HERE`. Real keys are random, and
/// so hold digits.
fn is_placeholder(found: &[u8]) -> bool {
    !found.starts_with(b"-----")
        && !found.starts_with(b"A")
        && !found.iter().any(u8::is_ascii_digit)
}

fn ranges(text: &str) -> impl Iterator<Item = Range<usize>> {
    let matches = LIKELY_CREDENTIALS.iter().flat_map(|regex| regex.find_iter(text.as_bytes()));
    matches.filter(|found| !is_placeholder(found.as_bytes())).map(|found| found.range())
}

/// Whether any part of `text` looks like a key or a password.
pub fn holds_credential(text: &str) -> bool {
    ranges(text).next().is_some()
}

/// Reports each likely credential in `source`.
pub(crate) fn find(source: &Source) -> Vec<Diagnostic> {
    let ranges: Vec<_> = ranges(source.text()).collect();
    if ranges.is_empty() {
        return Vec::new();
    }
    // Diagnostics end up in logs, which may be public, so their excerpts are masked.
    let mut masked = source.text().as_bytes().to_vec();
    ranges.iter().for_each(|range| masked[range.start + 4..range.end].fill(b'*'));
    let masked = Source::new(source.path(), &String::from_utf8_lossy(&masked));
    let (message, hint) = (
        "this looks like a credential, on a page that is published",
        "revoke it, then remove it or set `access: private`",
    );
    ranges
        .into_iter()
        .take(MAX_REPORTS)
        .map(|range| masked.diagnostic(Code::Credential, range, message, hint))
        .collect()
}
