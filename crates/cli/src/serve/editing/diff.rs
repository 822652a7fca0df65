//! The difference between two texts, as the templates show it.

use std::collections::BTreeMap;

use serde_json::{Value, json};
use similar::{ChangeTag, group_diff_ops};
use talkwiki_parser::Document;
use talkwiki_parser::revise::difference;

const MAX_SECTIONS: usize = 3;

/// The changed lines with `context` lines around them, as runs of words that are `del`, `ins` or
/// neither. A null stands for the lines left out.
pub fn changed_words(old: &str, new: &str, context: usize) -> Vec<Value> {
    let [old, new] = [old, new].map(|text| Vec::from_iter(text.split_inclusive('\n')));
    let mut lines = Vec::new();
    for group in group_diff_ops(difference(&old, &new), context) {
        lines.extend((!lines.is_empty()).then_some(Value::Null));
        for step in group {
            let (old, new) = (old[step.old_range()].concat(), new[step.new_range()].concat());
            let part = |(tag, text): &(ChangeTag, String)| {
                let tag = match tag {
                    ChangeTag::Delete => "del",
                    ChangeTag::Insert => "ins",
                    ChangeTag::Equal => "",
                };
                json!({"tag": tag, "text": text})
            };
            lines.push(word_runs(&old, &new).iter().map(part).collect());
        }
    }
    lines
}

/// Each of two texts as runs of words. Those that the other lacks are `mark`.
pub fn each_side(one: &str, other: &str) -> [Vec<Value>; 2] {
    let runs = word_runs(one, other);
    [ChangeTag::Insert, ChangeTag::Delete].map(|absent| {
        let own = runs.iter().filter(|(tag, _)| *tag != absent);
        let part = |(tag, text): &(ChangeTag, String)| json!({"tag": if *tag == ChangeTag::Equal { "" } else { "mark" }, "text": text});
        own.map(part).collect()
    })
}

fn word_runs(old: &str, new: &str) -> Vec<(ChangeTag, String)> {
    let mut runs: Vec<(ChangeTag, String)> = Vec::new();
    let [old, new] = [old, new].map(words_and_spaces);
    for word in difference(&old, &new).iter().flat_map(|step| step.iter_changes(&old, &new)) {
        match runs.last_mut().filter(|(tag, _)| *tag == word.tag()) {
            Some((_, text)) => text.push_str(word.value()),
            None => runs.push((word.tag(), word.value().to_owned())),
        }
    }
    runs
}

fn words_and_spaces(mut text: &str) -> Vec<&str> {
    let pieces = std::iter::from_fn(|| {
        let is_space = text.chars().next()?.is_whitespace();
        let end = text.find(|c: char| c.is_whitespace() != is_space).unwrap_or(text.len());
        let piece;
        (piece, text) = text.split_at(end);
        Some(piece)
    });
    pieces.collect()
}

/// What a version changed, in brief: the first few sections, and how many words came and went.
pub fn in_brief(old: Option<&Document>, new: &Document) -> Value {
    let (old_sections, new_sections) = (old.map(sections).unwrap_or_default(), sections(new));
    let changed =
        new_sections.iter().filter(|section| old.is_some() && !old_sections.contains(section));
    let headings = changed.map(|(heading, _)| *heading).filter(|heading| !heading.is_empty());

    let mut balance = BTreeMap::<&str, isize>::new();
    for (document, step) in old.map(|old| (old, -1)).into_iter().chain([(new, 1)]) {
        let words = document.source.text().split_whitespace();
        for word in words.filter(|word| word.contains(char::is_alphanumeric)) {
            *balance.entry(word).or_default() += step;
        }
    }
    let count = |sign: isize| balance.values().map(|count| (count * sign).max(0)).sum::<isize>();
    json!({"sections": Vec::from_iter(headings.take(MAX_SECTIONS)), "added": count(1), "removed": count(-1)})
}

/// The heading and the plain text of each section of an article.
fn sections(document: &Document) -> Vec<(&str, &str)> {
    let Some(outline) = document.article().map(|prose| prose.outline()) else { return Vec::new() };
    let ends =
        outline.headings.iter().skip(1).map(|next| next.text.start).chain([outline.text.len()]);
    let sections = outline.headings.iter().zip(ends).filter(|(heading, _)| heading.level > 1);
    sections
        .map(|(heading, end)| {
            (
                outline.heading_text(heading),
                outline.text.get(heading.text.start..end).unwrap_or_default().trim(),
            )
        })
        .collect()
}
