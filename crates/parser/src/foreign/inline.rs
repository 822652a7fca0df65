//! Walks the characters of one line, and applies the inline rules to them.
//!
//! Some rules only copy their text, so that no other rule looks inside a code span or a formula.

use super::line::Line;
use super::rules::{InlineMatch, InlinePosition, InlineRule, Trigger};
use super::{Translator, templating};
use crate::source::lines_with;

/// The most bytes that inline syntax may take up, except for tags and code spans.
const MAX_LOOKAHEAD: usize = 512;
/// The prefixes of the shortcodes of icons, which are dropped.
const ICON_SETS: [&str; 5] = ["material-", "octicons-", "fontawesome-", "simple-", "lucide-"];

pub(super) const RULES: [InlineRule; 7] = [
    InlineRule {
        first_characters: &['\\'],
        triggers: &[Trigger::Text("\\{{#")],
        apply: |translator, at| translator.backslash(at),
    },
    InlineRule {
        first_characters: &['`'],
        triggers: &[],
        apply: |translator, at| translator.code_span(at.rest),
    },
    InlineRule { first_characters: &['$'], triggers: &[], apply: |_, at| dollar_formula(at) },
    templating::TAG_OR_BRACES,
    InlineRule {
        first_characters: &[':'],
        triggers: &[Trigger::Test(may_have_emoji)],
        apply: |translator, at| translator.emoji(at),
    },
    InlineRule {
        first_characters: &['+'],
        triggers: &[],
        apply: |translator, at| translator.keyboard_keys(at),
    },
    InlineRule {
        first_characters: &['^'],
        triggers: &[],
        apply: |translator, at| translator.underline(at),
    },
];

