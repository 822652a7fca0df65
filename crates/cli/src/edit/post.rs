//! Adds to a talk file, and removes from one.

use serde_json::Value;
use talkwiki_parser::markdown::Heading;
use talkwiki_parser::talk::{self, Place, Trailer, TrailerKind};
use talkwiki_parser::{Code, Document, FileName, anchor, nearest, revise, slug};
use talkwiki_render::{Page, Signer, Site};

use super::links::wikilink;
use super::message::commit_message;
use super::{Change, Editor};
use crate::failure::{Result, refusal};
use crate::talk::find_topic;

/// A post as its author gives it.
#[derive(Clone, Copy)]
pub struct Draft<'a> {
    pub target: Target<'a>,
    pub body: &'a str,
    /// Each as `Key: value`.
    pub trailers: &'a [String],
}

/// Where a post goes. A topic is named by its id, a post's id or part of its subject.
#[derive(Clone, Copy)]
pub enum Target<'a> {
    /// `section` is a heading of the article.
    NewTopic {
        prefix: Option<&'a str>,
        subject: &'a str,
        section: Option<&'a str>,
    },
    Reply {
        topic: &'a str,
        to: Option<&'a str>,
    },
    FollowUp {
        topic: &'a str,
    },
    /// Without text, the trailers are not signed.
    Trailers {
        topic: &'a str,
    },
}

/// A page's talk file as it is on disk, or as it would start.
pub(super) struct TalkFile {
    pub path: String,
    pub bytes: Vec<u8>,
    pub document: Document,
}

impl TalkFile {
    pub(super) fn topics(&self) -> &[talk::Topic] {
        self.document.talk().map_or(&[], |talk| &talk.topics)
    }
}

impl Editor<'_> {
    pub fn post(&self, page: &Page, draft: Draft<'_>) -> Result<Change> {
        let action = match draft.target {
            Target::NewTopic { .. } => None,
            Target::Reply { .. } | Target::FollowUp { .. } => Some("reply on".to_owned()),
            Target::Trailers { .. } => Some(format!(
                "add {} to",
                draft.trailers.first().map_or("", |trailer| key(trailer))
            )),
        };
        self.checked(self.append(page, &self.talk_file(page)?, draft, action.as_deref())?)
    }

    /// Puts a signed note in the place of a post, whose replies stay.
    pub fn remove(&self, page: &Page, id: &str, reason: &str) -> Result<Change> {
        let file = self.talk_file(page)?;
        let found = file.topics().iter().find_map(|topic| Some((topic, topic.position_of(id)?)));
        let (topic, number) = found.ok_or_else(|| {
            refusal(
                format!("`{}` has no post `{id}`", page.slug()),
                "`talkwiki talk show` gives each post's id",
            )
        })?;
        if reason.trim().is_empty() {
            return Err(refusal("a removal needs a reason", "give it with `--reason`").into());
        }
        let (config, post, identity) =
            (self.site.config(), &topic.posts[number], self.author.identity(self.wiki));
        let is_own = post.author().is_none_or(|author| {
            config.signer(author, &identity.name, &identity.email) == Signer::Matches
        });
        let warning = match is_own || config.flags_post(&file.document, topic, post) {
            true => None,
            false => self.require_role(
                &config.talk.moderators,
                Code::PostChanged,
                "only a moderator may remove another's post that is not flagged",
                "reply to it instead, or ask one of the `moderators` under `[talk]`",
            )?,
        };
        let note = format!("Removed: {}", reason.trim());
        let added = talk::add(
            &file.path,
            &file.bytes,
            Place::InsteadOf(&topic.id, &post.id),
            &note,
            &[],
            &self.author.name,
            self.author.now()?,
        )?;
        self.checked(Change {
            warnings: Vec::from_iter(warning),
            ..change(page, file.path.clone(), added, Some("remove a post from"))
        })
    }

    pub(super) fn talk_file(&self, page: &Page) -> Result<TalkFile> {
        let path = talk_path(self.site, page)?;
        // The date is filled in by the first addition.
        let new = || {
            revise::with_field(
                "---\nschema: talk/v1\ntalk_for:\nlast_updated:\n---\n",
                "talk_for",
                Some(&Value::from(page.slug())),
            )
        };
        let is_there = || page.article().is_some_and(|file| self.wiki.file(file.path()).exists());
        let gone = || {
            refusal(
                format!("`{}` has just been moved or deleted", page.slug()),
                "look for it under its new name",
            )
        };
        let bytes = self
            .read(&path)?
            .or_else(|| is_there().then(|| new().into_bytes()))
            .ok_or_else(gone)?;
        let document = Document::parse(&path, &bytes);
        if document.front_matter.held_back.is_some() && !self.loaded.private {
            return Err(is_private(page).into());
        }
        Ok(TalkFile { path, bytes, document })
    }

    /// `action` is for the commit message. A new topic has none.
    pub(super) fn append(
        &self,
        page: &Page,
        file: &TalkFile,
        draft: Draft<'_>,
        action: Option<&str>,
    ) -> Result<Change> {
        let id = |name| find_topic(file.topics(), name).map(|topic| &*topic.id);
        let moves_status = draft.trailers.iter().any(|trailer| Trailer::moves_status(key(trailer)));
        let mut body = draft.body.to_owned();
        let place = match draft.target {
            Target::NewTopic { prefix, subject, section } => {
                if let Some(section) = section.filter(|_| !body.trim().is_empty()) {
                    body = format!("About {}:\n\n{body}", section_link(page, section)?);
                }
                Place::NewTopic(prefix, subject)
            }
            Target::Reply { to: Some(_), .. } if moves_status => {
                return Err(refusal(
                    "a reply to a post cannot set its topic's status",
                    "leave out `--to`, or use `talk decide`, `close` or `block`",
                )
                .into());
            }
            Target::Reply { topic, to } if !moves_status => Place::Reply(id(topic)?, to),
            Target::Reply { topic, .. } | Target::FollowUp { topic } => Place::FollowUp(id(topic)?),
            Target::Trailers { topic } => Place::Trailers(id(topic)?),
        };
        let deciders = &self.site.config().talk.deciders;
        let warning =
            match !deciders.is_empty()
                && draft.trailers.iter().any(|trailer| {
                    TrailerKind::from_key(key(trailer)) == Some(TrailerKind::DecidedBy)
                }) {
                true => self.require_role(
                    deciders,
                    Code::NotADecider,
                    "only a decider may add `Decided-by:`",
                    &format!("ask {}", deciders.join(" or ")),
                )?,
                false => None,
            };
        let added = talk::add(
            &file.path,
            &file.bytes,
            place,
            &body,
            draft.trailers,
            &self.author.name,
            self.author.now()?,
        )?;
        Ok(Change {
            warnings: Vec::from_iter(warning),
            ..change(page, file.path.clone(), added, action)
        })
    }
}

