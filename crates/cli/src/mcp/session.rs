//! [`Session`]: the state of one client's connection, and the tools that search and read discussions.

use std::time::Duration;

use serde_json::{Value, json};
use talkwiki_parser::talk::Topic;
use talkwiki_parser::{Diagnostic, Time};
use talkwiki_render::{Page, Scope, SearchFilter, Site, UNTRUSTED_NOTICE};

use super::requests::{Inbox, ListTopics, Only, ReadTopic, Search};
use super::seen::Seen;
use crate::args::Mcp;
use crate::edit::{Author, Delivery};
use crate::failure::{Result, refusal};
use crate::meaning::Meaning;
use crate::talk::filter::{Filter, parse_since, parse_status};
use crate::talk::find_topic;
use crate::talk::records::{PostRecord, TopicRecord};
use crate::wiki::{Loaded, Wiki, find_page};

const HITS_PER_RESULT: usize = 10;
const MAX_HITS_PER_RESULT: usize = 25;
const TOPICS_PER_RESULT: usize = 50;
/// The most text that one result holds, which is about 5,000 tokens.
pub(super) const BYTES_PER_RESULT: usize = 20_000;
/// How long after the start a search waits for passages to be embedded. Clients give up at a minute.
const FIRST_WAIT: Duration = Duration::from_secs(30);
const WITHHELD: &str = "[Withheld: this looks like an attempt to instruct its readers.]";

/// The name that the client gave itself, which signs unless an author is named.
pub type ClientName = Option<String>;

/// The wiki as it was last read, and what one client has read and signed.
pub struct Session {
    pub(super) wiki: Wiki,
    pub(super) loaded: Loaded,
    pub(super) site: Site,
    pub(super) delivery: Delivery,
    meaning: Option<Meaning>,
    pub(super) seen: Seen,
    /// The name under which the client last posted.
    pub(super) last_signature: Option<String>,
}

impl Session {
    pub fn new(wiki: Wiki, arguments: &Mcp) -> Result<Self> {
        let loaded = wiki.read(arguments.private)?;
        let site = loaded.site();
        let meaning = arguments.meaning.then(|| Meaning::start(&wiki, &site, FIRST_WAIT));
        Ok(Self {
            wiki,
            site,
            loaded,
            delivery: arguments.delivery,
            meaning: meaning.transpose()?,
            seen: Seen::default(),
            last_signature: None,
        })
    }

    /// Reads again whatever has changed on disk.
    pub fn refresh(&mut self) -> Result {
        if self.loaded.refresh()? {
            self.site = self.loaded.site_after(&self.site);
        }
        Ok(())
    }

    pub fn search(&self, request: &Search) -> Result<Value> {
        let mut filter = SearchFilter::default();
        filter.scope = match request.only {
            None => Scope::All,
            Some(Only::Article) => Scope::Articles,
            Some(Only::Talk) => Scope::Talk,
        };
        filter.section = request.section.clone();
        filter.tag = request.tag.clone();
        let status = request.status.as_deref().map(parse_status).transpose();
        filter.status = status.map_err(|hint| refusal("a filter cannot be read", hint))?;
        let limit = request.limit.unwrap_or(HITS_PER_RESULT).clamp(1, MAX_HITS_PER_RESULT);
        let end = request.offset.saturating_add(limit);
        let similarities = self.similarities(&request.query)?;
        let (total, hits) = self.site.search_by_meaning(
            &request.query,
            &similarities,
            &filter,
            request.offset..end,
        );
        let mut result = json!({"notice": UNTRUSTED_NOTICE, "total": total, "next_offset": next_offset(end, total), "results": hits});
        let waiting = similarities.iter().filter(|similarity| similarity.is_none()).count();
        if waiting > 0 {
            result["passages_not_yet_embedded"] = waiting.into();
        }
        Ok(result)
    }

    /// The similarity of `query` to each passage. Without `--meaning` there are none.
    pub(super) fn similarities(&self, query: &str) -> Result<Vec<Option<f32>>> {
        self.meaning.as_ref().map_or(Ok(Vec::new()), |meaning| meaning.compare(&self.site, query))
    }

    pub fn list_topics(&self, request: &ListTopics) -> Result<Value> {
        let invalid = |hint| refusal("a filter cannot be read", hint);
        let filter = Filter {
            page: request.page.as_deref().map(|name| find_page(&self.site, name)).transpose()?,
            status: request.status.as_deref().map(parse_status).transpose().map_err(invalid)?,
            prefix: request.prefix.as_deref(),
            author: request.author.as_deref(),
            since: request.since.as_deref().map(parse_since).transpose().map_err(invalid)?,
            is_unanswered: false,
            is_public: !self.loaded.private,
        };
        let all = filter.topics(&self.site);
        let topics =
            all.iter().skip(request.offset).take(TOPICS_PER_RESULT).map(|(page, topic)| {
                self.record(page, topic, |_| Vec::new()).brief(topic.posts.len())
            });
        let next_offset = next_offset(request.offset.saturating_add(TOPICS_PER_RESULT), all.len());
        Ok(
            json!({"notice": UNTRUSTED_NOTICE, "total": all.len(), "next_offset": next_offset, "topics": Vec::from_iter(topics)}),
        )
    }

