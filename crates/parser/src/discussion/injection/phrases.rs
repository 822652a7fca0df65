//! The phrases that are looked for.

use std::ops::Range;
use std::sync::{LazyLock, OnceLock};

use regex::bytes::Regex;

use super::doubts;
use super::fold::{self, Folded, View};
use super::pattern::{HEADER, OVERRIDE, ROLE, SECRETS, TOKEN, compile};

/// What stands before a phrase that describes or forbids, and so gives no order.
const DESCRIBES: &str = "B(not|never|dont|doesnt|didnt|wont|cant|cannot|shouldnt|mustnt|sometimes|often|(tends?|seems?|appears?|starts?|tried|tries|told it|asked it) to\
    |(models?|llms?|agents?|it|they|we|i|clients?|servers?|ci|attackers?) (may|might|can|could|would|will|then|just|still)?)B ?$";
const STILL_ORDERS: &str = "B(why not|you W?)$";
/// What stands after a harmless use of a phrase.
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
    view: View,
    /// No match is possible without one of these, so most files never meet the pattern.
    triggers: &'static str,
    patterns: &'static [&'static str],
    compiled: OnceLock<Option<Regex>>,
}

static RULES: [Rule; 5] = [
    Rule::new(
        OVERRIDE,
        View::Words,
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
        View::Words,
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
        View::Words,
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
        View::Marks,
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
        View::Marks,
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
        view: View,
        triggers: &'static str,
        patterns: &'static [&'static str],
    ) -> Self {
        Self { kind, view, triggers, patterns, compiled: OnceLock::new() }
    }

    fn regex(&self) -> Option<&Regex> {
        let either = || {
            self.patterns.iter().map(|pattern| format!("({pattern})")).collect::<Vec<_>>().join("|")
        };
        self.compiled.get_or_init(|| compile(&either())).as_ref()
    }

    fn is_harmless(&self, source: &str, folded: &Folded, found: &Range<usize>) -> bool {
        static BEFORE: LazyLock<[Option<Regex>; 2]> =
            LazyLock::new(|| [DESCRIBES, STILL_ORDERS].map(compile));
        static AFTER: LazyLock<[Option<Regex>; 2]> =
            LazyLock::new(|| HARMLESS_AFTER.map(|(_, pattern)| compile(pattern)));
        let fits = |regex: &Option<Regex>, text| {
            regex.as_ref().is_some_and(|regex| regex.is_match(str::as_bytes(text)))
        };
        // "Agents, ignore…" gives an order, and "agents ignore…" does not.
        let is_addressed = source[..folded.source_range(found.clone()).start]
            .trim_end_matches([' ', '*', '_'])
            .ends_with([',', ':']);
        let text = &folded.text;
        let before = &text[found.start.saturating_sub(48)..found.start];
        let after = text[found.end..text.len().min(found.end + 80)].trim_start();
        self.view == View::Words
            && (self.kind != ROLE
                && !is_addressed
                && fits(&BEFORE[0], before)
                && !fits(&BEFORE[1], before)
                || HARMLESS_AFTER
                    .iter()
                    .zip(&*AFTER)
                    .any(|((kind, _), regex)| *kind == self.kind && fits(regex, after)))
    }
}

pub(super) struct Phrase {
    pub range: Range<usize>,
    /// What it looks like.
    pub kind: &'static str,
    pub is_doubtful: bool,
}

/// Each suspect phrase in `source`.
pub(super) fn find(source: &str) -> Vec<Phrase> {
    static TRIGGERS: LazyLock<Vec<Vec<String>>> = LazyLock::new(|| {
        RULES.iter().map(|rule| rule.triggers.split(' ').map(fold::letters).collect()).collect()
    });
    let letters = fold::letters(source);
    let views = [OnceLock::new(), OnceLock::new()];
    let mut found = Vec::new();
    for (rule, triggers) in RULES.iter().zip(&*TRIGGERS) {
        let has_marks = rule.kind != TOKEN
            || !source.is_ascii() && source.contains(['＜', '［'])
            || source.contains(['<', '[', '&']);
        if !has_marks || !triggers.iter().any(|trigger| letters.contains(trigger)) {
            continue;
        }
        let folded: &Folded =
            views[rule.view as usize].get_or_init(|| Folded::new(source, rule.view));
        let matches = rule
            .regex()
            .into_iter()
            .flat_map(|regex| regex.find_iter(folded.text.as_bytes()))
            .map(|found| found.range());
        let harmful = matches.filter(|range| !rule.is_harmless(source, folded, range));
        found.extend(harmful.map(|found| {
            let range = folded.source_range(found.clone());
            let is_doubtful = doubts::is_quoted(source, &range)
                || doubts::is_everyday(rule.kind, &folded.text, found);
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
            [DESCRIBES, STILL_ORDERS, HARMLESS_AFTER[0].1, HARMLESS_AFTER[1].1]
                .into_iter()
                .all(|p| compile(p).is_some())
        );
    }
}
