//! What stands within a line, outside its code.

use super::Translator;
use super::line::Line;
use super::tag::{self, Family, Tag};
use crate::markdown::is_plain_id;
use crate::tool::Components;

/// No piece of inline syntax is longer.
const REACH: usize = 512;
const ICON_SETS: [&str; 5] = ["material-", "octicons-", "fontawesome-", "simple-", "lucide-"];
/// CriticMarkup, and the caret's underline.
const PAIRS: [(&str, &str, &str, &str); 6] = [
    ("{++", "++}", "<ins>", "</ins>"),
    ("{--", "--}", "<del>", "</del>"),
    ("{==", "==}", "<mark>", "</mark>"),
    ("{>>", "<<}", "<small>", "</small>"),
    ("{~~", "~~}", "<del>", "</ins>"),
    ("^^", "^^", "<ins>", "</ins>"),
];

/// What a piece of a line becomes, and its length.
pub(super) type Piece = Option<(String, usize)>;

/// Reads `*[HTML]: Hypertext Markup Language`.
pub(super) fn abbreviation(line: &str) -> Option<(&str, &str)> {
    line.strip_prefix("*[")?
        .split_once("]:")
        .map(|(short, long)| (short, long.trim()))
        .filter(|(short, long)| !short.contains(']') && !long.ends_with('*'))
}

