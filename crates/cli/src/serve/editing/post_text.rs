//! Turns what someone typed in a post's form into Markdown that says the same.

use pulldown_cmark::{Event, Tag};
use talkwiki_parser::Source;
use talkwiki_parser::markdown::{Dialect, Prose};
use talkwiki_parser::talk::TrailerKind;

/// `typed` with each line break in a paragraph made a hard one, and with no line that would be read
/// as a trailer, such as `Fixes: the leak`. A form sets the status by its buttons alone.
pub fn as_markdown(typed: &str) -> String {
    let source = Source::decode("", typed.as_bytes(), &mut Vec::new());
    let prose = Prose::slice(&source, 0..source.text().len(), Dialect::Post, &mut Vec::new());
    let text = prose.markdown();
    let (mut insertions, mut starts_line) = (Vec::new(), false);
    for (event, range) in prose.events() {
        let (before, rest) = text.split_at_checked(range.start).unwrap_or_default();
        let line = before.rsplit('\n').next().unwrap_or_default();
        let is_callout_title = line.trim_start_matches(['>', ' ']).starts_with("[!");
        match event {
            Event::SoftBreak if !is_callout_title => insertions.push((range.start, "  ")),
            Event::Text(_) if starts_line => {
                let key = rest.split_once(':').map(|(key, _)| key).filter(|key| is_key(key));
                insertions.extend(key.map(|key| (range.start + key.len(), "\\")));
            }
            _ => {}
        }
        starts_line =
            matches!(event, Event::Start(Tag::Paragraph) | Event::SoftBreak | Event::HardBreak);
    }
    insertions.sort_unstable();
    let mut markdown = text.to_owned();
    for (offset, insertion) in insertions.into_iter().rev() {
        markdown.insert_str(offset, insertion);
    }
    markdown
}

fn is_key(word: &str) -> bool {
    TrailerKind::from_key(word).is_some() || word.eq_ignore_ascii_case("status")
}

/// Text that was selected on a page, as a quotation.
pub fn quotation(selected: &str) -> String {
    let escaped = |line: &str| {
        let needs_escape =
            |at: usize, c: char| "\\`*_[<$@~".contains(c) || at == 0 && "#>-+=".contains(c);
        String::from_iter(
            line.char_indices()
                .flat_map(|(at, c)| needs_escape(at, c).then_some('\\').into_iter().chain([c])),
        )
    };
    let lines: Vec<_> = selected
        .lines()
        .map(str::trim)
        .filter(|line| !line.is_empty())
        .map(|line| format!("> {}\n", escaped(line)))
        .collect();
    if lines.is_empty() { String::new() } else { lines.join(">\n") + "\n" }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_paragraphs_change_and_only_once() {
        for (typed, stored) in [
            ("Thanks,\nAnn\n", "Thanks,  \nAnn\n"),
            ("> a\n> b\n\n- c\n  d\n- e\n", "> a  \n> b\n\n- c  \n  d\n- e\n"),
            ("Done.\nfixes: the leak\n", "Done.  \nfixes\\: the leak\n"),
            ("```\na\nFixes: b\n```\n", "```\na\nFixes: b\n```\n"),
            ("| a |\n|---|\n| b |\n", "| a |\n|---|\n| b |\n"),
            ("> [!NOTE]\n> Note: a\n", "> [!NOTE]\n> Note: a\n"),
        ] {
            assert_eq!([as_markdown(typed), as_markdown(stored)], [stored; 2]);
        }
    }
}
