//! Components: named blocks with arguments and a body, which a theme's templates render.
//!
//! A rule for any spelling of such a block fills in a [`Component`], and hands it to
//! [`Translator::component`].

use super::Translator;
use super::containers::{Fold, is_kind_character, quoted};
use super::line::Line;
use crate::markdown::{ComponentCall, Link, has_scheme, is_callout_name, is_setting, is_words};

pub(super) struct Component<'a> {
    pub name: &'a str,
    pub args: Vec<(String, String)>,
    /// The lines inside it, translated already.
    pub body: Vec<Line>,
    /// A title in Markdown. A template gets its words as the argument `title`.
    pub title: &'a str,
    /// Whether it is a callout when the theme has no such component. Otherwise it is its body,
    /// below the arguments that are words or links.
    pub falls_back_to_callout: bool,
    /// How that callout folds.
    pub fold: Fold,
    /// Whether it is another tool's component that talkwiki does not know.
    pub is_foreign: bool,
}

impl<'a> Component<'a> {
    pub(super) fn new(name: &'a str, args: Vec<(String, String)>, body: Vec<Line>) -> Self {
        let falls_back_to_callout = is_callout_name(name);
        Self {
            name,
            args,
            body,
            title: "",
            falls_back_to_callout,
            fold: Fold::Fixed,
            is_foreign: false,
        }
    }
}

impl Translator<'_> {
    /// Writes `component`, which starts at `opening`, in the form that [`ComponentCall`] reads.
    pub(super) fn component(&mut self, opening: &Line, component: Component<'_>) -> Vec<Line> {
        let Component { name, args, body, title, falls_back_to_callout, fold, is_foreign } =
            component;
        let name = name.replace(|c| !is_kind_character(c), "-");
        let call = ComponentCall { name, args, falls_back_to_callout, is_foreign };
        let mut title = self.inline(&opening.with_text(title));
        let mut title_arg = call.arg("title").filter(|_| title.is_empty());
        let is_title_shown = title_arg.is_some();

        let mut shown = Vec::new();
        for (key, value) in &call.args {
            let is_text = match is_foreign {
                true => is_foreign_text(key, value),
                // A field's name and type are words for search, however they are spelt.
                false => is_words(key, value) || call.name == "field" && value != "true",
            };
            let label = title_arg.take_if(|_| {
                key == "href" && !falls_back_to_callout && ComponentCall::link(key, value).is_some()
            });
            shown.extend(argument_markdown(
                key,
                value,
                label,
                is_text && !(key == "title" && is_title_shown),
            ));
        }
        title.extend(title_arg.map(escape));
        let first = format!("{}{} {title}", call.marker(), fold.sign());
        quoted(opening, [first].into_iter().chain(shown), body)
    }
}

/// The Markdown of each of another tool's `args` that is words or a link.
pub(super) fn foreign_arguments(args: &[(String, String)]) -> Vec<String> {
    let markdown = |(key, value): &(String, String)| {
        argument_markdown(key, value, None, is_foreign_text(key, value))
    };
    args.iter().filter_map(markdown).collect()
}

/// Nothing is known of another tool's argument, so it is content unless it is plainly a setting.
fn is_foreign_text(key: &str, value: &str) -> bool {
    // A `type` is a style or a data type, and only its value can tell which.
    let is_style = key == "type"
        && (is_callout_name(value) || matches!(value, "default" | "primary" | "row" | "secondary"));
    !matches!(value.trim(), "" | "true" | "false") && !is_setting(key) && !is_style
}

/// An argument as a link if it is one, and otherwise as text if it `is_text`.
fn argument_markdown(key: &str, value: &str, label: Option<&str>, is_text: bool) -> Option<String> {
    if let Some(link) = ComponentCall::link(key, value) {
        Some(link_markdown(&link, label))
    } else if value.starts_with("http") && has_scheme(value) && !value.contains(' ') {
        Some(link_markdown(&Link::to_address(value, false, 0..0), None))
    } else {
        is_text.then(|| escape(value))
    }
}

pub(super) fn link_markdown(link: &Link, label: Option<&str>) -> String {
    let bang = if link.is_embed { "!" } else { "" };
    if link.is_wikilink {
        let before = label.map_or(String::new(), |label| escape(label) + " ");
        return format!("{before}{bang}[[{}]]", link.target);
    }
    let label = label.or((!link.is_embed).then_some(&link.target)).unwrap_or_default();
    format!("{bang}[{}](<{}>)", escape(label), escape(&link.target))
}

