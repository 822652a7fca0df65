//! Finds the files of the repository that a page or a topic covers.
//!
//! An article covers what its `sources:` name, and the files that it links to. A topic covers what
//! its `Applies-to:` trailers name, or else what its article does.

use std::ops::Range;

use talkwiki_parser::markdown::Link;
use talkwiki_parser::talk::{Post, TrailerKind};

use super::topics::TopicRef;
use super::{Index, Origin, PageId, Side, Target};
use crate::file::{LinkForm, LinkQuery};
use crate::path_pattern::PathPattern;
use crate::text::has_byte;
use crate::urls::join;
use crate::{Config, PageFile};

/// A pattern that a page or a topic covers.
#[derive(Clone)]
pub(crate) struct Source {
    pub pattern: PathPattern,
    /// Where the file names it.
    pub range: Range<usize>,
}

impl PageFile {
    /// Every pattern that this file or one of its topics may cover, as far as can be told without
    /// the rest of the wiki. `prefix` is the path of `pages/` in the repository.
    #[doc(hidden)]
    pub fn source_patterns(&self, config: &Config, prefix: &str) -> Vec<PathPattern> {
        let in_topics = self.topics().iter().flat_map(|topic| &topic.posts).flat_map(applies_to);
        let all = article_sources(self, config, prefix, |_| true).into_iter().chain(in_topics);
        all.map(|source| source.pattern).collect()
    }

    /// Whether [`Self::source_patterns`] may give any, wherever `pages/` is.
    #[doc(hidden)]
    pub fn may_cover_code(&self, config: &Config) -> bool {
        code_links(self, config).next().is_some() || !self.source_patterns(config, "").is_empty()
    }
}

impl Index {
    /// What the article of `page` covers. `prefix` is the path of `pages/` in the repository.
    pub(crate) fn sources(&self, page: PageId, prefix: &str) -> Vec<Source> {
        let Some(file) = self.pages[page].article() else { return Vec::new() };
        // A link that was written for another generator's addresses may only seem to leave `pages/`.
        let leads_to_no_page = |query: &LinkQuery| {
            let found = self.resolve(query, Origin { page, side: Side::Article, file });
            found.is_none_or(|found| match found.target {
                Target::Repository => true,
                Target::File(_) => self.config.adopted.is_repository,
                Target::Page(..) | Target::Group(_) | Target::Generated => false,
            })
        };
        article_sources(file, &self.config, prefix, leads_to_no_page)
    }

    /// What the `Applies-to:` trailers of `topic` name. Posts cannot be edited, so the last one that
    /// has any replaces the others.
    pub(crate) fn topic_sources(&self, reference: TopicRef) -> Vec<Source> {
        let (page, topic) = (&self.pages[reference.page], reference.get(self));
        let top_level = topic.posts.iter().rev().filter(|post| post.depth == 0);
        let mut named = top_level.map(|post| (post, Vec::from_iter(applies_to(post))));
        named
            .find(|(post, sources)| !sources.is_empty() && !self.is_flagged(page, topic, post))
            .map_or(Vec::new(), |(_, sources)| sources)
    }
}

fn applies_to(post: &Post) -> impl Iterator<Item = Source> {
    let trailers = post.trailers.iter().filter(|trailer| trailer.is(TrailerKind::AppliesTo));
    trailers.flat_map(|trailer| {
        trailer.globs().into_iter().map(|glob| Source {
            pattern: PathPattern::glob(glob),
            range: trailer.range.start..trailer.range.end - 1,
        })
    })
}

fn article_sources(
    file: &PageFile,
    config: &Config,
    prefix: &str,
    is_code: impl Fn(&LinkQuery) -> bool,
) -> Vec<Source> {
    let Some(prose) = file.document().article() else { return Vec::new() };
    let (fields, text) = (file.front_matter(), &file.document().source);
    let mut sources = Vec::from_iter(fields.sources.iter().map(|glob| {
        let typed_at =
            text.text()[fields.range.clone()].find(glob).map(|at| fields.range.start + at);
        let range =
            typed_at.map_or_else(|| fields.line_of(text, "sources"), |at| at..at + glob.len());
        Source { pattern: PathPattern::glob(glob), range }
    }));
    let relative = code_links(file, config)
        .filter(|(_, query)| is_code(query))
        .map(|(link, query)| (join(prefix, &query.path), link.range.clone()));
    let on_host = (config.repository.iter())
        .flat_map(|repository| repository.linked_files(prose.markdown(), config.branch()));
    for (path, range) in relative.chain(on_host) {
        let pattern = PathPattern::literal(&path);
        // A link to the top says nothing about any one file.
        if !pattern.is_outside() && !pattern.as_str().is_empty() {
            sources.push(Source { pattern, range: prose.file_range(range) });
        }
    }
    sources
}

/// The links of an article that leave `pages/`. Where the pages are a whole repository, those to
/// its other files count too. An image is part of the page, and not its subject.
fn code_links<'a>(
    file: &'a PageFile,
    config: &'a Config,
) -> impl Iterator<Item = (&'a Link, LinkQuery)> {
    let prose = file.document().article().filter(|_| !file.front_matter().is_transcript);
    let links = prose.into_iter().flat_map(|prose| &prose.outline().links);
    let candidates = links.filter(|link| {
        !link.is_embed && (config.adopted.is_repository || may_leave_pages(file, &link.target))
    });
    candidates.map(|link| (link, file.query(link))).filter(|(_, query)| {
        match query.path.strip_prefix("../") {
            Some(outside) => !outside.starts_with("static/"),
            None => {
                config.adopted.is_repository
                    && query.form != LinkForm::Wiki
                    && query.is_attachment()
            }
        }
    })
}

/// Rules out most links without making their queries. Dots may be percent-encoded.
fn may_leave_pages(file: &PageFile, target: &str) -> bool {
    let is_relative = target.starts_with("..");
    let depth =
        if is_relative { file.stem.bytes().filter(|&byte| byte == b'/').count() } else { 0 };
    let steps_up = target.as_bytes().windows(2).filter(|pair| pair == b"..").count();
    steps_up > depth || has_byte(target, |byte| byte == b'%')
}
