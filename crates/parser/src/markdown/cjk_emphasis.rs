//! Makes emphasis work in Chinese, Japanese and Korean, as in `**注意：**请`.
//!
//! CommonMark needs a space beside emphasis that starts or ends in punctuation, and these languages
//! have none there. So a padding character goes between the punctuation and the delimiter before
//! parsing, and is removed from the events afterwards.

/// The padding character, which the parser takes for neither space nor punctuation.
pub(super) const PAD: char = '\u{E}';

/// Returns `text` with padding in it, and the offset of each [`PAD`] in that, or `None` if it needs
/// none.
pub(super) fn insert_padding(text: &str) -> Option<(String, Vec<usize>)> {
    if text.is_ascii() {
        return None;
    }
    let is_east_asian = |c: char| {
        matches!(c, '\u{1100}'..='\u{11FF}' | '\u{2E80}'..='\u{D7FF}')
            || matches!(c, '\u{F900}'..='\u{FFEF}' | '\u{20000}'..='\u{3FFFF}')
    };
    let is_punctuation =
        |c: char| !c.is_alphanumeric() && !c.is_whitespace() && !"\\*~_".contains(c);
    let (mut padded, mut pads, mut copied, mut end) = (String::new(), Vec::new(), 0, 0);
    for start in memchr::memchr2_iter(b'*', b'~', text.as_bytes()) {
        if start < end {
            continue;
        }
        end =
            text.len() - text[start..].trim_start_matches(char::from(text.as_bytes()[start])).len();
        let Some((before, after)) =
            text[..start].chars().next_back().zip(text[end..].chars().next())
        else {
            continue;
        };
        let (at, punctuation, letter) = match is_punctuation(before) {
            true => (start, before, after),
            false => (end, after, before),
        };
        // A single `*` beside ASCII punctuation multiplies, and a single `~` marks a range.
        let is_cjk_emphasis = match end - start {
            1 => is_east_asian(punctuation) && text.as_bytes()[start] == b'*',
            _ => is_east_asian(punctuation) || is_east_asian(letter),
        };
        if is_cjk_emphasis && is_punctuation(punctuation) && letter.is_alphanumeric() {
            padded.push_str(&text[std::mem::replace(&mut copied, at)..at]);
            pads.push(padded.len());
            padded.push(PAD);
        }
    }
    (!pads.is_empty()).then(|| (padded + &text[copied..], pads))
}
