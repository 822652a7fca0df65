//! Reads front matter, the fields above a page's text.
//!
//! 1. [`block`] finds the block.
//! 2. [`plain_yaml`], [`yaml`] or [`toml`] parses it into entries. If that fails, [`recover`] reads
//!    it line by line.
//! 3. [`fields`] gives the entries their meaning. Whatever may ask for privacy holds the page back.

mod block;
pub mod config_data;
mod fields;
mod keys;
mod plain_yaml;
mod recover;
mod restrictions;
mod toml;
mod yaml;

use std::ops::Range;

use serde_json::{Map, Value};

use crate::{Code, Diagnostic, Source, Time};
use block::Syntax;
pub(crate) use keys::key_of;
use keys::{key_and_value, normalize_key};

const MAX_BYTES: usize = 256 << 10;

/// A page's front matter. Every field is optional.
#[derive(Debug, Default, Clone, PartialEq)]
#[non_exhaustive]
pub struct FrontMatter {
    /// The name that replaces the last segment of the page's address.
    pub slug: Option<String>,
    /// The title, as typed.
    pub title: Option<String>,
    /// The value of `summary`, or else of `description`.
    pub summary: Option<String>,
    /// The name of the section that lists the page.
    pub section: Option<String>,
    /// When the page last changed. It wins over git.
    pub last_updated: Option<Time>,
    /// The `date` of other generators. It counts only when git knows no better.
    pub date: Option<Time>,
    /// Where the text came from, such as `authored`.
    pub source_type: Option<String>,
    /// Tags, as typed.
    pub tags: Vec<String>,
    /// Other names of the page.
    pub aliases: Vec<String>,
    /// The globs that name the files which the page covers, from the top of the repository.
    pub sources: Vec<String>,
    /// When the page was last checked against those files.
    pub reviewed: Option<Time>,
    /// The page's language.
    pub lang: Option<String>,
    /// The template that renders the page.
    pub template: Option<String>,
    /// The article that a talk page says it discusses.
    pub talk_for: Option<String>,
    /// Whether the `schema` is that of an imported conversation.
    pub is_transcript: bool,
    /// Why the page is not published, if it is not.
    pub held_back: Option<HeldBack>,
    /// Whether the page is to be found only by those who have its address.
    pub is_unlisted: bool,
    /// The keys that talkwiki gives no meaning.
    pub extra: Map<String, Value>,
    /// The block's place in the file, without its fences.
    pub range: Range<usize>,
}

/// Why a page is not published.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum HeldBack {
    /// `access` is not `public`, or `publish` is false.
    Private,
    /// `draft` is true.
    Draft,
    /// Whether the page is public could not be read with certainty.
    Unclear,
}

impl FrontMatter {
    /// Adds each of `names` that is not yet a tag, ignoring letter case and spaces against hyphens.
    pub(crate) fn add_tags(&mut self, names: Vec<String>) {
        let mut seen = foldhash::HashSet::default();
        self.tags.extend(names);
        self.tags
            .retain(|tag| !tag.is_empty() && seen.insert(tag.to_lowercase().replace(' ', "-")));
    }

    /// The range of each `[[wikilink]]` in the block's values.
    pub(crate) fn wikilinks(&self, source: &Source) -> Vec<Range<usize>> {
        let lines = crate::source::lines_from(&source.text()[..self.range.end], self.range.start);
        let values = lines.filter(|(_, line)| !line.trim_start().starts_with(['#', '[']));
        let links = values.flat_map(|(start, line)| {
            let mut from = 0;
            std::iter::from_fn(move || {
                let end = from + line[from..].find("]]")? + 2;
                let open = line[from..end].rfind("[[").map(|at| start + from + at);
                from = end;
                Some(open.map(|open| open..start + end))
            })
        });
        links.flatten().collect()
    }

    /// The line of `source` that sets `key`, or failing that the start of the block.
    pub fn line_of(&self, source: &Source, key: &str) -> Range<usize> {
        let key = normalize_key(key);
        crate::source::lines_from(&source.text()[..self.range.end], self.range.start)
            .find(|(_, line)| key_and_value(line).is_some_and(|(k, _)| normalize_key(k) == key))
            .map_or(self.range.start..self.range.start, |(start, line)| start..start + line.len())
    }
}

/// One key and its value.
struct Entry {
    key: String,
    value: Value,
    /// The value with each number as the string that was typed: `1.10`, not `1.1`.
    as_typed: Value,
}

/// Why YAML or TOML could not be parsed.
enum ParseError {
    Syntax { message: String, offset: usize },
    TooLarge,
}

/// Reads the front matter of `source`. Also returns the offset at which the body starts.
pub(crate) fn read(
    source: &Source,
    is_talk: bool,
    diagnostics: &mut Vec<Diagnostic>,
) -> (FrontMatter, usize) {
    let (mut front_matter, mut body_start, mut is_closed) = (FrontMatter::default(), 0, true);
    if let Some(block) = block::find(source.text())
        && let Some(fields) = read_block(source, &block, is_talk, diagnostics)
    {
        front_matter = fields;
        body_start = block.body_start;
        is_closed = block.is_closed;
    }
    // Nobody knows where unclosed front matter ends, so a key about access counts wherever it is.
    let possible_fields = if is_closed {
        block::find_misplaced(source.text(), body_start)
    } else {
        body_start..source.text().len()
    };
    fields::hold_back_if_named(&mut front_matter, source, possible_fields, diagnostics);
    fields::hold_back_by_other_header(&mut front_matter, source, diagnostics);
    (front_matter, body_start)
}

/// Parses the block and fills the fields. Returns `None` if it turns out to be prose between two
/// rules.
fn read_block(
    source: &Source,
    block: &block::Block,
    is_talk: bool,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<FrontMatter> {
    let text = &source.text()[block.content.clone()];
    let mut warn = |range, message: String, hint| {
        diagnostics.push(source.diagnostic(Code::FrontMatter, range, message, hint));
    };
    if !block.is_closed {
        let message =
            "this front matter is never closed, so it was read up to the first blank line";
        warn(block.opening.clone(), message.into(), "repeat this line under the last key");
    }
    let (language, parsed) = match block.syntax {
        _ if text.len() > MAX_BYTES => ("", Err(ParseError::TooLarge)),
        Syntax::Yaml => ("YAML", plain_yaml::entries(text).map_or_else(|| yaml::entries(text), Ok)),
        Syntax::Toml => ("TOML", toml::entries(text)),
    };
    let mut front_matter = FrontMatter { range: block.content.clone(), ..FrontMatter::default() };
    let entries = match parsed {
        Ok(entries) => entries,
        Err(ParseError::Syntax { .. }) if block::is_prose(text) => return None,
        Err(ParseError::Syntax { message, offset }) => {
            let at = block.content.start + offset.min(text.len().saturating_sub(1));
            warn(
                at..at,
                format!("this is not valid {language}, so it was read line by line: {message}"),
                "put the value in double quotes, and check the indentation",
            );
            recover::entries(text)
        }
        Err(ParseError::TooLarge) => {
            diagnostics.push(source.diagnostic(
                Code::Limit,
                block.opening.clone(),
                "this front matter is over the limit of 256 KiB, or its aliases expand past it",
                "move the data into the page's text or an attachment",
            ));
            front_matter.held_back = Some(HeldBack::Unclear);
            Vec::new()
        }
    };
    fields::fill(&mut front_matter, entries, source, is_talk, diagnostics);
    Some(front_matter)
}
