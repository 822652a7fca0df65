//! The verbs: signed posts whose trailer decides, closes, blocks or otherwise changes a topic's status.

use std::cell::LazyCell;

use talkwiki_parser::markdown::has_scheme;
use talkwiki_parser::talk::{Status, Topic, TrailerKind};
use talkwiki_parser::{Code, Diagnostic};
use talkwiki_render::{Page, PathPattern};

use super::links::wikilink;
use super::post::TalkFile;
use super::{Change, Draft, Editor, Target};
use crate::failure::{Result, refusal};
use crate::talk::find_topic;
use crate::wiki::{Checkout, find_page};

#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Deserialize, rmcp::schemars::JsonSchema)]
#[serde(rename_all = "lowercase")]
#[schemars(inline, crate = "rmcp::schemars")]
pub enum Verb {
    Decide,
    Close,
    Block,
    Unblock,
    Reopen,
    Supersede,
    Ack,
}

impl Verb {
    pub(super) fn trailer_kind(self) -> TrailerKind {
        self.words().1
    }

    /// Its name, and the kind of its trailer.
    fn words(self) -> (&'static str, TrailerKind) {
        match self {
            Self::Decide => ("decide", TrailerKind::DecidedBy),
            Self::Close => ("close", TrailerKind::Closes),
            Self::Block => ("block", TrailerKind::BlockedOn),
            Self::Unblock => ("unblock", TrailerKind::UnblockedBy),
            Self::Reopen => ("reopen", TrailerKind::ReopenedBy),
            Self::Supersede => ("supersede", TrailerKind::SupersededBy),
            Self::Ack => ("ack", TrailerKind::AckedBy),
        }
    }
}

/// A verb, with all that goes into its post.
struct Action<'a> {
    verb: Verb,
    value: Option<&'a str>,
    /// The post that an ack answers.
    to: Option<&'a str>,
    body: &'a str,
    other_trailer: Option<String>,
}

