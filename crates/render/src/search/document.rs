//! What a search can find: an article, or a topic with all its posts.

use pulldown_cmark::{CodeBlockKind, Event, Tag};
use talkwiki_parser::markdown::Prose;
use talkwiki_parser::talk::{Post, Status, Topic};
use talkwiki_parser::{RecordStatus, Time};

use crate::PageFile;
use crate::file::Place;
use crate::index::decisions::Decision;
use crate::index::topics::{TopicRef, decided_at, is_decision, is_settled, is_superseded};
use crate::index::{Index, PageId, Successor};
use crate::urls::with_fragment;

/// Documents are numbered in this order, so that the browser can tell the kind from the number.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Article,
    /// A topic whose decision still stands.
    Decision,
    /// A topic that is open or blocked.
    Open,
    /// A topic that was closed without a decision.
    Closed,
    Superseded,
}

impl Kind {
    pub(super) const ALL: [Self; 5] =
        [Self::Article, Self::Decision, Self::Open, Self::Closed, Self::Superseded];

    fn of(topic: &Topic) -> Self {
        if is_superseded(topic) {
            Self::Superseded
        } else if is_decision(topic) {
            Self::Decision
        } else if is_settled(topic) {
            Self::Closed
        } else {
            Self::Open
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Document {
    pub kind: Kind,
    pub page: PageId,
    /// `None` for an article.
    pub topic: Option<TopicRef>,
}

/// A part of a document that a result can quote: a section, a message or a post.
pub(super) struct Section<'a> {
    /// The anchor that leads to it, if a link to the document does not.
    pub anchor: Option<&'a str>,
    pub heading: Option<&'a str>,
    /// Plain text, starting with the heading.
    pub text: &'a str,
    /// The Markdown text that it is part of.
    pub prose: &'a Prose,
}

impl Document {
    /// Everything that is listed, has not opted out of search, and is not flagged.
    pub(super) fn all(index: &Index) -> Vec<Self> {
        let mut documents = Vec::new();
        for (id, page) in index.pages.iter().enumerate() {
            if !page.is_listed() || !is_searchable(&page.main) {
                continue;
            }
            if page.article().is_some() {
                documents.push(Self { kind: Kind::Article, page: id, topic: None });
            }
            if !page.talk().is_some_and(is_searchable) {
                continue;
            }
            for (position, topic) in page.listed_topics().iter().enumerate() {
                if !index.is_subject_flagged(page, topic) {
                    let reference = TopicRef { page: id, position };
                    documents.push(Self {
                        kind: Kind::of(topic),
                        page: id,
                        topic: Some(reference),
                    });
                }
            }
        }
        documents.sort_by_key(|document| document.kind);
        documents
    }

    pub(super) fn title(self, index: &Index) -> &str {
        self.topic.map_or(index.pages[self.page].title(), |topic| topic.get(index).title())
    }

    /// The `summary:` of an article.
    pub(super) fn summary(self, index: &Index) -> Option<&str> {
        let summary = index.pages[self.page].main.front_matter().summary.as_deref();
        summary.filter(|_| self.topic.is_none())
    }

    pub(super) fn url(self, index: &Index) -> String {
        let page = &index.pages[self.page];
        match self.topic {
            Some(topic) => with_fragment(index.talk_url(page), &topic.get(index).id),
            None => index.url(page),
        }
    }

    /// A decision record's date, or when a topic was decided, or else when it was last posted to.
    pub(super) fn date(self, index: &Index) -> Option<Time> {
        let Some(topic) = self.topic else { return Decision::Record(self.page).date(index) };
        decided_at(topic.get(index)).or_else(|| topic.get(index).last_activity())
    }

    /// The name of the status of a topic or a decision record.
    pub(super) fn status_name(self, index: &Index) -> Option<&'static str> {
        match self.topic {
            Some(topic) => Some(topic.get(index).status().name()),
            None => index.record_status(self.page).map(RecordStatus::name),
        }
    }

    /// The status that filters go by, in which an accepted record is decided.
    pub(super) fn status(self, index: &Index) -> Option<Status> {
        match self.topic {
            Some(topic) => Some(topic.get(index).status()),
            None => index.record_status(self.page).map(RecordStatus::as_topic_status),
        }
    }

    /// The words with which a topic or a record decides.
    pub(super) fn decision(self, index: &Index) -> Option<String> {
        self.topic.map_or_else(|| index.record_decision(self.page), |topic| topic.decision(index))
    }

    /// What replaces a topic or a record.
    pub(super) fn successors(self, index: &Index) -> Vec<Successor> {
        match self.topic {
            Some(topic) => topic.successors(index),
            None => Vec::from_iter(index.record_successor(self.page)),
        }
    }

    /// The posts of a topic that are not flagged. An article has none.
    pub(super) fn posts(self, index: &Index) -> impl Iterator<Item = &Post> {
        let page = &index.pages[self.page];
        self.topic.into_iter().flat_map(move |topic| {
            let topic = topic.get(index);
            topic.posts.iter().filter(move |post| !index.is_flagged(page, topic, post))
        })
    }

    /// The bytes of its plain text.
    pub(super) fn length(self, index: &Index) -> usize {
        if let Some(topic) = self.topic {
            return topic.get(index).posts.iter().map(|post| post.body.outline().text.len()).sum();
        }
        let file = &index.pages[self.page].main;
        let turns: usize = file.spoken_turns().map(|turn| turn.body.outline().text.len()).sum();
        file.prose(Place::Main).outline().text.len() + turns
    }

    pub(super) fn sections(self, index: &Index) -> Vec<Section<'_>> {
        if self.topic.is_some() {
            return self.posts(index).map(|post| Section::whole(&post.body, None)).collect();
        }
        let file = &index.pages[self.page].main;
        let prose = file.prose(Place::Main);
        let outline = prose.outline();
        let title = file.title_heading();
        let headings = outline.headings[usize::from(title.is_some())..]
            .iter()
            .filter(|heading| !heading.text.is_empty() && !heading.is_quoted);

        let mut sections = Vec::new();
        let mut current = Section::whole(prose, None);
        let mut start = title.map_or(0, |title| title.text.end);
        for heading in headings {
            let text = outline.text.get(start..heading.text.start).unwrap_or_default();
            sections.push(Section { text, ..current });
            current.anchor = Some(&heading.id);
            current.heading = Some(outline.heading_text(heading));
            start = heading.text.start;
        }
        sections.push(Section { text: &outline.text[start..], ..current });
        sections
            .extend(file.spoken_turns().map(|turn| Section::whole(&turn.body, Some(&turn.anchor))));
        sections
    }
}

