//! `talkwiki talk stats`: counts posts, topics and imported turns.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde_json::{Map, Value, json};
use talkwiki_parser::Time;
use talkwiki_parser::talk::Status;
use talkwiki_parser::transcript::Role;

use crate::failure::Result;
use crate::talk::filter::Filter;
use crate::terminal::{self, BOLD, inert};
use crate::wiki::Wiki;

pub fn run(wiki: &Wiki, since: Option<Time>, is_json: bool) -> Result {
    let site = wiki.skimmed_site()?;
    let topics = Filter { since, ..Filter::default() }.topics(site);
    let posts =
        topics.iter().flat_map(|(_, topic)| &topic.posts).filter(|post| post.time() >= since);
    let by_status = Status::ALL.map(|status| {
        (status.name(), topics.iter().filter(|(_, topic)| topic.status() == status).count())
    });
    let turns = site
        .pages()
        .iter()
        .filter_map(|page| page.article())
        .flat_map(|file| file.document().turns());
    let answers = turns
        .map(|turn| &turn.header)
        .filter(|turn| turn.role == Role::Assistant && turn.time >= since);
    let tables = [
        (
            "posts_by_author",
            "Posts by author",
            tally(posts.map(|post| post.author().unwrap_or("(unsigned)"))),
        ),
        ("topics_by_status", "Topics by status", by_status.to_vec()),
        (
            "turns_by_model",
            "Imported turns by model",
            tally(answers.map(|turn| turn.model.as_deref().unwrap_or("(unknown)"))),
        ),
    ];
    if is_json {
        let mut report =
            Map::from_iter([("since".to_owned(), json!(since.map(|time| time.to_string())))]);
        report.extend(
            tables.into_iter().map(|(key, _, rows)| (key.to_owned(), Value::from_iter(rows))),
        );
        return terminal::emit_json(&report);
    }
    for (_, title, rows) in tables.into_iter().filter(|(.., rows)| !rows.is_empty()) {
        terminal::say(format!("{BOLD}{title}{BOLD:#}"))?;
        rows.into_iter()
            .try_for_each(|(name, count)| terminal::say(format!("{count:7}  {}", inert(name))))?;
    }
    Ok(())
}

/// How often each name comes up, the commonest first.
fn tally<'a>(names: impl Iterator<Item = &'a str>) -> Vec<(&'a str, usize)> {
    let mut counts = BTreeMap::new();
    names.for_each(|name| *counts.entry(name).or_insert(0) += 1);
    let mut rows = Vec::from_iter(counts);
    rows.sort_by_key(|&(_, count)| Reverse(count));
    rows
}
