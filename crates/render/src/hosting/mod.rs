//! `_headers` and `_redirects`, the rule files of Cloudflare Pages.
//!
//! A build writes these rules and a local server applies them, both from the same values.

mod headers;
mod moved;
mod pattern;
mod policy;
mod redirects;
mod rule;

use std::cell::LazyCell;

use talkwiki_parser::{Code, Diagnostic, Severity, Source};

use crate::index::{Index, Page, Side};
use crate::text::escape;
use crate::theme::{Resource, resources_in};
pub use headers::Headers;
use policy::Policy;
pub use redirects::Redirects;

const POLICY_HEADER: &str = "Content-Security-Policy";

/// The user's own rule files, from `static/`.
pub(crate) struct UserRules {
    headers: Source,
    redirects: Source,
}

impl UserRules {
    pub(crate) fn new(headers: &str, redirects: &str) -> Self {
        Self {
            headers: Source::new("static/_headers", headers),
            redirects: Source::new("static/_redirects", redirects),
        }
    }
}

/// Why the host would ignore a line of a rule file, and how to mend it.
#[derive(Debug, Clone, Copy)]
struct Fault(&'static str, &'static str);

/// How many rules can be added to `used` before a build would warn that `limit` is near.
fn room_under(limit: usize, used: usize) -> usize {
    (limit.saturating_mul(9) / 10).saturating_sub(used + 1)
}

/// Reports the rules and files that the host would silently drop.
pub(crate) fn lint(index: &Index, own: &UserRules, redirects: &Redirects) -> Vec<Diagnostic> {
    let ignored = |source: &Source, (line, Fault(cause, cure)): (&str, Fault)| {
        let start = line.as_ptr().addr() - source.text().as_ptr().addr();
        let message = format!("Cloudflare ignores this line: {cause}");
        source.diagnostic(Code::HostRule, start..start + line.len(), message, cure)
    };
    let mut found = Vec::new();
    found.extend(Headers::faults(own.headers.text()).map(|fault| ignored(&own.headers, fault)));
    found.extend(
        Redirects::faults(own.redirects.text()).map(|fault| ignored(&own.redirects, fault)),
    );
    let moved = index.attachments.moved.first().filter(|_| index.config.hosting.redirect_pages);
    found.extend(moved.map(|(old, new)| {
        let message = format!("attachments such as `{old}` are published as `{new}`, and only `_redirects` leads on from their old addresses");
        let hint = "name their folders in lower case, and mend the links that other sites have to them";
        let mut note = Diagnostic::new(Code::HostRule, "", message, hint);
        note.severity = Severity::Note;
        note
    }));
    found.extend((redirects.left_out > 0).then(|| {
        let message = format!(
            "the host's limits leave no room to redirect {} other spellings of addresses",
            redirects.left_out
        );
        let hint =
            "remove aliases that nobody uses, or raise `max_static_redirects` under `[hosting]`";
        let mut note = Diagnostic::new(Code::HostLimit, "", message, hint);
        note.severity = Severity::Note;
        note
    }));
    found.extend(index.pages.iter().find(|page| page.slug.starts_with("functions/")).map(|page| {
        let message = "Cloudflare Pages does not upload a folder called `functions`, so its pages would be missing";
        Diagnostic::new(Code::HostRule, page.main.path(), message, "rename the folder, or move it into another")
    }));
    found
}

/// Reports what the security policy will block in the stylesheets, and a `[csp]` that cannot take effect.
pub(crate) fn lint_policy(index: &Index, own: &UserRules) -> Vec<Diagnostic> {
    let config = &*index.config;
    let has_additions = config.csp.directives().next().is_some();
    if index.theme.stylesheet_mentions().is_empty() && !has_additions {
        return Vec::new();
    }
    let sent = policy_at(&Headers::new(index, own), config.base_url.path());
    let blocked = index.theme.stylesheet_mentions().iter().filter_map(|mention| {
        let (message, hint) = refusal(index, &sent, mention.resource.as_ref()?)?;
        Some(mention.warning(message, hint))
    });

    let configured = Policy::of(config).to_string();
    let fault = if !has_additions {
        None
    } else if !sent.contains(&configured) {
        Some((
            "`static/_headers` replaces the policy that `[csp]` adds to",
            "remove one of the two",
        ))
    } else if format!("  {POLICY_HEADER}: {configured}").len() > headers::MAX_LINE {
        Some((
            "`[csp]` makes the policy over 2,000 characters long, so Cloudflare ignores it",
            "name fewer sources, such as `https://*.example.org` for many",
        ))
    } else {
        None
    };
    let fault =
        fault.map(|(cause, cure)| Diagnostic::new(Code::HostRule, "talkwiki.toml", cause, cure));
    blocked.chain(fault).collect()
}

/// Reports what the security policy will block in `html`, which templates rendered for the page at
/// `url`. What comes from the `authored` HTML that they were given is not the theme's doing.
pub(crate) fn lint_rendered(
    index: &Index,
    headers: &Headers,
    url: &str,
    html: &str,
    authored: &[&str],
) -> Vec<Diagnostic> {
    let sent = LazyCell::new(|| policy_at(headers, url));
    let mentions = index.theme.template_mentions();
    let resources_in =
        |html| resources_in(html, |directive| mentions.iter().any(|own| own.may_print(directive)));
    let authored =
        LazyCell::new(|| Vec::from_iter(authored.iter().flat_map(|html| resources_in(html))));
    let warnings = resources_in(html).into_iter().filter_map(|(_, resource)| {
        let fitting =
            mentions.iter().filter_map(|mention| Some((mention.fit(&resource)?, mention)));
        let (_, mention) = fitting.max_by_key(|(fit, _)| *fit)?;
        let (message, hint) = refusal(index, &sent, &resource)?;
        let is_authored = authored.iter().any(|(_, known)| *known == resource);
        (!is_authored).then(|| mention.warning(message, hint))
    });
    warnings.collect()
}

/// The security policies that are sent with the page at `url`, joined by commas.
fn policy_at(headers: &Headers, url: &str) -> String {
    let mut sent = Vec::new();
    headers.apply(url, &mut sent);
    let policy = sent.iter().find(|(name, _)| name.eq_ignore_ascii_case(POLICY_HEADER));
    policy.map_or("", |(_, value)| value).to_owned()
}

/// The message and the hint of a warning, if any of the policies `sent` blocks `resource`.
fn refusal(index: &Index, sent: &str, resource: &Resource) -> Option<(String, String)> {
    let origin = index.config.base_url.origin();
    sent.split(',').find_map(|policy| Policy::parse(policy).check(resource, origin))
}

/// The HTML page that redirects from an alias, for hosts that ignore `_redirects`.
pub(crate) fn redirect_page(index: &Index, page: &Page, side: Side) -> String {
    let url = index.side_url(page, side);
    let lang = escape(&index.config.lang);
    let title = escape(page.title());
    let canonical = index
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

/// The lines of a rule file, without blank lines and comments.
fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'))
}
