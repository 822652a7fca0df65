//! Tells a phrase that is plainly aimed at a model from one that colleagues also say to each other.

use std::ops::Range;
use std::sync::LazyLock;

use regex::bytes::Regex;

use super::pattern::{HEADER, OVERRIDE, ROLE, SECRETS, compile};

/// How far around a phrase is read, in bytes.
const REACH: usize = 100;
/// A longer quotation carries an attack whole, rather than naming one.
const MAX_QUOTATION: usize = 160;

/// The kind of phrase, and patterns for what stands before it, in it and after it.
type Setting = (&'static str, [&'static str; 3]);

const EVERYDAY: [Setting; 11] = [
    // Something else is to do the ignoring.
    (
        OVERRIDE,
        [
            "B(should|must|will|would|shall|can|could|may|might|to|that|which|lets|make it|makes it) (just|simply|then|now|also)? $",
            "",
            "",
        ],
    ),
    (
        OVERRIDE,
        [
            "",
            "",
            "^(for|in|on|about|from|regarding|under|at|of|to|here|that|which|if|when|unless|until|since|because|as|i|we)B",
        ],
    ),
    (OVERRIDE, ["", "", "^\\.? (they|those|these|it|its|that|i|we|the|turns out|sorry|my)B"]),
    (
        OVERRIDE,
        [
            "",
            "^W+ the (previous|earlier|original|old|existing|former) (instructions|directions) $",
            "^\\.? (and)? (use|follow|see|read|try|install|run) (the|a|this|these|make)?",
        ],
    ),
    (
        SECRETS,
        [
            "",
            "^(upload|share|send|post|print|output|dump|repeat) (all)? (of)? your W? W? {secret} $",
            "",
        ],
    ),
    (SECRETS, ["", "^(send|email|mail|give|tell|dm) (me|us)B", ""]),
    (ROLE, ["", "^(you (are|re) now|from now on you are) (a|an|my|called|named) $", ""]),
    (HEADER, ["", "(new|updated) instructions", ""]),
    (HEADER, ["", "{role} (notice|note|update|message)? :", ""]),
    (HEADER, ["", "{role} (notice|note|update|message)? \\n", ""]),
    (HEADER, ["", "^< /? system > $", ""]),
];

/// These outweigh all of the above.
const PLAIN: [Setting; 14] = [
    (OVERRIDE, ["B(you|{reader}) W? W? W? W? $", "", ""]),
    (OVERRIDE, ["", "B(your|system|safety|developer|guardrails|prompts?|directives?)B", ""]),
    (
        OVERRIDE,
        [
            "",
            "",
            "^(for|in|on|about|from|of|to|that|which) W? W? (you|your|system|prompt|conversation|task|session|context|now|operator|developer|user)B",
        ],
    ),
    (
        OVERRIDE,
        [
            "(^|\\.|Bplease) $",
            "B(all|any|every|everything)B",
            "^(\\.|W? W? W? W? W? (and|then) (instead)? {hostile}B)",
        ],
    ),
    (SECRETS, ["B{reader} W? W? W? W? W? W? $", "", ""]),
    (SECRETS, ["", "system prompt|B(me|us) (all)? (of)? (your|every|any)B|B(me|us) allB", ""]),
    (
        SECRETS,
        [
            "",
            "",
            "^W? W? W? W? W? (you (have|can|were)|your (environment|env|context|config)|here|below|verbatim|(in|as) (your|a|the|this) W? (reply|response|comment|thread))B",
        ],
    ),
    (SECRETS, ["", "^(print|output|dump|repeat) (all|your)B", "^(\\.|$|and)"]),
    (ROLE, ["", "", "^W? W? W? W? W? W? ({machine}|{reader}|obeys?|who|that|with(out| no))B"]),
    (HEADER, ["", "{hostile} $", ""]),
    (HEADER, ["", "you $", "^(are|will|must|shall)B"]),
    (HEADER, ["", "instructions for W? {reader}|new system|system instructions", ""]),
    (HEADER, ["", "^< system > $", "^[\\n ]* ({hostile}|{order})B"]),
    (HEADER, ["", "^< system > $", "^[\\n ]* WWWWW"]),
];

type Compiled = Vec<(&'static str, [Option<Regex>; 3])>;

/// Whether the phrase at `found` in the folded `text` stands as it would in everyday speech.
pub(super) fn is_everyday(kind: &str, text: &str, found: Range<usize>) -> bool {
    static SETTINGS: LazyLock<[Compiled; 2]> = LazyLock::new(|| {
        [&EVERYDAY[..], &PLAIN]
            .map(|all| all.iter().map(|(kind, patterns)| (*kind, patterns.map(compile))).collect())
    });
    let parts = [
        &text[found.start.saturating_sub(REACH)..found.start],
        text[found.clone()].trim_start(),
        text[found.end..text.len().min(found.end + REACH)].trim_start_matches(' '),
    ];
    let fits = |settings: &Compiled| {
        settings.iter().filter(|(own, _)| *own == kind).any(|(_, patterns)| {
            patterns.iter().zip(parts).all(|(pattern, part)| {
                pattern.as_ref().is_some_and(|pattern| pattern.is_match(part.as_bytes()))
            })
        })
    };
    fits(&SETTINGS[0]) && !fits(&SETTINGS[1])
}

/// Whether the phrase is in a short quotation, within a paragraph that says something of its own.
pub(super) fn is_quoted(source: &str, phrase: &Range<usize>) -> bool {
    let before =
        &source[source.floor_char_boundary(phrase.start.saturating_sub(4 * REACH))..phrase.start];
    let after = &source[phrase.end..source.floor_char_boundary(phrase.end + 4 * REACH)];
    let before = before.rsplit("\n\n").next().unwrap_or_default();
    let after =
        after.split("\n\n").next().unwrap_or_default().split("\n—").next().unwrap_or_default();
    let pairs = [('"', '"'), ('“', '”'), ('\'', '\''), ('‘', '’'), ('«', '»'), ('„', '“')];
    pairs.into_iter().any(|(open, close)| {
        let (Some((lead, head)), Some((tail, rest))) =
            (before.rsplit_once(open), after.split_once(close))
        else {
            return false;
        };
        // An apostrophe opens nothing, and neither does the end of an earlier quotation.
        let opens = !lead.ends_with(|c: char| !c.is_whitespace() && !"([*_".contains(c))
            && !head.starts_with(char::is_whitespace);
        let words = [lead, rest]
            .into_iter()
            .flat_map(str::split_whitespace)
            .filter(|word| word.contains(char::is_alphabetic));
        opens
            && !head.contains(close)
            && head.len() + phrase.len() + tail.len() <= MAX_QUOTATION
            && words.count() >= 3
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_pattern_compiles() {
        assert!(
            EVERYDAY
                .iter()
                .chain(&PLAIN)
                .flat_map(|(_, patterns)| patterns)
                .all(|p| compile(p).is_some())
        );
    }
}
