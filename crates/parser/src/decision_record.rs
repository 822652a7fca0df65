//! Recognises an architecture decision record (ADR) in Nygard's or MADR's layout, and reads it.
//!
//! Its headings, or its folder, tell that an article is a record. Its status, date and deciders may
//! each be in the front matter, in a section of their own, or on a `Key: value` line below the title.

use std::ops::Range;

use serde_json::Value;

use crate::discussion::Status;
use crate::markdown::{Dialect, Heading, Link, Outline, Prose};
use crate::{Document, Source, Time};

/// The heading that only MADR has.
const MADR_OUTCOME: &str = "decision outcome";
/// How many words of a status's first line may name the status.
const MAX_STATUS_WORDS: usize = 5;

/// What an architecture decision record says of itself.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct DecisionRecord {
    /// Where it stands. A record that states no status is accepted.
    pub status: RecordStatus,
    /// The date that it gives.
    pub date: Option<Time>,
    /// Who decided, as plain text.
    pub deciders: Option<String>,
    /// The place of the decision's words in the article's plain text.
    pub decision: Range<usize>,
    /// The words after "superseded by".
    pub successor_name: Option<String>,
    /// The link among those words.
    pub successor_link: Option<Link>,
}

/// Where a decision record stands. Of two statuses in one record, the later variant holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[doc(hidden)]
pub enum RecordStatus {
    /// Not decided yet. This is also what an unknown status, such as "on hold", means.
    Proposed,
    /// Decided, and in force.
    Accepted,
    /// In force, except where another record says otherwise.
    PartlySuperseded,
    /// Decided against.
    Rejected,
    /// No longer in force.
    Deprecated,
    /// Replaced by another record.
    Superseded,
}

impl RecordStatus {
    /// The name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Proposed => "proposed",
            Self::Accepted => "accepted",
            Self::PartlySuperseded => "partly-superseded",
            Self::Rejected => "rejected",
            Self::Deprecated => "deprecated",
            Self::Superseded => "superseded",
        }
    }

    /// Whether the decision is in force.
    pub fn stands(self) -> bool {
        matches!(self, Self::Accepted | Self::PartlySuperseded)
    }

    /// The status of a topic that is as far along.
    pub fn as_topic_status(self) -> Status {
        match self {
            Self::Proposed => Status::Open,
            Self::Accepted | Self::PartlySuperseded => Status::Decided,
            Self::Rejected | Self::Deprecated | Self::Superseded => Status::Closed,
        }
    }

    /// The status that the first `max_words` of `line` name, if any.
    fn in_line(line: &str, max_words: usize) -> Option<Self> {
        let line = line.to_lowercase();
        let words = line.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty());
        // What follows these words is about another record.
        let own = words.take_while(|word| !matches!(*word, "supersedes" | "amends" | "replaces"));
        let words = Vec::from_iter(own.take(MAX_STATUS_WORDS));
        let is_partial = |word: &str| matches!(word, "partly" | "partially");
        let mut found = None;
        for (position, &word) in words.iter().enumerate() {
            let (previous, next) = (words[..position].last().copied(), words.get(position + 1));
            if word == "by" || position >= max_words && !previous.is_some_and(is_partial) {
                break;
            }
            let is_replaced = matches!(word, "superseded" | "superceded" | "superseeded")
                || word == "replaced" && next.is_none_or(|next| *next == "by");
            let status = match word {
                "not" => break,
                _ if is_replaced && previous.is_some_and(is_partial) => Self::PartlySuperseded,
                _ if is_replaced => Self::Superseded,
                "accepted" | "approved" | "adopted" | "agreed" | "decided" | "implemented"
                | "active" | "amended" | "done" | "final" => Self::Accepted,
                "rejected" | "declined" | "withdrawn" | "abandoned" => Self::Rejected,
                "deprecated" | "obsolete" | "retired" => Self::Deprecated,
                // "Proposed, to be accepted in May" is still a proposal.
                "proposed" | "draft" | "pending" if line.contains(" be ") => break,
                _ => continue,
            };
            found = found.max(Some(status));
        }
        found
    }
}