impl Editor<'_> {
    /// An ack is a reply to the post `to`, by default the opening one. The others follow the topic up.
    pub fn act(
        &self,
        page: &Page,
        name: &str,
        verb: Verb,
        value: Option<&str>,
        to: Option<&str>,
        body: &str,
    ) -> Result<Change> {
        self.add_verb(page, name, Action { verb, value, to, body, other_trailer: None })
    }

    /// Decides a topic, for the files that `globs` name. Without any, it covers what it did before.
    pub fn decide(
        &self,
        page: &Page,
        name: &str,
        deciders: Option<&str>,
        body: &str,
        globs: &[String],
    ) -> Result<Change> {
        if let Some(glob) = globs.iter().find(|glob| glob.trim().is_empty() || glob.contains('`')) {
            let hint = "give a path or a glob from the top of the repository, like `src/db/**`";
            return Err(refusal(format!("'{glob}' names no files"), hint).into());
        }
        // In code spans, the stars of a glob stay stars wherever the file is shown.
        let spans = Vec::from_iter(globs.iter().map(|glob| format!("`{}`", glob.trim())));
        let other_trailer = (!globs.is_empty())
            .then(|| format!("{}: {}", TrailerKind::AppliesTo.key(), spans.join(", ")));
        let action = Action { verb: Verb::Decide, value: deciders, to: None, body, other_trailer };
        let mut change = self.add_verb(page, name, action)?;
        let checkout = LazyCell::new(|| Checkout::of(self.wiki));
        let unmatched = globs.iter().filter(|glob| !checkout.has(&PathPattern::glob(glob)));
        change.warnings.extend(unmatched.map(|glob| {
            let hint = "globs start at the repository's top; to correct this one, decide again";
            Diagnostic::new(
                Code::MissingSource,
                "",
                format!("no file of the repository fits `{glob}`"),
                hint,
            )
        }));
        Ok(change)
    }

    fn add_verb(&self, page: &Page, name: &str, action: Action<'_>) -> Result<Change> {
        let Action { verb, value, to, body, other_trailer } = action;
        let file = self.talk_file(page)?;
        let (topic, (action, kind)) = (find_topic(file.topics(), name)?, verb.words());
        let value = match (verb, value.map(str::trim).filter(|value| !value.is_empty())) {
            (Verb::Supersede, Some(value)) => self.successor(page, &file, topic, value)?,
            (_, Some(value)) => value.to_owned(),
            (Verb::Supersede, None) => {
                return Err(refusal(
                    "this needs the topic that replaces it",
                    "name it after the old one, as `TOPIC` or `PAGE#TOPIC`",
                )
                .into());
            }
            (Verb::Block, None) => {
                return Err(refusal(
                    "this needs what the topic waits for",
                    "name it after the topic, as `@lin` or `'the disk order'`",
                )
                .into());
            }
            (Verb::Close, None) => "this topic".to_owned(),
            (_, None) => self.author.name.clone(),
        };
        // Naming a post in place of its topic is naming that post.
        let named = topic.position_of(name).map(|number| &*topic.posts[number].id);
        let to = to.or(named).or(topic.posts.first().map(|post| &*post.id));
        let has_it = match verb {
            Verb::Ack => {
                let replies = topic.posts.iter().filter(|post| {
                    post.parent.is_some() && post.parent == to.and_then(|id| topic.position_of(id))
                });
                replies
                    .flat_map(|post| &post.trailers)
                    .any(|known| known.is(kind) && known.value.markdown() == value)
            }
            Verb::Unblock | Verb::Reopen => false,
            _ => topic
                .standing_trailers()
                .any(|(known, _)| known.is(kind) && known.value.markdown() == value),
        };
        if let Some((cause, cure)) =
            obstacle(verb, topic, has_it && body.trim().is_empty() && other_trailer.is_none())
        {
            return Err(refusal(format!("the topic `{}` {cause}", topic.id), cure).into());
        }
        let target = match verb {
            Verb::Ack => Target::Reply { topic: &topic.id, to },
            _ => Target::FollowUp { topic: &topic.id },
        };
        let mut trailers = vec![format!("{}: {value}", kind.key())];
        trailers.extend(other_trailer);
        self.checked(self.append(
            page,
            &file,
            Draft { target, body, trailers: &trailers },
            Some(action),
        )?)
    }

    /// A link to the topic that `name` means: `TOPIC` on this page, or `PAGE#TOPIC`. A link stays as it is.
    fn successor(&self, page: &Page, file: &TalkFile, old: &Topic, name: &str) -> Result<String> {
        let is_issue = name.strip_prefix('#').is_some_and(|number| number.parse::<u64>().is_ok());
        if name.contains("[[")
            || name.contains("](")
            || is_issue
            || has_scheme(name) && name.contains("://")
        {
            return Ok(name.to_owned());
        }
        let elsewhere = name.split_once('#').filter(|(other, _)| !other.is_empty());
        let (home, new) = match elsewhere.map(|(other, topic)| (find_page(self.site, other), topic))
        {
            Some((Ok(other), topic)) => (other, find_topic(other.topics(), topic)?),
            Some((Err(problem), _)) => {
                (page, find_topic(file.topics(), name).map_err(|_| problem)?)
            }
            None => (page, find_topic(file.topics(), name)?),
        };
        if home.slug() == page.slug() && new.id == old.id {
            return Err(refusal(
                "a topic cannot supersede itself",
                "name the topic that replaces it",
            )
            .into());
        }
        let published = self.loaded.site_with(self.site, &[], false);
        let is_published = |path| published.route_of(path).is_some();
        if is_published(&file.path) && home.talk().is_some_and(|talk| !is_published(talk.path())) {
            return Err(refusal(
                "that topic is held back, and a link from here would publish its subject",
                "publish it first, or close this topic instead",
            )
            .into());
        }
        Ok(wikilink(page.slug(), &format!("{}.talk#{}", home.slug(), new.id), new.title()))
    }
}

/// Why `verb` would change nothing, and what to do instead.
fn obstacle(verb: Verb, topic: &Topic, is_repeat: bool) -> Option<(&'static str, &'static str)> {
    let stands = |kind| topic.standing_trailers().any(|(trailer, _)| trailer.is(kind));
    match verb {
        _ if is_repeat => Some(("has this already", "give a text with it to say more")),
        Verb::Unblock if !stands(TrailerKind::BlockedOn) => {
            Some(("is not blocked", "`talkwiki talk show` gives its status"))
        }
        Verb::Reopen if topic.status() == Status::Open && !stands(TrailerKind::SupersededBy) => {
            Some(("is open already", "reply to it instead"))
        }
        Verb::Block if topic.status() > Status::Blocked => {
            Some(("is settled, which outranks a block", "reopen it first"))
        }
        _ => None,
    }
}
