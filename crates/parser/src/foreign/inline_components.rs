//! Translates a component that stands in a sentence. Its children stay where they are, inside a link
//! if it has one, and the words of its arguments follow in small print.

use super::Translator;
use super::components::{escape, foreign_arguments};
use super::line::Line;
use super::tag::{self, Tag};
use super::vocabulary::Meaning;

impl Translator<'_> {
    /// The Markdown that replaces `tag`. `after` is the rest of its line.
    pub(super) fn inline_component(&mut self, line: &Line, tag: &Tag<'_>, after: &str) -> String {
        if tag.is_closing {
            let open = self.open_components.pop_if(|(name, _)| name == tag.name);
            return open.map(|(_, end)| end).unwrap_or_default();
        }
        let mut arguments = self.arguments(line, tag);
        if let Some(name) = arguments.unread.take() {
            self.note_unread(line, tag, &name);
        }
        if let Some(path) = self.partial_path(tag.name) {
            // The file may have components of its own, which must not close those of this line.
            let open = std::mem::take(&mut self.open_components);
            let lines = self.partial(line, &path, arguments, 0);
            self.open_components = open;
            return Vec::from_iter(lines.iter().map(Line::content)).join(" ").trim().to_owned();
        }
        let meaning = Meaning::of(tag);
        if meaning == Meaning::Icon {
            let label = arguments.take(&["label"]).map(|label| escape(&label));
            // In a table, these two are the cell's whole answer.
            let sign = match arguments.take(&["icon", "name"]).as_deref() {
                Some("check" | "circle-check" | "approve-check") => "✓",
                Some("x" | "xmark" | "circle-xmark" | "close") => "✗",
                _ => "",
            };
            return label.unwrap_or_else(|| sign.to_owned());
        }

        let searched = &after[..after.floor_char_boundary(tag::MAX_BYTES)];
        let may_search = !tag.is_self_closing && self.charge_scan(searched.len());
        let children =
            may_search.then(|| searched.split_once(&format!("</{}>", tag.name))).flatten();
        let children =
            children.map(|(children, _)| children.trim()).filter(|text| !text.is_empty());
        let address = arguments.take(&["href", "to", "link", "url"]);
        let title = match (children, &address) {
            (None, Some(address)) => {
                let title = arguments.take(&["title", "text", "label", "name"]);
                Some(format!(
                    "[{}](<{}>)",
                    escape(title.as_ref().unwrap_or(address)),
                    escape(address)
                ))
            }
            _ => None,
        };
        arguments.pairs.retain(|(_, value)| Some(value.as_str()) != children);
        let words = foreign_arguments(&arguments.pairs).join(": ");

        let Some(children) = children else {
            let small = (!words.is_empty()).then(|| format!("<small>{words}</small>"));
            let shown = Vec::from_iter(title.into_iter().chain(small)).join(" ");
            if shown.is_empty() && tag.is_self_closing {
                let message =
                    format!("talkwiki runs no components, so `<{} />` shows nothing", tag.name);
                self.warn(line, message, "write what it showed in Markdown");
            }
            let space = if shown.is_empty() || tag.is_self_closing { "" } else { " " };
            return shown + space;
        };
        let (start, mut end) = match address.as_deref().map(escape) {
            // One link cannot be inside another.
            Some(address) if children.contains("](") => ("", format!(" [{address}](<{address}>)")),
            Some(address) => ("[", format!("](<{address}>)")),
            None if meaning == Meaning::Badge => ("<small>", "</small>".to_owned()),
            None => ("", String::new()),
        };
        if !words.is_empty() {
            end += &format!(" <small>({words})</small>");
        }
        self.open_components.push((tag.name.to_owned(), end));
        start.to_owned()
    }
}