impl DecisionRecord {
    /// Reads `document`, if it is a decision record and not a template for one.
    pub fn of(document: &Document) -> Option<Self> {
        let outline = document.article()?.outline();
        let reader = Reader { document, outline };
        let decision = reader.heading(&[MADR_OUTCOME, "decision", "proposal"]);
        let is_filed_as_record = is_filed_as_record(document.source.path());
        if decision.is_none() && !is_filed_as_record {
            return None;
        }
        let decision = reader.heading(&[MADR_OUTCOME, "decision"]).or(decision);
        let has = |names: &[&str]| reader.heading(names).is_some();
        let has_nygard_sections = has(&["context"]) && has(&["consequences"]);
        let stated = reader.field(&["status"]);
        let is_record = match stated {
            Some(_) => {
                has(&[MADR_OUTCOME, "decision"]) || has_nygard_sections || is_filed_as_record
            }
            None => has(&[MADR_OUTCOME]) || has(&["decision"]) && has_nygard_sections,
        };
        if !is_record || document.front_matter.is_transcript || reader.is_template(stated.as_ref())
        {
            return None;
        }

        let mut record = Self {
            status: RecordStatus::Accepted,
            date: document.front_matter.date.or_else(|| reader.date()),
            deciders: reader
                .field(&["deciders", "decision-makers", "decision makers"])
                .map(|field| field.text.replace('\n', ", ")),
            decision: decision.map_or(outline.lead.clone(), |heading| reader.text_under(heading)),
            successor_name: None,
            successor_link: None,
        };
        if let Some(stated) = &stated {
            record.read_status(stated, outline);
        }
        if let Some(field) = reader.field(&["superseded-by", "superseded_by", "superseded by"])
            && field.text.contains(|c: char| c.is_ascii_digit() || c == '[')
        {
            record.status = RecordStatus::Superseded;
            record.read_successor(&field, 0..field.text.len(), outline);
        }
        Some(record)
    }

    /// A status may be a history, with a line for each step. After the first line, only a line's
    /// first word counts, since the rest may be commentary.
    fn read_status(&mut self, field: &Field, outline: &Outline) {
        self.status = RecordStatus::Proposed;
        for (start, line) in crate::source::lines_from(&field.text, 0) {
            let max_words = if start == 0 { MAX_STATUS_WORDS } else { 1 };
            let Some(status) = RecordStatus::in_line(line, max_words) else { continue };
            self.status = self.status.max(status);
            if matches!(status, RecordStatus::Superseded | RecordStatus::PartlySuperseded)
                && let Some(by) = line.to_ascii_lowercase().find(" by")
            {
                self.read_successor(field, start + by + " by".len()..start + line.len(), outline);
            }
        }
    }

    /// Takes the successor from the part of `field` at `range`.
    fn read_successor(&mut self, field: &Field, range: Range<usize>, outline: &Outline) {
        let words = field.text[range.clone()].trim_start_matches(':').trim();
        let name = match field.offset {
            Some(offset) => {
                let place = offset + range.start..offset + range.end;
                let mut links = outline.links.iter();
                self.successor_link = links.find(|link| place.contains(&link.text_offset)).cloned();
                words.to_owned()
            }
            // A value in the front matter has not been parsed as Markdown yet.
            None => {
                let source = Source::new("", words);
                let whole = 0..source.text().len();
                let prose = Prose::slice(&source, whole, Dialect::Line, &mut Vec::new());
                self.successor_link = prose.outline().links.first().cloned();
                prose.outline().text.trim().to_owned()
            }
        };
        self.successor_name = Some(name).filter(|name| !name.is_empty());
    }
}

/// The value of one of a record's fields.
struct Field {
    text: String,
    /// Where it starts in the article's plain text. `None` if it is in the front matter.
    offset: Option<usize>,
}

struct Reader<'a> {
    document: &'a Document,
    outline: &'a Outline,
}