pub(super) fn change(
    page: &Page,
    path: String,
    added: talk::Appended,
    action: Option<&str>,
) -> Change {
    let topic = added.document.talk().map(|talk| &talk.topics[added.topic]);
    let kind = topic.and_then(|topic| topic.prefix.as_deref()).unwrap_or("topic").to_lowercase();
    let action = action.map_or(format!("{kind} about"), str::to_owned);
    Change {
        commit_message: commit_message(
            "talk",
            page.slug(),
            &format!("{action} {}", topic.map_or("", talk::Topic::title)),
        ),
        id: added.id,
        files: vec![(path.clone(), Some(added.bytes))],
        file: path,
        ..Change::default()
    }
}

fn key(trailer: &str) -> &str {
    trailer.split(':').next().unwrap_or_default().trim()
}

/// A link to the heading of the article that `name` spells, or is the anchor of.
fn section_link(page: &Page, name: &str) -> Result<String> {
    let outline =
        page.article().and_then(|file| file.document().article()).map(|prose| prose.outline());
    let headings = || {
        outline.into_iter().flat_map(|outline| {
            outline.headings.iter().map(|heading| (heading, outline.heading_text(heading)))
        })
    };
    let typed = name.trim().trim_start_matches('#').trim();
    let fits = |(heading, _): &(&Heading, &str)| heading.id == typed || heading.id == anchor(typed);
    let (heading, text) = headings().find(fits).ok_or_else(|| {
        let hint = match nearest(typed, headings().map(|(_, text)| text)) {
            Some(text) => format!("did you mean `{text}`?"),
            None if headings().next().is_none() => {
                "it has no headings; leave out `--section`".to_owned()
            }
            None => format!(
                "its headings are `{}`",
                Vec::from_iter(headings().take(20).map(|(_, text)| text)).join("`, `")
            ),
        };
        refusal(format!("`{}` has no heading `{typed}`", page.slug()), hint)
    })?;
    Ok(wikilink(page.slug(), &format!("{}#{}", page.slug(), heading.id), text))
}

pub fn talk_path(site: &Site, page: &Page) -> Result<String> {
    let stem =
        |path: &str| FileName::parse(path).filter(|name| name.is_talk).map(|name| slug(name.stem));
    let beside = page
        .article()
        .and_then(|article| FileName::parse(article.path()))
        .map(|name| format!("{}.talk.md", name.stem));
    let path = page.talk().map(|file| file.path().to_owned()).or(beside).unwrap_or_default();
    if page.talk().is_none() && site.held_back().iter().any(|held| stem(held) == stem(&path)) {
        return Err(is_private(page).into());
    }
    Ok(path)
}

fn is_private(page: &Page) -> talkwiki_parser::Diagnostic {
    refusal(
        format!("the discussion of `{}` is private", page.slug()),
        "start the server with `--private`",
    )
}
