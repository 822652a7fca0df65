//! [`PageFile`]: a parsed file, with its slug, title, links and anchors.
//!
//! A server indexes the whole wiki again after an edit. What depends on one file alone is kept
//! here, so that it is not worked out again. A [`LinkQuery`] is not: together they would take nearly
//! as much memory as the sources.

mod query;

use std::sync::{Arc, OnceLock};

use foldhash::HashSet;
use talkwiki_parser::markdown::{Heading, Link, Prose};
use talkwiki_parser::talk::{Post, Suspicion, Topic};
use talkwiki_parser::transcript::Turn;
use talkwiki_parser::{
    Body, DecisionRecord, Diagnostic, Document, FileName, FrontMatter, Time, anchor, slug,
};

use crate::Config;
use crate::text::{capitalize, fold_case_and_accents, shorten, sort_key, title_from_name};
use crate::urls::split_path;
pub(crate) use query::{Interpretation, LinkForm, LinkQuery, page_key};

const SUMMARY_BYTES: usize = 180;
const MAX_BYTES_BEFORE_TITLE: usize = 600;
const MAX_HEADINGS_SEARCHED: usize = 500;

/// An article or a talk page under `pages/`.
#[derive(Debug)]
pub struct PageFile {
    document: Document,
    /// The path under `pages/`, without `.md` or `.talk.md`.
    pub(crate) stem: String,
    /// The stem as a slug. Links find the file by it.
    pub(crate) key: Arc<str>,
    /// The last segment of `key`.
    pub(crate) file_name_key: Arc<str>,
    pub(crate) title: String,
    /// The title as a slug.
    pub(crate) title_key: Arc<str>,
    /// Orders the page among the others in its folder.
    pub(crate) sort_key: String,
    /// The position in its folder that the front matter asks for. It overrides `sort_key`.
    pub(crate) weight: Option<f64>,
    record: OnceLock<Option<Box<DecisionRecord>>>,
    links: OnceLock<Vec<FileLink>>,
    anchors: OnceLock<HashSet<String>>,
}

/// A link of a file, and the text that it is in.
#[derive(Debug)]
pub(crate) struct FileLink {
    pub place: Place,
    /// Its position among the links of that text.
    position: usize,
}

/// Names one of the Markdown texts in a file. The numbers are the positions of the topic, the post
/// and the trailer.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Place {
    /// The wikilinks in an article's front matter.
    Fields,
    /// An article's text, or a talk page's introduction.
    Main,
    /// A message of a transcript.
    Turn(usize),
    Subject(usize),
    Post(usize, usize),
    Trailer(usize, usize, usize),
}

impl Place {
    /// Whether broken links here are reported. Those in a transcript's messages are not the
    /// author's to mend, and brackets in front matter may be data.
    pub(crate) fn is_checked(self) -> bool {
        !matches!(self, Self::Fields | Self::Turn(_))
    }

    pub(crate) fn topic(self) -> Option<usize> {
        match self {
            Self::Fields | Self::Main | Self::Turn(_) => None,
            Self::Subject(topic) | Self::Post(topic, _) | Self::Trailer(topic, ..) => Some(topic),
        }
    }
}

impl PageFile {
    /// Prepares a document whose path starts with `pages/`.
    pub fn new(document: Document) -> Self {
        let path = document.source.path();
        let path = path.strip_prefix("pages/").unwrap_or(path);
        // A file of another kind is here only because its front matter holds it back.
        let other_stem = || {
            path.rsplit_once('.')
                .filter(|(_, ending)| !ending.contains('/'))
                .map_or(path, |(stem, _)| stem)
        };
        let stem = FileName::parse(path).map_or_else(other_stem, |name| name.stem).to_owned();
        let key: Arc<str> = path_slug(&stem).into();
        let file_name_key: Arc<str> = split_path(&key).1.into();
        let title = title(&document, &stem, &file_name_key);
        // Numbered file names give an order that the author chose, so they sort by name and not by
        // title.
        let is_numbered = file_name_key.starts_with(|c: char| c.is_ascii_digit());
        Self {
            sort_key: sort_key(if is_numbered { &file_name_key } else { &title }),
            weight: weight(&document.front_matter),
            title_key: slug(&title).into(),
            record: OnceLock::new(),
            links: OnceLock::new(),
            anchors: OnceLock::new(),
            document,
            stem,
            key,
            file_name_key,
            title,
        }
    }

    /// The parsed file.
    pub fn document(&self) -> &Document {
        &self.document
    }

    /// The path from the wiki's root.
    pub fn path(&self) -> &str {
        self.document.source.path()
    }

    /// The topics of a talk page. An article has none.
    pub fn topics(&self) -> &[Topic] {
        self.document.talk().map_or(&[], |talk| &talk.topics)
    }

    /// The diagnostics that need no other file, except those that `config` waives.
    pub fn diagnostics(&self, config: &Config) -> impl Iterator<Item = Diagnostic> {
        let suspicions =
            self.suspicions(config).map(|suspicion| suspicion.diagnostic(&self.document.source));
        self.document.diagnostics.iter().cloned().chain(suspicions)
    }

