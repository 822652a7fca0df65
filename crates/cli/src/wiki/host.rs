//! Adapts the settings to the hosts: Cloudflare, which builds the site, and that of the repository,
//! which takes edits and issues.

use std::path::Path;

use talkwiki_parser::{Code, Diagnostic, Severity, revise};
use talkwiki_render::Config;

use super::CONFIG_FILE;
use crate::git;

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
        "`--private` is refused on Cloudflare, where previews and old deployments stay public",
        "put every deployment behind Cloudflare Access, then set `allow_private = true` under `[hosting]`",
    ))
}

/// Fits the links into `repository` to the clone that `pages` are in.
pub fn adopt_clone(pages: &Path, config: &mut Config) {
    let mut folders = pages.ancestors().filter(|_| config.has_repository());
    if let Some(top) = folders.find(|folder| folder.join(".git").exists()) {
        config.adopt_clone(|| branch_instead_of_main(top), git::submodules(top));
    }
}

/// The default branch of the clone at `top`, if that has no `main`. The branch that is checked out does
/// not count, since it may be a pull request's.
fn branch_instead_of_main(top: &Path) -> Option<String> {
    const NAMES: [&str; 4] = ["main", "HEAD", "master", "trunk"];
    if top.join(".git/refs/heads/main").is_file() {
        return None;
    }
    let references =
        NAMES.map(|name| [format!("refs/heads/{name}"), format!("refs/remotes/origin/{name}")]);
    let question = git::Git::new(top, &["for-each-ref", "--format=%(refname) %(symref:lstrip=3)"]);
    let found = question.args(references.as_flattened()).text().ok()?;
    // Cloudflare's clone has no branches.
    let being_built = std::env::var("CF_PAGES_BRANCH").unwrap_or_default();
    NAMES.into_iter().find_map(|name| {
        let target = found.lines().find_map(|line| {
            let (reference, target) = line.split_once(' ').unwrap_or((line, ""));
            references
                .as_flattened()
                .iter()
                .any(|known| known == reference && known.ends_with(name))
                .then_some(target)
        });
        let target = target.or((being_built == name).then_some(""))?;
        Some(if target.is_empty() { name } else { target }.to_owned())
    })
}

/// The template that the links to a new issue name, from the top of the repository.
pub const ISSUE_TEMPLATE: &str = ".github/ISSUE_TEMPLATE/talkwiki.md";
const ISSUE_SETTINGS: &str = ".github/ISSUE_TEMPLATE/config.yml";

/// Has the links to a new issue name the template, if there is one. Where blank issues are turned
/// off, GitHub drops the text of a link that names none, and this gives a note that says so.
pub fn adopt_issue_template(root: &Path, config: &mut Config) -> Option<Diagnostic> {
    let mut folders = root.ancestors().filter(|_| config.talk.posts_via_issues());
    let top =
        folders.find(|folder| folder.join(".git").exists() || folder.join(".github").is_dir())?;
    if top.join(ISSUE_TEMPLATE).is_file() {
        config.adopted.issue_template = ISSUE_TEMPLATE.rsplit('/').next().map(str::to_owned);
        return None;
    }
    let settings = revise::whole_text(&std::fs::read(top.join(ISSUE_SETTINGS)).ok()?);
    let turns_off = |line: &str| {
        line.strip_prefix("blank_issues_enabled:")
            .is_some_and(|value| value.trim().starts_with("false"))
    };
    let mut note = Diagnostic::new(
        Code::Config,
        ISSUE_SETTINGS,
        "blank issues are turned off, so GitHub drops the text of the Reply and New topic links",
        format!("run `talkwiki init --ci`, which writes `{ISSUE_TEMPLATE}`"),
    );
    note.severity = Severity::Note;
    settings.lines().any(turns_off).then_some(note)
}
