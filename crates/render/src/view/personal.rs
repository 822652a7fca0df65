//! What differs between the people who are signed in to an editable wiki. A page is rendered once
//! for everyone, and this then adapts its HTML.

use memchr::memmem;
use serde_json::json;

use super::{SharedVariables, forms};
use crate::index::Index;
use crate::text::escape;

/// How a link opens that only `author` is to see. No text can spell this, since `<` is escaped.
pub(super) fn link_only_for(author: &str) -> String {
    format!(r#"<a hidden data-author="{}""#, escape(author))
}

pub(crate) fn personalized(
    index: &Index,
    shared: &SharedVariables,
    html: Vec<u8>,
    name: &str,
    count: usize,
) -> Vec<u8> {
    let mut html = match String::from_utf8(html) {
        Ok(html) => html.replace(&link_only_for(name), "<a"),
        Err(error) => return error.into_bytes(),
    };
    let account = forms::render(index, shared, "account", &json!({"name": name, "count": count}));
    if let Some((offset, account)) = account_offset(html.as_bytes()).zip(account.ok()) {
        html.insert_str(offset, &account);
    }
    html.into_bytes()
}

/// The end of the site's header, or in a theme that has none, the start of the body.
fn account_offset(html: &[u8]) -> Option<usize> {
    let above_content = &html[..memmem::find(html, b"<main").unwrap_or(html.len())];
    memmem::find(above_content, b"</header>").or_else(|| {
        let body = memmem::find(html, b"<body")?;
        Some(body + memchr::memchr(b'>', &html[body..])? + 1)
    })
}
