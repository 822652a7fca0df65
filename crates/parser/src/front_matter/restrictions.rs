//! Recognises the front matter keys with which other tools keep a page from its readers.

use serde_json::Value;

use super::keys::as_boolean;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Restriction {
    Private,
    Draft,
    /// The other tool would encrypt the page, which talkwiki cannot.
    Password,
    Unlisted,
}

impl Restriction {
    /// The restriction that the normalized `key` asks for with this `value`, if any.
    ///
    /// `status: draft` and `share: false` ask for none: the first marks published proposals, and
    /// the second hides sharing buttons.
    pub(super) fn of(key: &str, value: &Value) -> Option<Self> {
        let is = |wanted| as_boolean(value) == Some(wanted);
        let word = value.as_str().unwrap_or_default().trim().to_lowercase();
        let is_never = |option: &Value| {
            option == "never" || option == "link" || as_boolean(option) == Some(false)
        };
        let key = key.strip_prefix("is").unwrap_or(key);
        let (restriction, applies) = match key {
            "password" | "passwords" | "passphrase" | "passcode" | "passwordhash"
            | "pagepassword" | "staticryptpassword" => (
                Self::Password,
                !matches!(&*word, "" | "false")
                    || value.is_array()
                    || value.is_object()
                    || value.is_number(),
            ),
            "encrypt" | "encrypted" | "protected" => (Self::Password, is(true)),
            "draft" => (Self::Draft, is(true)),
            "private" | "unpublished" | "unpublish" | "secret" | "confidential" | "headless" => {
                (Self::Private, is(true))
            }
            "public" | "render" | "permalink" => (Self::Private, is(false)),
            _ if key.ends_with("publish") || key.ends_with("published") => {
                (Self::Private, is(false))
            }
            "unlisted" | "hidden" | "hide" | "eleventyexcludefromcollections" => {
                (Self::Unlisted, is(true))
            }
            "visibility" | "status" if matches!(&*word, "hidden" | "unlisted") => {
                (Self::Unlisted, true)
            }
            "visible" => (Self::Unlisted, is(false)),
            "status" => (Self::Private, word == "private"),
            "poststatus" => {
                (Self::Private, matches!(&*word, "private" | "draft" | "pending" | "trash"))
            }
            "visibility" => {
                let audiences =
                    ["private", "internal", "members", "paid", "protected", "secret", "draft"];
                (Self::Private, audiences.contains(&&*word))
            }
            "build" if is_never(&value["render"]) => (Self::Private, true),
            "build" => (Self::Unlisted, is_never(&value["list"])),
            _ => return None,
        };
        applies.then_some(restriction)
    }
}

/// Reads the fields at the top of `text` that are not YAML or TOML: Hugo's JSON front matter, Org's
/// `#+KEY: value` and Logseq's `key:: value`.
pub(super) fn foreign_header(text: &str) -> Vec<(String, Value)> {
    let mut objects = serde_json::Deserializer::from_str(text).into_iter::<serde_json::Map<_, _>>();
    if let Some(Ok(object)) = text.starts_with('{').then(|| objects.next()).flatten() {
        // With nothing but JSON after it, the file is data.
        let is_header = objects.next().is_some_and(|next| next.is_err());
        let as_typed = |value: Value| value.as_bool().map_or(value, |flag| flag.to_string().into());
        return object
            .into_iter()
            .filter(|_| is_header)
            .map(|(key, value)| (key, as_typed(value)))
            .collect();
    }
    let lines = text.lines().map_while(|line| {
        line.strip_prefix("#+").map_or(line.split_once(":: "), |rest| rest.split_once(':'))
    });
    lines.map(|(key, value)| (key.to_owned(), value.trim().into())).collect()
}
