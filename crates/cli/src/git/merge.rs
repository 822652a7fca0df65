//! Merges two versions of a file: a talk file by post, and any other by line.

use talkwiki_parser::{Document, FileName, revise, talk};

/// `target` with the change that led from `base` to `changed`. `None` if the two conflict.
pub fn merge(path: &str, base: &[u8], target: &[u8], changed: &[u8]) -> Option<Vec<u8>> {
    match FileName::parse(path) {
        Some(name) if name.is_talk => {
            let merged = talk::merge(base, target, changed).ok()?;
            (!merged.has_conflicts).then_some(merged.bytes)
        }
        Some(_) => {
            let [base_text, target_text, changed_text] =
                [base, target, changed].map(revise::whole_text);
            let merged = revise::merged(&base_text, &target_text, &changed_text).ok()?;
            revise::with_text(path, target, &merged).ok()
        }
        None => diffy::merge_bytes(base, target, changed).ok(),
    }
}

/// The talk file in `bytes` with only its front matter.
pub(super) fn without_topics(path: &str, bytes: &[u8]) -> Option<Vec<u8>> {
    let text = revise::whole_text(bytes);
    let fields = Document::parse(path, bytes).front_matter.range;
    let closing_fence = text.get(fields.end..)?.split_inclusive('\n').next().unwrap_or_default();
    let end = if fields.start == 0 { 0 } else { fields.end + closing_fence.len() };
    revise::with_text(path, bytes, &text[..end]).ok()
}

/// The talk file in `bytes` without `talk_for`, for a page that has another name by now.
pub(super) fn without_page_name(path: &str, bytes: &[u8]) -> Option<Vec<u8>> {
    let text = revise::with_field(&revise::whole_text(bytes), "talk_for", None);
    revise::with_text(path, bytes, &text).ok()
}
