//! Validates the config values that would be accepted as any string, and then silently do the wrong
//! thing.

use serde::{Deserialize, Deserializer, de};

/// Reads a language tag. A locale name such as `de_DE` becomes `de-DE`.
pub(super) fn language<'de, D: Deserializer<'de>>(deserializer: D) -> Result<String, D::Error> {
    let tag = String::deserialize(deserializer)?.trim().replace('_', "-");
    let language = tag.split('-').next().unwrap_or_default();
    if (2..=3).contains(&language.len())
        && tag.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-')
    {
        return Ok(tag);
    }
    Err(de::Error::custom(format!(
        "`{tag}` is not a language tag; write one like `en`, `de` or `pt-BR`"
    )))
}

/// Reads a link's address, and refuses a host name that lacks its scheme.
pub(super) fn link<'de, D: Deserializer<'de>>(deserializer: D) -> Result<String, D::Error> {
    let address = String::deserialize(deserializer)?;
    let first = address.split(['/', '#', '?']).next().unwrap_or_default();
    let is_host = first.starts_with("www.")
        || [".com", ".org", ".net", ".io", ".dev"].iter().any(|end| first.ends_with(end));
    if is_host && !talkwiki_parser::markdown::has_scheme(&address) {
        let cure = format!("write `https://{address}`, or `/{address}` for a path on this site");
        return Err(de::Error::custom(format!("this looks like another site; {cure}")));
    }
    Ok(address)
}
