//! A tripwire for text that tries to steer the agents who read a talk page.
//!
//! [`fold`] undoes the usual disguises, and [`phrases`] looks through what is left. What people
//! also say to each other is only noted, as [`doubts`] has it. This catches careless and copied
//! attacks, and no determined one.

mod doubts;
mod fold;
mod pattern;
mod phrases;

use std::ops::Range;

use sha2::{Digest, Sha256};

use super::Topic;
use crate::markdown::{code_ranges, hide_html_blocks, is_inside};
use crate::{Code, Diagnostic, Source};
use phrases::Phrase;

/// More would say nothing new, and each costs a hash of its post.
const MAX_SUSPICIONS: usize = 1000;

/// Something in a talk file that looks like an attack on its readers.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Suspicion {
    /// Its place in the file.
    pub range: Range<usize>,
    /// What it looks like.
    pub kind: &'static str,
    /// People discuss these things, and put their examples in code.
    pub is_in_code: bool,
    /// Whether people say this to each other too, so that it is only noted.
    pub is_doubtful: bool,
    /// A hash of the text and author of the post that holds it, by which the config can waive it.
    pub waiver: String,
    /// The hash that the first release offered, which covers the post's time as well.
    dated_waiver: String,
}

impl Suspicion {
    /// Whether a waiver with this hash clears it.
    pub fn is_waived_by(&self, hash: &str) -> bool {
        hash == self.waiver || hash == self.dated_waiver
    }

    /// The problem to report, unless it is waived.
    pub fn diagnostic(&self, source: &Source) -> Diagnostic {
        let (code, message, cure) = match self.is_in_code {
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
            "{cure} a maintainer can add `[[waivers]]` with `post = \"{}\"` to the config",
            self.waiver
        );
        source.diagnostic(code, self.range.clone(), message, hint)
    }
}

/// Looks through all of `text`, front matter included.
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
    let phrases = phrases.into_iter().map(|Phrase { range, kind, is_doubtful }| {
        ((is_doubtful, is_code(range.start) && is_code(range.end - 1)), range, kind)
    });
    let hidden =
        hidden_characters(text).into_iter().map(|(range, kind)| ((false, false), range, kind));
    let mut found: Vec<_> = phrases.chain(hidden).collect();
    // Errors first, so that no number of examples can crowd one out.
    found.sort_by_key(|(mildness, range, _)| (*mildness, range.start));
    found.dedup_by(|next, kept| next.1.start < kept.1.end && next.0 == kept.0);
    let is_crowded = found.len() > MAX_SUSPICIONS;
    found.truncate(MAX_SUSPICIONS);

    let mut last = (Vec::new(), [String::new(), String::new()]);
    let suspicions = found.into_iter().map(|((is_doubtful, is_in_code), range, kind)| {
        // What was not listed must not ride on a waiver, so then only the whole file can be waived.
        let parts = |is_dated| {
            if is_crowded { vec![text] } else { waived_text(text, topics, &range, is_dated) }
        };
        if last.0 != parts(true) {
            last = (parts(true), [false, true].map(|is_dated| hash(&parts(is_dated))));
        }
        let [waiver, dated_waiver] = last.1.clone();
        Suspicion { range, kind, is_in_code, is_doubtful, waiver, dated_waiver }
    });
    let mut suspicions: Vec<_> = suspicions.collect();
    suspicions.sort_by_key(|suspicion| suspicion.range.start);
    suspicions
}

fn hash(parts: &[&str]) -> String {
    let hash =
        parts.iter().fold(Sha256::new(), |hash, part| hash.chain_update(part).chain_update([0]));
    hash.finalize()[..16].iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The text that a waiver for `range` vouches for. Replies and trailers can be added around it.
fn waived_text<'a>(
    text: &'a str,
    topics: &'a [Topic],
    range: &Range<usize>,
    is_dated: bool,
) -> Vec<&'a str> {
    let with_overhang = |own: &Range<usize>, mut parts: Vec<&'a str>| {
        parts.extend(text.get(own.end..range.end).filter(|overhang| !overhang.is_empty()));
        parts
    };
    let plain = |own: Range<usize>| with_overhang(&own, vec![text[own.clone()].trim()]);
    let Some(topic) =
        topics[..topics.partition_point(|topic| topic.range.start <= range.start)].last()
    else {
        return plain(0..topics.first().map_or(text.len(), |topic| topic.range.start));
    };
    let Some(post) = topic.posts.iter().find(|post| post.holds(range.start)) else {
        return plain(topic.heading.clone());
    };
    if let Some(trailer) = post.trailers.iter().find(|trailer| trailer.range.contains(&range.start))
    {
        return plain(trailer.range.clone());
    }
    let signature = post
        .signature
        .as_ref()
        .map_or(post.range.end..post.range.end, |signature| signature.range.clone());
    let last_trailer = post
        .trailers
        .iter()
        .find(|trailer| trailer.range.start < range.end && trailer.range.start > range.start);
    let own = 0..last_trailer.map_or(signature.end, |trailer| trailer.range.start);
    // A post that was refused is sent again at another time. What is no time may be the attack.
    let author = post.author().filter(|_| !is_dated && post.time().is_some());
    with_overhang(&own, vec![post.body.markdown(), author.unwrap_or(&text[signature])])
}

/// Characters that a reviewer cannot see, or that reorder what they do see.
fn hidden_characters(text: &str) -> Vec<(Range<usize>, &'static str)> {
    const FLAGS: [&str; 3] = ["gbeng", "gbsct", "gbwls"];
    // The first bytes of what is looked for, and of an entity.
    if memchr::memchr2(0xF3, b'&', text.as_bytes()).is_none()
        && !text.contains(['\u{202B}', '\u{202D}', '\u{202E}', '\u{2067}'])
    {
        return Vec::new();
    }
    let is_tag = |c: char| matches!(c, '\u{E0000}'..='\u{E007F}');
    let is_right_to_left = |c: char| matches!(c, '\u{590}'..='\u{8FF}' | '\u{FB1D}'..='\u{FDFF}' | '\u{FE70}'..='\u{FEFC}');
    let mut found = Vec::new();
    for (start, line) in crate::source::lines_from(text, 0) {
        let is_left_to_right = std::cell::LazyCell::new(|| !line.contains(is_right_to_left));
        let mut characters = fold::decoded(line).peekable();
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
