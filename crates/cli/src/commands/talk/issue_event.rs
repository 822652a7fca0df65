//! The event that GitHub gives a workflow about an issue, and whether that issue may be posted.

use std::path::Path;

use serde::Deserialize;
use talkwiki_parser::{Code, Diagnostic, Time, revise};
use talkwiki_render::{Config, Site};

use crate::edit::{self, Author};
use crate::failure::{IoContext, Result, refusal};
use crate::git::Identity;

/// With this label, a maintainer lets in the post of someone who is not trusted.
pub const LABEL: &str = "approved";

#[derive(Deserialize)]
pub struct Event {
    #[serde(default)]
    action: String,
    issue: Option<Issue>,
    label: Option<Label>,
    sender: Option<User>,
    repository: Option<Repository>,
}

#[derive(Deserialize)]
pub struct Issue {
    pub title: String,
    body: Option<String>,
    user: User,
    created_at: String,
    #[serde(default)]
    pub author_association: String,
    state: Option<String>,
    pull_request: Option<serde_json::Value>,
}

#[derive(Deserialize)]
struct User {
    login: String,
    id: Option<u64>,
    #[serde(rename = "type")]
    kind: Option<String>,
    /// What the user may do in the repository. The workflow asks GitHub, and adds this to the sender.
    permission: Option<String>,
}

#[derive(Deserialize)]
struct Label {
    name: String,
}

#[derive(Deserialize)]
struct Repository {
    html_url: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Approval {
    /// The author needs no label.
    Trusted,
    /// A maintainer has just added the label.
    Labelled,
    NeedsLabel,
    /// The label was added by an app, or in the author's name.
    LabelDoesNotCount,
}

/// What an issue's first line asks for.
pub struct Instruction<'a> {
    pub is_reply: bool,
    /// `PAGE` or `PAGE#ID`.
    pub target: &'a str,
    pub text: &'a str,
}

impl<'a> Instruction<'a> {
    fn read(body: &'a str) -> Option<Self> {
        let body = body.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{FEFF}');
        let (line, text) = body.split_once('\n').unwrap_or((body, ""));
        let (verb, target) = line.strip_prefix("talkwiki:")?.trim().split_once(' ')?;
        matches!(verb, "reply" | "new").then(|| Self {
            is_reply: verb == "reply",
            target: target.trim(),
            text,
        })
    }
}

impl Event {
    pub fn read(path: &Path) -> Result<Self> {
        let text = revise::whole_text(&std::fs::read(path).cannot("read", path)?);
        let unreadable = |error| {
            let hint = "give the file that `GITHUB_EVENT_PATH` names in a workflow on `issues`";
            Diagnostic::new(
                Code::Usage,
                path.display().to_string(),
                format!("this is no event of GitHub's: {error}"),
                hint,
            )
        };
        Ok(serde_json::from_str(&text).map_err(unreadable)?)
    }

    /// The issue and what it asks for, if it is a post that has just been opened or approved.
    pub fn post(&self) -> Option<(&Issue, Instruction<'_>)> {
        let is_open_issue = |issue: &&Issue| {
            issue.pull_request.is_none() && issue.state.as_deref() != Some("closed")
        };
        let issue = self
            .issue
            .as_ref()
            .filter(is_open_issue)
            .filter(|_| self.action == "opened" || self.adds_label())?;
        Some((issue, Instruction::read(issue.body.as_deref()?)?))
    }

    pub fn adds_label(&self) -> bool {
        self.action == "labeled"
            && self.label.as_ref().is_some_and(|label| label.name.eq_ignore_ascii_case(LABEL))
    }

    /// Whether the issue may be posted now.
    ///
    /// Only the event of adding the label has the text that was approved. An issue's template can
    /// add labels too, in the name of whoever opens it, and so can an app.
    pub fn approval(&self, issue: &Issue, config: &Config) -> Approval {
        let person = self.sender.as_ref().filter(|sender| sender.kind.as_deref() != Some("Bot"));
        let is_by_author = person.is_some_and(|sender| sender.login == issue.user.login);
        // GitHub calls a private member of an organisation a contributor, whatever she may do.
        let can_write = person
            .is_some_and(|sender| matches!(sender.permission.as_deref(), Some("admin" | "write")));
        if config.talk.trusts(&issue.author_association)
            || is_by_author && can_write && config.talk.trusts("collaborator")
        {
            Approval::Trusted
        } else if !self.adds_label() {
            Approval::NeedsLabel
        } else if person.is_some() && (!is_by_author || can_write) {
            Approval::Labelled
        } else {
            Approval::LabelDoesNotCount
        }
    }

    /// A link to the post on the site, or to its file if the site's host is not known.
    pub fn link(&self, site: &Site, prefix: &str, url: String, path: &str) -> String {
        let repository =
            self.repository.as_ref().and_then(|repository| repository.html_url.as_deref());
        match (site.config().base_url.origin(), repository) {
            (None, Some(repository)) => format!(
                "{repository}/blob/HEAD/{}",
                edit::relative_link(0, &path.replacen("pages/", prefix, 1))
            ),
            (origin, _) => format!("{}{url}", origin.unwrap_or_default()),
        }
    }
}

impl Issue {
    pub fn author(&self) -> Result<Author> {
        let User { login, id, .. } = &self.user;
        let address = format!(
            "{}{login}@users.noreply.github.com",
            id.map_or(String::new(), |id| format!("{id}+"))
        );
        let time = Time::parse(&self.created_at).ok_or_else(|| {
            refusal(
                format!("`{}` is not a time", self.created_at),
                "give the event as GitHub wrote it",
            )
        })?;
        Ok(Author {
            name: login.clone(),
            identity: Some(Identity::new(login, Some(&address))),
            is_unreviewed: true,
            time: Some(time),
        })
    }
}
