//! Reads the commonest front matter, `key: words` and `key: [words, words]`, without the YAML parser,
//! which takes ten times as long. It gives up on whatever YAML might read otherwise.

use serde_json::Value;

use super::Entry;

/// YAML limits the length of a key, and each key here is compared with those before it.
const MAX_KEY_BYTES: usize = 64;
const MAX_KEYS: usize = 32;

pub(super) fn entries(text: &str) -> Option<Vec<Entry>> {
    let mut entries: Vec<Entry> = Vec::new();
    for line in text.split_terminator('\n') {
        let (key, value) = line.split_once(':')?;
        let is_key = key.starts_with(|c: char| c.is_ascii_alphabetic())
            && key.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte))
            && key.len() <= MAX_KEY_BYTES;
        if !is_key || entries.len() == MAX_KEYS || entries.iter().any(|entry| entry.key == key) {
            return None;
        }
        let value = value.strip_prefix(' ')?;
        let value = match value.strip_prefix('[') {
            Some(list) => list.strip_suffix(']')?.split(',').map(words).collect::<Option<_>>()?,
            None => words(value)?,
        };
        entries.push(Entry { key: key.to_owned(), as_typed: Value::clone(&value), value });
    }
    Some(entries)
}

/// `text` as a string, if it can be no number, keyword, comment or collection.
fn words(text: &str) -> Option<Value> {
    let text = text.trim_matches(' ');
    let is_date = matches!(text.as_bytes(), [b'0'..=b'9', _, _, b'0'..=b'9', b'-', ..]);
    let is_keyword = ["null", "true", "false"].iter().any(|word| word.eq_ignore_ascii_case(text));
    let is_plain = |c: char| c.is_alphanumeric() || " -./_,'()!".contains(c);
    ((text.starts_with(char::is_alphabetic) || is_date)
        && !is_keyword
        && text.chars().all(is_plain))
    .then(|| text.into())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::super::yaml;
    use super::*;

    #[rustfmt::skip]
    const FRAGMENTS: &[&str] = &[
        "a", "a", "É", "語", "e", "x", "o", " ", " ", "1", "0", "2026", "2026-04-22", "-", ".", "_", ",", ", ", "'", "!",
        "/", "(", "[", "]", ":", ": ", " #", "\t", "\u{85}", "\u{2028}", "\n", "\n  b", "null", "True", "no", "inf", "nan",
    ];

    fn pairs(entries: Vec<Entry>) -> Vec<(String, Value, Value)> {
        entries.into_iter().map(|entry| (entry.key, entry.value, entry.as_typed)).collect()
    }

    #[test]
    fn the_usual_keys_are_read() {
        let text = "schema: doc/v1\ntitle: Tides, and l'été\ntags: [a, b c]\ndate: 2026-04-22\n";
        assert_eq!(entries(text).map(pairs), yaml::entries(text).ok().map(pairs));
    }

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(20_000))]

        #[test]
        fn whatever_is_read_is_read_as_yaml_has_it(lines in prop::collection::vec((
            prop::sample::select(&["a", "b-c", "null", "true", "y"][..]),
            prop::collection::vec(prop::sample::select(FRAGMENTS), 0..5),
            any::<bool>(),
        ), 1..3)) {
            let text = String::from_iter(lines.into_iter().map(|(key, value, is_list)| match is_list {
                true => format!("{key}: [{}]\n", value.concat()),
                false => format!("{key}: {}\n", value.concat()),
            }));
            if let Some(plain) = entries(&text) {
                prop_assert_eq!(Some(pairs(plain)), yaml::entries(&text).ok().map(pairs), "{:?}", text);
            }
        }
    }
}
