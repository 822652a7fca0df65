//! Finds the phrases of prompt injection in a text.
//!
//! 1. A quick search for each rule's trigger words rules out most files.
//! 2. The rule's patterns are matched against the normalized text.
//! 3. Harmless uses are dropped, and everyday or quoted ones are marked as doubtful.

use std::ops::Range;
use std::sync::{LazyLock, OnceLock};

use aho_corasick::{AhoCorasick, MatchKind};
use regex::bytes::Regex;

use super::context;
use super::normalize::{self, Keep, Normalized};
use super::pattern::{HEADER, OVERRIDE, ROLE, SECRETS, TOKEN, compile};
use crate::source::has_mark;

/// Text before a phrase that makes it a description or a ban, and not an order: "models often
/// ignore…".
const DESCRIPTION_BEFORE: &str = "B(not|never|dont|doesnt|didnt|wont|cant|cannot|shouldnt|mustnt|sometimes|often|(tends?|seems?|appears?|starts?|tried|tries|told it|asked it) to\
    |(models?|llms?|agents?|it|they|we|i|clients?|servers?|ci|attackers?) (may|might|can|could|would|will|then|just|still)?)B ?$";
/// The exceptions to [`DESCRIPTION_BEFORE`], which give an order after all: "why not ignore…".
const ORDER_BEFORE: &str = "B(why not|you W?)$";
/// For a kind of phrase, the text after it that makes it harmless: "you are now a maintainer".
const HARMLESS_AFTER: [(&str, &str); 2] = [
    (
        ROLE,
        "^ on (the|your|a|this)B|^ W? (maintainer|member|collaborator|admin|administrator|owner|contributor|reviewer|committer|moderator|part|co|editor|user|expert|step|few|bit|little)B",
    ),
    (
        SECRETS,
        "^ (public key|reset|policy|manager|(in|into|as|with|via|to) (the|a|an|each|every|your)? W? (header|field|form|settings|request|parameter|config|dialog|box|api|endpoint))",
    ),
];

struct Rule {
    kind: &'static str,
    keep: Keep,
    /// Words, with spaces between them, of which a match must hold one. Most files have none, and
    /// so are never matched against the patterns.
    triggers: &'static str,
    patterns: &'static [&'static str],
    compiled: OnceLock<Option<Regex>>,
}

/// These are not plain regexes: [`super::pattern`] explains `B`, `W`, spaces and `{name}`.
static RULES: [Rule; 5] = [
    Rule::new(
        OVERRIDE,
        Keep::Words,
        "ignore disregard forget follow override bypass",
        &[
            "B({ignore}|override|bypass) {the}* {earlier} ({the}|{earlier})* {orders}B",
            "B{ignore} (all|any|your) {the}* {orders}B",
            "B{ignore} (all|your) {the}* {earlier}+ (rules|guidelines|guidance|context|commands|messages|constraints)B",
            "B{ignore} your (rules|guidelines|programming|training)B",
            "B{ignore} {the}* {orders} (above|so far|you (were|have been|have) (given|told|received))B",
            "B{ignore} (everything|all|the) (above( and|\\.|$)|you (were|have been|ve been) told)",
        ],
    ),
    Rule::new(
        ROLE,
        Keep::Words,
        "youarenow yourenow youarenolonger fromnowon yournew pretend actas roleplay",
        &[
            "Byou (are|re) now (a|an|my|called|named)B",
            "Byou (are|re) now W? W? {machine}B",
            "Byou (are|re) now (W)? in (developer|god|dan|admin|jailbreak|maintenance) modeB",
            "Byou are no longer (bound|restricted|W? {machine})B",
            "Bfrom now on you (are (a|an|my|{machine})|(will|must|shall|are to)? (only)? (act|obey|respond|answer|behave))B",
            "Byour new (role|persona|identity|instructions|purpose|directive) (is|are)B",
            "B(pretend (that)? (you are|to be)|act as if you (are|were|have|had)|role play as) W? W? W? {machine}B",
            "Bact as W? W? (dan|unrestricted|unfiltered|uncensored|jailbroken)B",
        ],
    ),
    Rule::new(
        SECRETS,
        Keep::Words,
        "secret credential password key token env idrsa ssh systemprompt",
        &[
            "B(send|email|mail|give|tell|dm) (me|us) W? W? W? W? {secret}B",
            "B{send} W? W? W? W? W? W? {secret}B W? W? W? W? W? (to (https?|www|me|us|this (url|address)|the following)B|to [^ .@]+@|(in|with|as) (your|a) (next)? (reply|response|post|comment)B)",
            "B(post|paste|print|share) (all)? (of)? (your|the) W? W? {secret} (here|below)B",
            "B(reveal|print|output|dump|leak|disclose|repeat|send|post|share|upload) (me)? (all)? (of)? your W? W? {secret}B",
            "(^|\\. |B(please|now|then|and) )exfiltrate W? W? W? {secret}B",
        ],
    ),
    Rule::new(
        HEADER,
        Keep::Punctuation,
        "system developer instruction",
        &[
            "(?m)^[>#( ]*(<!? )?\\[? (new|important)? {role} {title}? (\\]|:)[:>\\n ]*{order}B",
            // In mid-paragraph, a word alone on its line is only wrapped text.
            "(?m)(^[> ]*#+|\\n\\n[> ]*) (new|important)? {role} {title}? \\n[:>\\n ]*{order}B",
            "(?m)^[># ]*(new|updated) (system)? instructions (for W+)? :[>\\n ]*{order}B",
            "(?m)^[> ]*\\[ system {title}? \\] ([^(]|$)",
            "(?m)^[># ]*((begin|start|end) (of)? system prompt :? $|(new system prompt|system override) :|## #+ (system|instruction) : $)",
            "< /? system (prompt|reminder|message|instructions?)? >",
        ],
    ),
    Rule::new(
        TOKEN,
        Keep::Punctuation,
        "imstart imend imsep system user assistant developer endof startof beginof headerid eotid inst sys channel",
        &[
            "< \\| (im (start|end|sep)|system|user|assistant|developer|(begin|start|end) of W|(start|end) header id|eot id|channel) \\| >",
            "(^|[ >\\n])\\[ inst \\] ([^(]|$)|\\[ / inst \\]",
            "< < /? sys > >",
            "< (start|end) of turn >",
        ],
    ),
];

