//! The ways in which other tools keep a page from its readers.

use serde_json::Value;

use super::keys::flag;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Restriction {
    Private,
    Draft,
    /// The other tool would encrypt the page, which talkwiki cannot.
    Password,
    Unlisted,
}

impl Restriction {
    /// What `key`, in its normal spelling, asks for.
    ///
    /// `status: draft` and `share: false` ask for nothing: the first marks published proposals, and
    /// the second hides sharing buttons.
    pub(super) fn of(key: &str, value: &Value) -> Option<Self> {
        let is = |wanted| flag(value) == Some(wanted);
        let word = value.as_str().unwrap_or_default().trim().to_lowercase();
        let is_never =
            |option: &Value| option == "never" || option == "link" || flag(option) == Some(false);
        let key = key.strip_prefix("is").unwrap_or(key);
        let (restriction, applies) = match key {
            "password" | "passwords" | "passphrase" | "passcode" | "passwordhash" => (
                Self::Password,
                !is(false) && (!word.is_empty() || value.is_array() || value.is_object()),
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
            "unlisted" | "hidden" | "eleventyexcludefromcollections" => (Self::Unlisted, is(true)),
            "visibility" | "status" if matches!(&*word, "hidden" | "unlisted") => {
                (Self::Unlisted, true)
            }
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
