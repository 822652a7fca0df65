//! The form of a translation rule, and the quick test of whether any rule can apply to a page.
//!
//! Each rule states its [`Trigger`]s, and [`may_be_foreign`] searches for those of all rules. So a
//! page that has no dialect is translated only if it has something to translate.

use std::sync::LazyLock;

use aho_corasick::AhoCorasick;

use super::line::Line;
use super::{Translator, blocks, headings, inline};

/// Something that a page with no dialect must contain for a rule to change it.
///
/// A rule has no triggers if it needs a capability, or if it leaves such a page as it is.
pub(super) enum Trigger {
    /// The page contains this text.
    Text(&'static str),
    /// This function accepts the page's text.
    Test(fn(&str) -> bool),
}

/// A rule that replaces whole lines.
pub(super) struct BlockRule {
    pub triggers: &'static [Trigger],
    pub apply: fn(&mut Translator<'_>, &mut BlockPosition<'_>) -> BlockMatch,
}

/// The place at which a block rule is tried.
pub(super) struct BlockPosition<'a> {
    /// The lines from here to the end of the enclosing block. The first is not blank.
    pub lines: &'a [Line],
    /// The depth at which to translate blocks that are nested in this one.
    pub inner_depth: usize,
    pub is_in_paragraph: bool,
    /// The translated lines above this place. A rule may take some back, such as a definition's term.
    pub output: &'a mut Vec<Line>,
}

/// If a block rule matches, the lines that it writes and the number of lines that they replace.
pub(super) type BlockMatch = Option<(Vec<Line>, usize)>;

/// A rule that replaces part of a line.
pub(super) struct InlineRule {
    /// The rule is tried at each of these characters. No two rules share one.
    pub first_characters: &'static [char],
    pub triggers: &'static [Trigger],
    pub apply: fn(&mut Translator<'_>, &InlinePosition<'_>) -> InlineMatch,
}

/// The place at which an inline rule is tried.
pub(super) struct InlinePosition<'a> {
    pub line: &'a Line,
    /// The line from here to its end.
    pub rest: &'a str,
    /// As much of `rest` as inline syntax may take up.
    pub lookahead: &'a str,
    /// The character before this place, or a space at the start of the line.
    pub previous: char,
    /// Whether this place is inside an HTML tag or a link's address.
    pub is_in_markup: bool,
    /// The translation of the line up to here.
    pub output: &'a str,
}

/// If an inline rule matches, the text that it writes and the number of bytes that this replaces.
pub(super) type InlineMatch = Option<(String, usize)>;

fn all_triggers() -> impl Iterator<Item = &'static Trigger> {
    let of_blocks = blocks::RULES.iter().flat_map(|rule| rule.triggers);
    let of_inlines = inline::RULES.iter().flat_map(|rule| rule.triggers);
    of_blocks.chain(of_inlines).chain([&headings::TRIGGER, &blocks::MARKDOWN_IN_HTML])
}

/// Whether any rule could change `text`, the body of a page that has no dialect.
pub(super) fn may_be_foreign(text: &str) -> bool {
    static TEXTS: LazyLock<Option<AhoCorasick>> = LazyLock::new(|| {
        let texts = all_triggers().filter_map(|trigger| match trigger {
            Trigger::Text(text) => Some(text),
            Trigger::Test(_) => None,
        });
        AhoCorasick::builder().match_kind(aho_corasick::MatchKind::LeftmostFirst).build(texts).ok()
    });
    TEXTS.as_ref().is_none_or(|texts| texts.is_match(text))
        || all_triggers().any(|trigger| matches!(trigger, Trigger::Test(test) if test(text)))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::{Capabilities, Source};

    /// Parts of every rule's syntax, in usual and unusual spellings, with ordinary Markdown.
    #[rustfmt::skip]
    const FRAGMENTS: &[&str] = &[
        "\n", "\n", "\n", "\n\n", "\n    x\n", " ", "\t", "x", "> ", "- ", "## x", "`", "```", "$", "\\", ":", "{", "}", "#",
        "!!!", "???", "+", "!", "tip", "===", " \"A\"", "::", "smile:", "{ #id }", "{.a #id}", ": .a}", "*[", "x]: y",
        "<div ", "markdown", " a>", ">", "<Tab>", "<TabItem>", "</Tab", "Item>", "<!--", "@include: a-->", "-->", "8<",
        "--", " [start:a]", "<<<", " ./a", "% raw %}", "{#include a}}", "[[_TOC_]]", "[TOC]", "begin{align}",
        "\\end{align}", "++a++", "^^a^^", "\\(x^2\\)",
    ];

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(20_000))]

        #[test]
        fn a_page_with_no_trigger_has_nothing_to_translate(
            fragments in prop::collection::vec(prop::sample::select(FRAGMENTS), 1..8),
        ) {
            let text = fragments.concat();
            if !may_be_foreign(&text) {
                let source = Source::new("a.md", &text);
                let lines = Vec::from_iter(text.lines().map(|line| Line::new(line, 0)));
                let resolver = |_: crate::Include<'_>| Err(String::new());
                let mut translator = Translator::new(&source, &lines, Capabilities::of(None), &resolver);
                let translated = translator.blocks(&lines, 0);
                // Translation may respace a quote or join the lines of a tag, and keep the meaning.
                let visible = |lines: &[Line]| {
                    let characters = lines.iter().flat_map(|line| line.text.chars());
                    String::from_iter(characters.filter(|c| !" \t>".contains(*c)))
                };
                prop_assert_eq!(visible(&translated), visible(&lines), "{:?}", text);
                prop_assert_eq!(translator.warnings, [], "{:?}", text);
            }
        }
    }
}
