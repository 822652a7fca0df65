//! Finds the name that signs a change, and the identity that commits it.

use talkwiki_parser::Time;

use crate::failure::{Result, refusal};
use crate::git::{self, Identity};
use crate::wiki::Wiki;

#[derive(Clone)]
pub struct Author {
    /// The name in the signature.
    pub name: String,
    /// Who authors the commit, if not git's user.
    pub identity: Option<Identity>,
    /// Whether the change goes in with no `check --base` to judge it, so that what would fail there
    /// is refused here.
    pub is_unreviewed: bool,
    /// When they wrote, if not now.
    pub time: Option<Time>,
}

impl Author {
    /// `given`, else `TALKWIKI_AUTHOR`, else the name of the program that asks, else git's user.
    pub fn find(
        wiki: &Wiki,
        given: Option<String>,
        program: Option<String>,
        is_unreviewed: bool,
    ) -> Result<Self> {
        let named = |name: Option<String>| name.filter(|name| !name.trim().is_empty());
        let from_git = || {
            ["user.name", "user.email"].into_iter().find_map(|key| {
                named(
                    git::ask(&wiki.pages(), &["config", key])
                        .or_else(|| git::ask(&wiki.root, &["config", key])),
                )
            })
        };
        let name = given
            .or_else(|| named(std::env::var("TALKWIKI_AUTHOR").ok()))
            .or(named(program))
            .or_else(from_git);
        let name = name.ok_or_else(|| {
            refusal(
                "nobody is named as the author",
                "pass `--author`, set `TALKWIKI_AUTHOR`, or set git's `user.name`",
            )
        })?;
        Ok(Self { name, identity: None, is_unreviewed, time: None })
    }

    /// Who authors the commit.
    pub fn identity(&self, wiki: &Wiki) -> Identity {
        let known = self.identity.clone().or_else(|| Identity::current(&wiki.pages()));
        known.unwrap_or_else(|| Identity::new(&self.name, None))
    }

    pub(super) fn now(&self) -> Result<Time> {
        let time = self.time.or_else(|| Time::from_unix(jiff::Timestamp::now().as_second()));
        Ok(time.ok_or_else(|| refusal("the clock is not set", "set it"))?)
    }
}
