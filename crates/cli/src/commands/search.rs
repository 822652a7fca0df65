//! `talkwiki search`: prints the pages and topics that best match a query.

use std::io::{self, IsTerminal};
use std::time::Duration;

use talkwiki_render::{Hit, SearchFilter, Similarities, Site};

use crate::args::Search;
use crate::failure::Result;
use crate::meaning::Meaning;
use crate::terminal::{self, BOLD, DIM, inert};
use crate::wiki::Wiki;

/// How long a search by meaning waits for passages to be embedded, before it uses those that are.
const EMBEDDING_WAIT: Duration = Duration::from_secs(30);

pub fn run(wiki: &Wiki, arguments: &Search) -> Result {
    let query = arguments.query.join(" ");
    let site = wiki.site(arguments.private)?;
    if !arguments.meaning {
        return print_results(site, &query, &[], arguments);
    }
    let meaning = Meaning::start(wiki, site, EMBEDDING_WAIT)?;
    let similarities = meaning.compare(site, &query)?;
    print_results(site, &query, &similarities, arguments)?;

    let (embedded, all) = (similarities.iter().flatten().count(), similarities.len());
    if embedded < all {
        terminal::tell(format!(
            "This used the meaning of {embedded} of {all} passages, titles and openings first."
        ));
        // A program would wait for the exit, but a person has the results already.
        if io::stdout().is_terminal() {
            terminal::tell("Going on with the rest. Ctrl-C stops that, and keeps what is done.");
            return meaning.finish(site);
        }
        terminal::tell("Each search embeds more.");
    }
    Ok(())
}

fn print_results(
    site: &Site,
    query: &str,
    similarities: &Similarities,
    arguments: &Search,
) -> Result {
    let mut filter = SearchFilter::default();
    filter.section = arguments.section.clone();
    filter.tag = arguments.tag.clone();
    filter.status = arguments.status;
    let search = |filter: &SearchFilter, limit: usize| match similarities {
        [] => site.search_once(query, filter, 0..limit),
        _ => site.search_by_meaning(query, similarities, filter, 0..limit),
    };
    let (total, hits) = search(&filter, arguments.limit.get());

    if arguments.json {
        terminal::emit_json(&hits)?;
    } else {
        hits.iter().try_for_each(|hit| terminal::say(describe(hit)))?;
        if total == 0 {
            terminal::tell(format!("Nothing matches `{}`.", inert(query)));
        } else if total > hits.len() {
            terminal::tell(format!("These are the best {} of {total}.", hits.len()));
        }
    }
    if total == 0 && filter != SearchFilter::default() {
        let (unfiltered, _) = search(&SearchFilter::default(), 0);
        if unfiltered > 0 {
            terminal::tell(format!(
                "The filters left out {}.",
                terminal::count(unfiltered, "result")
            ));
        }
    }
    // A private page may have the words that the best result lacks.
    let held_back = site.held_back().len();
    if hits.first().is_none_or(|best| !best.missing.is_empty())
        && held_back > 0
        && !arguments.private
    {
        let files = terminal::count(held_back, "file");
        terminal::tell(format!("This left out {files} held back; add `--private` to search all."));
    }
    Ok(())
}

/// The lines of one result, and a blank one.
fn describe(hit: &Hit) -> String {
    let heading = hit.heading.as_ref().map(|heading| format!(" › {}", inert(heading)));
    let label = if hit.talk { " (untrusted discussion)" } else { "" };
    let mut lines =
        vec![format!("{BOLD}{}{BOLD:#}{}{label}", inert(&hit.title), heading.unwrap_or_default())];
    lines.extend(hit.superseded_by.iter().map(super::superseded));
    lines.push(format!("{DIM}{}{DIM:#}", hit.url));
    if let Some(status) = hit.status.map(|own| if hit.superseded { "superseded" } else { own }) {
        let day =
            hit.date.as_ref().and_then(|date| date.split('T').next()).map(|day| format!(" {day}"));
        let decision = hit.decision.as_ref().map(|decision| format!(": {}", inert(decision)));
        lines.push(format!(
            "{BOLD}{status}{BOLD:#}{}{}",
            day.unwrap_or_default(),
            decision.unwrap_or_default()
        ));
    }
    let excerpt = hit.excerpt.trim_matches('…');
    if !hit.decision.as_deref().unwrap_or_default().contains(excerpt) {
        lines.push(inert(&hit.excerpt).into_owned());
    }
    if !hit.missing.is_empty() {
        lines.push(format!("{DIM}Missing: {}{DIM:#}", inert(&hit.missing.join(", "))));
    }
    lines.join("\n") + "\n"
}
