//! The difference between two texts, as the templates show it.

use std::time::Duration;

use serde_json::{Value, json};
use similar::{ChangeTag, TextDiff};

/// After this, a difference is still right, but coarser than it could be.
const TIMEOUT: Duration = Duration::from_millis(500);

/// The changed lines with `context` lines around them, as runs of words that are `del`, `ins` or
/// neither. A null stands for the lines left out.
pub fn changed_words(old: &str, new: &str, context: usize) -> Vec<Value> {
    let [old, new] = [old, new].map(|text| Vec::from_iter(text.split_inclusive('\n')));
    let mut lines = Vec::new();
    for group in TextDiff::configure().timeout(TIMEOUT).diff_slices(&old, &new).grouped_ops(context)
    {
        lines.extend((!lines.is_empty()).then_some(Value::Null));
        for step in group {
            let (old, new) = (old[step.old_range()].concat(), new[step.new_range()].concat());
            let mut parts: Vec<(ChangeTag, String)> = Vec::new();
            let words = TextDiff::configure().timeout(TIMEOUT).diff_words(&old, &new);
            for word in words.iter_all_changes() {
                match parts.last_mut().filter(|(tag, _)| *tag == word.tag()) {
                    Some((_, text)) => text.push_str(word.value()),
                    None => parts.push((word.tag(), word.value().to_owned())),
                }
            }
            let part = |(tag, text): &(ChangeTag, String)| {
                let tag = match tag {
                    ChangeTag::Delete => "del",
                    ChangeTag::Insert => "ins",
                    ChangeTag::Equal => "",
                };
                json!({"tag": tag, "text": text})
            };
            lines.push(parts.iter().map(part).collect());
        }
    }
    lines
}
