//! Writes each [`Meaning`] of a tag as one of the theme's components, as a callout or as Markdown.
//!
//! Each takes the arguments that it has a place for. The others stay in sight above the body, if
//! they are words or links.

use super::Translator;
use super::arguments::{Arguments, separate_words};
use super::components::{Component, escape, foreign_arguments, link_markdown};
use super::containers::{CalloutHead, Fold};
use super::fences::{FenceMarker, fenced};
use super::line::{Line, without_common_indent};
use super::tag::{self, Tag, TagSyntax};
use super::vocabulary::Meaning;
use crate::markdown::{Link, is_callout_name, is_plain_id};

const TITLE: &[&str] = &["title", "label", "header", "heading", "summary", "name", ""];
const HREF: &[&str] = &["href", "link", "url", "to"];
const IMAGE: &[&str] = &["image", "img", "src"];

/// A tag, with the lines between it and its closing tag.
pub(super) struct TagBlock<'a> {
    pub opening: &'a Line,
    pub tag: &'a Tag<'a>,
    pub arguments: Arguments,
    /// The lines as they were typed.
    pub body: Vec<Line>,
    pub depth: usize,
}

impl TagBlock<'_> {
    /// Takes the title, as Markdown. That of an element is text, in which only code spans count.
    fn take_title(&mut self, keys: &[&str]) -> String {
        let title = self.arguments.take(keys).unwrap_or_default();
        let title = Vec::from_iter(title.split_whitespace()).join(" ");
        if self.tag.syntax != TagSyntax::Element {
            return title;
        }
        if title.matches('`').count() % 2 == 1 {
            return escape(&title);
        }
        let parts = title.split('`').enumerate().map(|(index, part)| match index % 2 {
            0 => part.replace('\\', "\\\\").replace('<', "\\<").replace('{', "\\{"),
            _ => part.to_owned(),
        });
        Vec::from_iter(parts).join("`")
    }
}