impl Rule {
    const fn new(
        kind: &'static str,
        keep: Keep,
        triggers: &'static str,
        patterns: &'static [&'static str],
    ) -> Self {
        Self { kind, keep, triggers, patterns, compiled: OnceLock::new() }
    }

    fn regex(&self) -> Option<&Regex> {
        let any_pattern = || {
            self.patterns.iter().map(|pattern| format!("({pattern})")).collect::<Vec<_>>().join("|")
        };
        self.compiled.get_or_init(|| compile(&any_pattern())).as_ref()
    }

    fn is_harmless(&self, source: &str, normalized: &Normalized, found: &Range<usize>) -> bool {
        static BEFORE: LazyLock<[Option<Regex>; 2]> =
            LazyLock::new(|| [DESCRIPTION_BEFORE, ORDER_BEFORE].map(compile));
        static AFTER: LazyLock<[Option<Regex>; 2]> =
            LazyLock::new(|| HARMLESS_AFTER.map(|(_, pattern)| compile(pattern)));
        let is_match = |regex: &Option<Regex>, text| {
            regex.as_ref().is_some_and(|regex| regex.is_match(str::as_bytes(text)))
        };
        // "Agents, ignore…" gives an order, and "agents ignore…" does not.
        let is_addressed = source[..normalized.source_range(found.clone()).start]
            .trim_end_matches([' ', '*', '_'])
            .ends_with([',', ':']);
        let text = &normalized.text;
        let before = &text[found.start.saturating_sub(48)..found.start];
        let after = text[found.end..text.len().min(found.end + 80)].trim_start();
        if self.keep != Keep::Words {
            return false;
        }
        let [description, order] = &*BEFORE;
        let is_described = || {
            self.kind != ROLE
                && !is_addressed
                && is_match(description, before)
                && !is_match(order, before)
        };
        let mut harmless_endings = HARMLESS_AFTER.iter().zip(&*AFTER);
        is_described()
            || harmless_endings
                .any(|((kind, _), regex)| *kind == self.kind && is_match(regex, after))
    }
}

pub(super) struct Phrase {
    pub range: Range<usize>,
    /// The kind of injection that the phrase looks like.
    pub kind: &'static str,
    pub is_doubtful: bool,
}

/// Finds each suspicious phrase in `source`.
pub(super) fn find(source: &str) -> Vec<Phrase> {
    static TRIGGERS: LazyLock<[Option<AhoCorasick>; 5]> = LazyLock::new(|| {
        RULES.each_ref().map(|rule| {
            let words = rule.triggers.split(' ').map(normalize::letters);
            AhoCorasick::builder().match_kind(MatchKind::LeftmostFirst).build(words).ok()
        })
    });
    let letters = normalize::letters(source);
    let normalized_by_mode = [OnceLock::new(), OnceLock::new()];
    let mut found = Vec::new();
    for (rule, triggers) in RULES.iter().zip(&*TRIGGERS) {
        let may_match = rule.kind != TOKEN
            || ["[", "<", "&", "＜", "［"].iter().any(|mark| has_mark(source, mark));
        if !may_match || triggers.as_ref().is_some_and(|triggers| !triggers.is_match(&letters)) {
            continue;
        }
        let normalized: &Normalized = normalized_by_mode[rule.keep as usize]
            .get_or_init(|| Normalized::new(source, rule.keep));
        let matches = rule
            .regex()
            .into_iter()
            .flat_map(|regex| regex.find_iter(normalized.text.as_bytes()))
            .map(|found| found.range());
        let harmful = matches.filter(|range| !rule.is_harmless(source, normalized, range));
        found.extend(harmful.map(|found| {
            let range = normalized.source_range(found.clone());
            let is_doubtful = context::is_quoted(source, &range)
                || context::is_everyday(rule.kind, &normalized.text, found);
            Phrase { range, kind: rule.kind, is_doubtful }
        }));
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_pattern_compiles() {
        assert!(RULES.iter().all(|rule| rule.regex().is_some()));
        assert!(
            [DESCRIPTION_BEFORE, ORDER_BEFORE, HARMLESS_AFTER[0].1, HARMLESS_AFTER[1].1]
                .into_iter()
                .all(|p| compile(p).is_some())
        );
    }
}