impl Translator<'_> {
    pub(super) fn inline(&mut self, line: &Line) -> String {
        let (text, mut done) = (&line.text, String::with_capacity(line.text.len()));
        // Up to here, the line is inside an HTML tag or a link's address.
        let (mut at, mut markup_end) = (0, 0);
        if let Some(marks) = self.open_span.take() {
            at = text.find(&marks).map_or(text.len(), |start| start + marks.len());
            done += &text[..at];
            self.open_span = Some(marks).filter(|marks| !text.contains(marks));
        }
        while let Some(next) = text[at..].chars().next() {
            let (rest, before) = (&text[at..], text[..at].chars().next_back().unwrap_or(' '));
            let near = &rest[..rest.floor_char_boundary(REACH)];
            let kept = |length: usize| Some((rest[..length].to_owned(), length));
            let piece = match next {
                '\\' if rest.starts_with("\\{{#") => Some(("{{#".to_owned(), 4)),
                // `file\(s\)` has no formula.
                '\\' => (!before.is_ascii_alphanumeric())
                    .then(|| self.inline_formula(near))
                    .flatten()
                    .or_else(|| kept(rest.ceil_char_boundary(2.min(rest.len())))),
                '`' => self.code_span(rest),
                '$' if !before.is_alphanumeric() => near[1..]
                    .split_once('$')
                    .filter(|(maths, _)| !maths.starts_with([' ', '{']) && !maths.ends_with(' '))
                    .and_then(|(maths, _)| kept(maths.len() + 2)),
                '{' | '<' if self.may_read(near.len()) => self
                    .tag(line, rest)
                    .or_else(|| self.braces(line, near, before, rest.trim_end().len())),
                ':' if at >= markup_end
                    && !before.is_alphanumeric()
                    && !done.ends_with(['/', '=', '"', ':']) =>
                {
                    self.emoji(line, near)
                }
                '+' if self.capabilities.keyboard_keys && !before.is_alphanumeric() => keys(near),
                '^' if self.capabilities.critic_markup && !before.is_alphanumeric() => paired(near),
                _ if at >= markup_end
                    && !self.abbreviations.is_empty()
                    && " (*".contains(before) =>
                {
                    self.abbreviated(near)
                }
                _ => None,
            };
            if piece.is_none() && (next == '<' || next == '(' && before == ']') {
                markup_end = at + near.find(if next == '<' { '>' } else { ')' }).unwrap_or(0);
            }
            match piece {
                Some((piece, length)) => {
                    // What is dropped at the start of a link, of emphasis or of a line takes its space along.
                    let is_first = piece.is_empty()
                        && (done.trim_start().is_empty()
                            || done.ends_with(['[', ' '])
                            || ["**", "__"].iter().any(|mark| done.trim_start() == *mark));
                    done += &piece;
                    at += length + usize::from(is_first && rest[length..].starts_with(' '));
                }
                None => {
                    done.push(next);
                    at += next.len_utf8();
                }
            }
        }
        done
    }

    fn code_span(&mut self, rest: &str) -> Piece {
        let marks = &rest[..rest.len() - rest.trim_start_matches('`').len()];
        let end =
            self.may_read(rest.len().min(REACH)).then(|| rest[marks.len()..].find(marks)).flatten();
        let _ = self.may_read(end.unwrap_or(rest.len()));
        self.open_span = end.is_none().then(|| marks.to_owned());
        let span = &rest[..end.map_or(rest.len(), |end| end + 2 * marks.len())];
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

    fn tag(&mut self, line: &Line, rest: &str) -> Piece {
        let Some(tag) = Tag::at(rest) else {
            let _ = self.may_read(rest.len().min(tag::MAX_BYTES));
            return None;
        };
        let link =
            |text: &str, address: &str| format!("[{}](<{address}>)", text.replace(['[', ']'], ""));
        let piece = match (tag.family, tag.name) {
            (Family::Element, _) => {
                return self.element(line, &tag).map(|piece| (piece, tag.length));
            }
            (Family::Liquid, "raw") => {
                self.is_raw = !tag.is_end;
                String::new()
            }
            _ if self.is_raw => return None,
            (Family::Liquid, "comment") if rest.contains("endcomment") && !tag.is_end => {
                let end = rest.find("endcomment")?;
                return Some((String::new(), end + rest[end..].find("%}")? + 2));
            }
            (Family::Liquid, "link") => format!("/{}", tag.arguments.trim_start_matches('/')),
            (Family::Liquid, "post_url") => format!("/_posts/{}", tag.arguments),
            (
                Family::Liquid,
                "embed" | "content-ref" | "file" | "stepper" | "step" | "columns" | "column",
            ) => {
                let address = tag.get(&["url", "src"]).filter(|_| tag.name != "content-ref");
                address.map_or(String::new(), |address| {
                    link(
                        if tag.name == "file" {
                            address.rsplit('/').next().unwrap_or(address)
                        } else {
                            address
                        },
                        address,
                    )
                })
            }
            (Family::Hugo, "ref" | "relref") => tag.get(&["path", ""])?.replace(' ', "%20"),
            (Family::Hugo, "figure") if !tag.is_end => {
                let caption = tag.get(&["caption", "title"]).unwrap_or_default();
                format!(
                    "!{} {caption}",
                    link(tag.get(&["alt"]).unwrap_or(caption), tag.get(&["src"])?)
                )
            }
            _ => {
                self.cannot_render(line, &rest[..tag.length]);
                // Escaped, its `<` opens no HTML, which would hide it.
                rest[..tag.length].replace('<', "\\<")
            }
        };
        Some((piece, tag.length))
    }

    /// A component leaves its children, and an element loses its expressions.
    fn element(&mut self, line: &Line, tag: &Tag<'_>) -> Option<String> {
        if tag.is_component()
            && (self.has_components || self.capabilities.components == Components::Vue)
        {
            let parts = [tag.get(&["text", "title", "label"]), tag.get(&["description"])];
            let text = parts
                .into_iter()
                .flatten()
                .map(str::to_owned)
                .reduce(|title, more| format!("{title}: {more}"));
            if tag.is_empty && text.is_none() {
                self.warn(
                    line,
                    format!("talkwiki runs no components, so `<{} />` shows nothing", tag.name),
                    "write what it showed in Markdown",
                );
            }
            return Some(
                text.map_or(String::new(), |text| format!("<small>{}</small>", escaped(&text))),
            );
        }
        if !self.has_components
            || !tag.arguments.contains("={") && !tag.arguments.contains("className")
        {
            return None;
        }
        let plain = tag::attributes(tag.arguments).into_iter().filter_map(|(key, value)| {
            Some(format!(
                " {key}=\"{}\"",
                escaped(value.filter(|_| !key.is_empty() && key != "className")?)
            ))
        });
        Some(format!(
            "<{}{}>{}",
            tag.name,
            String::from_iter(plain),
            if tag.is_empty && tag.name != "img" {
                format!("</{}>", tag.name)
            } else {
                String::new()
            }
        ))
    }

    /// `left` is the length of the line from here.
    fn braces(&mut self, line: &Line, near: &str, before: char, left: usize) -> Piece {
        let between = |open: &str, close: &str| {
            near.strip_prefix(open)?
                .split_once(close)
                .map(|(inside, _)| (inside, open.len() + inside.len() + close.len()))
        };
        if let Some((inside, length)) = between("{{", "}}").filter(|_| !self.is_raw) {
            let (value, filter) = inside.split_once('|').unwrap_or((inside, ""));
            let path = value
                .trim()
                .strip_prefix(['"', '\''])
                .and_then(|path| path.strip_suffix(['"', '\'']))
                .filter(|_| filter.trim().ends_with("_url"));
            let known = path.map(|path| format!("/{}", path.trim_start_matches('/'))).or(matches!(
                value.trim(),
                "site.baseurl" | "site.url"
            )
            .then(String::new));
            if known.is_none() && (self.capabilities.preprocesses_pages || inside.starts_with('#'))
            {
                self.cannot_render(line, &near[..length]);
            }
            return Some((known.unwrap_or_else(|| near[..length].to_owned()), length));
        }
        if self.has_components {
            let text = [("{'", "'}"), ("{\"", "\"}"), ("{`", "`}")]
                .into_iter()
                .find_map(|(open, close)| between(open, close));
            let comment = between("{/*", "*/}").map(|(_, length)| ("", length));
            return comment.or(text).map(|(text, length)| (escaped(text), length));
        }
        if let Some(piece) = paired(near).filter(|_| self.capabilities.critic_markup) {
            return Some(piece);
        }
        let (inside, length) = between("{", "}")?;
        let list = tag::attributes(inside.trim_start_matches(':'));
        let is_attribute = |(key, value): &(&str, Option<&str>)| {
            key.starts_with(char::is_alphabetic)
                || value.is_some_and(|value| {
                    value
                        .strip_prefix(['.', '#'])
                        .is_some_and(|name| name.starts_with(char::is_alphabetic))
                })
        };
        let has_lists = self.capabilities.attribute_lists
            && (")]*_`:}".contains(before) || before == ' ' && length == left);
        if !(inside.starts_with(':') || has_lists) || !list.first().is_some_and(is_attribute) {
            return None;
        }
        let id = list.iter().find_map(|(key, value)| {
            if *key == "id" { *value } else { value.filter(|_| key.is_empty())?.strip_prefix('#') }
        });
        Some((
            id.filter(|id| is_plain_id(id))
                .map_or(String::new(), |id| format!("<a id=\"{id}\"></a>")),
            length,
        ))
    }

    fn emoji(&mut self, line: &Line, near: &str) -> Piece {
        let name = &near[1..=near[1..].find(|c: char| {
            !c.is_ascii_lowercase() && !c.is_ascii_digit() && !"_+-".contains(c)
        })?];
        let after = near[name.len() + 1..]
            .strip_prefix(':')
            .filter(|after| !name.is_empty() && !after.starts_with(char::is_alphanumeric))?;
        let is_icon = ICON_SETS.iter().any(|set| name.starts_with(set));
        let shown = if is_icon {
            Some("")
        } else {
            emojis::get_by_shortcode(name)
                .or_else(|| self.emoji_called(&name.replace('_', " ")))
                .map(emojis::Emoji::as_str)
        };
        if shown.is_none()
            && name.starts_with(char::is_alphabetic)
            && self.capabilities.unicode_emoji_names
        {
            self.cannot_render(line, &near[..name.len() + 2]);
        }
        let classes =
            after.find('}').filter(|_| is_icon && after.starts_with('{')).map_or(0, |end| end + 1);
        Some((shown?.to_owned(), name.len() + 2 + classes))
    }

    /// MkDocs knows them by their names in Unicode too.
    fn emoji_called(&mut self, name: &str) -> Option<&'static emojis::Emoji> {
        (self.capabilities.unicode_emoji_names && self.may_read(4 * REACH))
            .then(|| emojis::iter().find(|emoji| emoji.name() == name))?
    }

    fn abbreviated(&self, near: &str) -> Piece {
        let word = near.split(|c: char| !c.is_alphanumeric()).next()?;
        Some((
            format!(
                "<abbr title=\"{}\">{word}</abbr>",
                escaped(self.abbreviations.get(word)?).replace('|', "&#124;")
            ),
            word.len(),
        ))
    }
}

/// `++ctrl+alt+del++`.
fn keys(near: &str) -> Piece {
    let (inside, _) = near.strip_prefix("++")?.split_once("++")?;
    let key = |name: &str| {
        let name = name
            .strip_prefix('"')
            .and_then(|name| name.strip_suffix('"'))
            .or(Some(name).filter(|name| name.chars().all(|c| c.is_alphanumeric() || c == '-')))?;
        let mut letters = name.chars();
        Some(format!(
            "<kbd>{}</kbd>",
            escaped(&format!(
                "{}{}",
                letters.next()?.to_uppercase(),
                letters.as_str().replace('-', " ")
            ))
        ))
    };
    Some((inside.split('+').map(key).collect::<Option<Vec<_>>>()?.join("+"), inside.len() + 4))
}

fn paired(near: &str) -> Piece {
    PAIRS.iter().find_map(|(open, close, start, end)| {
        let (inside, _) = near.strip_prefix(open)?.split_once(close)?;
        Some((
            format!("{start}{}{end}", inside.replacen("~>", "</del><ins>", 1)),
            open.len() + inside.len() + close.len(),
        ))
    })
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;")
}
