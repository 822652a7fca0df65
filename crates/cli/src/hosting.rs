//! What changes on Cloudflare Pages, and the limits that it sets.

use talkwiki_parser::{Code, Diagnostic, Severity};
use talkwiki_render::{Config, Site};

use crate::wiki::CONFIG_FILE;

/// A site is near a limit at nine tenths of it.
const NEAR_TENTHS: usize = 9;

fn is_cloudflare() -> bool {
    std::env::var_os("CF_PAGES").is_some_and(|value| !value.is_empty() && value != "0")
}

/// `CF_PAGES_URL` names one deployment, in production too, so it is only a stand-in.
pub fn default_base_url(config: &mut Config) {
    let deployment = std::env::var("CF_PAGES_URL").ok().filter(|_| !config.base_url.has_host());
    let with_path =
        deployment.map(|url| format!("{}{}", url.trim_end_matches('/'), config.base_url.path()));
    if let Some(base_url) = with_path.and_then(|url| url.parse::<talkwiki_render::BaseUrl>().ok()) {
        config.base_url = base_url.temporary();
    }
}

pub fn check_private(config: &Config) -> Result<(), Diagnostic> {
    if !is_cloudflare() || config.hosting.allow_private {
        return Ok(());
    }
    Err(Diagnostic::new(
        Code::Config,
        CONFIG_FILE,
        "`--private` is refused on Cloudflare Pages, where preview deployments are public",
        "put every deployment behind Cloudflare Access, then set `allow_private = true` under `[hosting]`",
    ))
}

/// `sizes` has the path and size of every output.
pub fn check_limits(site: &Site, sizes: &[(&str, u64)]) -> Vec<Diagnostic> {
    let limits = &site.config().hosting;
    let (plain, dynamic) = site.redirects().counts();
    let counts = [
        (
            sizes.len(),
            limits.max_files,
            "files",
            "set `raw_markdown = false` to halve them, or on a paid plan raise `max_files`",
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
