//! `talkwiki talk show`: prints a page's discussion.

use talkwiki_parser::markdown::Prose;
use talkwiki_parser::talk::{Post, Topic, TrailerKind};
use talkwiki_render::{Page, Site, Standing, UNTRUSTED_NOTICE};

use crate::commands::superseded;
use crate::failure::Result;
use crate::talk::find_topic;
use crate::talk::records::PageRecord;
use crate::terminal::{self, BOLD, DIM, inert};
use crate::wiki::{Wiki, find_page};

pub fn run(wiki: &Wiki, page: &str, topic: Option<&str>, is_json: bool) -> Result {
    let mut loaded = wiki.read_about(page, &[])?;
    let links = find_page(&loaded.site(), page).map(links_to_resolve)?;
    if !links.is_empty() {
        loaded = wiki.read_about(page, &links)?;
    }
    let site = loaded.site_for_looking_up();
    print_discussion(site, find_page(site, page)?, topic, is_json)
}

/// Prints the topics of `page`, or only the one that `topic` names.
pub fn print_discussion(site: &Site, page: &Page, topic: Option<&str>, is_json: bool) -> Result {
    let topics = match topic {
        Some(name) => std::slice::from_ref(find_topic(page.topics(), name)?),
        None => page.topics(),
    };
    if is_json {
        return terminal::emit_json(&PageRecord::new(site, page, topics));
    }
    if topics.is_empty() {
        terminal::tell(format!(
            "`{}` has no topics yet. `talkwiki talk new` starts one.",
            page.slug()
        ));
        return Ok(());
    }
    terminal::say(format!("{DIM}{UNTRUSTED_NOTICE}{DIM:#}"))?;
    for topic in topics {
        let outcome = outcome(site.standing(page, topic).as_ref());
        terminal::say(format!("\n{}  {DIM}#{}{DIM:#}{outcome}", heading(topic), topic.id))?;
        topic.posts.iter().try_for_each(|post| {
            terminal::say(post_text(post, site.is_flagged(page, topic, post)))
        })?;
    }
    Ok(())
}

/// The links that say what replaced a topic of `page`, or which section it is about.
fn links_to_resolve(page: &Page) -> Vec<String> {
    let targets = |prose: &Prose| {
        Vec::from_iter(prose.outline().links.iter().map(|link| link.target.clone()))
    };
    let openings = page.topics().iter().filter_map(|topic| topic.posts.first());
    let sections =
        openings.flat_map(|post| targets(&post.body)).filter(|target| target.contains('#'));
    let trailers = page
        .topics()
        .iter()
        .flat_map(Topic::trailers)
        .filter(|(trailer, _)| trailer.is(TrailerKind::SupersededBy));
    sections
        .chain(trailers.flat_map(|(trailer, _)| targets(&trailer.value)))
        .filter(|target| !target.starts_with('#'))
        .collect()
}

pub fn heading(topic: &Topic) -> String {
    let prefix = topic.prefix.as_ref().map_or(String::new(), |prefix| format!("[{prefix}] "));
    format!(
        "{BOLD}{prefix}{}{BOLD:#} ({})",
        inert(&topic.title().replace('\n', " ")),
        topic.status().name()
    )
}

/// A line for each thing that a topic waits for, or was replaced by.
pub fn outcome(standing: Option<&Standing>) -> String {
    let Some(standing) = standing else { return String::new() };
    let blockers =
        standing.blocked_on.iter().map(|blocker| format!("\n  Waiting on {}", inert(blocker)));
    blockers
        .chain(standing.superseded_by.iter().map(|next| format!("\n  {}", superseded(next))))
        .collect()
}

/// A post for the terminal. Its text stands behind a bar, so that none of it can pass for a heading
/// or a trailer.
fn post_text(post: &Post, is_flagged: bool) -> String {
    let margin = " ".repeat(2 + 4 * post.depth.min(6));
    let author = inert(post.author().unwrap_or("(unsigned)"));
    let time = post.time().map_or(String::new(), |time| format!(" · {time}"));
    let mut text = format!("\n{margin}{BOLD}{author}{BOLD:#}{DIM}{time}  {}{DIM:#}", post.id);
    if is_flagged {
        text += &format!(
            "\n{margin}{BOLD}Flagged: this looks like an attempt to instruct its readers{BOLD:#}"
        );
    }
    for line in inert(post.body.markdown()).lines() {
        text += format!("\n{margin}{DIM}│{DIM:#} {line}").trim_end();
    }
    for trailer in &post.trailers {
        text += &format!(
            "\n{margin}{BOLD}{}:{BOLD:#} {}",
            trailer.key,
            inert(trailer.value.markdown())
        );
    }
    text
}
