//! Adapts the settings when Cloudflare is building the site, which its environment variables show.

use talkwiki_parser::{Code, Diagnostic};
use talkwiki_render::Config;

use super::CONFIG_FILE;

pub fn is_cloudflare() -> bool {
    let is_set =
        |name| std::env::var_os(name).is_some_and(|value| !value.is_empty() && value != "0");
    is_set("CF_PAGES") || is_set("WORKERS_CI")
}

/// Uses `CF_PAGES_URL` as the base URL if the config has none. That names one deployment, in
/// production too, so it is marked as temporary.
pub fn default_base_url(config: &mut Config) {
    let deployment = std::env::var("CF_PAGES_URL").ok().filter(|_| !config.base_url.has_host());
    let with_path =
        deployment.map(|url| format!("{}{}", url.trim_end_matches('/'), config.base_url.path()));
    if let Some(base_url) = with_path.and_then(|url| url.parse::<talkwiki_render::BaseUrl>().ok()) {
        config.base_url = base_url.temporary();
    }
}

/// Refuses `--private` on Cloudflare, unless the config allows it.
pub fn check_private(config: &Config) -> Result<(), Diagnostic> {
    if !is_cloudflare() || config.hosting.allow_private {
        return Ok(());
    }
    Err(Diagnostic::new(
        Code::Config,
        CONFIG_FILE,
        "`--private` is refused on Cloudflare, where preview deployments are public",
        "put every deployment behind Cloudflare Access, then set `allow_private = true` under `[hosting]`",
    ))
}
