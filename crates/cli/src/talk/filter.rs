//! Selects topics by page, status, prefix, author and time, for `talk list` and MCP.

use talkwiki_parser::talk::{Status, Topic};
use talkwiki_parser::{RecordStatus, Time};
use talkwiki_render::{Page, Site};

#[derive(Default)]
pub struct Filter<'a> {
    pub page: Option<&'a Page>,
    pub status: Option<Status>,
    pub prefix: Option<&'a str>,
    pub author: Option<&'a str>,
    pub since: Option<Time>,
    pub is_unanswered: bool,
    /// Whether to leave out unlisted pages, unless `page` names one.
    pub is_public: bool,
}

impl<'a> Filter<'a> {
    /// The topics that pass the filter: the most recently active first, or in file order for one page.
    pub fn topics(&self, site: &'a Site) -> Vec<(&'a Page, &'a Topic)> {
        let mut topics = match self.page {
            Some(page) => page.topics().iter().map(|topic| (page, topic)).collect(),
            None => site.topics(!self.is_public),
        };
        topics.retain(|(_, topic)| {
            self.matches(topic) && (!self.is_unanswered || site.is_unanswered(topic))
        });
        topics
    }

    fn matches(&self, topic: &Topic) -> bool {
        let is_same = |known: Option<&str>, asked: &str| {
            known.is_some_and(|known| known.to_lowercase() == asked.to_lowercase())
        };
        self.status.is_none_or(|status| topic.status() == status)
            && self.prefix.is_none_or(|prefix| {
                is_same(topic.prefix.as_deref(), prefix.trim_matches(['[', ']']))
            })
            && self
                .author
                .is_none_or(|author| topic.posts.iter().any(|post| is_same(post.author(), author)))
            && (self.since.is_none() || topic.last_activity() >= self.since)
    }
}

/// Reads a topic's status, or that of a decision record which means the same.
pub fn parse_status(text: &str) -> Result<Status, String> {
    let of_topics = Status::ALL.map(|status| (status.name(), status));
    let of_records = [RecordStatus::Proposed, RecordStatus::Accepted]
        .map(|status| (status.name(), status.as_topic_status()));
    let mut names = of_topics.into_iter().chain(of_records);
    let found =
        names.find(|(name, _)| name.eq_ignore_ascii_case(text.trim())).map(|(_, status)| status);
    found.ok_or_else(|| "a status is open, blocked, decided or closed".to_owned())
}

/// Reads a time in UTC, or a span back from now such as `24h`, `7d` or `2w`.
pub fn parse_since(text: &str) -> Result<Time, String> {
    let ago = || {
        let (number, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit())?);
        let seconds = match unit.trim() {
            "m" | "min" => 60,
            "h" | "hours" => 3600,
            "d" | "days" => 86_400,
            "w" | "weeks" => 604_800,
            _ => return None,
        };
        Time::from_unix(
            jiff::Timestamp::now()
                .as_second()
                .checked_sub(number.parse::<i64>().ok()?.checked_mul(seconds)?)?,
        )
    };
    // A date alone sorts before the same midnight with a clock, so `>=` admits both.
    let exact = Time::parse(text).and_then(|time| {
        Time::parse(&time.to_string()[..10])
            .filter(|day| day.to_string() == time.to_string())
            .or(Some(time))
    });
    exact.or_else(ago).ok_or_else(|| {
        "write a time like 2026-04-22 or 2026-04-22T14:30Z, or a span like 24h, 7d or 2w".to_owned()
    })
}
