//! Guesses the legacy encoding of a file that is not UTF-8, and decodes it. Parts of such a file
//! may still be UTF-8.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{
    Encoding, ISO_8859_2, ISO_8859_4, ISO_8859_13, WINDOWS_1250, WINDOWS_1252, WINDOWS_1254,
    WINDOWS_1257, WINDOWS_1258,
};

const SAMPLE_BYTES: usize = 256 << 10;

/// Guesses the encoding from the lines that are not UTF-8. `lang` is a hint, unless the file's own
/// front matter names a language.
pub(crate) fn guess(bytes: &[u8], lang: &str) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let (mut invalid, mut valid, mut bytes_left) = (0, 0, SAMPLE_BYTES);
    for line in lines(bytes).filter(|line| str::from_utf8(line).is_err()) {
        let line = &line[..line.len().min(bytes_left)];
        bytes_left -= line.len();
        detector.feed(line, false);
        for chunk in line.utf8_chunks() {
            invalid += chunk.invalid().len();
            valid += chunk.valid().bytes().filter(|byte| !byte.is_ascii()).count();
        }
    }
    // The detector scores a word at its end. A sample that was cut may end inside a character.
    if bytes_left > 0 {
        detector.feed(b"\n", true);
    }
    let declared_lang = lines(bytes).take(50).find_map(|line| {
        str::from_utf8(line.strip_prefix(b"lang:").or(line.strip_prefix(b"lang ="))?).ok()
    });
    let country = country(
        &declared_lang
            .unwrap_or(lang)
            .trim_matches([' ', '"', '\'', '\r', '\n'])
            .to_ascii_lowercase(),
    );
    let found = detector.guess(country.map(str::as_bytes), Utf8Detection::Deny);
    // A few accents or dashes in English, or a stray byte in UTF-8, are too little to go on.
    let is_latin = [
        WINDOWS_1250,
        WINDOWS_1254,
        WINDOWS_1257,
        WINDOWS_1258,
        ISO_8859_2,
        ISO_8859_4,
        ISO_8859_13,
    ]
    .contains(&found);
    let min_evidence_bytes = if country.is_some() {
        1
    } else if is_latin {
        12
    } else {
        4
    };
    if invalid + valid < min_evidence_bytes || valid >= 2 * invalid { WINDOWS_1252 } else { found }
}

/// Whether part of a file is surely UTF-8, as when an agent appends to what an old editor saved.
pub(crate) fn has_utf8(bytes: &[u8], legacy: &'static Encoding) -> bool {
    if legacy == WINDOWS_1252 {
        return bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii());
    }
    // A character or two of another code page can be valid UTF-8 by chance.
    let is_surely_utf8 =
        |line: &str| line.contains('—') || line.chars().filter(|c| !c.is_ascii()).count() > 3;
    lines(bytes).filter_map(|line| str::from_utf8(line).ok()).any(is_surely_utf8)
}

/// Decodes `bytes` as `legacy`, but keeps the parts that are UTF-8.
pub(super) fn decode(bytes: &[u8], legacy: &'static Encoding) -> String {
    let read = |bytes| legacy.decode_without_bom_handling(bytes).0;
    if legacy == WINDOWS_1252 {
        bytes
            .utf8_chunks()
            .flat_map(|chunk| [chunk.valid().into(), read(chunk.invalid())])
            .collect()
    } else if has_utf8(bytes, legacy) {
        lines(bytes)
            .map(|line| str::from_utf8(line).map_or_else(|_| read(line), Into::into))
            .collect()
    } else {
        read(bytes).into_owned()
    }
}

/// The encoding's name as people write it, such as `Windows-1252`.
pub(crate) fn name(legacy: &'static Encoding) -> String {
    legacy.name().replace("windows", "Windows").replace('_', " ")
}

fn lines(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    bytes.split_inclusive(|&byte| byte == b'\n')
}

/// The top-level domain of a country where `lang` is spoken, which is the form of hint that the
/// detector takes.
fn country(lang: &str) -> Option<&'static str> {
    Some(match lang.split(['-', '_']).next()? {
        "zh" if ["tw", "hk", "hant"].iter().any(|part| lang.contains(part)) => "tw",
        "zh" => "cn",
        "ja" => "jp",
        "ko" => "kr",
        "ru" | "uk" | "be" | "bg" | "mk" | "sr" | "kk" => "ru",
        "el" => "gr",
        "he" => "il",
        "ar" | "fa" | "ur" => "sa",
        "th" => "th",
        "tr" => "tr",
        "vi" => "vn",
        "pl" | "cs" | "sk" | "hu" | "sl" | "hr" | "ro" => "cz",
        "lt" | "lv" | "et" => "lt",
        _ => return None,
    })
}
