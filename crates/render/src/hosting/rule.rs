//! Parses the lines of `_redirects` as Cloudflare does.

use foldhash::HashMap;

use super::{Fault, pattern};

const MAX_LINE: usize = 1000;

#[derive(Debug)]
pub(super) struct Rule {
    pub from: String,
    pub to: String,
    pub status: u16,
    /// A line that Cloudflare ignores. It stays as it was typed, since another host may know it.
    pub ignored: Option<String>,
}

/// Each line of `text`, with the rule that Cloudflare would make of it.
pub(super) fn read(text: &str) -> impl Iterator<Item = (&str, Result<Rule, Fault>)> {
    let mut targets = HashMap::default();
    super::lines(text).map(move |line| {
        let rule = Rule::parse(line).and_then(|rule| {
            let is_heeded =
                *targets.entry(rule.from.clone()).or_insert_with(|| rule.to.clone()) == rule.to;
            is_heeded
                .then_some(rule)
                .ok_or(Fault("an earlier rule has the same source", "remove one of them"))
        });
        (line, rule)
    })
}

pub(super) fn first_field(line: &str) -> &str {
    line.split_whitespace().next().unwrap_or_default()
}

impl Rule {
    pub(super) fn moved(from: String, to: String) -> Self {
        Self { from, to, status: 301, ignored: None }
    }

    fn parse(line: &str) -> Result<Self, Fault> {
        const FORM: &str = "write `/from /to`, and then perhaps 200, 301, 302, 303, 307 or 308";
        let fields: Vec<_> =
            line.split_whitespace().take_while(|field| !field.starts_with('#')).collect();
        let (from, to, status) = match fields[..] {
            [from, to] => (from, to, "302"),
            [from, to, status] => (from, to, status),
            [_] | [] => return Err(Fault("it has no target", FORM)),
            _ => return Err(Fault("a rule cannot depend on a query, country or role", FORM)),
        };
        let status = status.trim_end_matches('!').parse().unwrap_or_default();
        let is_outside = to.starts_with("https://");
        let is_loop = (from.ends_with('/') || from.ends_with("/*"))
            && !is_outside
            && (to.ends_with("/index") || to.ends_with("/index.html"));
        let fault = if line.len() > MAX_LINE {
            Fault("it is over 1,000 characters long", "shorten it")
        } else if from.contains("://") {
            Fault("its source names a host", "start the source with `/`")
        } else if from.contains('?') {
            Fault("a rule cannot depend on a query", "remove the `?…` from the source")
        } else if from.matches('*').count() > 1 {
            Fault("its source has more than one `*`", "use `:name` for a segment")
        } else if !is_outside && !to.starts_with('/') {
            Fault(
                "its target is neither a path nor https",
                "start the target with `/` or `https://`",
            )
        } else if !matches!(status, 200 | 301..=303 | 307 | 308) {
            Fault("its status is not allowed", FORM)
        } else if status == 200 && is_outside {
            Fault("status 200 cannot serve another site", "redirect with 302 instead")
        } else if is_loop {
            Fault("it would redirect for ever", "leave `index.html` off the target")
        } else {
            let from = pattern::as_matched(from);
            return Ok(Self { from, to: to.to_owned(), status, ignored: None });
        };
        Err(fault)
    }
}
