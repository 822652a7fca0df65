//! `_headers` and `_redirects`, the rule files of Cloudflare Pages.
//!
//! A build writes these rules and a local server applies them, both from the same values.

mod headers;
mod pattern;
mod redirects;

pub use headers::Headers;
pub use redirects::Redirects;

use talkwiki_parser::{Code, Diagnostic, Source};

use crate::Site;
use crate::site::Alias;
use crate::text::escape;

/// What the host would drop without a word.
pub(crate) fn lint(site: &Site) -> Vec<Diagnostic> {
    let headers = (
        ("static/_headers", &site.own_headers, Headers::faulty_lines(&site.own_headers)),
        "write a path that starts with `/`, and under it lines of `Name: value`",
    );
    let redirects = (
        ("static/_redirects", &site.own_redirects, Redirects::faulty_lines(&site.own_redirects)),
        "write `/from /to`, and then perhaps 200, 301, 302, 303, 307 or 308",
    );
    let mut found = Vec::new();
    for ((path, text, lines), hint) in [headers, redirects] {
        let source = Source::decode(path, text.as_bytes(), &mut Vec::new());
        found.extend(lines.into_iter().map(|line| {
            let start = line.as_ptr().addr() - text.as_ptr().addr();
            source.diagnostic(
                Code::HostRule,
                start..start + line.len(),
                "Cloudflare ignores this line",
                hint,
            )
        }));
    }
    found.extend(site.pages.iter().find(|page| page.slug.starts_with("functions/")).map(|page| {
        let message = "Cloudflare Pages does not upload a folder called `functions`, so its pages would be missing";
        Diagnostic::new(Code::HostRule, page.main.path(), message, "rename the folder, or move it into another")
    }));
    found
}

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

/// The lines of a rule file that say something.
fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'))
}
