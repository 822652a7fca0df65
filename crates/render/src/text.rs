//! Helpers that shorten, normalise and escape plain text, for lists, addresses and HTML.

use std::borrow::Cow;

use talkwiki_parser::slug;
use unicode_normalization::UnicodeNormalization;

/// At most `length` bytes of `text` on one line, cut between words where it has any.
pub(crate) fn shorten(text: &str, length: usize) -> String {
    let text = text.trim();
    if text.len() <= length {
        return text.replace('\n', " ");
    }
    let head = &text[..text.floor_char_boundary(length)];
    let end = head.rfind([' ', '\n']).filter(|&space| space > length / 2).unwrap_or(head.len());
    let short = [head[..end].trim_end(), "…"].concat();
    if short.contains('\n') { short.replace('\n', " ") } else { short }
}

/// About `length` bytes of the line of `text` that holds `offset`, starting a little before it.
pub(crate) fn excerpt_around(text: &str, offset: usize, length: usize) -> String {
    let offset = text.floor_char_boundary(offset);
    let earliest = text.floor_char_boundary(offset.saturating_sub(length / 3));
    let before = &text[earliest..offset];
    let (start, is_cut) = match before.rfind('\n') {
        Some(line_end) => (earliest + line_end + 1, false),
        None if earliest == 0 => (0, false),
        None => (earliest + before.find(' ').map_or(0, |space| space + 1), true),
    };
    let rest = &text[start..text.ceil_char_boundary(start + length + 1)];
    let line = shorten(rest.split('\n').next().unwrap_or_default(), length);
    if is_cut { ["…", &line].concat() } else { line }
}

/// `text` in lower case and without accents.
pub(crate) fn fold_case_and_accents(text: &str) -> String {
    if text.is_ascii() {
        return text.to_ascii_lowercase();
    }
    // Latin, Greek and Cyrillic accents, and the optional vowels of Hebrew and Arabic.
    let is_accent = |c: &char| matches!(c, '\u{300}'..='\u{36F}' | '\u{591}'..='\u{5BD}' | '\u{64B}'..='\u{652}');
    let plain: String = text.nfkd().filter(|c| !is_accent(c)).nfc().collect();
    let mut folded = String::with_capacity(plain.len());
    for character in plain.chars().flat_map(char::to_lowercase) {
        match character {
            'ß' => folded.push_str("ss"),
            'æ' => folded.push_str("ae"),
            'œ' => folded.push_str("oe"),
            'ø' => folded.push('o'),
            'ł' => folded.push('l'),
            'đ' => folded.push('d'),
            'ı' => folded.push('i'),
            'ς' => folded.push('σ'),
            // Arabic and Persian keyboards differ in these.
            'ي' => folded.push('ی'),
            'ك' => folded.push('ک'),
            _ => folded.push(character),
        }
    }
    folded
}

/// Orders names as people do: `Step 2` before `step 10`, and `Éclair` among the E's.
pub(crate) fn sort_key(name: &str) -> String {
    let folded = fold_case_and_accents(name);
    let mut key = String::with_capacity(folded.len());
    let mut rest = folded.trim_start_matches(|c: char| !c.is_alphanumeric());
    while let Some(start) = rest.find(|c: char| c.is_ascii_digit()) {
        let digits = rest[start..].bytes().take_while(u8::is_ascii_digit).count();
        key.push_str(&rest[..start]);
        key.extend(std::iter::repeat_n('0', 8_usize.saturating_sub(digits)));
        key.push_str(&rest[start..start + digits]);
        rest = &rest[start + digits..];
    }
    key + rest
}

/// A file's or folder's name as a title: `Salt-Marsh` gives `Salt Marsh`; `2026-04-22` stays.
pub(crate) fn title_from_name(name: &str) -> String {
    let characters: Vec<char> = name.nfc().collect();
    let is_digit = |index: Option<usize>| {
        index.and_then(|index| characters.get(index)).is_some_and(char::is_ascii_digit)
    };
    let has_spaces = name.contains(' ');
    let spaced = characters.iter().enumerate().map(|(index, &character)| {
        let joins_digits = is_digit(index.checked_sub(1)) && is_digit(Some(index + 1));
        if character == '-' && !has_spaces && !joins_digits { ' ' } else { character }
    });
    Some(spaced.collect::<String>().trim().to_owned())
        .filter(|title| !title.is_empty())
        .unwrap_or_else(|| name.to_owned())
}

pub(crate) fn capitalize(text: &str) -> String {
    let mut characters = text.chars();
    characters.next().into_iter().flat_map(char::to_uppercase).chain(characters).collect()
}

/// The URL segment for a tag, an author or a section.
///
/// A name that loses characters gets a hash, so that `C`, `C#` and `?!` each have a page.
pub(crate) fn segment(name: &str) -> String {
    let segment = plain_segment(name);
    if is_device(&segment) { format!("_{segment}") } else { segment }
}

/// The segment that `name` would have had, if Windows reserves it for a device, as it does `con`.
pub(crate) fn reserved_segment(name: &str) -> Option<String> {
    Some(plain_segment(name)).filter(|segment| is_device(segment))
}

fn is_device(name: &str) -> bool {
    let stem = name.split('.').next().unwrap_or_default();
    let number = stem.strip_prefix("com").or(stem.strip_prefix("lpt"));
    matches!(stem, "con" | "prn" | "aux" | "nul" | "conin$" | "conout$")
        || number.is_some_and(|number| {
            number.chars().count() == 1 && number.starts_with(char::is_numeric)
        })
}

fn plain_segment(name: &str) -> String {
    let whole = name.trim().to_lowercase().replace(char::is_whitespace, "-");
    let whole = if whole.is_ascii() { whole } else { whole.nfc().collect() };
    let kept = slug(name).replace(['/', '~'], "-");
    let kept = kept[..kept.floor_char_boundary(80)].trim_matches('.');
    // Hosts treat files with these names or extensions specially.
    let is_special = matches!(kept, "index" | "404" | "node_modules")
        || [".md", ".html", ".svg"].iter().any(|ending| kept.ends_with(ending));
    if kept == whole && !kept.is_empty() && !is_special {
        return whole;
    }
    format!("{kept}-{:06x}", xxhash_rust::xxh3::xxh3_64(whole.as_bytes()) >> 40)
}

/// `text` for use in HTML, between tags or in a quoted attribute.
pub(crate) fn escape(text: &str) -> Cow<'_, str> {
    if !has_byte(text, |byte| matches!(byte, b'<' | b'>' | b'&' | b'"' | b'\'')) {
        return text.into();
    }
    let mut escaped = String::with_capacity(text.len() + 16);
    // Writing to a `String` cannot fail.
    let _ = pulldown_cmark_escape::escape_html(&mut escaped, text);
    escaped.into()
}

/// Whether any byte of `text` is wanted. The loop has no early exit, so it is vectorised, which
/// beats `any` when the answer is usually no.
pub(crate) fn has_byte(text: &str, is_wanted: impl Fn(u8) -> bool) -> bool {
    text.bytes().fold(false, |found, byte| found | is_wanted(byte))
}

/// The key by which authors' names are compared: lower case with hyphens, as `@name` spells it.
pub(crate) fn author_key(name: &str) -> Cow<'_, str> {
    let is_plain = !has_byte(name, |byte| {
        !byte.is_ascii() || byte.is_ascii_uppercase() || matches!(byte, b' ' | b'@')
    });
    if is_plain {
        name.into()
    } else {
        name.trim().trim_start_matches('@').to_lowercase().replace(' ', "-").into()
    }
}