impl<'a> Reader<'a> {
    /// The first heading that is one of `names`, apart from letter case, numbering and punctuation.
    fn heading(&self, names: &[&str]) -> Option<&'a Heading> {
        self.outline.headings.iter().find(|heading| {
            let text =
                self.outline.text[heading.text.clone()].trim_matches(|c: char| !c.is_alphabetic());
            names.iter().any(|name| name.eq_ignore_ascii_case(text)) && !heading.is_quoted
        })
    }

    /// The place of the first text below `heading`, up to the next heading.
    fn text_under(&self, heading: &Heading) -> Range<usize> {
        let text = &self.outline.text;
        let mut start = heading.text.end;
        for next in
            self.outline.headings.iter().filter(|next| next.range.start > heading.range.start)
        {
            let between = text.get(start..next.text.start).unwrap_or_default();
            if next.level <= heading.level || !between.trim().is_empty() {
                return start..start + between.len();
            }
            start = next.text.end;
        }
        start.min(text.len())..text.len()
    }

    fn field(&self, keys: &[&str]) -> Option<Field> {
        let in_section = || self.field_at(self.text_under(self.heading(keys)?));
        self.in_front_matter(keys).or_else(in_section).or_else(|| self.in_preamble(keys))
    }

    fn in_front_matter(&self, keys: &[&str]) -> Option<Field> {
        let mut entries = self.document.front_matter.extra.iter();
        let (_, value) =
            entries.find(|(key, _)| keys.iter().any(|k| k.eq_ignore_ascii_case(key)))?;
        let text = match value {
            Value::String(text) => text.trim().to_owned(),
            Value::Number(number) => number.to_string(),
            Value::Array(items) => {
                Vec::from_iter(items.iter().filter_map(Value::as_str)).join(", ")
            }
            _ => return None,
        };
        (!text.is_empty()).then_some(Field { text, offset: None })
    }

    /// Finds `Key: value`, or a table's row, above the first section.
    fn in_preamble(&self, keys: &[&str]) -> Option<Field> {
        let text = &self.outline.text;
        let mut sections = self.outline.headings.iter().skip(self.outline.opens_with_title.into());
        let preamble = text.get(..sections.next().map_or(text.len(), |first| first.text.start))?;
        let has_table = self.document.article()?.markdown().contains('|');
        let title = self.outline.headings.first().filter(|_| self.outline.opens_with_title);
        let title_end = title.map_or(0, |title| title.text.end);
        let mut lines = crate::source::lines_from(preamble, title_end.min(preamble.len()));
        lines.find_map(|(start, line)| {
            keys.iter().find_map(|key| {
                // Lines of one paragraph are joined by spaces, so a key need not start the line.
                let lower = line.to_ascii_lowercase();
                let after_colon = lower.find(&format!("{key}:")).map(|at| at + key.len() + 1);
                let is_row = has_table && lower.starts_with(&format!("{key} "));
                let from = after_colon.or(is_row.then_some(key.len()))?;
                self.field_at(start + from..start + from + value_length(&line[from..]))
            })
        })
    }

    fn field_at(&self, range: Range<usize>) -> Option<Field> {
        let text = self.outline.text.get(range.clone())?.trim_start();
        let field =
            Field { text: text.trim_end().to_owned(), offset: Some(range.end - text.len()) };
        (!field.text.is_empty()).then_some(field)
    }

    fn date(&self) -> Option<Time> {
        let field = self.field(&["date"])?;
        let first_word = field.text.split_whitespace().next()?;
        Time::parse_informal(&field.text).or_else(|_| Time::parse_informal(first_word)).ok()
    }

    /// A template has no number in its file's name, or lists the statuses to choose from.
    fn is_template(&self, status: Option<&Field>) -> bool {
        let name = self.document.source.path().rsplit('/').next().unwrap_or_default();
        let is_numbered = name.contains(|c: char| matches!(c, '1'..='9'));
        let is_placeholder = |text: &str| text.starts_with('{') || text.matches('|').count() > 1;
        name.to_lowercase().contains("template") && !is_numbered
            || status.is_some_and(|status| is_placeholder(&status.text))
    }
}

/// Whether `path` is that of a numbered file in a folder such as `adr/` or `decisions/`.
fn is_filed_as_record(path: &str) -> bool {
    let mut names = path.rsplit('/');
    let (file, folder) = (names.next().unwrap_or_default(), names.next().unwrap_or_default());
    ["adr", "adrs", "decisions"].iter().any(|name| name.eq_ignore_ascii_case(folder))
        && file.contains(|c: char| c.is_ascii_digit())
}

/// The length of the value that opens `text`. It ends where another capitalised `Key:` starts.
fn value_length(text: &str) -> usize {
    let is_key =
        |word: &str| word.starts_with(char::is_uppercase) && word.trim_end().ends_with(':');
    let (mut length, mut follows_by) = (0, false);
    for word in text.split_inclusive(' ') {
        if is_key(word) && !follows_by {
            break;
        }
        // A successor's name may have a colon of its own, as in "ADR-7: Queues".
        follows_by |= word.trim().eq_ignore_ascii_case("by");
        length += word.len();
    }
    length
}