    /// The passages of a talk page that look like attacks, except those that `config` waives.
    pub(crate) fn suspicions(&self, config: &Config) -> impl Iterator<Item = &Suspicion> {
        self.document
            .talk()
            .into_iter()
            .flat_map(|talk| &talk.suspicions)
            .filter(|found| !config.waives(found))
    }

    pub(crate) fn front_matter(&self) -> &FrontMatter {
        &self.document.front_matter
    }

    /// What the article says of itself, if it is an architecture decision record.
    pub(crate) fn record(&self) -> Option<&DecisionRecord> {
        self.record.get_or_init(|| DecisionRecord::of(&self.document).map(Box::new)).as_deref()
    }

    /// The path from the top of a repository in which `pages/` is at `prefix`.
    #[doc(hidden)]
    pub fn path_in_repository(&self, prefix: &str) -> String {
        [prefix, self.path().strip_prefix("pages/").unwrap_or(self.path())].concat()
    }

    /// When a transcript's last message was sent.
    pub(crate) fn conversation_time(&self) -> Option<Time> {
        self.front_matter()
            .last_updated
            .or(self.front_matter().date)
            .filter(|_| self.front_matter().is_transcript)
    }

    pub(crate) fn is_talk(&self) -> bool {
        self.document.talk().is_some()
    }

    /// The folder under `pages/`, as it is on disk.
    pub(crate) fn folder(&self) -> &str {
        split_path(&self.stem).0
    }

    pub(crate) fn prose(&self, place: Place) -> &Prose {
        match (place, &self.document.body) {
            (Place::Turn(turn), _) => &self.document.turns()[turn].body,
            (Place::Fields, Body::Article(prose)) => {
                self.document.field_links.as_ref().unwrap_or(prose)
            }
            (_, Body::Article(prose)) => prose,
            (Place::Fields | Place::Main, Body::Talk(talk)) => &talk.introduction,
            (Place::Subject(topic), _) => &self.topics()[topic].subject,
            (Place::Post(topic, post), _) => &self.topics()[topic].posts[post].body,
            (Place::Trailer(topic, post, trailer), _) => {
                &self.topics()[topic].posts[post].trailers[trailer].value
            }
        }
    }

    pub(crate) fn post(&self, place: Place) -> Option<&Post> {
        match place {
            Place::Post(topic, post) | Place::Trailer(topic, post, _) => {
                Some(&self.topics()[topic].posts[post])
            }
            Place::Fields | Place::Main | Place::Turn(_) | Place::Subject(_) => None,
        }
    }

    pub(crate) fn links(&self) -> &[FileLink] {
        self.links.get_or_init(|| self.find_links())
    }

    /// The lookup keys for `link`, which is in this file.
    pub(crate) fn query(&self, link: &Link) -> LinkQuery {
        LinkQuery {
            written: self.is_talk().then(|| Box::new(link.clone())),
            ..LinkQuery::new(link, self.folder())
        }
    }

    /// The messages on a transcript's main branch, without tool calls and their results.
    pub(crate) fn spoken_turns(&self) -> impl Iterator<Item = &Turn> {
        let turns = self.document.turns().iter();
        turns.filter(|turn| turn.header.role.is_speech() && !turn.header.is_branch)
    }

    /// The link as the parser read it.
    pub(crate) fn link(&self, link: &FileLink) -> &Link {
        &self.prose(link.place).outline().links[link.position]
    }

    /// The article's H1, if it says the same as the page's title and so is not shown again.
    pub(crate) fn title_heading(&self) -> Option<&Heading> {
        let prose = self.document.article()?;
        let heading = main_heading(prose)?;
        (slug(prose.outline().heading_text(heading)) == *self.title_key).then_some(heading)
    }

    /// Whether the title is more than the file's name.
    pub(crate) fn has_own_title(&self) -> bool {
        self.front_matter().title.is_some() || self.title_heading().is_some()
    }

    /// The summary in the front matter, or else the start of the first paragraph.
    pub(crate) fn summary(&self) -> Option<String> {
        self.front_matter().summary.clone().or_else(|| {
            let outline = self.document.article()?.outline();
            Some(shorten(&outline.text[outline.lead.clone()], SUMMARY_BYTES))
                .filter(|s| !s.is_empty())
        })
    }

    pub(crate) fn has_anchor(&self, id: &str) -> bool {
        let anchors = self.anchors.get_or_init(|| {
            let outline = self.prose(Place::Main).outline();
            let headings = outline.headings.iter().map(|heading| heading.id.clone());
            let blocks = outline.blocks.iter().map(|block| block_anchor(&block.name));
            let topics = self.topics().iter().map(|topic| topic.id.clone());
            let posts = self.topics().iter().flat_map(|t| &t.posts).map(|post| post.id.clone());
            headings
                .chain(blocks)
                .chain(topics)
                .chain(posts)
                .chain(self.document.turns().iter().map(|turn| turn.anchor.clone()))
                .chain(outline.html_anchors.clone())
                .collect()
        });
        anchors.contains(id) || self.prose(Place::Main).would_generate(id)
    }