/// `text` as one line of Markdown that shows it to the letter.
pub(super) fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len() + 8);
    for character in text.trim().chars() {
        escaped.extend(character.is_ascii_punctuation().then_some('\\'));
        escaped.push(if character.is_control() { ' ' } else { character });
    }
    escaped
}

/// Splits what follows the name in `::: name Title key="value" flag` into the title and the
/// arguments. A callout's title may itself hold an `=`, so its arguments must come first.
pub(super) fn title_and_arguments<'a>(
    name: &str,
    text: &'a str,
) -> (&'a str, Vec<(String, String)>) {
    let text = text.trim();
    let is_callout = is_callout_name(name);
    let starts_arguments = |&at: &usize| {
        let Some(value) = split_key(&text[at..]).and_then(|(_, rest)| rest.strip_prefix('='))
        else {
            return false;
        };
        value.starts_with(['"', '\'']) || at == 0 && !is_callout
    };
    let later_words = text.match_indices(' ').map(|(at, _)| at + 1).filter(|_| !is_callout);
    let start = [0].into_iter().chain(later_words).find(starts_arguments);
    match start.and_then(|start| Some((start, arguments(&text[start..])?))) {
        Some((start, args)) => (text[..start].trim_end(), args),
        None => (text, Vec::new()),
    }
}

/// Reads `key="value" key='value' key=value flag`. A flag's value is `true`. `None` if `text` is
/// anything else.
pub(super) fn arguments(mut text: &str) -> Option<Vec<(String, String)>> {
    let mut args = Vec::new();
    loop {
        text = text.trim_start_matches([' ', '\t', ',']);
        if text.is_empty() {
            return Some(args);
        }
        let (key, rest) = split_key(text)?;
        let value;
        (value, text) = match rest.strip_prefix('=') {
            Some(rest) => split_value(rest)?,
            None => ("true".to_owned(), rest),
        };
        args.push((key.to_owned(), value));
    }
}

fn split_key(text: &str) -> Option<(&str, &str)> {
    let length = text.find(|c| !is_kind_character(c)).unwrap_or(text.len());
    text.starts_with(char::is_alphabetic).then(|| text.split_at(length))
}

/// The value that `text` starts with, and the rest. In quotes, `\"` and `\\` are escapes.
fn split_value(text: &str) -> Option<(String, &str)> {
    let Some(quote) = text.chars().next().filter(|c| matches!(c, '"' | '\'')) else {
        let (value, rest) = text.split_at(text.find([' ', '\t']).unwrap_or(text.len()));
        return Some((value.to_owned(), rest));
    };
    let mut value = String::new();
    let mut characters = text.char_indices().skip(1).peekable();
    while let Some((at, character)) = characters.next() {
        if character == quote {
            return Some((value, &text[at + 1..]));
        }
        let escaped =
            characters.next_if(|&(_, next)| character == '\\' && [quote, '\\'].contains(&next));
        value.push(escaped.map_or(character, |(_, next)| next));
    }
    None
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use pulldown_cmark::Event;

    use crate::foreign::translate;
    use crate::markdown::{Callout, ComponentCall};
    use crate::{Capabilities, Source};

    proptest! {
        #[test]
        fn any_value_arrives_as_it_was_typed(
            value in "[ -~é語]{0,24}",
            key in "title|href|image|other",
        ) {
            let typed = value.replace('\\', "\\\\").replace('"', "\\\"");
            let text = format!("::: tile {key}=\"{typed}\"\nBody\n:::\n");
            let source = Source::new("pages/a.md", &text);
            let (plain, mut problems) = (Capabilities::of(None), Vec::new());
            let resolver = |_: crate::Include<'_>| Err(String::new());
            let prose = translate(&source, 0..text.len(), &Default::default(), plain, &resolver, &mut problems);
            let call = prose.unwrap().events().iter().find_map(|(event, _)| {
                let Event::Text(text) = event else { return None };
                ComponentCall::of(&Callout::parse(text)?)
            });
            prop_assert_eq!(call.unwrap().args, [(key, value)]);
        }
    }
}