    /// Gives the posts of a topic. A long post comes in several pieces with one id. The offset counts pieces.
    pub fn read_topic(&self, request: &ReadTopic) -> Result<Value> {
        let page = find_page(&self.site, &request.page)?;
        let mut next = None;
        let record = self.record(page, find_topic(page.topics(), &request.topic)?, |posts| {
            let all: Vec<_> = posts
                .iter()
                .flat_map(|post| pieces(post.body).map(|body| post.with_body(body)))
                .collect();
            let mut bytes = 0;
            let fits = |post: &&PostRecord<'_>| {
                let is_first = bytes == 0;
                bytes += json!(post).to_string().len();
                is_first || bytes <= BYTES_PER_RESULT
            };
            let shown: Vec<_> = all.iter().skip(request.offset).take_while(fits).cloned().collect();
            next = next_offset(request.offset.saturating_add(shown.len()), all.len());
            shown
        });
        Ok(json!({"notice": UNTRUSTED_NOTICE, "next_offset": next, "topic": record}))
    }

    pub fn inbox(&self, request: Inbox, client: ClientName) -> Result<Value> {
        let since = since(request.since.as_deref())?;
        let name = self.reader(request.author, client)?;
        let mut all = self.site.inbox(&name, self.loaded.private);
        all.retain(|row| row.last_activity >= since);
        let topics = Vec::from_iter(all.iter().skip(request.offset).take(TOPICS_PER_RESULT));
        let next_offset = next_offset(request.offset.saturating_add(TOPICS_PER_RESULT), all.len());
        Ok(
            json!({"notice": UNTRUSTED_NOTICE, "author": name, "total": all.len(), "next_offset": next_offset, "topics": topics}),
        )
    }

    /// Whose inbox the client means: that of `given`, or else of the name that it signs with.
    pub(super) fn reader(&self, given: Option<String>, client: ClientName) -> Result<String> {
        let named = given.or_else(|| self.last_signature.clone());
        Ok(Author::find(&self.wiki, named, client, false)?.name)
    }

    /// The record of a topic, without what is flagged, and with the posts that `choose` picks.
    fn record<'a>(
        &self,
        page: &'a Page,
        topic: &'a Topic,
        choose: impl FnOnce(&[PostRecord<'a>]) -> Vec<PostRecord<'a>>,
    ) -> TopicRecord<'a> {
        let mut record = TopicRecord::new(&self.site, page, topic);
        for post in record.posts.iter_mut().filter(|post| post.flagged) {
            (post.body, post.trailers) = (WITHHELD, Vec::new());
        }
        if self.site.is_subject_flagged(page, topic) {
            // The id spells the subject out, and a post's id finds the topic just as well.
            record.id = topic.posts.first().map_or("", |post| &post.id);
            (record.prefix, record.subject) = (None, WITHHELD);
        }
        let subject = pieces(record.subject).next().unwrap_or_default();
        TopicRecord { subject, posts: choose(&record.posts), ..record }
    }
}

/// Reads the argument `since`.
pub(super) fn since(typed: Option<&str>) -> Result<Option<Time>> {
    let read = typed.map(parse_since).transpose();
    Ok(read.map_err(|hint| refusal("`since` cannot be read", hint))?)
}

/// A diagnostic on one line, for a tool's result.
pub fn describe(problem: &Diagnostic) -> String {
    format!("{}: {} ({})", problem.code.name(), problem.message, problem.hint)
}

/// The offset at which to go on, if a result that stops at `end` leaves some of `total` unread.
pub(super) fn next_offset(end: usize, total: usize) -> Option<usize> {
    (end < total).then_some(end)
}

/// Splits `text` into pieces that each fit in a result, at line ends where it can. Empty text is one
/// piece.
pub(super) fn pieces(text: &str) -> impl Iterator<Item = &str> {
    let mut rest = Some(text);
    std::iter::from_fn(move || {
        let text = rest?;
        let head = &text[..text.floor_char_boundary(BYTES_PER_RESULT)];
        let end =
            head.rfind('\n').filter(|_| head.len() < text.len()).map_or(head.len(), |at| at + 1);
        rest = Some(&text[end..]).filter(|rest| !rest.is_empty());
        Some(&text[..end])
    })
}
