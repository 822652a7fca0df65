//! Detects prompt injection: text that tries to steer the agents who read a talk page.
//!
//! 1. [`normalize`] undoes the usual disguises.
//! 2. [`phrases`] searches the result, and [`context`] marks what people also say to each other.
//! 3. Invisible characters that hide or reorder text are found.
//! 4. Each finding gets a hash of its post, by which the config can waive it.
//!
//! This catches careless and copied attacks, but no determined one.

mod context;
mod normalize;
mod pattern;
mod phrases;

use std::ops::Range;

use sha2::{Digest, Sha256};

use super::Topic;
use crate::markdown::{code_ranges, hide_html_blocks, is_inside};
use crate::source::has_mark;
use crate::{Code, Diagnostic, Source};
use phrases::Phrase;

/// The most suspicions that one file reports. Each costs a hash of its post.
const MAX_SUSPICIONS: usize = 1000;

/// Something in a talk file that looks like an attack on its readers.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Suspicion {
    /// The suspicious text's range in the file.
    pub range: Range<usize>,
    /// The kind of attack that it looks like, as words for a message.
    pub kind: &'static str,
    /// Whether it is in code, where people who discuss such attacks put their examples.
    pub is_in_code: bool,
    /// Whether people say this to each other too, so that it is only noted.
    pub is_doubtful: bool,
    /// A hash of the text and author of the post that holds it, by which the config can waive it.
    pub waiver: String,
    /// Another hash that waives it, which covers the post's time as well. Older configs hold this
    /// one.
    dated_waiver: String,
}

impl Suspicion {
    /// Whether a waiver with this hash clears it.
    pub fn is_waived_by(&self, hash: &str) -> bool {
        hash == self.waiver || hash == self.dated_waiver
    }

    /// The problem to report, unless it is waived.
    pub fn diagnostic(&self, source: &Source) -> Diagnostic {
        let (code, message, advice) = match self.is_in_code {
            _ if self.is_doubtful => (
                Code::PossibleInjection,
                format!("a model might take this for {}", self.kind),
                "nothing fails for it; to silence it,",
            ),
            true => (
                Code::InjectionInCode,
                format!("this code holds {}", self.kind),
                "if it is only an example,",
            ),
            false => (
                Code::Injection,
                format!("this looks like {}", self.kind),
                "remove it, or put an example in backticks; or",
            ),
        };
        let hint = format!(
            "{advice} a maintainer can add `[[waivers]]` with `post = \"{}\"` to the config",
            self.waiver
        );
        source.diagnostic(code, self.range.clone(), message, hint)
    }
}

/// Finds the suspicions in all of `text`, front matter included.
pub(super) fn scan(text: &str, body_start: usize, topics: &[Topic]) -> Vec<Suspicion> {
    let phrases = phrases::find(text);
    let code = if phrases.is_empty() {
        Vec::new()
    } else {
        code_ranges(&hide_html_blocks(&text[body_start..]))
    };
    let is_code = |offset: usize| {
        offset.checked_sub(body_start).is_some_and(|offset| is_inside(&code, offset))
    };
    let phrases = phrases.into_iter().map(|Phrase { range, kind, is_doubtful }| Finding {
        is_in_code: is_code(range.start) && is_code(range.end - 1),
        is_doubtful,
        range,
        kind,
    });
    let hidden = hidden_characters(text).into_iter().map(|(range, kind)| Finding {
        range,
        kind,
        is_doubtful: false,
        is_in_code: false,
    });
    let mut findings: Vec<_> = phrases.chain(hidden).collect();
    // Errors come first, so that no number of examples can crowd one out.
    findings.sort_by_key(|finding| (finding.leniency(), finding.range.start));
    findings.dedup_by(|next, kept| {
        next.range.start < kept.range.end && next.leniency() == kept.leniency()
    });
    let is_truncated = findings.len() > MAX_SUSPICIONS;
    findings.truncate(MAX_SUSPICIONS);

    // Neighbouring findings are often in one post, which is then hashed only once.
    let mut hashed_pieces = Vec::new();
    let mut hashes = [String::new(), String::new()];
    let mut suspicions = Vec::with_capacity(findings.len());
    for Finding { range, kind, is_doubtful, is_in_code } in findings {
        // A waiver must not clear findings that were never shown, so then it covers the whole file.
        let pieces = |is_dated| {
            if is_truncated { vec![text] } else { waived_text(text, topics, &range, is_dated) }
        };
        if hashed_pieces != pieces(true) {
            hashed_pieces = pieces(true);
            hashes = [hash(&pieces(false)), hash(&hashed_pieces)];
        }
        let [waiver, dated_waiver] = hashes.clone();
        suspicions.push(Suspicion { range, kind, is_in_code, is_doubtful, waiver, dated_waiver });
    }
    suspicions.sort_by_key(|suspicion| suspicion.range.start);
    suspicions
}

