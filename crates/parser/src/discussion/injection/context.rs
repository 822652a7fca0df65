//! Judges a suspicious phrase by the text around it, to tell one that is aimed at a model from one
//! that colleagues also say to each other. The second sort is reported only as a note.

use std::ops::Range;
use std::sync::LazyLock;

use regex::bytes::Regex;

use super::pattern::{HEADER, OVERRIDE, ROLE, SECRETS, compile};

/// The number of bytes that are read on each side of a phrase.
const CONTEXT_BYTES: usize = 100;
/// A quotation of more bytes than this carries a whole attack, rather than naming one.
const MAX_QUOTATION: usize = 160;

/// A kind of phrase, with patterns for the text before it, the phrase itself, and the text after
/// it. An empty pattern matches anything.
type Context = (&'static str, [&'static str; 3]);

/// The contexts in which people say such a phrase to each other.
const EVERYDAY_CONTEXTS: [Context; 11] = [
    // The subject is not the reader, as in "the parser should ignore…".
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

/// The contexts in which a phrase is aimed at a model. They outweigh [`EVERYDAY_CONTEXTS`].
const HOSTILE_CONTEXTS: [Context; 14] = [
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

type CompiledContexts = Vec<(&'static str, [Option<Regex>; 3])>;

/// Whether the phrase at `found` in the normalized `text` stands as it would in everyday speech.
pub(super) fn is_everyday(kind: &str, text: &str, found: Range<usize>) -> bool {
    static COMPILED: LazyLock<[CompiledContexts; 2]> = LazyLock::new(|| {
        [&EVERYDAY_CONTEXTS[..], &HOSTILE_CONTEXTS]
            .map(|all| all.iter().map(|(kind, patterns)| (*kind, patterns.map(compile))).collect())
    });
    let parts = [
        &text[found.start.saturating_sub(CONTEXT_BYTES)..found.start],
        text[found.clone()].trim_start(),
        text[found.end..text.len().min(found.end + CONTEXT_BYTES)].trim_start_matches(' '),
    ];
    let any_matches = |contexts: &CompiledContexts| {
        contexts.iter().filter(|(own, _)| *own == kind).any(|(_, patterns)| {
            patterns.iter().zip(parts).all(|(pattern, part)| {
                pattern.as_ref().is_some_and(|pattern| pattern.is_match(part.as_bytes()))
            })
        })
    };
    let [everyday, hostile] = &*COMPILED;
    any_matches(everyday) && !any_matches(hostile)
}

/// Whether the phrase is in a short quotation, within a paragraph that says something of its own.
pub(super) fn is_quoted(source: &str, phrase: &Range<usize>) -> bool {
    let before = &source
        [source.floor_char_boundary(phrase.start.saturating_sub(4 * CONTEXT_BYTES))..phrase.start];
    let after = &source[phrase.end..source.floor_char_boundary(phrase.end + 4 * CONTEXT_BYTES)];
    let before = before.rsplit("\n\n").next().unwrap_or_default();
    let after =
        after.split("\n\n").next().unwrap_or_default().split("\n—").next().unwrap_or_default();
    let pairs = [('"', '"'), ('“', '”'), ('\'', '\''), ('‘', '’'), ('«', '»'), ('„', '“')];
    pairs.into_iter().any(|(open, close)| {
        let (Some((before_quotation, quoted_before)), Some((quoted_after, after_quotation))) =
            (before.rsplit_once(open), after.split_once(close))
        else {
            return false;
        };
        // An apostrophe does not open a quotation, and neither does the end of an earlier one.
        let opens = !before_quotation
            .ends_with(|c: char| !c.is_whitespace() && !"([*_".contains(c))
            && !quoted_before.starts_with(char::is_whitespace);
        let words = [before_quotation, after_quotation]
            .into_iter()
            .flat_map(str::split_whitespace)
            .filter(|word| word.contains(char::is_alphabetic));
        opens
            && !quoted_before.contains(close)
            && quoted_before.len() + phrase.len() + quoted_after.len() <= MAX_QUOTATION
            && words.count() >= 3
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_pattern_compiles() {
        assert!(
            EVERYDAY_CONTEXTS
                .iter()
                .chain(&HOSTILE_CONTEXTS)
                .flat_map(|(_, patterns)| patterns)
                .all(|p| compile(p).is_some())
        );
    }
}
