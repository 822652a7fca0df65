//! Writes `_headers`, and applies its rules as Cloudflare Pages does.

use std::fmt;

use super::policy::Policy;
use super::{Fault, UserRules, pattern, room_under};
use crate::index::Index;
use crate::theme::Asset;

pub(super) const MAX_LINE: usize = 2000;

/// The rules that set response headers.
#[derive(Debug, Default)]
pub struct Headers {
    rules: Vec<Rule>,
}

#[derive(Debug)]
struct Rule {
    pattern: String,
    /// A name without a value is `! Name`, which removes what earlier rules set.
    lines: Vec<(String, Option<String>)>,
}

impl Headers {
    /// talkwiki's rules, merged with those of `static/_headers`.
    pub(crate) fn new(index: &Index, own: &UserRules) -> Self {
        let base = index.config.base_url.path();
        let policy = Policy::of(&index.config);
        let robots = if index.is_private { "X-Robots-Tag: noindex, nofollow" } else { "" };
        let sandbox = "Content-Security-Policy: sandbox";
        let mut headers = Self::parse(&format!(
            "{base}*\nContent-Security-Policy: {policy}\nX-Content-Type-Options: nosniff\n{robots}\n\
             {base}*.md\n! Content-Type\nContent-Type: text/markdown; charset=utf-8\n"
        ));
        // An SVG file opened by itself is a document. It keeps its own styles, but runs nothing.
        let image = format!(
            "! Content-Security-Policy\n{sandbox}; default-src 'none'; style-src 'unsafe-inline'; img-src data:; font-src data:"
        );
        headers.merge(Self::parse(&format!("{base}*.svg\n{image}\n{base}*.svgz\n{image}\n")));
        let own = Self::parse(own.headers.text());
        let room = room_under(
            index.config.hosting.max_header_rules,
            headers.rule_count() + own.rule_count(),
        );
        let page = format!(
            "! Content-Type\nContent-Type: text/html; charset=utf-8\n\
             ! Content-Security-Policy\nContent-Security-Policy: {policy}\n"
        );
        let pages = misnamed_pages(index).map(|url| format!("{url}\n{page}"));
        // Each asset gets its own rule. One for the whole folder would also have Workers cache a
        // 404 in it for a year.
        let is_cached_by_user =
            own.rules.iter().any(|rule| rule.pattern == format!("{base}{}*", Asset::FOLDER));
        let assets =
            index.theme.assets().iter().rev().filter(|_| !is_cached_by_user).map(|asset| {
                let url = index.urls().file(&asset.path);
                format!(
                    "{url}\n! Cache-Control\nCache-Control: public, max-age=31536000, immutable\n"
                )
            });
        headers.merge(Self::parse(&pages.chain(assets).take(room).collect::<String>()));
        headers.merge(own);
        headers
    }

    /// The number of rules.
    pub fn rule_count(&self) -> usize {
        self.rules.len()
    }

    /// Applies the rules to the `headers` of a response to `path`, as Cloudflare Pages does.
    pub fn apply(&self, path: &str, headers: &mut Vec<(String, String)>) {
        let mut set_here: Vec<&str> = Vec::new();
        for rule in self.rules.iter().filter(|rule| pattern_fault(&rule.pattern).is_none()) {
            let Some(captures) = pattern::captures(&rule.pattern, path) else { continue };
            for (name, _) in rule.lines.iter().filter(|(_, value)| value.is_none()) {
                headers.retain(|(known, _)| !known.eq_ignore_ascii_case(name));
            }
            for (name, value) in &rule.lines {
                let Some(value) = value.as_ref().map(|value| pattern::fill(value, &captures))
                else {
                    continue;
                };
                // A rule replaces the host's own value, but adds to another rule's.
                let adds = set_here.iter().any(|known| known.eq_ignore_ascii_case(name));
                match headers.iter_mut().find(|(known, _)| known.eq_ignore_ascii_case(name)) {
                    Some((_, known)) if adds => known.extend([", ", &value]),
                    Some((_, known)) => *known = value,
                    None => headers.push((name.clone(), value)),
                }
                set_here.push(name);
            }
        }
    }