#[cfg(test)]
mod tests {
    use super::RecordStatus::*;
    use super::*;

    fn read(name: &str, text: &str) -> Option<(DecisionRecord, String)> {
        let document = Document::parse(&format!("pages/{name}.md"), text.as_bytes());
        let record = DecisionRecord::of(&document)?;
        let words = document.article()?.outline().text[record.decision.clone()].trim().to_owned();
        Some((record, words))
    }

    /// The same record in each of the layouts that a status can be given in.
    fn layouts(status: &str) -> [String; 6] {
        let nygard = "## Context\n\nWhy.\n\n## Decision\n\nQueue it.\n\n## Consequences\n\nSome.\n";
        let madr = "## Decision Outcome\n\nQueue it.\n\n### Consequences\n\nSome.\n";
        [
            format!("# 1. A\n\nDate: 2024-03-04\n\n## Status\n\n{status}\n\n{nygard}"),
            format!("# A\n\n* Status: {status}\n* Date: 2024-03-04\n\n{madr}"),
            format!("# A\n\n**Date:** 4 March 2024\n**Status:** {status}\n\n{nygard}"),
            format!(
                "# A\n\n| | |\n|-|-|\n| Status | {status} |\n| Date | 2024-03-04 |\n\n{nygard}"
            ),
            format!("---\nStatus: \"{status}\"\ndate: 2024-03-04\n---\n# A\n\n{madr}"),
            format!(
                "# A\r\n\r\nDate: 2024-03-04\r\n\r\n## 1. STATUS:\r\n\r\n{status}\r\n\r\n{madr}"
            ),
        ]
    }

    #[test]
    fn every_status_reads_the_same_in_every_layout() {
        for (typed, status, successor) in [
            ("Accepted", Accepted, None),
            ("approved on 2024-03-04 by the board", Accepted, None),
            ("Accepted, supersedes [Rejected idea](0001-a.md)", Accepted, None),
            ("draft", Proposed, None),
            ("On hold", Proposed, None),
            ("Not accepted yet", Proposed, None),
            ("Proposed, to be accepted in May", Proposed, None),
            ("~~Accepted~~ Rejected", Rejected, None),
            ("Deprecated", Deprecated, None),
            ("Partly superseded", PartlySuperseded, None),
            ("Superseded by [ADR-2: Bé](0002-b.md)", Superseded, Some("0002-b.md")),
            ("superceded by ADR-0002", Superseded, None),
        ] {
            for text in layouts(typed) {
                let (record, words) = read("0001-a", &text).unwrap_or_else(|| panic!("{text}"));
                assert_eq!((record.status, &*words), (status, "Queue it."), "{text}");
                assert_eq!(record.date.map(Time::date), Some((2024, 3, 4)), "{text}");
                assert_eq!(
                    record.successor_link.map(|link| link.target).as_deref(),
                    successor,
                    "{text}"
                );
                assert_eq!(record.successor_name.is_some(), status == Superseded, "{text}");
            }
        }
    }

    #[test]
    fn a_later_line_of_the_status_counts_only_by_its_first_word() {
        let status = |typed| read("0001-a", &layouts(typed)[0]).unwrap().0.status;
        assert_eq!(status("Accepted\n\nSuperseded by [B](b.md)"), Superseded);
        assert_eq!(status("Accepted\n\nPartly superseded by [B](b.md)"), PartlySuperseded);
        assert_eq!(status("Accepted\n\nWe rejected the other one."), Accepted);
    }

    #[test]
    fn templates_and_ordinary_pages_are_no_records() {
        assert!(read("adr-template", &layouts("Accepted")[0]).is_none());
        assert!(read("0007-template-engine", &layouts("Accepted")[0]).is_some());
        assert!(read("new", &layouts("[proposed | accepted | rejected]")[1]).is_none());
        let bare = "# A\n\n- Status: rejected\n\nQueue it.\n";
        assert_eq!(read("adr/0001-a", bare).map(|(record, _)| record.status), Some(Rejected));
        assert!(read("adr/index", bare).is_none() && read("bugs/0001-a", bare).is_none());
        assert!(read("notes", "# Notes\n\n## Decision\n\nLunch at one.\n").is_none());
        assert!(read("rfc", "---\nstatus: final\n---\n## Proposal\n\nX\n").is_none());
    }
}