impl Translator<'_> {
    /// Translates the text of one line.
    pub(super) fn inline(&mut self, line: &Line) -> String {
        let text = &line.text;
        let mut offset = self.finish_code_span(text);
        let mut output = String::with_capacity(text.len());
        output += &text[..offset];
        // Up to this offset, the line is inside an HTML tag or a link's address.
        let mut markup_end = 0;
        while let Some(character) = text[offset..].chars().next() {
            let rest = &text[offset..];
            let at = InlinePosition {
                line,
                rest,
                lookahead: &rest[..rest.floor_char_boundary(MAX_LOOKAHEAD)],
                previous: text[..offset].chars().next_back().unwrap_or(' '),
                is_in_markup: offset < markup_end,
                output: &output,
            };
            let matched = if character.is_alphanumeric() {
                self.abbreviation(&at)
            } else {
                let rule = RULES.iter().find(|rule| rule.first_characters.contains(&character));
                rule.and_then(|rule| (rule.apply)(self, &at))
            };
            let Some((replacement, length)) = matched else {
                match (at.previous, character) {
                    (_, '<') => markup_end = offset + at.lookahead.find('>').unwrap_or(0),
                    (']', '(') => markup_end = offset + at.lookahead.find(')').unwrap_or(0),
                    _ => {}
                }
                output.push(character);
                offset += character.len_utf8();
                continue;
            };
            let drops_next_space =
                replacement.is_empty() && !allows_space(&output) && rest[length..].starts_with(' ');
            output += &replacement;
            offset += length + usize::from(drops_next_space);
        }
        output.extend(self.open_components.drain(..).rev().map(|(_, end)| end));
        output
    }

    /// The number of bytes at the start of `text` that belong to a code span from the line above.
    fn finish_code_span(&mut self, text: &str) -> usize {
        let Some(backticks) = &self.open_code_span else { return 0 };
        let Some(start) = text.find(backticks) else { return text.len() };
        let end = start + backticks.len();
        self.open_code_span = None;
        end
    }

    /// Translates mdBook's `\{{#` and MathJax's delimiters, and copies any other backslash escape.
    fn backslash(&self, at: &InlinePosition<'_>) -> InlineMatch {
        if at.rest.starts_with("\\{{#") {
            return Some(("{{#".to_owned(), "\\{{#".len()));
        }
        // In `file\(s\)`, the parentheses are only escaped.
        if !at.previous.is_ascii_alphanumeric()
            && let Some(formula) = self.inline_formula(at.lookahead)
        {
            return Some(formula);
        }
        let escape = &at.rest[..at.rest.ceil_char_boundary(at.rest.len().min(2))];
        Some((escape.to_owned(), escape.len()))
    }

    /// Copies the code span that `rest` starts with, less the escapes and the language that the tool removes.
    fn code_span(&mut self, rest: &str) -> InlineMatch {
        let after_backticks = rest.trim_start_matches('`');
        let backticks = &rest[..rest.len() - after_backticks.len()];
        let may_search = self.charge_scan(rest.len().min(MAX_LOOKAHEAD));
        let code_length = if may_search { after_backticks.find(backticks) } else { None };
        self.charge_scan(code_length.unwrap_or(rest.len()));
        self.open_code_span = code_length.is_none().then(|| backticks.to_owned());
        let span = &rest[..code_length.map_or(rest.len(), |length| length + 2 * backticks.len())];

        let mut shown = span.to_owned();
        for (escaped, plain) in self.capabilities.code_span_escapes {
            shown = shown.replace(escaped, plain);
        }
        // `#!/` starts a shebang, not the name of a language.
        let has_language = self.capabilities.code_span_languages
            && span.starts_with("`#!")
            && !span.starts_with("`#!/");
        if has_language && let Some((_, code)) = span.split_once(' ') {
            shown = format!("`{code}");
        }
        Some((shown, span.len()))
    }

    /// Replaces `:smile:` by its emoji, and drops an icon such as `:material-check:{ .big }`.
    fn emoji(&mut self, at: &InlinePosition<'_>) -> InlineMatch {
        if at.is_in_markup
            || at.previous.is_alphanumeric()
            || at.output.ends_with(['/', '=', '"', ':'])
        {
            return None;
        }
        let (name, after) = at.lookahead[1..].split_once(':')?;
        if name.is_empty()
            || !name.bytes().all(is_shortcode_byte)
            || after.starts_with(char::is_alphanumeric)
        {
            return None;
        }
        let length = name.len() + "::".len();
        if ICON_SETS.iter().any(|set| name.starts_with(set)) {
            let attributes_end = after.find('}').filter(|_| after.starts_with('{'));
            return Some((String::new(), length + attributes_end.map_or(0, |end| end + 1)));
        }
        let emoji = emojis::get_by_shortcode(name).or_else(|| self.emoji_by_unicode_name(name));
        if emoji.is_none()
            && self.capabilities.unicode_emoji_names
            && name.starts_with(char::is_alphabetic)
        {
            self.warn_unsupported(at.line, &at.lookahead[..length]);
        }
        Some((emoji?.as_str().to_owned(), length))
    }

    fn emoji_by_unicode_name(&mut self, shortcode: &str) -> Option<&'static emojis::Emoji> {
        // This looks at every emoji, so it is charged as a long search.
        if !self.capabilities.unicode_emoji_names || !self.charge_scan(4 * MAX_LOOKAHEAD) {
            return None;
        }
        let name = shortcode.replace('_', " ");
        emojis::iter().find(|emoji| emoji.name() == name)
    }

    /// Translates `++ctrl+alt+del++` into `<kbd>` elements.
    fn keyboard_keys(&self, at: &InlinePosition<'_>) -> InlineMatch {
        if !self.capabilities.keyboard_keys || at.previous.is_alphanumeric() {
            return None;
        }
        let (names, length) = delimited(at.lookahead, "++", "++")?;
        let key = |name: &str| {
            let quoted = name.strip_prefix('"').and_then(|name| name.strip_suffix('"'));
            let is_word = name.chars().all(|c| c.is_alphanumeric() || c == '-');
            let mut letters = quoted.or(is_word.then_some(name))?.chars();
            let initial = letters.next()?.to_uppercase();
            let label = format!("{initial}{}", letters.as_str().replace('-', " "));
            Some(format!("<kbd>{}</kbd>", escape_html(&label)))
        };
        let keys: Vec<_> = names.split('+').map(key).collect::<Option<_>>()?;
        Some((keys.join("+"), length))
    }

    /// Translates `^^text^^`, which MkDocs underlines.
    fn underline(&self, at: &InlinePosition<'_>) -> InlineMatch {
        (!at.previous.is_alphanumeric()).then(|| self.critic_markup(at.lookahead))?
    }

    /// Translates the CriticMarkup or the `^^underline^^` that `text` starts with.
    pub(super) fn critic_markup(&self, text: &str) -> InlineMatch {
        /// Each pair of delimiters, and the HTML tags that replace them.
        const MARKUP: [(&str, &str, &str, &str); 6] = [
            ("{++", "++}", "<ins>", "</ins>"),
            ("{--", "--}", "<del>", "</del>"),
            ("{==", "==}", "<mark>", "</mark>"),
            ("{>>", "<<}", "<small>", "</small>"),
            ("{~~", "~~}", "<del>", "</ins>"),
            ("^^", "^^", "<ins>", "</ins>"),
        ];
        if !self.capabilities.critic_markup {
            return None;
        }
        MARKUP.iter().find_map(|(open, close, start_tag, end_tag)| {
            let (inside, length) = delimited(text, open, close)?;
            let inside = inside.replacen("~>", "</del><ins>", 1);
            Some((format!("{start_tag}{inside}{end_tag}"), length))
        })
    }

    /// Wraps a word in `<abbr>`, if the page defines it as an abbreviation.
    fn abbreviation(&self, at: &InlinePosition<'_>) -> InlineMatch {
        if self.abbreviations.is_empty() || at.is_in_markup || !" (*".contains(at.previous) {
            return None;
        }
        let word = at.lookahead.split(|c: char| !c.is_alphanumeric()).next()?;
        // A pipe would end a table's cell.
        let meaning = escape_html(self.abbreviations.get(word)?).replace('|', "&#124;");
        Some((format!("<abbr title=\"{meaning}\">{word}</abbr>"), word.len()))
    }
}

