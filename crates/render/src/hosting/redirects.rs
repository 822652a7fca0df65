//! Writes `_redirects`, and applies its rules as Cloudflare Pages does.

use std::fmt;

use foldhash::HashSet;

use super::moved::{moved_files, renamed_lists};
use super::rule::{Rule, first_field, read};
use super::{Fault, UserRules, pattern, room_under};
use crate::index::{Alias, Index};

/// The rules that redirect. The first that matches wins.
#[derive(Debug, Default)]
pub struct Redirects {
    rules: Vec<Rule>,
    /// How many optional rules did not fit under the host's limits.
    pub(super) left_out: usize,
}

impl Redirects {
    /// The rules of `static/_redirects`, and one for each alias. Optional rules for other spellings
    /// and renamed files follow, as far as the host's limits allow.
    pub(crate) fn new(index: &Index, own: &UserRules, aliases: &[Alias]) -> Self {
        let urls = index.urls();
        let own = read(own.redirects.text()).map(|(line, rule)| {
            rule.unwrap_or_else(|_| Rule {
                ignored: Some(line.to_owned()),
                ..Rule::moved(first_field(line).into(), String::new())
            })
        });
        let mut redirects = Self { rules: own.collect(), left_out: 0 };
        let target = |alias: &Alias| index.side_url(&index.pages[alias.page], alias.side);
        redirects.insert(
            aliases.iter().flat_map(|alias| {
                // To the host, `/a` and `/a.html` are two addresses. Rules are limited, so the
                // second gets one only where it was in use.
                let typed = &index.pages[alias.page].main.front_matter().aliases;
                let has_suffix =
                    index.config.html_links || typed.iter().any(|typed| typed.ends_with(".html"));
                let suffixes = if has_suffix { &["", ".html"][..] } else { &[""] };
                suffixes.iter().map(move |suffix| {
                    Rule::moved(urls.file(&alias.address) + suffix, target(alias))
                })
            }),
            usize::MAX,
        );

        let limits = &index.config.hosting;
        let typed = index.typed_aliases(aliases);
        let typed = typed.iter().filter(|alias| !index.attachments.is_copied_to(&alias.address));
        let spellings = typed
            .chain(aliases)
            .map(|alias| Rule::moved(urls.as_requested(&alias.address), target(alias)));
        let room = |redirects: &Self| room_under(limits.max_static_redirects, redirects.counts().0);
        redirects.insert(spellings.chain(renamed_lists(index)), room(&redirects));
        let (files, folders) = moved_files(
            index,
            room(&redirects),
            room_under(limits.max_dynamic_redirects, redirects.counts().1),
        );
        redirects.insert(files.into_iter(), room(&redirects));
        redirects.rules.extend(folders);
        redirects
    }

    /// How many rules the host counts as static, and how many as dynamic.
    pub fn counts(&self) -> (usize, usize) {
        let (plain, dynamic) = self.rules.split_at(self.first_dynamic());
        let count = |rules: &[Rule]| rules.iter().filter(|rule| rule.ignored.is_none()).count();
        (count(plain), count(dynamic))
    }

    /// Where a request for `path` is sent, and with which status. 200 serves it in place.
    pub fn find(&self, path: &str) -> Option<(String, u16)> {
        self.rules.iter().filter(|rule| rule.ignored.is_none()).find_map(|rule| {
            Some((pattern::fill(&rule.to, &pattern::captures(&rule.from, path)?), rule.status))
        })
    }

    /// Each line of `text` that the host would drop or misread.
    pub(super) fn faults(text: &str) -> impl Iterator<Item = (&str, Fault)> {
        read(text).filter_map(|(line, rule)| Some((line, rule.err()?)))
    }

    /// The position of the first rule with a placeholder. The host counts it and all after it
    /// against the smaller limit.
    fn first_dynamic(&self) -> usize {
        self.rules.iter().take_while(|rule| !pattern::is_dynamic(&rule.from)).count()
    }

    /// Adds up to `room` plain rules, for addresses that have none yet.
    fn insert(&mut self, rules: impl Iterator<Item = Rule>, room: usize) {
        let known = self.rules.iter().filter(|rule| rule.ignored.is_none());
        let mut known: HashSet<_> = known.map(|rule| rule.from.clone()).collect();
        let mut new: Vec<_> =
            rules.filter(|rule| rule.from != rule.to && known.insert(rule.from.clone())).collect();
        self.left_out += new.len().saturating_sub(room);
        new.truncate(room);
        let at = self.first_dynamic();
        self.rules.splice(at..at, new);
    }
}

impl fmt::Display for Redirects {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.rules.iter().try_for_each(|Rule { from, to, status, ignored }| match ignored {
            Some(line) => writeln!(out, "{line}"),
            None => writeln!(out, "{from} {to} {status}"),
        })
    }
}
