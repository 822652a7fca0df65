//! The config's `[talk]` table: who may moderate, decide and post.

use serde::Deserialize;

/// The `[talk]` table.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a `[talk]` table")]
#[non_exhaustive]
pub struct TalkRules {
    /// Who may remove others' posts, and add waivers.
    pub moderators: Vec<String>,
    /// If there are any, the only ones who may add `Decided-by:`.
    pub deciders: Vec<String>,
    pub(super) post_via: Option<PostVia>,
    trusted: Option<Vec<Association>>,
}

#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum PostVia {
    GithubIssue,
}

/// What an issue's author is to the repository, in GitHub's words.
#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Association {
    Owner,
    Member,
    Collaborator,
    Contributor,
}

impl TalkRules {
    /// Whether readers of the built site post by opening issues.
    pub fn posts_via_issues(&self) -> bool {
        self.post_via.is_some()
    }

    /// Whether an issue with this `author_association` is posted without waiting for approval.
    pub fn trusts(&self, association: &str) -> bool {
        use Association::{Collaborator, Member, Owner};
        let trusted = self.trusted.as_deref().unwrap_or(&[Owner, Member, Collaborator]);
        trusted.iter().any(|known| format!("{known:?}").eq_ignore_ascii_case(association))
    }
}
