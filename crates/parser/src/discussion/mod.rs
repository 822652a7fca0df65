//! Parses talk pages.
//!
//! 1. [`lines`] gives each line its kind and its depth, from the Markdown block structure.
//! 2. [`thread`] groups the lines of each topic into posts.
//! 3. [`injection`] looks for attempts at prompt injection.
//! 4. [`lint`] reports what breaks the format's conventions.

mod heading;
mod injection;
mod lines;
mod lint;
mod near_misses;
mod signature;
mod thread;
mod trailer;

use std::ops::Range;

use crate::markdown::{Dialect, Prose};
use crate::slug::UniqueIds;
use crate::{Diagnostic, Source};
pub(crate) use heading::split_prefix;
pub use injection::Suspicion;
pub use signature::Signature;
pub use trailer::{Status, Trailer, TrailerKind};

/// A parsed talk page.
#[derive(Debug)]
#[non_exhaustive]
pub struct Talk {
    /// The text before the first topic.
    pub introduction: Prose,
    /// The topics, in file order.
    pub topics: Vec<Topic>,
    /// The suspected prompt injections, in file order.
    pub suspicions: Vec<Suspicion>,
}

/// An H2 and the posts under it.
#[derive(Debug)]
#[non_exhaustive]
pub struct Topic {
    /// The topic's anchor, which is made from the subject and is unique on the page.
    pub id: String,
    /// The word in brackets that opens the heading, in upper case.
    pub prefix: Option<String>,
    /// The heading without its prefix.
    pub subject: Prose,
    /// The heading's place in the file.
    pub heading: Range<usize>,
    /// The whole topic's place in the file, up to the next heading.
    pub range: Range<usize>,
    /// The posts and their replies, in file order.
    pub posts: Vec<Post>,
}

/// One message in a topic.
#[derive(Debug)]
#[non_exhaustive]
pub struct Post {
    /// The post's anchor. It does not change when other posts are added.
    pub id: String,
    /// The index in [`Topic::posts`] of the post that this one answers.
    pub parent: Option<usize>,
    /// The number of `>` marks, up to 32.
    pub depth: usize,
    /// The signature, or `None` if the post is unsigned.
    pub signature: Option<Signature>,
    /// The text, without signature and trailers.
    pub body: Prose,
    /// The post's trailers, in file order.
    pub trailers: Vec<Trailer>,
    /// The post's own lines. Trailers added after its replies stand outside this range.
    pub range: Range<usize>,
    /// The signature that this post's replies answer. It is the post's own, except on a note that
    /// replaces a removed post, where it is the removed post's.
    pub answered_as: Option<Signature>,
}

impl Talk {
    /// Every piece of Markdown on the page, with the topic and the post that it belongs to.
    pub fn prose(&self) -> impl Iterator<Item = (&Prose, Option<&Topic>, Option<&Post>)> {
        let in_topics = self.topics.iter().flat_map(|topic| {
            let in_posts = topic.posts.iter().flat_map(move |post| {
                let values = post.trailers.iter().map(|trailer| &trailer.value);
                std::iter::once(&post.body).chain(values).map(move |p| (p, Some(topic), Some(post)))
            });
            std::iter::once((&topic.subject, Some(topic), None)).chain(in_posts)
        });
        std::iter::once((&self.introduction, None, None)).chain(in_topics)
    }
}

impl Topic {
    /// The subject without markup.
    pub fn title(&self) -> &str {
        self.subject.outline().text.trim()
    }

    /// The status that the trailers give the topic.
    pub fn status(&self) -> Status {
        self.standing_trailers().map(|(trailer, _)| trailer.status()).max().unwrap_or(Status::Open)
    }

    /// The trailers that apply to the whole topic, which are those at depth 0, each with its post.
    pub fn trailers(&self) -> impl Iterator<Item = (&Trailer, &Post)> {
        let top_level = self.posts.iter().filter(|post| post.depth == 0);
        top_level.flat_map(|post| post.trailers.iter().map(move |trailer| (trailer, post)))
    }

    /// The [`Self::trailers`] that no later trailer cancels. `Unblocked-by:` cancels `Blocked-on:`,
    /// and `Reopened-by:` cancels every status and `Superseded-by:`.
    pub fn standing_trailers(&self) -> impl Iterator<Item = (&Trailer, &Post)> {
        let is_cancelled = |trailer: &Trailer, starts: &[usize]| {
            let kinds = trailer.kind.map_or(&[][..], TrailerKind::cancelled_by);
            kinds.iter().any(|&kind| starts[kind as usize] >= trailer.range.start)
        };
        // Where the last trailer of each kind starts. Few topics have one that cancels, and so need this.
        let mut last_starts = Vec::new();
        for (trailer, _) in self.trailers() {
            if let Some(kind) = trailer.kind.filter(|kind| kind.cancels_others()) {
                last_starts.resize(TrailerKind::ALL.len(), 0);
                last_starts[kind as usize] = trailer.range.start;
            }
        }
        self.trailers().filter(move |(trailer, _)| {
            last_starts.is_empty() || !is_cancelled(trailer, &last_starts)
        })
    }

