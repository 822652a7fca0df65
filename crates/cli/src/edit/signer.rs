//! Who signs, and when.

use talkwiki_parser::Time;

use crate::failure::{Result, refusal};
use crate::git;
use crate::wiki::Wiki;

/// Who signs: `given`, else `TALKWIKI_AUTHOR`, else git's user.
pub fn author(wiki: &Wiki, given: Option<String>) -> Result<String> {
    let named = |name: Option<String>| name.filter(|name| !name.trim().is_empty());
    let from_git = || {
        ["user.name", "user.email"]
            .into_iter()
            .find_map(|key| named(git::ask(&wiki.root, &["config", key])))
    };
    let found = given.or_else(|| named(std::env::var("TALKWIKI_AUTHOR").ok())).or_else(from_git);
    Ok(found.ok_or_else(|| {
        refusal(
            "nobody is named as the author",
            "pass `--author`, set `TALKWIKI_AUTHOR`, or set git's `user.name`",
        )
    })?)
}

pub fn now() -> Result<Time> {
    Ok(Time::from_unix(jiff::Timestamp::now().as_second())
        .ok_or_else(|| refusal("the clock is not set", "set it"))?)
}
