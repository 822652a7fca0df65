//! Finds the commit at which a branch left its base, and the base's config. `pages/` may be a repository of its own, or a submodule.

use std::path::Path;

use crate::failure::{Result, refusal};
use crate::git::{self, Identity, Repository};
use crate::wiki::{CONFIG_FILE, Wiki};

pub struct MergeBase {
    /// A commit of the repository that holds the pages.
    pub commit: String,
    /// The base's config, unless the config lies outside all that the revision covers.
    pub config: Option<Vec<u8>>,
}

impl MergeBase {
    /// `revision` may be of the repository of the pages, of the one around the config, or of both.
    pub fn find(wiki: &Wiki, pages_repository: &Repository, revision: &str) -> Result<Self> {
        let pages = wiki.pages();
        let is_separate_repository = Repository::around(&wiki.root)
            .ok()
            .flatten()
            .is_none_or(|outer| outer.top != pages_repository.top);
        let (inner, outer) = (commit(&pages, revision), commit(&wiki.root, revision));
        // For a submodule, this is the commit that the outer repository had at its own merge base.
        let pinned = outer.as_ref().filter(|_| is_separate_repository).and_then(|outer| {
            let fork = git::ask(&wiki.root, &["merge-base", outer, "HEAD"])?;
            commit(
                &pages,
                &git::ask(
                    &wiki.root,
                    &[
                        "rev-parse",
                        "--verify",
                        &format!("{fork}:./{}", wiki.shown("pages/").trim_end_matches('/')),
                    ],
                )?,
            )
        });
        let missing = |message: String, hint: &str| match pages_repository.is_shallow {
            true => refusal(
                message + " in this shallow clone",
                "run `git fetch --unshallow` and fetch the base, or set `fetch-depth: 0` for actions/checkout",
            ),
            false => refusal(message, hint),
        };
        // If the revision names a commit in both repositories, starting from the older checks every post.
        let bases: Vec<_> = inner.iter().chain(&pinned).map(String::as_str).collect();
        if bases.is_empty() {
            let hint = "fetch it, or name one that `git branch --all` lists";
            let place = if is_separate_repository { " of `pages/`" } else { "" };
            return Err(missing(format!("there is no revision `{revision}`{place}"), hint).into());
        }
        let merge_base =
            git::ask(&pages, &[&["merge-base", "--octopus", "HEAD"], &bases[..]].concat())
                .ok_or_else(|| {
                    missing(
                        format!("`{revision}` and HEAD have no commit in common"),
                        "name the branch that this one came from",
                    )
                })?;
        let config = |outer: String| {
            git::run(&wiki.root, &["cat-file", "blob", &format!("{outer}:./{CONFIG_FILE}")])
        };
        let rules = match is_separate_repository && pinned.is_none() {
            true => outer.and_then(config),
            false => Some(outer.and_then(config).unwrap_or_default()),
        };
        Ok(Self { commit: merge_base, config: rules })
    }
}

fn commit(folder: &Path, revision: &str) -> Option<String> {
    git::ask(
        folder,
        &["rev-parse", "--verify", "--end-of-options", &format!("{revision}^{{commit}}")],
    )
}

/// The author of each commit since `revision` that changed the config, and the user if it differs on disk.
pub fn config_editors(wiki: &Wiki, revision: &str) -> Vec<Identity> {
    let ask =
        |arguments: &[&str]| git::ask(&wiki.root, &[arguments, &["--", CONFIG_FILE]].concat());
    let Some(base) = commit(&wiki.root, revision) else { return Vec::new() };
    let log = ask(&["log", "--no-show-signature", "--format=%an <%ae>", &format!("{base}..HEAD")])
        .unwrap_or_default();
    let user = ask(&["diff", "--quiet", "HEAD"])
        .is_none()
        .then(|| Identity::current(&wiki.root).unwrap_or_else(|| Identity::parse("")));
    log.lines().map(Identity::parse).chain(user).collect()
}
