//! `talkwiki talk receive`: a post that came as a GitHub issue.

use std::path::Path;

use serde::Deserialize;
use serde_json::json;
use talkwiki_parser::{Code, Diagnostic, Time, revise};
use talkwiki_render::{Config, Site};

use crate::edit::{self, Author, Delivery, Draft, Editor, Spot};
use crate::failure::{Failure, IoContext, Result, hint_without_terminal, refusal};
use crate::git::Identity;
use crate::talk::find_topic;
use crate::terminal;
use crate::wiki::{Wiki, find_page};

/// With this, a maintainer lets in the post of someone who is not trusted.
const LABEL: &str = "approved";

#[derive(Deserialize)]
struct Event {
    #[serde(default)]
    action: String,
    issue: Option<Issue>,
    label: Option<Label>,
    sender: Option<User>,
    repository: Option<Repository>,
}

#[derive(Deserialize)]
struct Issue {
    title: String,
    body: Option<String>,
    user: User,
    created_at: String,
    #[serde(default)]
    author_association: String,
    state: Option<String>,
    pull_request: Option<serde_json::Value>,
}

#[derive(Deserialize)]
struct User {
    login: String,
    id: Option<u64>,
    #[serde(rename = "type")]
    kind: Option<String>,
}

#[derive(Deserialize)]
struct Label {
    name: String,
}

#[derive(Deserialize)]
struct Repository {
    html_url: Option<String>,
}

/// What an issue's first line asks for.
struct Order<'a> {
    is_reply: bool,
    target: &'a str,
    text: &'a str,
}

pub fn run(wiki: &Wiki, path: &Path, delivery: Delivery) -> Result {
    let text = revise::whole_text(&std::fs::read(path).cannot("read", path)?);
    let event: Event = serde_json::from_str(&text).map_err(|error| {
        let hint = "give the file that `GITHUB_EVENT_PATH` names in a workflow on `issues`";
        Diagnostic::new(
            Code::Usage,
            path.display().to_string(),
            format!("this is no event of GitHub's: {error}"),
            hint,
        )
    })?;
    let answer = |outcome: &str, comment: &str| {
        terminal::say(json!({"outcome": outcome, "comment": comment}).to_string())
    };
    let issue = event
        .issue
        .as_ref()
        .filter(|issue| issue.pull_request.is_none() && issue.state.as_deref() != Some("closed"));
    let Some((issue, order)) =
        issue.and_then(|issue| Some((issue, Order::read(issue.body.as_deref()?)?)))
    else {
        return answer("ignored", "");
    };
    if event.action != "opened" && !event.adds_label() {
        return answer("ignored", "");
    }
    delivery.prepare(wiki);
    // Whoever can open an issue must learn nothing of the pages that are held back.
    let loaded = wiki.read(false)?;
    if !event.is_accepted(issue, &loaded.settings.config) {
        let comment =
            format!("Thank you. This is posted once a maintainer adds the label `{LABEL}`.");
        return if event.action == "opened" {
            answer("waiting", &comment)
        } else {
            answer("ignored", "")
        };
    }

    let site = loaded.site();
    let post = || {
        let author = issue.author()?;
        let editor = Editor::open(wiki, &loaded, &site, &author)?;
        let (name, id) = order.target.rsplit_once('#').unwrap_or((order.target, ""));
        let page = find_page(&site, name)?;
        let spot = if order.is_reply {
            let topic = find_topic(page.topics(), id)?;
            Spot::Reply { topic: &topic.id, to: topic.position_of(id).map(|_| id) }
        } else {
            Spot::NewTopic {
                prefix: None,
                subject: &issue.title,
                section: Some(id).filter(|id| !id.is_empty()),
            }
        };
        // An issue that needed no label was posted when it was opened, whatever it says by now.
        let is_second_chance =
            event.adds_label() && site.config().talk.trusts(&issue.author_association);
        let id = match editor.sent_before(
            page,
            spot,
            Some(order.text).filter(|_| !is_second_chance),
            None,
            0,
        ) {
            Some(id) => id,
            None => {
                let change = editor.post(page, Draft { spot, body: order.text, trailers: &[] })?;
                editor.deliver(&change, Delivery { commit: delivery.commits(), push: false })?;
                change.id
            }
        };
        Ok::<_, Failure>(event.link(
            &site,
            &loaded.history.prefix,
            site.post_url(page, &id),
            &edit::talk_path(&site, page)?,
        ))
    };
    match post() {
        Ok(link) => {
            let pushed = if delivery.push { edit::exchange(wiki).map(drop) } else { Ok(()) };
            answer(
                if pushed.is_ok() { "posted" } else { "unpushed" },
                &format!("Posted: <{link}>"),
            )?;
            pushed
        }
        Err(Failure::Problems(problems)) => {
            // Indented, it is code, and so mentions nobody and links to nothing.
            let said = Vec::from_iter(
                problems
                    .iter()
                    .flat_map(|problem| [problem.message.clone(), hint_without_terminal(problem)]),
            )
            .join("\n");
            let causes: String =
                said.split(['\r', '\n']).map(|line| format!("    {line}\n")).collect();
            answer(
                "refused",
                &format!(
                    "This was not posted:\n\n{causes}\nOpen another issue, or mend this one and have a maintainer add the label `{LABEL}`."
                ),
            )?;
            Err(problems.into())
        }
        Err(failure) => Err(failure),
    }
}

impl<'a> Order<'a> {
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
    fn adds_label(&self) -> bool {
        self.action == "labeled"
            && self.label.as_ref().is_some_and(|label| label.name.eq_ignore_ascii_case(LABEL))
    }

    /// Only the event of adding the label has the text that was approved. An issue's template can
    /// add labels too, in the name of whoever opens it, and so can an app.
    fn is_accepted(&self, issue: &Issue, config: &Config) -> bool {
        let is_maintainer = |sender: &User| {
            sender.login != issue.user.login && sender.kind.as_deref() != Some("Bot")
        };
        config.talk.trusts(&issue.author_association)
            || self.adds_label() && self.sender.as_ref().is_some_and(is_maintainer)
    }

    /// To the post on the site, or to its file if the site's host is not known.
    fn link(&self, site: &Site, prefix: &str, url: String, path: &str) -> String {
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
    fn author(&self) -> Result<Author> {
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