    /// The post whose text is the standing decision: the last with a text and a `Decided-by:`.
    pub fn decision(&self) -> Option<&Post> {
        let deciding =
            self.standing_trailers().filter(|(trailer, _)| trailer.is(TrailerKind::DecidedBy));
        deciding.map(|(_, post)| post).filter(|post| !post.body.markdown().trim().is_empty()).last()
    }

    /// The index of the post with this id, which may be given without its `post-`.
    pub fn position_of(&self, id: &str) -> Option<usize> {
        let id = id.trim().trim_start_matches('#');
        self.posts
            .iter()
            .position(|post| post.id == id || post.id.strip_prefix("post-") == Some(id))
    }

    /// Whether the post at `index` has a reply or a trailer by which someone else vouches for it, or
    /// is at depth 0 and someone else has posted below it.
    #[doc(hidden)]
    pub fn is_answered(&self, index: usize) -> bool {
        let (post, below) = (&self.posts[index], &self.posts[index + 1..]);
        let vouches = |trailer: &Trailer| {
            use TrailerKind::{AckedBy, DecidedBy, ReviewedBy, TestedBy};
            matches!(trailer.kind, Some(AckedBy | DecidedBy | ReviewedBy | TestedBy))
                && Some(trailer.value.markdown()) != post.author()
        };
        below.first().is_some_and(|next| next.parent == Some(index))
            || post.trailers.iter().any(vouches)
            || post.depth == 0 && below.iter().any(|later| later.author() != post.author())
    }

    /// The time of the newest post.
    pub fn last_activity(&self) -> Option<crate::Time> {
        self.posts.iter().filter_map(Post::time).max()
    }
}

impl Post {
    /// Who signed the post.
    pub fn author(&self) -> Option<&str> {
        self.signature.as_ref().map(|signature| signature.author.as_str())
    }

    /// Whether the byte at `offset` in the file is in this post or one of its trailers.
    pub fn holds(&self, offset: usize) -> bool {
        self.range.contains(&offset)
            || self.trailers.iter().any(|trailer| trailer.range.contains(&offset))
    }

    /// Whether the post's author has withdrawn it.
    #[doc(hidden)]
    pub fn is_withdrawn(&self) -> bool {
        self.trailers.iter().any(|trailer| trailer.is(TrailerKind::WithdrawnPost))
    }

    /// When the post was signed.
    pub fn time(&self) -> Option<crate::Time> {
        self.signature.as_ref()?.time
    }
}

/// Parses the talk page whose body starts at the offset `start` of `source`.
pub(crate) fn parse(source: &Source, start: usize, diagnostics: &mut Vec<Diagnostic>) -> Talk {
    let text = source.text();
    let structure = lines::PageStructure::of(text, start);
    let start_of =
        |index: usize| structure.headings.get(index).map_or(text.len(), |h| h.range.start);
    let introduction = Prose::at(source, start..start_of(0), Dialect::Post);

    let mut ids = UniqueIds::numbering_repeats_from(2);
    let mut topics = Vec::with_capacity(structure.headings.len());
    for (index, heading) in structure.headings.iter().enumerate() {
        let (prefix, subject) = heading::split(text, heading.text.clone());
        // A prefix that is not in brackets is part of the id.
        let bare_prefix = Some(&text[heading.text.start..subject.start])
            .filter(|bare_prefix| !bare_prefix.contains('['));
        let subject = Prose::at(source, subject, Dialect::Line);
        let id = ids.claim_anchor(
            &[bare_prefix.unwrap_or_default(), &subject.outline().text].concat(),
            "topic",
        );
        let range = heading.range.start..start_of(index + 1);
        let lines = structure.lines_in(heading.range.end..range.end);
        let posts = thread::posts(source, lines, &id, &mut ids);
        topics.push(Topic { id, prefix, subject, heading: heading.range.clone(), range, posts });
    }
    let suspicions = injection::scan(text, start, &topics);
    let talk = Talk { introduction, topics, suspicions };
    lint::check(source, &talk, &structure, diagnostics);
    talk
}
