//! Warns when a site is near or over the host's limits on files, header rules and redirects.

use talkwiki_parser::{Code, Diagnostic, Severity};
use talkwiki_render::Site;

use crate::wiki::host::is_cloudflare;

/// A site is near a limit at nine tenths of it.
const NEAR_TENTHS: usize = 9;

/// `sizes` has the path and size of every output.
pub fn check(site: &Site, sizes: &[(&str, u64)]) -> Vec<Diagnostic> {
    let limits = &site.config().hosting;
    let (plain, dynamic) = site.redirects().counts();
    let counts = [
        (
            sizes.len(),
            limits.max_files,
            "files",
            "set `raw_markdown = false` to halve them, or on a paid plan raise `max_files`, and on Pages also set \
             `PAGES_WRANGLER_MAJOR_VERSION=4`",
        ),
        (
            site.headers().rule_count(),
            limits.max_header_rules,
            "rules in `_headers`",
            "join rules in `static/_headers`, or raise `max_header_rules`",
        ),
        (
            plain,
            limits.max_static_redirects,
            "static redirects",
            "remove aliases that nobody uses, or raise `max_static_redirects`",
        ),
        (
            dynamic,
            limits.max_dynamic_redirects,
            "dynamic redirects",
            "put the plain rules of `static/_redirects` first, or raise `max_dynamic_redirects`",
        ),
    ];
    let mut problems: Vec<_> = (counts.into_iter())
        .filter_map(|(count, limit, what, cure)| {
            against_limit(count, limit, "", format!("the site has {count} {what}"), limit, cure)
        })
        .collect();
    problems.extend(sizes.iter().filter_map(|&(path, bytes)| {
        // talkwiki splits its own large files just under the limit.
        let limit = limits.max_file_mib.saturating_mul(1 << 20);
        let is_split =
            path.starts_with("llms") || path.starts_with("pages") || path.starts_with("topics");
        let bytes = usize::try_from(bytes)
            .ok()
            .filter(|&bytes| bytes >= limit / 10 * NEAR_TENTHS && (!is_split || bytes > limit))?;
        let fact = format!("this output is {:.1} MiB", bytes as f64 / f64::from(1 << 20));
        let cure = "shrink it or keep it elsewhere, or raise `max_file_mib`";
        against_limit(bytes, limit, path, fact, format!("{} MiB", limits.max_file_mib), cure)
    }));
    problems
}

/// A diagnostic if `amount` is near `limit` or over it. `fact` states the amount, and `shown` the limit.
fn against_limit(
    amount: usize,
    limit: usize,
    file: &str,
    fact: String,
    shown: impl std::fmt::Display,
    cure: &str,
) -> Option<Diagnostic> {
    let is_over = amount > limit;
    if amount == 0 || amount.saturating_mul(10) < limit.saturating_mul(NEAR_TENTHS) {
        return None;
    }
    let message =
        format!("{fact}, {} the host's limit of {shown}", if is_over { "over" } else { "near" });
    let mut problem =
        Diagnostic::new(Code::HostLimit, file, message, format!("{cure} under `[hosting]`"));
    if is_over && is_cloudflare() {
        problem.severity = Severity::Error;
    }
    Some(problem)
}
