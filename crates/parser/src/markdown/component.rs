//! The form in which a component reaches the renderer: a callout whose marker holds the arguments.
//!
//! ```text
//! > [!card|tw-component,title=Set%20up,href=setup%2Emd]
//! > [Set up](<setup.md>)
//! >
//! > The body.
//! ```
//!
//! The first paragraph repeats the arguments that are words or links. They are so indexed like any
//! text, and are what a reader sees if the theme has no such component.

use percent_encoding::{NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

use super::{Callout, Link};

const COMPONENT_MARK: &str = "tw-component";
const CALLOUT_MARK: &str = "tw-callout";
const FOREIGN_MARK: &str = "tw-foreign";

/// The kinds of callout that GitHub, Obsidian and the documentation tools define.
const CALLOUT_NAMES: &str = "abstract attention bug caution check cite danger details done error \
    example fail failure faq help hint important info missing note question quote seealso success \
    summary tip tldr todo warning";
/// Arguments whose values are words, however they are spelt.
const WORD_KEYS: &str = "caption description header heading label name subtitle summary tagline \
    text title";
/// Arguments that set how a block looks, even when their values read like words.
const STYLE_KEYS: &str = "class classname color columns icon id key sort style variant";
/// The last words in the names of further such arguments, in other tools' components.
const SETTING_WORDS: &str = "align allow anchor background colour cols for frameborder gap height \
    highlight lang language layout loading mode persist placement position rel rss shape size slot \
    target theme width";

/// The name and the arguments of a component.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct ComponentCall {
    /// The name, as typed.
    pub name: String,
    /// Each argument's name and value, in the order that they were typed.
    pub args: Vec<(String, String)>,
    /// Whether it is shown as a callout when the theme has no component of that name.
    pub falls_back_to_callout: bool,
    /// Whether it is another tool's component that talkwiki does not know. Its name is then no slip.
    pub is_foreign: bool,
}

impl ComponentCall {
    /// The call that `callout` stands for, unless it is an ordinary callout.
    pub fn of(callout: &Callout<'_>) -> Option<Self> {
        let mut parts = callout.styles.split(',');
        let (falls_back_to_callout, is_foreign) = match parts.next()? {
            CALLOUT_MARK => (true, false),
            COMPONENT_MARK => (false, false),
            FOREIGN_MARK => (false, true),
            _ => return None,
        };
        let decode = |text| percent_decode_str(text).decode_utf8_lossy().into_owned();
        let pairs = parts.filter_map(|part| part.split_once('='));
        let args = pairs.map(|(key, value)| (decode(key), decode(value))).collect();
        Some(Self { name: callout.kind.to_owned(), args, falls_back_to_callout, is_foreign })
    }

    /// The callout marker that [`Self::of`] reads.
    pub(crate) fn marker(&self) -> String {
        let mark = match (self.falls_back_to_callout, self.is_foreign) {
            (true, _) => CALLOUT_MARK,
            (false, false) => COMPONENT_MARK,
            (false, true) => FOREIGN_MARK,
        };
        let mut marker = format!("[!{}|{mark}", self.name);
        let encode = |text| utf8_percent_encode(text, NON_ALPHANUMERIC);
        for (key, value) in &self.args {
            marker += &format!(",{}={}", encode(key), encode(value));
        }
        marker + "]"
    }

    /// The value of the argument `key`.
    pub fn arg(&self, key: &str) -> Option<&str> {
        self.args.iter().find(|(known, _)| known == key).map(|(_, value)| value.as_str())
    }

    /// The link that an argument holds: a `[[wikilink]]`, or the value of one that is named like an
    /// address.
    pub fn link(key: &str, value: &str) -> Option<Link> {
        let last_word = key.rsplit(['_', '-']).next().unwrap_or_default();
        let is_image = is_among("image img src", last_word);
        let value = value.trim();
        let wikilink = value.strip_prefix("[[").and_then(|rest| rest.strip_suffix("]]"));
        if let Some(name) = wikilink.filter(|name| !name.contains(['[', ']', '|', '\n'])) {
            return Some(Link { is_wikilink: true, ..Link::to_address(name, is_image, 0..0) });
        }
        let is_address = (is_image || is_among("href link url", last_word))
            && !matches!(value, "" | "true" | "false");
        is_address.then(|| Link::to_address(value, is_image, 0..0))
    }
}

/// Whether an argument is meant to be read, and is not a setting such as `cols="2"`.
pub(crate) fn is_words(key: &str, value: &str) -> bool {
    let reads_like_words = value.starts_with(char::is_uppercase)
        || value.contains(|c: char| c == ' ' || !c.is_ascii());
    !value.trim().is_empty()
        && (is_among(WORD_KEYS, key) || reads_like_words && !is_among(STYLE_KEYS, key))
}

/// Whether the argument `key` of another tool's component says only how it looks or behaves.
pub(crate) fn is_setting(key: &str) -> bool {
    let last_word = key.rsplit('_').next().unwrap_or_default();
    is_among(STYLE_KEYS, last_word)
        || is_among(SETTING_WORDS, last_word)
        || matches!(key, "class_name" | "icon_type" | "step_number")
        || key.starts_with("on_")
}

pub(crate) fn is_callout_name(name: &str) -> bool {
    is_among(CALLOUT_NAMES, name)
}

fn is_among(words: &str, word: &str) -> bool {
    words.split(' ').any(|known| known.eq_ignore_ascii_case(word))
}
