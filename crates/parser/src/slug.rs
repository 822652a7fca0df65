//! Makes the names that go into addresses: page slugs, heading anchors and unique ids.

use foldhash::HashMap;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// A path as an address: NFC, lower case, spaces as hyphens.
///
/// Characters that a URL or some file system cannot hold are left out.
///
/// ```
/// assert_eq!(talkwiki_parser::slug("Guides/Why Node.js?"), "guides/why-node.js");
/// ```
pub fn slug(path: &str) -> String {
    if path.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'-'..=b'9' | b'_')) {
        return path.to_owned();
    }
    let keep = |character: char| match character {
        '?' | '#' | '%' | '\\' | ':' | '*' | '"' | '<' | '>' | '|' => None,
        _ if character.is_whitespace() => Some('-'),
        _ if character.is_control() => None,
        _ => Some(character),
    };
    let lower = path.trim().to_lowercase();
    let kept = lower.chars().filter_map(keep);
    if lower.is_ascii() { kept.collect() } else { kept.nfc().collect() }
}

/// A key that is equal for two paths if a disk that ignores letter case and Unicode form, as most
/// Macs' and PCs' do, takes them for one file.
///
/// ```
/// assert_eq!(talkwiki_parser::disk_key("Cafe\u{301}/ΟΔΟΣ"), talkwiki_parser::disk_key("café/οδοσ"));
/// ```
pub fn disk_key(path: &str) -> String {
    if path.is_ascii() {
        return path.to_ascii_lowercase();
    }
    path.nfd().flat_map(char::to_uppercase).flat_map(char::to_lowercase).nfc().collect()
}

/// The anchor that GitHub gives a heading with this text.
///
/// An anchor never holds a colon, which leaves ids such as `tw:main` free for themes.
///
/// ```
/// assert_eq!(talkwiki_parser::anchor("Q & A: what's new?"), "q--a-whats-new");
/// ```
pub fn anchor(heading: &str) -> String {
    let keep = |character: char| match character {
        ' ' | '\n' => Some('-'),
        '-' | '_' => Some(character),
        // A variation selector is a mark, but an invisible one.
        '\u{FE00}'..='\u{FE0F}' => None,
        _ => (character.is_alphanumeric() || is_combining_mark(character)).then_some(character),
    };
    let lower = heading.trim().to_lowercase();
    let kept = lower.chars().filter_map(keep);
    if lower.is_ascii() { kept.collect() } else { kept.nfc().collect() }
}

/// Hands out ids that differ from all it has handed out before.
pub(crate) struct UniqueIds {
    /// The next suffix to try for each id in use.
    next_suffix: HashMap<String, usize>,
    first_suffix: usize,
}

impl UniqueIds {
    pub(crate) fn numbering_repeats_from(first_suffix: usize) -> Self {
        Self { next_suffix: HashMap::default(), first_suffix }
    }

    /// Returns `wanted`, with a number after it if it is already in use.
    pub(crate) fn claim(&mut self, wanted: String) -> String {
        let id = match self.next_suffix.get(&wanted) {
            None => wanted,
            Some(&first) => {
                let mut suffix = first;
                while self.next_suffix.contains_key(&format!("{wanted}-{suffix}")) {
                    suffix += 1;
                }
                let id = format!("{wanted}-{suffix}");
                self.next_suffix.insert(wanted, suffix + 1);
                id
            }
        };
        self.next_suffix.insert(id.clone(), self.first_suffix);
        id
    }

    /// Claims the anchor of `heading`, or `fallback` if the heading has no letters.
    pub(crate) fn claim_anchor(&mut self, heading: &str, fallback: &str) -> String {
        let anchor = anchor(heading);
        self.claim(if anchor.is_empty() { fallback.to_owned() } else { anchor })
    }
}