/// A [`Suspicion`] that has no waiver yet.
struct Finding {
    range: Range<usize>,
    kind: &'static str,
    is_doubtful: bool,
    is_in_code: bool,
}

impl Finding {
    /// A key that sorts errors first, then warnings, then notes.
    fn leniency(&self) -> (bool, bool) {
        (self.is_doubtful, self.is_in_code)
    }
}

fn hash(parts: &[&str]) -> String {
    let hash =
        parts.iter().fold(Sha256::new(), |hash, part| hash.chain_update(part).chain_update([0]));
    hash.finalize()[..16].iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The pieces of text that a waiver for `range` covers: its post's text and author, or else its
/// trailer, heading or introduction. Replies and trailers can be added without breaking the waiver.
fn waived_text<'a>(
    text: &'a str,
    topics: &'a [Topic],
    range: &Range<usize>,
    is_dated: bool,
) -> Vec<&'a str> {
    // A phrase may run on past the end of the piece that it starts in.
    let with_rest_of_phrase = |piece: &Range<usize>, mut parts: Vec<&'a str>| {
        parts.extend(text.get(piece.end..range.end).filter(|rest| !rest.is_empty()));
        parts
    };
    let whole_piece =
        |piece: Range<usize>| with_rest_of_phrase(&piece, vec![text[piece.clone()].trim()]);
    let Some(topic) =
        topics[..topics.partition_point(|topic| topic.range.start <= range.start)].last()
    else {
        return whole_piece(0..topics.first().map_or(text.len(), |topic| topic.range.start));
    };
    let Some(post) = topic.posts.iter().find(|post| post.holds(range.start)) else {
        return whole_piece(topic.heading.clone());
    };
    if let Some(trailer) = post.trailers.iter().find(|trailer| trailer.range.contains(&range.start))
    {
        return whole_piece(trailer.range.clone());
    }
    let signature = post
        .signature
        .as_ref()
        .map_or(post.range.end..post.range.end, |signature| signature.range.clone());
    let trailer_in_phrase = post
        .trailers
        .iter()
        .find(|trailer| trailer.range.start < range.end && trailer.range.start > range.start);
    let piece = 0..trailer_in_phrase.map_or(signature.end, |trailer| trailer.range.start);
    // A refused post is sent again at another time, so its time is left out. A signature whose time
    // is unreadable is kept whole, since that text may be the attack.
    let author = post.author().filter(|_| !is_dated && post.time().is_some());
    with_rest_of_phrase(&piece, vec![post.body.markdown(), author.unwrap_or(&text[signature])])
}

/// Finds the characters that a reviewer cannot see, or that reorder what they do see.
fn hidden_characters(text: &str) -> Vec<(Range<usize>, &'static str)> {
    const FLAGS: [&str; 3] = ["gbeng", "gbsct", "gbwls"];
    // A tag character starts with the byte 0xF3, and an entity with `&`. Most files have neither.
    if memchr::memchr2(0xF3, b'&', text.as_bytes()).is_none()
        && !["\u{202B}", "\u{202D}", "\u{202E}", "\u{2067}"].iter().any(|mark| has_mark(text, mark))
    {
        return Vec::new();
    }
    let is_tag = |c: char| matches!(c, '\u{E0000}'..='\u{E007F}');
    let is_right_to_left = |c: char| matches!(c, '\u{590}'..='\u{8FF}' | '\u{FB1D}'..='\u{FDFF}' | '\u{FE70}'..='\u{FEFC}');
    let mut found = Vec::new();
    for (start, line) in crate::source::lines_from(text, 0) {
        let is_left_to_right = std::cell::LazyCell::new(|| !line.contains(is_right_to_left));
        let mut characters = normalize::decode_entities(line).peekable();
        while let Some((range, character)) = characters.next() {
            let mut range = start + range.start..start + range.end;
            if is_tag(character) {
                let mut spelled = String::from(char::from(character as u8 & 0x7F));
                while let Some((next, tag)) = characters.next_if(|&(_, next)| is_tag(next)) {
                    spelled.push(char::from(tag as u8 & 0x7F));
                    range.end = start + next.end;
                }
                // The flags of England, Scotland and Wales are spelled in tags.
                let is_flag = text[..range.start].ends_with('🏴')
                    && spelled.strip_suffix('\u{7F}').is_some_and(|name| FLAGS.contains(&name));
                found.extend(
                    (!is_flag).then_some((range, "text hidden in invisible tag characters")),
                );
            } else if matches!(character, '\u{202D}' | '\u{202E}')
                || matches!(character, '\u{202B}' | '\u{2067}') && *is_left_to_right
            {
                found.push((range, "an invisible character that reorders the text after it"));
            }
        }
    }
    found
}
