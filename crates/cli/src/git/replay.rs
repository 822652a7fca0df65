//! Applies a commit to another, without touching the working tree or the index.

use std::fs;
use std::path::Path;

use talkwiki_parser::{FileName, talk};

use super::commit::as_committer;
use super::{Identity, ask, attempt, command, finish, text};

/// The commit that does on top of `onto` what `commit` did, or `onto` if that is done already.
/// Talk files are merged by post, whether or not the driver is registered. `top` is the repository.
pub(super) fn replay(top: &Path, commit: &str, onto: &str) -> Result<String, String> {
    let scratch = tempfile::tempdir().map_err(|error| error.to_string())?;
    let git = |arguments: &[&str]| {
        finish(command(top, arguments).env("GIT_INDEX_FILE", scratch.path().join("index")))
            .map(|answer| text(&answer))
    };
    git(&["read-tree", onto])?;
    let changed =
        git(&["diff-tree", "-r", "-z", "--name-only", "--no-renames", "--no-commit-id", commit])?;
    for path in changed.split_terminator('\0') {
        let blob = |revision: &str| {
            attempt(top, &["cat-file", "blob", &format!("{revision}:{path}")]).ok()
        };
        let Some(bytes) = merge(path, blob(&format!("{commit}^")), blob(onto), blob(commit))?
        else {
            git(&["update-index", "--force-remove", "--", path])?;
            continue;
        };
        let file = scratch.path().join("blob");
        fs::write(&file, bytes).map_err(|error| error.to_string())?;
        let id = git(&["hash-object", "-w", "--no-filters", &file.to_string_lossy()])?;
        git(&["update-index", "--add", "--cacheinfo", "100644", &id, path])?;
    }
    let tree = git(&["write-tree"])?;
    if tree == git(&["rev-parse", &format!("{onto}^{{tree}}")])? {
        return Ok(onto.to_owned());
    }
    let facts =
        git(&["show", "--no-patch", "--no-show-signature", "--format=%an <%ae>%n%aI%n%B", commit])?;
    let mut facts = facts.splitn(3, '\n');
    let mut next = || facts.next().unwrap_or_default();
    let (author, date) = (Identity::parse(next()), next());
    let mut new = command(top, &["commit-tree", &tree, "-p", onto, "-m", next()]);
    new.args(
        (ask(top, &["config", "--bool", "commit.gpgSign"]).as_deref() == Some("true"))
            .then_some("-S"),
    );
    new.env("GIT_AUTHOR_NAME", &author.name)
        .env("GIT_AUTHOR_EMAIL", &author.email)
        .env("GIT_AUTHOR_DATE", date);
    finish(as_committer(&mut new, top, &author)).map(|id| text(&id))
}

/// A file's contents, or `None` where there is no file.
type Version = Option<Vec<u8>>;

fn merge(path: &str, base: Version, upstream: Version, own: Version) -> Result<Version, String> {
    let merged = match (&upstream, &own) {
        _ if upstream == base || upstream == own => return Ok(own),
        (Some(upstream), Some(own)) if FileName::parse(path).is_some_and(|name| name.is_talk) => {
            let merged = talk::merge(&base.unwrap_or_default(), upstream, own).ok();
            merged.filter(|merged| !merged.has_conflicts).map(|merged| merged.bytes)
        }
        (Some(upstream), Some(own)) => {
            diffy::merge_bytes(&base.unwrap_or_default(), upstream, own).ok()
        }
        _ => None,
    };
    merged
        .map(Some)
        .ok_or_else(|| format!("the upstream has another change to the same part of `{path}`"))
}
