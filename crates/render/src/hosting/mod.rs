//! `_headers` and `_redirects`, the rule files of Cloudflare Pages.
//!
//! A build writes these rules and a local server applies them, both from the same values.

mod headers;
mod pattern;
mod redirects;

pub use headers::Headers;
pub use redirects::Redirects;

use crate::Site;
use crate::site::Alias;
use crate::text::escape;

/// A page that leads on from an alias, for hosts that ignore `_redirects`.
pub(crate) fn redirect_page(site: &Site, alias: &Alias) -> String {
    let page = &site.pages[alias.page];
    let url = site.side_url(page, alias.side);
    let (lang, title) = (escape(&site.config.lang), escape(page.title()));
    let canonical = site
        .urls()
        .canonical(&url)
        .map(|url| format!(r#"<link rel="canonical" href="{}">"#, escape(&url)));
    format!(
        "<!doctype html>\n<html lang=\"{lang}\"><head><meta charset=\"utf-8\"><title>{title}</title>\
         <meta name=\"robots\" content=\"noindex\"><meta http-equiv=\"refresh\" content=\"0; url={url}\">{}</head>\
         <body><main><h1><a href=\"{url}\">{title}</a></h1></main></body></html>\n",
        canonical.unwrap_or_default(),
    )
}