/// Whether a space may follow `output`. At the start of a line, a link or bold text it may not, nor
/// after another space.
fn allows_space(output: &str) -> bool {
    !matches!(output.trim_start(), "" | "**" | "__") && !output.ends_with(['[', ' '])
}

/// Copies `$formula$`.
fn dollar_formula(at: &InlinePosition<'_>) -> InlineMatch {
    let (formula, length) = delimited(at.lookahead, "$", "$")?;
    let is_formula = !at.previous.is_alphanumeric()
        && !formula.starts_with([' ', '{'])
        && !formula.ends_with(' ');
    is_formula.then(|| (at.rest[..length].to_owned(), length))
}

fn is_shortcode_byte(byte: u8) -> bool {
    byte.is_ascii_lowercase() || byte.is_ascii_digit() || b"_+-".contains(&byte)
}

/// Whether `text` has a colon that could start an emoji's shortcode.
fn may_have_emoji(text: &str) -> bool {
    let bytes = text.as_bytes();
    memchr::memchr_iter(b':', bytes).any(|colon| {
        let follows_word = bytes[..colon].last().is_some_and(u8::is_ascii_alphanumeric);
        !follows_word && bytes.get(colon + 1).copied().is_some_and(is_shortcode_byte)
    })
}

/// Splits `*[HTML]: Hypertext Markup Language` into the abbreviation and its meaning.
pub(super) fn abbreviation_definition(line: &str) -> Option<(&str, &str)> {
    let (short, long) = line.strip_prefix("*[")?.split_once("]:")?;
    // `*[a link]: in italics*` defines nothing.
    (!short.contains(']') && !long.trim().ends_with('*')).then_some((short, long.trim()))
}

pub(super) fn may_define_abbreviation(text: &str) -> bool {
    let defines_one = |line: &str| {
        line.find("*[").and_then(|start| abbreviation_definition(&line[start..])).is_some()
    };
    lines_with(text, "*[").any(defines_one)
}

/// If `text` starts with `open`, the text from there to the next `close`, and the length of all three.
pub(super) fn delimited<'a>(text: &'a str, open: &str, close: &str) -> Option<(&'a str, usize)> {
    let (inside, _) = text.strip_prefix(open)?.split_once(close)?;
    Some((inside, open.len() + inside.len() + close.len()))
}

pub(super) fn escape_html(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;")
}

pub(super) fn capitalized(text: &str) -> String {
    let mut characters = text.chars();
    characters.next().into_iter().flat_map(char::to_uppercase).chain(characters).collect()
}
