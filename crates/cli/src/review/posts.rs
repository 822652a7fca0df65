//! The posts of some talk files, in a form that can be compared between revisions.

use std::collections::BTreeMap;
use std::path::Path;

use talkwiki_parser::talk::{Signature, TrailerKind};
use talkwiki_parser::{Code, Diagnostic, Document};
use talkwiki_render::Config;

use crate::git;

/// A post, reduced to what identifies it and what a review must compare.
#[derive(Clone)]
pub struct PostRecord {
    pub author: Option<String>,
    time: String,
    pub body: String,
    pub subject: String,
    /// What gives the post its meaning: the subject that it opens, or the signature that it follows.
    context: String,
    /// The kind and the text of each trailer but `Blocked-on:`, which anyone may lift.
    trailers: Vec<(Option<TrailerKind>, String)>,
    /// Whether it looks like an attack, under the base's rules.
    pub is_flagged: bool,
    pub is_answered: bool,
    /// Where the post is. Only the file and location count.
    pub place: Diagnostic,
}

pub struct Posts(Vec<PostRecord>);

/// How the posts of one revision differ from those of an earlier one.
#[derive(Default)]
pub struct Difference {
    pub removed: Vec<PostRecord>,
    pub added: Vec<PostRecord>,
    /// The posts, old or new, that have gained a `Decided-by:`.
    pub decided: Vec<PostRecord>,
}

impl PostRecord {
    fn key(&self) -> (Option<&str>, &str, &str, &str) {
        (self.author.as_deref(), &self.time, &self.body, &self.context)
    }

    pub fn is_same_post(&self, other: &Self) -> bool {
        self.key() == other.key()
    }

    pub fn has_signature_of(&self, old: &Self) -> bool {
        self.author.is_some() && (&self.author, &self.time) == (&old.author, &old.time)
    }

    fn decisions(&self) -> impl Iterator<Item = &String> {
        self.trailers
            .iter()
            .filter(|(kind, _)| *kind == Some(TrailerKind::DecidedBy))
            .map(|(_, text)| text)
    }

    /// Whether this is the note that `talk remove` leaves.
    pub fn is_removal_note(&self) -> bool {
        self.trailers.iter().any(|(kind, _)| *kind == Some(TrailerKind::RemovedPost))
    }

    /// Whether the post says that its author has corrected or withdrawn it.
    pub fn says_it_was_revised(&self) -> bool {
        self.trailers.iter().any(|(kind, _)| {
            matches!(kind, Some(TrailerKind::CorrectedPost | TrailerKind::WithdrawnPost))
        })
    }

    pub fn has_place_of(&self, old: &Self) -> bool {
        self.context == old.context
    }

    pub fn is_edit_of(&self, old: &Self) -> bool {
        self.has_signature_of(old) || self.body == old.body && !self.body.is_empty()
    }

    pub fn diagnostic(&self, code: Code, message: &str, hint: &str) -> Diagnostic {
        let mut diagnostic = Diagnostic::new(code, &self.place.file, message, hint);
        diagnostic.location.clone_from(&self.place.location);
        diagnostic
    }
}

impl Posts {
    pub fn of<'a>(documents: impl Iterator<Item = &'a Document>, config: &Config) -> Self {
        let time = |signature: &Signature| {
            signature.time.map_or(signature.time_text.clone(), |time| time.to_string())
        };
        let mut records = Vec::new();
        for document in documents {
            for topic in document.talk().into_iter().flat_map(|talk| &talk.topics) {
                records.extend(topic.posts.iter().enumerate().map(|(index, post)| {
                    let above = topic.posts[post.parent.unwrap_or(0)].answered_as.as_ref();
                    let trailers =
                        post.trailers.iter().filter(|trailer| !trailer.is(TrailerKind::BlockedOn));
                    PostRecord {
                        author: post.author().map(str::to_owned),
                        time: post.signature.as_ref().map(time).unwrap_or_default(),
                        is_answered: topic.is_answered(index),
                        is_flagged: config.flags_post(document, topic, post),
                        body: post
                            .body
                            .markdown()
                            .lines()
                            .map(str::trim_end)
                            .collect::<Vec<_>>()
                            .join("\n"),
                        subject: topic.title().to_owned(),
                        context: match index {
                            0 => topic.subject.markdown().to_owned(),
                            _ => format!(
                                "{} {:?}",
                                post.depth,
                                above.map(|above| (&above.author, time(above)))
                            ),
                        },
                        trailers: trailers
                            .map(|trailer| {
                                (
                                    trailer.kind,
                                    format!("{}: {}", trailer.key, trailer.value.markdown()),
                                )
                            })
                            .collect(),
                        place: document.source.diagnostic(
                            Code::PostChanged,
                            post.range.clone(),
                            "",
                            "",
                        ),
                    }
                }));
            }
        }
        Self(records)
    }

    /// The posts of `paths` at `revision`. A file that is not there has none.
    pub fn at(pages: &Path, revision: &str, paths: &[String], config: &Config) -> Self {
        let read = |path: &String| {
            let bytes = git::run(
                pages,
                &["cat-file", "blob", &format!("{revision}:./{}", path.strip_prefix("pages/")?)],
            )?;
            Some(Document::parse(path, &bytes))
        };
        Self::of(paths.iter().filter_map(read).collect::<Vec<_>>().iter(), config)
    }

    /// The posts that `later` has added, removed and decided. A post that only gained trailers is
    /// neither added nor removed, and one that lost any is both.
    pub fn difference<'a>(&'a self, later: &'a Self) -> Difference {
        let mut unmatched: BTreeMap<_, Vec<&PostRecord>> = BTreeMap::new();
        later.0.iter().for_each(|post| unmatched.entry(post.key()).or_default().push(post));
        let mut decided = Vec::new();
        let mut survives = |old: &'a PostRecord| {
            let same = unmatched.get_mut(&old.key())?;
            let new = same.remove(same.iter().position(|new| {
                old.trailers.iter().all(|trailer| new.trailers.contains(trailer))
            })?);
            decided
                .extend((new.decisions().count() > old.decisions().count()).then(|| new.clone()));
            Some(new)
        };
        let removed: Vec<_> =
            self.0.iter().filter(|old| survives(old).is_none()).cloned().collect();
        let added: Vec<_> = unmatched.into_values().flatten().cloned().collect();
        let was_decided = |new: &PostRecord| {
            removed
                .iter()
                .any(|old| new.has_signature_of(old) && old.decisions().eq(new.decisions()))
        };
        decided.extend(
            added
                .iter()
                .filter(|new| new.decisions().next().is_some() && !was_decided(new))
                .cloned(),
        );
        Difference { removed, added, decided }
    }
}