impl Translator<'_> {
    pub(super) fn write(&mut self, meaning: Meaning, mut block: TagBlock<'_>) -> Vec<Line> {
        let opening = block.opening;
        if let Some(name) = block.arguments.unread.take().filter(|_| meaning != Meaning::TabGroup) {
            self.note_unread(opening, block.tag, &name);
        }
        match meaning {
            Meaning::NamedCallout => {
                let kind = block.tag.name.to_ascii_lowercase();
                self.titled_callout(&kind, Fold::Fixed, block)
            }
            Meaning::Callout(default) => {
                let kind = block.arguments.take(&["type", "style", "variant", "color", ""]);
                let kind =
                    kind.map(|kind| kind.to_lowercase()).filter(|kind| is_callout_name(kind));
                self.titled_callout(kind.as_deref().unwrap_or(default), Fold::Fixed, block)
            }
            Meaning::Details => self.details(block),
            Meaning::TabGroup => self.tab_group(block),
            Meaning::Tab => self.tab(block),
            Meaning::CodeGroup => {
                let body = self.body(block);
                self.code_group(opening, &body)
            }
            Meaning::Cards => {
                let body = self.body(block);
                // A grid would make a cell of every paragraph.
                match body.iter().find(|line| !line.is_blank()) {
                    Some(first) if first.text.starts_with("> [!card|") => {
                        self.component(opening, Component::new("cards", Vec::new(), body))
                    }
                    _ => body,
                }
            }
            Meaning::Card => {
                let description = &["description", "subtitle"];
                let mut args = block.arguments.take_renamed(&[TITLE, HREF, description, IMAGE]);
                // The theme has no set of icons, and can show only an emoji.
                let emoji = block.arguments.take(&["icon"]).filter(|icon| !icon.is_ascii());
                args.extend(emoji.map(|emoji| ("icon".to_owned(), emoji)));
                self.built_in("card", args, block)
            }
            Meaning::Hero => {
                let args = block.arguments.take_renamed(&[TITLE, &["tagline", "subtitle"], IMAGE]);
                self.built_in("hero", args, block)
            }
            Meaning::Steps => self.built_in("steps", Vec::new(), block),
            Meaning::Step => self.titled_item("1. ", "**", block),
            Meaning::TreeEntry => self.titled_item("- ", "", block),
            Meaning::Field => self.field(block),
            Meaning::Badge => self.badge(block),
            Meaning::Figure => {
                let caption = block.arguments.take(&["caption"]);
                let caption = caption.map(|text| opening.with_text(text.replace('\n', " ")));
                let mut lines = self.body(block);
                lines.extend(caption.iter().flat_map(|caption| self.caption(caption)));
                lines
            }
            Meaning::Update => {
                let heading = opening.with_text(format!("## {}", block.take_title(TITLE)));
                [self.blocks(&[heading], block.depth), self.body(block)].concat()
            }
            Meaning::Link => self.link(block),
            Meaning::Youtube => {
                let id = block.arguments.take(&["id", "video_id", "videoid", ""]);
                let address = id.map(|id| match id.contains("://") {
                    true => id,
                    false => format!("https://www.youtube.com/watch?v={id}"),
                });
                block.arguments.pairs.extend(address.map(|address| ("href".to_owned(), address)));
                self.unknown(block)
            }
            Meaning::Code => self.code_block(block),
            Meaning::Highlight => {
                fenced(opening, &block.tag.arguments.replace('"', ""), self.code(&block.body, ""))
            }
            Meaning::Mermaid => {
                let diagram = block.arguments.take(&["chart", "value"]);
                fenced(
                    opening,
                    "mermaid",
                    diagram.map_or(block.body, |text| lines_of(opening, &text)),
                )
            }
            Meaning::Snippet => match block.arguments.take(&["file"]) {
                Some(file) => self.partial(
                    opening,
                    &format!("@/snippets/{file}"),
                    block.arguments,
                    block.depth,
                ),
                None => self.unknown(block),
            },
            Meaning::Layout => self.body(block),
            Meaning::Comment => Vec::new(),
            Meaning::Icon | Meaning::Unknown => self.unknown(block),
        }
    }

    /// The translated body, below the arguments that are left and are words or links.
    fn body(&mut self, block: TagBlock<'_>) -> Vec<Line> {
        let shown = foreign_arguments(&block.arguments.pairs);
        let paragraph = (!shown.is_empty()).then(|| [shown.join(" · "), String::new()]);
        let above = paragraph.into_iter().flatten().map(|text| block.opening.with_text(text));
        above.chain(self.blocks(&block.body, block.depth)).collect()
    }

    fn built_in(
        &mut self,
        name: &str,
        args: Vec<(String, String)>,
        block: TagBlock<'_>,
    ) -> Vec<Line> {
        let opening = block.opening;
        let body = self.body(block);
        self.component(opening, Component::new(name, args, body))
    }

    /// A component that only the wiki's own theme may know. `<PriceTable>` is its `price-table`.
    fn unknown(&mut self, block: TagBlock<'_>) -> Vec<Line> {
        let name = separate_words(block.tag.name, '-');
        let body = self.blocks(&block.body, block.depth);
        let component = Component::new(&name, block.arguments.pairs, body);
        self.component(block.opening, Component { is_foreign: true, ..component })
    }

    fn titled_callout(&mut self, kind: &str, fold: Fold, mut block: TagBlock<'_>) -> Vec<Line> {
        let (opening, title) = (block.opening, block.take_title(TITLE));
        let component = Component::new(kind, Vec::new(), self.body(block));
        self.component(opening, Component { title: &title, fold, ..component })
    }

    fn details(&mut self, mut block: TagBlock<'_>) -> Vec<Line> {
        let arguments = &mut block.arguments;
        let open = arguments.take(&["open", "default_open", "expanded"]);
        let fold = if open.as_deref() == Some("true") { Fold::Open } else { Fold::Closed };
        // These name the buttons of a prompt, whose description is its title.
        arguments.take(&["actions"]);
        let title = arguments.take(TITLE).or_else(|| arguments.take(&["description"]));
        // Mintlify gives an accordion an anchor, and a heading with the same words needs it more.
        let has_anchor =
            block.tag.name == "Accordion" && self.charge_scan(self.source.text().len() / 16);
        let anchored = title
            .as_ref()
            .filter(|title| has_anchor && !self.source.text().contains(&format!("# {title}")));
        let anchor = anchored.and_then(|title| self.anchor(block.opening, crate::anchor(title)));
        block.arguments.pairs.extend(title.map(|title| ("title".to_owned(), title)));
        anchor.into_iter().chain(self.titled_callout("details", fold, block)).collect()
    }

    /// A place for links to `id`, unless the page has one already.
    fn anchor(&mut self, line: &Line, id: String) -> Option<Line> {
        let html = format!("<div id=\"{id}\"></div>");
        (is_plain_id(&id) && self.anchors.insert(id)).then(|| line.with_text(html))
    }

    fn tab_group(&mut self, block: TagBlock<'_>) -> Vec<Line> {
        // Docusaurus may list the labels here, as `values={[{label: "A", value: "a"}]}`.
        let listed = |wanted: &'static str| {
            let pairs = block.arguments.pairs.iter().filter(move |(key, _)| key == wanted);
            pairs.map(|(_, text)| text.clone())
        };
        let labels = listed("values_value").zip(listed("values_label")).collect();
        let outer_labels = std::mem::replace(&mut self.tab_labels, labels);
        let body = self.blocks(&block.body, block.depth);
        self.tab_labels = outer_labels;
        self.callout(block.opening, &CalloutHead::TAB_GROUP, body)
    }

    fn tab(&mut self, mut block: TagBlock<'_>) -> Vec<Line> {
        if let Some(value) = block.arguments.take(&["value"]) {
            let label = self.tab_labels.get(&value).cloned().unwrap_or(value);
            block.arguments.pairs.push((String::new(), label));
        }
        let (opening, title) = (block.opening, block.take_title(TITLE));
        block.arguments.take(&[""]);
        let body = self.body(block);
        self.callout(opening, &CalloutHead::tab(&title), body)
    }

    /// A list item that opens with the title, between two of `emphasis`.
    fn titled_item(&mut self, marker: &str, emphasis: &str, mut block: TagBlock<'_>) -> Vec<Line> {
        let opening = block.opening;
        let title = self.inline(&opening.with_text(block.take_title(TITLE)));
        let title =
            (!title.is_empty()).then(|| [format!("{emphasis}{title}{emphasis}"), String::new()]);
        let title = title.into_iter().flatten().map(|text| opening.with_text(text));
        let mut lines = title.chain(self.body(block)).skip_while(Line::is_blank);
        let first = lines.next().unwrap_or_else(|| opening.with_text("")).prefixed(marker);
        let indentation = " ".repeat(marker.len());
        [first].into_iter().chain(lines.map(|line| line.prefixed(&indentation))).collect()
    }

    fn field(&mut self, mut block: TagBlock<'_>) -> Vec<Line> {
        let name = &["name", "path", "query", "body", "header"];
        let rows: [&[&str]; 5] = [name, &["type"], &["default"], &["required"], &["deprecated"]];
        let args = block.arguments.take_renamed(&rows);
        // This is the anchor that Mintlify gives a field.
        let id = args.first().map(|(_, name)| format!("param-{}", separate_words(name, '-')));
        let anchor = id.and_then(|id| self.anchor(block.opening, id));
        anchor.into_iter().chain(self.built_in("field", args, block)).collect()
    }

    fn badge(&mut self, mut block: TagBlock<'_>) -> Vec<Line> {
        let mut args = block.arguments.take_renamed(&[&["text", "content", "title", "label", ""]]);
        let color = match block.arguments.take(&["color", "variant", "type"]).as_deref() {
            Some("green" | "success" | "tip") => "green",
            Some("amber" | "caution" | "orange" | "warning" | "yellow") => "amber",
            Some("danger" | "error" | "red") => "red",
            Some("purple") => "purple",
            Some("gray" | "neutral") => "neutral",
            _ => "blue",
        };
        args.push(("color".to_owned(), color.to_owned()));
        self.built_in("badge", args, block)
    }

    /// A link around a body of one paragraph.
    fn link(&mut self, mut block: TagBlock<'_>) -> Vec<Line> {
        let texts = Vec::from_iter(block.body.iter().map(Line::content));
        let text = texts.join("\n");
        let is_phrase =
            !text.trim().is_empty() && !text.trim().contains("\n\n") && !text.contains("](");
        let Some(address) = is_phrase.then(|| block.arguments.take(HREF)).flatten() else {
            return self.unknown(block);
        };
        let label = self.inline(&block.opening.with_text(text.trim().replace('\n', " ")));
        let link = match label.trim() {
            "" => link_markdown(&Link::to_address(&address, false, 0..0), None),
            label => format!("[{label}](<{}>)", escape(&address)),
        };
        block.body.clear();
        let link = block.opening.with_text(link);
        self.body(block).into_iter().chain([link]).collect()
    }

    /// Code that is given as an argument or as the body, or a fence in the body that gets a title.
    fn code_block(&mut self, mut block: TagBlock<'_>) -> Vec<Line> {
        let opening = block.opening;
        let title = block.arguments.take(&["title", "filename"]).unwrap_or_default();
        let numbers = block.arguments.take(&["line_numbers", "show_line_numbers"]);
        let numbers = if numbers.as_deref() == Some("true") { " linenums" } else { "" };
        let options = format!(" title=\"{}\"{numbers}", title.replace(['`', '"', '\n'], ""));

        let is_fence = |line: &Line| FenceMarker::opening(line.content()).is_some();
        if block.tag.syntax == TagSyntax::Liquid || block.body.iter().any(is_fence) {
            let mut body = self.blocks(&block.body, block.depth);
            if let Some(fence) = body.iter_mut().find(|line| is_fence(line)) {
                let language = if fence.text.ends_with(['`', '~']) { "text" } else { "" };
                fence.text.extend([language, &options]);
            }
            return body;
        }
        let body = Vec::from_iter(block.body.iter().map(|line| line.text.as_str())).join("\n");
        let code = block.arguments.take(&["code"]).or_else(|| {
            let expression = tag::expression(body.trim())?;
            let code = self.evaluate_text(opening, expression);
            if code.is_none() {
                self.warn_unsupported(opening, body.trim().lines().next().unwrap_or_default());
            }
            code
        });
        let language = block.arguments.take(&["lang", "language"]).filter(|name| is_plain_id(name));
        let info = language.unwrap_or_else(|| "text".to_owned()) + &options;
        fenced(opening, &info, lines_of(opening, &code.unwrap_or(body)))
    }

    /// A paragraph of small text.
    pub(super) fn caption(&mut self, text: &Line) -> [Line; 3] {
        let caption = format!("<small>{}</small>", self.inline(&text.trimmed()));
        ["", &caption, ""].map(|line| text.with_text(line))
    }
}

/// The lines of `text` without the blank ones around it and its indentation.
fn lines_of(opening: &Line, text: &str) -> Vec<Line> {
    let lines = text.trim_end().lines().map(|line| opening.with_text(line));
    without_common_indent(&Vec::from_iter(lines.skip_while(Line::is_blank)))
}
