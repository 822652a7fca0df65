//! Reads a tag's attributes as the arguments of a component.

use super::line::Line;
use super::tag::{self, Tag, TagSyntax};
use super::{Translator, javascript};
use crate::Severity;
use crate::markdown::{Link, is_setting};

/// The arguments that have not been taken yet. Names are in `snake_case`, and a positional argument
/// has an empty one.
#[derive(Default)]
pub(super) struct Arguments {
    pub pairs: Vec<(String, String)>,
    /// The first attribute that may hold content, and whose value only JavaScript could give.
    pub unread: Option<String>,
}

impl Arguments {
    /// Removes and returns the first of `keys` that has a value.
    pub(super) fn take(&mut self, keys: &[&str]) -> Option<String> {
        let position = |wanted: &&str| {
            self.pairs.iter().position(|(key, value)| key == wanted && !value.trim().is_empty())
        };
        let index = keys.iter().find_map(position)?;
        Some(self.pairs.remove(index).1)
    }

    /// Takes the arguments of one of the theme's components. Each row is a name of the theme's, and
    /// then other tools' names for the same.
    pub(super) fn take_renamed(&mut self, rows: &[&[&str]]) -> Vec<(String, String)> {
        rows.iter().filter_map(|keys| Some((keys[0].to_owned(), self.take(keys)?))).collect()
    }
}

impl Translator<'_> {
    pub(super) fn arguments(&mut self, line: &Line, tag: &Tag<'_>) -> Arguments {
        let mut arguments = Arguments::default();
        for (typed_key, typed) in tag::typed_attributes(tag.arguments) {
            let is_element = tag.syntax == TagSyntax::Element;
            let (typed_key, typed) = match typed_key {
                "" if is_element => (typed, "true"),
                _ => (typed_key, typed),
            };
            // These are a spread, Vue's events, slots and directives, and Astro's directives.
            if ["{", "@", "#", "v-", "client:"].iter().any(|start| typed_key.starts_with(start)) {
                continue;
            }
            let key = separate_words(typed_key.trim_start_matches(':'), '_');
            let texts = match tag::expression(typed) {
                Some(expression) if is_element => self.evaluate(line, expression),
                _ if typed_key.starts_with(':') => self.evaluate(line, tag::unquoted(typed)),
                _ => Some(vec![(String::new(), decode_entities(tag::unquoted(typed)))]),
            };
            if is_setting(&key) && texts.as_ref().is_none_or(|texts| texts.len() != 1) {
                continue;
            }
            let Some(texts) = texts else {
                arguments.unread.get_or_insert_with(|| typed_key.to_owned());
                continue;
            };
            for (inner_key, value) in texts {
                let key = match inner_key.as_str() {
                    "" => key.clone(),
                    _ if is_setting(&key) => continue,
                    inner_key => format!("{key}_{}", separate_words(inner_key, '_')),
                };
                arguments.pairs.push((link_key(key, &value), value));
            }
        }
        arguments
    }

    /// Says that `attribute` is left out. It may well be a setting or a handler, so this is no warning.
    pub(super) fn note_unread(&mut self, line: &Line, tag: &Tag<'_>, attribute: &str) {
        let message = format!(
            "talkwiki runs no JavaScript, so the `{attribute}` of `<{}>` is not shown",
            tag.name
        );
        self.report(line, Severity::Note, message, "write what it showed in Markdown");
    }

    /// The texts that `expression` stands for, if it spells them out or names a constant that does.
    pub(super) fn evaluate(
        &mut self,
        line: &Line,
        expression: &str,
    ) -> Option<Vec<javascript::KeyedText>> {
        javascript::texts(expression).or_else(|| self.constant(line, expression.trim()))
    }

    /// Does as [`Self::evaluate`], for an expression that stands for a single text.
    pub(super) fn evaluate_text(&mut self, line: &Line, expression: &str) -> Option<String> {
        let [(key, text)] = self.evaluate(line, expression)?.try_into().ok()?;
        key.is_empty().then_some(text)
    }
}

/// Renames `key` where a component would not take its value for the right kind of link: a `src` is
/// shown as an image, and a `to` is not known as an address.
fn link_key(key: String, value: &str) -> String {
    let is_page = || !Link::to_address(value, true, 0..0).is_image();
    match key.as_str() {
        "src" if is_page() => "url".to_owned(),
        "to" if value.contains(['/', '#']) => "href".to_owned(),
        _ => key,
    }
}

/// `defaultOpen` or `default-open` as lower-case words with `separator` between them.
pub(super) fn separate_words(name: &str, separator: char) -> String {
    let mut words = String::with_capacity(name.len() + 2);
    let mut follows_lower_case = false;
    for character in name.chars() {
        words.extend((character.is_uppercase() && follows_lower_case).then_some(separator));
        follows_lower_case = character.is_lowercase();
        match character.is_alphanumeric() {
            true => words.extend(character.to_lowercase()),
            false => words.push(separator),
        }
    }
    words
}

fn decode_entities(text: &str) -> String {
    const ENTITIES: [(&str, &str); 7] = [
        ("&lt;", "<"),
        ("&gt;", ">"),
        ("&quot;", "\""),
        ("&apos;", "'"),
        ("&#39;", "'"),
        ("&nbsp;", "\u{a0}"),
        ("&amp;", "&"),
    ];
    ENTITIES.iter().fold(text.to_owned(), |text, (entity, plain)| text.replace(entity, plain))
}
