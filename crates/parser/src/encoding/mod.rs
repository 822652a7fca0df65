//! Turns bytes, however an editor saved them, into text with `\n` line ends.

pub(crate) mod legacy;

use std::borrow::Cow;

use encoding_rs::{UTF_16BE, UTF_16LE};

/// How a file's characters are stored.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Encoding {
    /// UTF-8, a [`legacy`] code page, or some of each.
    Bytes,
    Utf16 {
        big_endian: bool,
    },
    Utf32 {
        big_endian: bool,
    },
}

impl Encoding {
    pub(crate) fn detect(bytes: &[u8]) -> Self {
        match bytes {
            [0xFF, 0xFE, 0, 0, ..] => Self::Utf32 { big_endian: false },
            [0, 0, 0xFE, 0xFF, ..] => Self::Utf32 { big_endian: true },
            [0xFF, 0xFE, ..] => Self::Utf16 { big_endian: false },
            [0xFE, 0xFF, ..] => Self::Utf16 { big_endian: true },
            [0xEF, 0xBB, 0xBF, ..] => Self::Bytes,
            // A file that opens with front matter is not UTF-16. Misread because of a few NULs, it
            // would lose the fields that hold it back.
            _ if matches!(
                bytes.trim_ascii_start(),
                [b'-', b'-', b'-', ..] | [b'+', b'+', b'+', ..]
            ) =>
            {
                Self::Bytes
            }
            _ => Self::detect_utf16_without_bom(bytes).unwrap_or(Self::Bytes),
        }
    }

    /// Recognises UTF-16 that has no byte-order mark. In any script, its spaces and line ends give
    /// it zero bytes, all at even or all at odd offsets.
    fn detect_utf16_without_bom(bytes: &[u8]) -> Option<Self> {
        let sample = &bytes[..bytes.len().min(1024)];
        memchr::memchr(0, sample).filter(|_| bytes.len().is_multiple_of(2))?;
        let zeros = |side| sample.iter().skip(side).step_by(2).filter(|&&byte| byte == 0).count();
        let (even, odd) = (zeros(0), zeros(1));
        let (most, least) = (even.max(odd), even.min(odd));
        (most >= 2 && most * 20 >= sample.len() && least * 4 < most)
            .then_some(Self::Utf16 { big_endian: even > odd })
    }
}

pub(crate) struct Decoded<'a> {
    pub text: Cow<'a, str>,
    /// The code page that had to be guessed, and where in `text` it is first needed.
    pub guess: Option<(&'static encoding_rs::Encoding, usize)>,
}

/// Decodes a file, and ends its last line. `lang` helps to guess a legacy encoding.
pub(crate) fn decode<'a>(bytes: &'a [u8], lang: &str) -> Decoded<'a> {
    let mut guess = None;
    let text = match Encoding::detect(bytes) {
        Encoding::Bytes => match std::str::from_utf8(bytes) {
            Ok(text) => text.into(),
            Err(error) => {
                let (legacy, valid) = (legacy::guess(bytes, lang), &bytes[..error.valid_up_to()]);
                guess = Some((legacy, normalize(String::from_utf8_lossy(valid)).len()));
                legacy::decode(bytes, legacy).into()
            }
        },
        Encoding::Utf16 { big_endian } => {
            let encoding = if big_endian { UTF_16BE } else { UTF_16LE };
            encoding.decode_without_bom_handling(bytes).0
        }
        Encoding::Utf32 { big_endian } => {
            let unit = if big_endian { u32::from_be_bytes } else { u32::from_le_bytes };
            let character = |&bytes| char::from_u32(unit(bytes)).unwrap_or('\u{FFFD}');
            bytes.as_chunks().0.iter().map(character).collect()
        }
    };
    let mut text = normalize(text);
    if !text.is_empty() && !text.ends_with('\n') {
        text.to_mut().push('\n');
    }
    Decoded { text, guess }
}

/// Removes any byte-order mark, makes every line end `\n`, and replaces NULs.
fn normalize(text: Cow<'_, str>) -> Cow<'_, str> {
    if !text.starts_with('\u{FEFF}') && memchr::memchr2(b'\r', 0, text.as_bytes()).is_none() {
        return text;
    }
    let text = text.trim_start_matches('\u{FEFF}');
    text.replace("\r\n", "\n").replace('\r', "\n").replace('\0', "\u{FFFD}").into()
}
