//! `_headers`.

use std::fmt;

use super::{OwnRules, pattern};
use crate::index::Index;
use crate::theme::Asset;

/// Scripts and styles come from the site alone. Articles may show images and media from anywhere,
/// and tables and formulas are aligned by `style` attributes, which can load and run nothing.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; \
    style-src-attr 'unsafe-inline'; img-src 'self' https: data:; media-src 'self' https:; \
    font-src 'self'; connect-src 'self'; manifest-src 'self'; base-uri 'none'; form-action 'self'; \
    frame-ancestors 'self'";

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
    pub(crate) fn new(wiki: &Index, own: &OwnRules) -> Self {
        let base = wiki.config.base_url.path();
        let frames = if wiki.config.trust_html { "; frame-src 'self' https:" } else { "" };
        let robots = if wiki.is_private { "X-Robots-Tag: noindex, nofollow" } else { "" };
        let sandbox = "Content-Security-Policy: sandbox";
        let assets = Asset::FOLDER;
        let mut headers = Self::parse(&format!(
            "{base}*\nContent-Security-Policy: {POLICY}{frames}\nX-Content-Type-Options: nosniff\n{robots}\n\
             {base}{assets}*\n! Cache-Control\nCache-Control: public, max-age=31536000, immutable\n\
             {base}*.md\n! Content-Type\nContent-Type: text/markdown; charset=utf-8\n"
        ));
        // An SVG file opened by itself is a document. It keeps its own styles, but runs nothing.
        let image = format!(
            "! Content-Security-Policy\n{sandbox}; default-src 'none'; style-src 'unsafe-inline'; img-src data:; font-src data:"
        );
        headers.merge(Self::parse(&format!("{base}*.svg\n{image}\n{base}*.svgz\n{image}\n")));
        headers.merge(Self::parse(own.headers.text()));
        headers
    }

    /// The number of rules.
    pub fn rule_count(&self) -> usize {
        self.rules.len()
    }

    /// Applies the rules to the `headers` of a response to `path`, as Cloudflare Pages does.
    pub fn apply(&self, path: &str, headers: &mut Vec<(String, String)>) {
        let mut set_here: Vec<&str> = Vec::new();
        for rule in &self.rules {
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

    /// The lines of `text` that are neither a pattern nor a header under one.
    pub(super) fn faulty_lines(text: &str) -> Vec<&str> {
        let mut is_in_rule = false;
        let is_faulty = |line: &&str| {
            is_in_rule |= is_pattern(line);
            let is_header = line.starts_with("! ") || line.contains(':');
            !(is_pattern(line) || is_in_rule && is_header)
        };
        super::lines(text).filter(is_faulty).collect()
    }

    fn parse(text: &str) -> Self {
        let mut rules: Vec<Rule> = Vec::new();
        for line in super::lines(text) {
            if is_pattern(line) {
                rules.push(Rule { pattern: line.to_owned(), lines: Vec::new() });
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

fn is_pattern(line: &str) -> bool {
    line.starts_with('/') || line.starts_with("https://")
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
