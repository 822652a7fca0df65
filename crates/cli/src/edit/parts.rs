//! An article as a form shows it: its title, summary and tags apart from its text.

use std::ops::Range;

use serde_json::Value;
use talkwiki_parser::{Code, Document, revise};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct ArticleParts {
    /// Empty if the page takes its title from the name of its file.
    pub title: String,
    pub summary: String,
    /// With commas between them.
    pub tags: String,
    /// All that follows the front matter and the title's heading.
    pub text: String,
}

/// An article, with the places of its parts.
struct Located {
    parts: ArticleParts,
    /// The line `# Title`, if the article opens with one.
    heading: Option<Range<usize>>,
    text_start: usize,
    document: Document,
}

impl ArticleParts {
    /// `None` if the front matter of `whole` has a fault, which fields could not show.
    pub fn of(whole: &str) -> Option<Self> {
        let Located { parts, document, .. } = Located::of(whole);
        document
            .diagnostics
            .iter()
            .all(|problem| problem.code != Code::FrontMatter)
            .then_some(parts)
    }

    /// `whole` with these parts. Whatever is the same as before keeps its bytes.
    pub fn written_into(&self, whole: &str) -> String {
        let Located { parts: old, heading, text_start, document } = Located::of(whole);
        let has_key = |key| !document.front_matter.line_of(&document.source, key).is_empty();
        let (title, summary) = (one_line(&self.title), one_line(&self.summary));
        let mut head = whole[..text_start].to_owned();
        if title != one_line(&old.title) {
            if let Some(line) = heading.clone() {
                head.replace_range(line, &title_heading(&title));
            }
            if heading.is_none() || has_key("title") {
                head = with_text_field(&head, "title", &title);
            }
        }
        if summary != one_line(&old.summary) {
            let is_description = has_key("description") && !has_key("summary");
            let key = if is_description { "description" } else { "summary" };
            head = with_text_field(&head, key, &summary);
        }
        let old_tags = &document.front_matter.tags;
        if tag_list(&self.tags, old_tags) != tag_list(&old.tags, old_tags) {
            let key = if has_key("tag") && !has_key("tags") { "tag" } else { "tags" };
            let tags = Some(tag_list(&self.tags, old_tags))
                .filter(|tags| !tags.is_empty())
                .map(Value::from);
            head = revise::with_field(&head, key, tags.as_ref());
        }
        head + &self.text
    }
}

/// The article `whole` with another title.
pub fn with_title(whole: &str, title: &str) -> String {
    ArticleParts { title: title.to_owned(), ..Located::of(whole).parts }.written_into(whole)
}

impl Located {
    fn of(whole: &str) -> Self {
        // A talk file keeps its comments, so its offsets are those of the whole text.
        let document = Document::parse("a.talk.md", whole.as_bytes());
        let fields = &document.front_matter;
        let line_at = |start: usize| {
            let rest = whole.get(start..).unwrap_or_default();
            start..start + rest.split_inclusive('\n').next().map_or(0, str::len)
        };
        let after_blank_lines = |start: usize| {
            let rest = whole.get(start..).unwrap_or_default();
            whole.len() - rest.trim_start_matches('\n').len()
        };
        let body = if fields.range.start == 0 { 0 } else { line_at(fields.range.end).end };
        let first_line = line_at(after_blank_lines(body));
        let in_heading = heading_text(&whole[first_line.clone()])
            .filter(|text| fields.title.as_ref().is_none_or(|title| title == text));
        let heading = in_heading.is_some().then(|| first_line.clone());
        let text_start =
            heading.as_ref().map_or(first_line.start, |line| after_blank_lines(line.end));
        let parts = ArticleParts {
            title: fields.title.clone().or(in_heading).unwrap_or_default(),
            summary: fields.summary.clone().unwrap_or_default(),
            tags: fields.tags.join(", "),
            text: whole[text_start..].to_owned(),
        };
        Self { parts, heading, text_start, document }
    }
}

