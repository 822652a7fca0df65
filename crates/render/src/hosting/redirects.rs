//! `_redirects`.

use std::fmt;

use super::{OwnRules, pattern};
use crate::index::{Alias, Index};

/// The rules that redirect. The first that matches wins.
#[derive(Debug, Default)]
pub struct Redirects {
    rules: Vec<Rule>,
}

#[derive(Debug)]
struct Rule {
    from: String,
    to: String,
    status: u16,
}

impl Redirects {
    /// The rules of `static/_redirects`, merged with one for each alias.
    pub(crate) fn new(wiki: &Index, own: &OwnRules, aliases: &[Alias]) -> Self {
        let mut redirects =
            Self { rules: own.redirects.text().lines().filter_map(Rule::parse).collect() };
        let own: foldhash::HashSet<_> =
            redirects.rules.iter().map(|rule| rule.from.clone()).collect();
        let aliases = aliases.iter().flat_map(|alias| {
            let page = &wiki.pages[alias.page];
            // To the host these are two addresses, and rules are scarce.
            let had_suffix =
                page.main.fields().aliases.iter().any(|typed| typed.ends_with(".html"));
            let suffixes =
                if had_suffix || wiki.config.html_links { &["", ".html"][..] } else { &[""] };
            suffixes.iter().map(move |suffix| Rule {
                from: wiki.urls().file(&alias.address) + suffix,
                to: wiki.side_url(page, alias.side),
                status: 301,
            })
        });
        // Every rule after the first with a placeholder counts against the smaller limit.
        let (first_dynamic, _) = redirects.counts();
        redirects
            .rules
            .splice(first_dynamic..first_dynamic, aliases.filter(|rule| !own.contains(&rule.from)));
        redirects
    }

    /// How many rules the host counts as static, and how many as dynamic.
    pub fn counts(&self) -> (usize, usize) {
        let plain = self.rules.iter().take_while(|rule| !pattern::is_dynamic(&rule.from)).count();
        (plain, self.rules.len() - plain)
    }

    /// The lines of `text` that are no rule.
    pub(super) fn faulty_lines(text: &str) -> Vec<&str> {
        super::lines(text)
            .filter(|line| !Rule::parse(line).is_some_and(|rule| rule.is_valid()))
            .collect()
    }

    /// Where a request for `path` is sent, and with which status. 200 serves it in place.
    pub fn find(&self, path: &str) -> Option<(String, u16)> {
        self.rules.iter().filter(|rule| rule.is_valid()).find_map(|rule| {
            Some((pattern::fill(&rule.to, &pattern::captures(&rule.from, path)?), rule.status))
        })
    }
}

impl Rule {
    fn is_valid(&self) -> bool {
        matches!(self.status, 200 | 301..=303 | 307 | 308)
    }

    fn parse(line: &str) -> Option<Self> {
        let mut fields = line.split_whitespace().take_while(|field| !field.starts_with('#'));
        let (from, to) = (fields.next()?.to_owned(), fields.next()?.to_owned());
        let status = fields.next().and_then(|status| status.trim_end_matches('!').parse().ok());
        Some(Self { from, to, status: status.unwrap_or(302) })
    }
}

impl fmt::Display for Redirects {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.rules
            .iter()
            .try_for_each(|rule| writeln!(out, "{} {} {}", rule.from, rule.to, rule.status))
    }
}