    /// Each line of `text` that the host would drop.
    pub(super) fn faults(text: &str) -> impl Iterator<Item = (&str, Fault)> {
        const FORM: &str = "write a path that starts with `/`, and under it lines of `Name: value`";
        let mut is_in_rule = false;
        super::lines(text).filter_map(move |line| {
            is_in_rule |= is_pattern(line);
            let is_header = |(name, value): (&str, &str)| {
                !name.is_empty() && !name.trim().contains(' ') && !value.is_empty()
            };
            let fault = if line.len() > MAX_LINE {
                Fault("it is over 2,000 characters long", "shorten it")
            } else if is_pattern(line) {
                pattern_fault(line)?
            } else if !is_in_rule {
                Fault("no path stands above it", FORM)
            } else if line.starts_with("! ") || line.split_once(':').is_some_and(is_header) {
                return None;
            } else {
                Fault("it is no header", FORM)
            };
            Some((line, fault))
        })
    }

    fn parse(text: &str) -> Self {
        let mut rules: Vec<Rule> = Vec::new();
        for line in super::lines(text) {
            if is_pattern(line) {
                rules.push(Rule { pattern: pattern::as_matched(line), lines: Vec::new() });
            } else if let Some(rule) = rules.last_mut() {
                let removed = line.strip_prefix("! ").map(|name| (name.trim().to_owned(), None));
                let set = || {
                    line.split_once(':')
                        .map(|(name, value)| (name.trim().into(), Some(value.trim().into())))
                };
                rule.lines.extend(removed.or_else(set));
            }
        }
        Self { rules }
    }

    /// The host keeps only the last rule for a pattern, so rules are merged, header by header.
    fn merge(&mut self, later: Self) {
        for rule in later.rules {
            match self.rules.iter_mut().find(|known| known.pattern == rule.pattern) {
                Some(known) => {
                    let is_replaced = |name: &str| {
                        rule.lines.iter().any(|(new, _)| new.eq_ignore_ascii_case(name))
                    };
                    known.lines.retain(|(name, value)| value.is_none() || !is_replaced(name));
                    known.lines.extend(rule.lines);
                }
                None => self.rules.push(rule),
            }
        }
    }
}

/// The links to the pages whose addresses end in `.md` or `.svg`, and so match the rules for such
/// files.
fn misnamed_pages(index: &Index) -> impl Iterator<Item = String> {
    let pages = index.pages.iter().filter(|page| !page.is_shadowed).map(|page| page.slug());
    let folders =
        index.tree.groups.iter().filter(|group| group.page.is_none()).map(|group| &*group.address);
    let is_caught =
        |address: &&str| [".md", ".svg", ".svgz"].iter().any(|ending| address.ends_with(ending));
    pages.chain(folders).filter(is_caught).map(|address| index.urls().file(address))
}

fn is_pattern(line: &str) -> bool {
    line.starts_with('/')
        || line.split_once("://").is_some_and(|(scheme, _)| !scheme.contains([':', ' ']))
}

fn pattern_fault(pattern: &str) -> Option<Fault> {
    let host = pattern.strip_prefix("https://").and_then(|rest| rest.split('/').next());
    let has_port = host
        .and_then(|host| host.rsplit_once(':'))
        .is_some_and(|(_, port)| port.parse::<u16>().is_ok());
    if pattern.matches('*').count() > 1 {
        Some(Fault("it has more than one `*`", "use `:name` for a segment"))
    } else if has_port || host.is_none() && !pattern.starts_with('/') {
        Some(Fault("it is neither a path nor an https address without a port", "start it with `/`"))
    } else {
        None
    }
}

impl fmt::Display for Headers {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for rule in &self.rules {
            writeln!(out, "{}", rule.pattern)?;
            for (name, value) in &rule.lines {
                match value {
                    Some(value) => writeln!(out, "  {name}: {value}")?,
                    None => writeln!(out, "  ! {name}")?,
                }
            }
        }
        Ok(())
    }
}
