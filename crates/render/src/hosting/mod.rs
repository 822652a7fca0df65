//! `_headers` and `_redirects`, the rule files of Cloudflare Pages.
//!
//! A build writes these rules and a local server applies them, both from the same values.

mod headers;
mod pattern;
mod redirects;

use talkwiki_parser::{Code, Diagnostic, Source};

use crate::index::{Alias, Index};
use crate::text::escape;
pub use headers::Headers;
pub use redirects::Redirects;

/// The rule files in `static/`.
pub(crate) struct OwnRules {
    headers: Source,
    redirects: Source,
}

impl OwnRules {
    pub(crate) fn new(headers: &str, redirects: &str) -> Self {
        Self {
            headers: Source::new("static/_headers", headers),
            redirects: Source::new("static/_redirects", redirects),
        }
    }
}

/// What the host would drop without a word.
pub(crate) fn lint(wiki: &Index, OwnRules { headers, redirects }: &OwnRules) -> Vec<Diagnostic> {
    let ignored = |source: &Source, line: &str, hint: &str| {
        let start = line.as_ptr().addr() - source.text().as_ptr().addr();
        source.diagnostic(
            Code::HostRule,
            start..start + line.len(),
            "Cloudflare ignores this line",
            hint,
        )
    };
    let mut found = Vec::new();
    found.extend(Headers::faulty_lines(headers.text()).into_iter().map(|line| {
        ignored(
            headers,
            line,
            "write a path that starts with `/`, and under it lines of `Name: value`",
        )
    }));
    found.extend(Redirects::faulty_lines(redirects.text()).into_iter().map(|line| {
        ignored(
            redirects,
            line,
            "write `/from /to`, and then perhaps 200, 301, 302, 303, 307 or 308",
        )
    }));
    found.extend(wiki.pages.iter().find(|page| page.slug.starts_with("functions/")).map(|page| {
        let message = "Cloudflare Pages does not upload a folder called `functions`, so its pages would be missing";
        Diagnostic::new(Code::HostRule, page.main.path(), message, "rename the folder, or move it into another")
    }));
    found
}

/// A page that leads on from an alias, for hosts that ignore `_redirects`.
pub(crate) fn redirect_page(wiki: &Index, alias: &Alias) -> String {
    let page = &wiki.pages[alias.page];
    let url = wiki.side_url(page, alias.side);
    let (lang, title) = (escape(&wiki.config.lang), escape(page.title()));
    let canonical = wiki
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
