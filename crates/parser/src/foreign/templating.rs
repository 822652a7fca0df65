//! Translates the inline syntax that starts with `{` or `<`: Liquid tags, Hugo shortcodes, template
//! variables, components, MDX expressions and attribute lists.
//!
//! Nothing is run. What has a fixed meaning is replaced, and the rest stays as text, with a warning.

use super::inline::{delimited, escape_html};
use super::line::Line;
use super::rules::{InlineMatch, InlinePosition, InlineRule, Trigger};
use super::tag::{self, Tag, TagSyntax};
use super::{Translator, javascript};
use crate::markdown::is_plain_id;
use crate::tool::Components;

pub(super) const TAG_OR_BRACES: InlineRule = InlineRule {
    first_characters: &['{', '<'],
    triggers: &[Trigger::Text("{%"), Trigger::Text("{{"), Trigger::Text("{:")],
    apply: |translator, at| translator.tag_or_braces(at),
};

impl Translator<'_> {
    fn tag_or_braces(&mut self, at: &InlinePosition<'_>) -> InlineMatch {
        if !self.charge_scan(at.lookahead.len()) {
            return None;
        }
        if let Some(matched) = self.tag(at.line, at.rest).or_else(|| self.template_variable(at)) {
            return Some(matched);
        }
        if self.is_mdx {
            return self.mdx_expression(at);
        }
        self.critic_markup(at.lookahead).or_else(|| self.attribute_list(at))
    }

    /// Translates the tag, shortcode or element that `rest` starts with.
    fn tag(&mut self, line: &Line, rest: &str) -> InlineMatch {
        use TagSyntax::{Element, Hugo, Liquid};
        let Some(tag) = Tag::at(rest) else {
            self.charge_scan(rest.len().min(tag::MAX_BYTES));
            return None;
        };
        let replacement = match (tag.syntax, tag.name) {
            (Element, _) => self.element(line, &tag, &rest[tag.length..])?,
            (Liquid, "raw") => {
                self.is_in_liquid_raw = !tag.is_closing;
                String::new()
            }
            _ if self.is_in_liquid_raw => return None,
            (Liquid, "comment") if rest.contains("endcomment") && !tag.is_closing => {
                let closing_name = rest.find("endcomment")?;
                let end = closing_name + rest[closing_name..].find("%}")? + "%}".len();
                return Some((String::new(), end));
            }
            (Liquid, "link") => format!("/{}", tag.arguments.trim_start_matches('/')),
            (Liquid, "post_url") => format!("/_posts/{}", tag.arguments),
            // GitBook's `content-ref` has an ordinary link inside it.
            (Liquid, "content-ref") => String::new(),
            (Liquid, "embed" | "file" | "stepper" | "step" | "columns" | "column") => {
                match tag.attribute(&["url", "src"]) {
                    Some(path) if tag.name == "file" => {
                        markdown_link(path.rsplit('/').next()?, path)
                    }
                    Some(address) => markdown_link(address, address),
                    None => String::new(),
                }
            }
            (Hugo, "ref" | "relref") => tag.attribute(&["path", ""])?.replace(' ', "%20"),
            (Hugo, "figure") if !tag.is_closing => {
                let caption = tag.attribute(&["caption", "title"]).unwrap_or_default();
                let alt = tag.attribute(&["alt"]).unwrap_or(caption);
                format!("!{} {caption}", markdown_link(alt, tag.attribute(&["src"])?))
            }
            _ => {
                self.warn_unsupported(line, &rest[..tag.length]);
                // An unescaped `<` would open HTML, which would hide the tag's text.
                rest[..tag.length].replace('<', "\\<")
            }
        };
        Some((replacement, tag.length))
    }

    /// Translates the tag of a component, or of an HTML element that has JSX attributes. `after` is
    /// the rest of its line.
    fn element(&mut self, line: &Line, tag: &Tag<'_>, after: &str) -> Option<String> {
        if self.has_components() && tag.is_component() {
            return Some(self.inline_component(line, tag, after));
        }
        // This holds the content of a Vue component's slot.
        if self.capabilities.components == Components::Vue && tag.name == "template" {
            return Some(String::new());
        }
        let has_jsx_attributes =
            tag.arguments.contains("={") || tag.arguments.contains("className");
        (self.is_mdx && has_jsx_attributes).then(|| self.without_jsx_attributes(line, tag))
    }

    /// Writes a JSX element's tag as HTML, without `className` and the expressions that are not text.
    fn without_jsx_attributes(&mut self, line: &Line, tag: &Tag<'_>) -> String {
        let mut html = format!("<{}", tag.name);
        for (key, typed) in tag::typed_attributes(tag.arguments) {
            let value = match tag::expression(typed) {
                _ if matches!(key, "" | "className") => continue,
                Some(expression) => {
                    self.evaluate_text(line, expression).map(|text| escape_html(&text))
                }
                None => Some(tag::unquoted(typed).replace('"', "&quot;")),
            };
            match value {
                Some(value) => html += &format!(" {key}=\"{}\"", value.replace('\n', " ")),
                None if matches!(key, "href" | "src") => self.note_unread(line, tag, key),
                None => {}
            }
        }
        html.push('>');
        if tag.is_self_closing && !matches!(tag.name, "br" | "hr" | "img" | "input" | "source") {
            html += &format!("</{}>", tag.name);
        }
        html
    }

    /// Drops the comment `{/* … */}`, and replaces `{"text"}` or `{constant}` by its text.
    fn mdx_expression(&mut self, at: &InlinePosition<'_>) -> InlineMatch {
        let comment = &at.rest[..at.rest.floor_char_boundary(tag::MAX_BYTES)];
        if let Some((_, length)) = delimited(comment, "{/*", "*/}") {
            return Some((String::new(), length));
        }
        let inside = at.lookahead.strip_prefix('{')?.trim_start();
        let (text, rest) = match javascript::string(inside) {
            Some((text, rest)) => (text, rest.trim_start().strip_prefix('}')?),
            None => {
                let (name, rest) = inside.split_once('}')?;
                let [(_, text)] = self.constant(at.line, name.trim())?.try_into().ok()?;
                (text, rest)
            }
        };
        Some((escape_html(&text).replace('\n', " "), at.lookahead.len() - rest.len()))
    }

    /// Translates `{{ site.baseurl }}` and `{{ "/path" | relative_url }}`, and copies other variables.
    fn template_variable(&mut self, at: &InlinePosition<'_>) -> InlineMatch {
        let (inside, length) =
            delimited(at.lookahead, "{{", "}}").filter(|_| !self.is_in_liquid_raw)?;
        let (value, filter) = inside.split_once('|').unwrap_or((inside, ""));
        let quoted =
            value.trim().strip_prefix(['"', '\'']).and_then(|rest| rest.strip_suffix(['"', '\'']));
        let replacement = match quoted {
            Some(path) if filter.trim().ends_with("_url") => {
                format!("/{}", path.trim_start_matches('/'))
            }
            _ if matches!(value.trim(), "site.baseurl" | "site.url") => String::new(),
            _ => {
                let typed = &at.lookahead[..length];
                if self.capabilities.preprocesses_pages || inside.starts_with('#') {
                    self.warn_unsupported(at.line, typed);
                }
                typed.to_owned()
            }
        };
        Some((replacement, length))
    }

    /// Drops an attribute list such as `{: .class #id }`, and keeps its id as an anchor.
    fn attribute_list(&self, at: &InlinePosition<'_>) -> InlineMatch {
        let (inside, length) = delimited(at.lookahead, "{", "}")?;
        // Without kramdown's colon, a list counts only after an element or at the end of a line.
        let follows_element = ")]*_`:}".contains(at.previous);
        let ends_line = at.previous == ' ' && length == at.rest.trim_end().len();
        let may_be_list = inside.starts_with(':')
            || self.capabilities.attribute_lists && (follows_element || ends_line);
        if !may_be_list {
            return None;
        }
        let attributes = tag::attributes(inside.trim_start_matches(':'));
        let &(first_key, first_value) = attributes.first()?;
        let class_or_id = first_value.and_then(|value| value.strip_prefix(['.', '#']));
        let is_name = |name: &str| name.starts_with(char::is_alphabetic);
        if !is_name(first_key) && !class_or_id.is_some_and(is_name) {
            return None;
        }
        let id = attributes.iter().find_map(|&(key, value)| match key {
            "id" => value,
            "" => value?.strip_prefix('#'),
            _ => None,
        });
        let anchor = id.filter(|id| is_plain_id(id)).map(|id| format!("<a id=\"{id}\"></a>"));
        Some((anchor.unwrap_or_default(), length))
    }
}

fn markdown_link(text: &str, address: &str) -> String {
    format!("[{}](<{address}>)", text.replace(['[', ']'], ""))
}