/// The words of `line`, if it is a first-level heading that has nothing else to lose.
fn heading_text(line: &str) -> Option<String> {
    let is_plain = line.starts_with("# ")
        && !["%%", "<", "](", "[[", "{#"].iter().any(|mark| line.contains(mark));
    let document = is_plain.then(|| Document::parse("a.md", line.as_bytes()))?;
    let outline = document.article()?.outline();
    Some(outline.heading_text(outline.headings.first()?).to_owned()).filter(|text| !text.is_empty())
}

/// The line that shows `title` as a heading. An empty title has none.
fn title_heading(title: &str) -> String {
    let plain = format!("# {title}\n");
    match heading_text(&plain) {
        _ if title.is_empty() => String::new(),
        Some(text) if text == title => plain,
        _ => {
            let escaped = title
                .chars()
                .flat_map(|c| c.is_ascii_punctuation().then_some('\\').into_iter().chain([c]));
            format!("# {}\n", String::from_iter(escaped))
        }
    }
}

fn with_text_field(head: &str, key: &str, text: &str) -> String {
    revise::with_field(head, key, (!text.is_empty()).then(|| Value::from(text)).as_ref())
}

fn one_line(text: &str) -> String {
    Vec::from_iter(text.split_whitespace()).join(" ").replace(char::is_control, "")
}

/// The tags that commas separate in `typed`. One of the `old` tags that has a comma in it stays whole.
fn tag_list(typed: &str, old: &[String]) -> Vec<String> {
    const COMMAS: [char; 3] = [',', '，', '、'];
    let (mut tags, mut rest) = (Vec::new(), typed.trim());
    while !rest.is_empty() {
        let is_next = |tag: &&String| {
            rest.strip_prefix(*tag)
                .is_some_and(|after| after.is_empty() || after.starts_with(COMMAS))
        };
        let whole = old.iter().filter(is_next).map(String::len).max();
        let (tag, after) = rest.split_at(whole.or(rest.find(COMMAS)).unwrap_or(rest.len()));
        tags.push(one_line(tag.trim_start_matches('#')));
        rest = after.trim_start_matches(COMMAS).trim_start();
    }
    tags.retain(|tag| !tag.is_empty());
    tags
}

#[cfg(test)]
mod tests {
    use super::*;

    const ARTICLES: [&str; 8] = [
        "Only text.\n",
        "# A *fine* day\n\nText.\n",
        "\n# Title %% aside %%\n\nText.\n",
        "---\ntitle: 'Old' # why\nweight: 3\ntags:\n  - a\n  - b\n---\n\n# Old\n\nText.\n",
        "---\ndescription: >\n  Two\n  lines\ntag: a\nweight: 3\n---\n# Other\nText.\n",
        "---\ntitle: Old\nweight: 3\n---\n# Not the title\n",
        "+++\ntitle = \"Old\"\nweight = 3\n[extra]\nx = 1\n+++\nText.\n",
        "---\n---\nText.\n",
    ];

    #[test]
    fn parts_that_are_not_changed_keep_every_byte() {
        for whole in ARTICLES {
            assert_eq!(ArticleParts::of(whole).unwrap().written_into(whole), whole);
        }
    }

    #[test]
    fn a_tag_with_a_comma_survives_the_addition_of_another() {
        assert_eq!(
            tag_list("a, Leeds, UK,, #new", &["Leeds, UK".to_owned()]),
            ["a", "Leeds, UK", "new"]
        );
    }

    #[test]
    fn whatever_is_typed_reads_back_and_other_keys_stay() {
        let typed =
            ["Q3 plan: what next?", "C# tips #", "true", "No", "1.10", "*a* \"b\" \\ é", "- x"];
        for (whole, typed) in ARTICLES.into_iter().flat_map(|whole| typed.map(|text| (whole, text)))
        {
            let [title, summary] = [typed; 2].map(str::to_owned);
            let tags = format!("{}, z", typed.replace(" #", ""));
            let parts = ArticleParts { title, summary, tags, ..ArticleParts::of(whole).unwrap() };
            let written = parts.written_into(whole);
            assert_eq!(ArticleParts::of(&written), Some(parts), "{written}");
            assert_eq!(written.contains("weight"), whole.contains("weight"), "{written}");
        }
    }
}