impl<'a> Section<'a> {
    fn whole(prose: &'a Prose, anchor: Option<&'a str>) -> Self {
        Self { anchor, heading: None, text: &prose.outline().text, prose }
    }
}

/// The text of each section, without its heading and without the source of its diagrams.
pub(super) fn bodies(sections: &[Section<'_>]) -> impl Iterator<Item = String> {
    sections.chunk_by(|one, next| std::ptr::eq(one.prose, next.prose)).flat_map(|of_one_prose| {
        let diagrams = diagram_sources(&of_one_prose[0]);
        of_one_prose.iter().map(move |section| {
            let text = section.text.trim_start();
            let body =
                section.heading.and_then(|heading| text.strip_prefix(heading)).unwrap_or(text);
            diagrams.iter().fold(body.to_owned(), |body, source| body.replace(source, " "))
        })
    })
}

/// The source of each Mermaid block in the Markdown text that `section` is part of.
fn diagram_sources(section: &Section<'_>) -> Vec<String> {
    let mut sources = Vec::new();
    // Most texts have none, and need not be parsed again.
    if !section.prose.markdown().to_ascii_lowercase().contains("mermaid") {
        return sources;
    }
    let mut events = section.prose.events().into_iter().map(|(event, _)| event);
    while let Some(event) = events.next() {
        if let Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(info))) = event
            && crate::markdown::code_label(&info) == "mermaid"
        {
            let lines = events.by_ref().map_while(|event| match event {
                Event::Text(text) => Some(text.into_string()),
                _ => None,
            });
            sources.push(String::from_iter(lines).trim().to_owned());
        }
    }
    sources.retain(|source| !source.is_empty());
    sources
}

/// Whether the front matter lacks `search: false`, also as Material for MkDocs and Just the Docs
/// spell it.
fn is_searchable(file: &PageFile) -> bool {
    let field = |key: &str| {
        let mut fields = file.front_matter().extra.iter();
        let found = fields.find(|(known, _)| known.eq_ignore_ascii_case(key));
        found.map_or(&serde_json::Value::Null, |(_, value)| value)
    };
    let search = field("search");
    let is_off = *search == false || *search == "false" || *search == "no";
    !(is_off || search["exclude"] == true || *field("search_exclude") == true)
}