    /// The anchor of the heading that Obsidian calls `path`: `Outer#Inner`, with a space for each
    /// character that a link cannot hold.
    pub(crate) fn heading_at(&self, path: &str) -> Option<&str> {
        let letters =
            |text: &str| fold_case_and_accents(text).replace(|c: char| !c.is_alphanumeric(), "");
        let prose = self.prose(Place::Main);
        let outline = prose.outline();
        let mut found = None;
        let mut within = outline.headings.as_slice();
        for name in path.split('#').map(letters).filter(|name| !name.is_empty()) {
            let at = within.iter().take(MAX_HEADINGS_SEARCHED).position(|heading| {
                letters(outline.heading_text(heading)) == name
                    || letters(&prose.markdown()[heading.range.clone()]) == name
            })?;
            let heading = &within[at];
            let below = &within[at + 1..];
            within = &below[..below.iter().take_while(|inner| inner.level > heading.level).count()];
            found = Some(&*heading.id);
        }
        found
    }

    /// The id of the topic that `text` names by id or subject.
    pub(crate) fn named_topic(&self, text: &str) -> Option<String> {
        Some(anchor(text.trim_start_matches('#'))).filter(|id| self.has_anchor(id))
    }

    fn find_links(&self) -> Vec<FileLink> {
        let mut places = Vec::from_iter(self.document.field_links.as_ref().map(|_| Place::Fields));
        places.push(Place::Main);
        places.extend((0..self.document.turns().len()).map(Place::Turn));
        for (t, topic) in self.topics().iter().enumerate() {
            places.push(Place::Subject(t));
            for (p, post) in topic.posts.iter().enumerate() {
                places.push(Place::Post(t, p));
                places.extend(
                    (0..post.trailers.len()).map(|position| Place::Trailer(t, p, position)),
                );
            }
        }
        let links_at = |place| {
            let count = self.prose(place).outline().links.len();
            (0..count).map(move |position| FileLink { place, position })
        };
        let mut links = Vec::with_capacity(places.iter().map(|&place| links_at(place).len()).sum());
        links.extend(places.into_iter().flat_map(links_at));
        links
    }
}

/// The id of the block named `^name`.
pub(crate) fn block_anchor(name: &str) -> String {
    format!("block:{}", name.to_lowercase())
}

/// The slug of a path, with no segment that is empty, hidden or leads upward.
pub(crate) fn path_slug(path: &str) -> String {
    let whole = slug(path);
    let is_unsafe = |segment: &str| segment.is_empty() || segment.starts_with('.');
    if !whole.split('/').any(is_unsafe) {
        return whole;
    }
    let safe =
        |segment| if is_unsafe(segment) { format!("_{segment}") } else { segment.to_owned() };
    whole.split('/').map(safe).collect::<Vec<_>>().join("/")
}

/// The position in its folder that a page asks for, in any tool's spelling.
fn weight(fields: &FrontMatter) -> Option<f64> {
    let keys = ["order", "weight", "nav_order", "sidebar_position"];
    let values = keys.iter().filter_map(|key| fields.extra.get(*key));
    let in_sidebar = fields.extra.get("sidebar").map(|sidebar| &sidebar["order"]);
    let menus = ["menu", "menus"].into_iter().filter_map(|key| fields.extra.get(key)?.as_object());
    let in_menus = menus.flat_map(|menus| menus.values()).map(|menu| &menu["weight"]);
    let mut values = values.chain(in_sidebar).chain(in_menus);
    values.find_map(|value| {
        value.as_f64().or_else(|| value.as_str()?.parse().ok()).filter(|weight| weight.is_finite())
    })
}

/// The H1 that heads a whole article: one that opens it, or its only one, if that is its first heading
/// and follows no more than badges or a short notice.
fn main_heading(prose: &Prose) -> Option<&Heading> {
    let outline = prose.outline();
    let (first, others) = outline.headings.split_first()?;
    let is_late_title = || {
        let before = &prose.markdown()[..first.range.start];
        first.level == 1
            && first.text.start <= MAX_BYTES_BEFORE_TITLE
            && before.ends_with('\n')
            && others.iter().all(|heading| heading.level > 1)
    };
    (outline.opens_with_title || is_late_title()).then_some(first)
}

/// The title in the front matter, or else the main heading, or else the file's name.
fn title(document: &Document, stem: &str, file_name_key: &str) -> String {
    let heading = || {
        let prose = document.article()?;
        let (outline, heading) = (prose.outline(), main_heading(prose)?);
        Some(outline.heading_text(heading).to_owned()).filter(|text| !text.is_empty())
    };
    let file_name = || match (split_path(stem), file_name_key) {
        (("", _), "index") => "Home".to_owned(),
        ((folder, _), "index" | "readme") if !folder.is_empty() => {
            capitalize(&title_from_name(split_path(folder).1))
        }
        ((_, name), _) => title_from_name(name),
    };
    // A talk page's own title says "Talk", which is no title for the page as a whole.
    let own = document.front_matter.title.clone().filter(|_| document.article().is_some());
    own.or_else(heading).unwrap_or_else(file_name)
}
