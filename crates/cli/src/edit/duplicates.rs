//! Tells a post that is sent again from a new one. The talk file alone says which, so this holds
//! across restarts and machines.

use talkwiki_parser::Time;
use talkwiki_parser::talk::{Post, Signature, Topic};
use talkwiki_render::Page;

use super::{Editor, Target, Verb};
use crate::talk::find_topic;

impl Editor<'_> {
    /// The id of what the author has posted at `target` with this text and verb, since there were only
    /// `seen` topics on the page or posts in the topic. With no `text`, any words will do.
    pub fn sent_before(
        &self,
        page: &Page,
        target: Target<'_>,
        text: Option<&str>,
        verb: Option<Verb>,
        seen: usize,
    ) -> Option<String> {
        let (file, text) = (self.talk_file(page).ok()?, text.map(normalized));
        let minute = |time: Time| (time.date(), time.clock());
        let is_signed = |signature: &Option<Signature>| {
            signature.as_ref().is_some_and(|own| {
                own.author == self.author.name.trim_start_matches('@')
                    && self
                        .author
                        .time
                        .is_none_or(|time| own.time.map(minute) == Some(minute(time)))
            })
        };
        let is_own = |post: &Post| {
            is_signed(&post.signature)
                && verb.is_none_or(|verb| {
                    post.trailers.iter().any(|trailer| trailer.is(verb.trailer_kind()))
                })
        };
        // A post that a moderator has removed counts as sent, so that it is not posted again.
        let was_removed = |post: &Post| {
            self.author.time.is_some()
                && !is_signed(&post.signature)
                && is_signed(&post.answered_as)
        };
        let (name, to) = match target {
            Target::NewTopic { subject, section, .. } => {
                let is_same = |topic: &&Topic| {
                    let (subject, own_subject) =
                        (normalized(subject), normalized(topic.subject.markdown()));
                    // A subject may be typed with its prefix, and a section's link goes above the text.
                    let is_subject = subject.strip_suffix(&own_subject).is_some_and(|rest| {
                        rest.is_empty() || topic.prefix.is_some() && rest.ends_with([']', ':'])
                    });
                    let says_it = |own: String| {
                        text.as_ref().is_none_or(|text| {
                            is_subject
                                && (own == *text
                                    || section.is_some() && own.ends_with(&format!("]]:{text}")))
                        })
                    };
                    topic.posts.first().is_some_and(|post| {
                        was_removed(post)
                            || is_own(post) && says_it(normalized(post.body.markdown()))
                    })
                };
                return file.topics().iter().skip(seen).find(is_same).map(|topic| topic.id.clone());
            }
            Target::Reply { topic, to } => (topic, to),
            Target::FollowUp { topic } | Target::Trailers { topic } => (topic, None),
        };
        let topic =
            find_topic(file.topics(), name).ok().filter(|topic| topic.posts.len() > seen)?;
        let is_there = |number: usize, post: &Post| match target {
            Target::Reply { .. } => {
                post.parent.is_some() && to.is_none_or(|id| post.parent == topic.position_of(id))
            }
            _ => number >= seen && post.parent.is_none(),
        };
        let mut posts = topic.posts.iter().enumerate().rev();
        let same = posts.find(|&(number, post)| {
            is_there(number, post)
                && (was_removed(post)
                    || is_own(post)
                        && text
                            .as_ref()
                            .is_none_or(|text| normalized(post.body.markdown()) == *text))
        });
        same.map(|(_, post)| post.id.clone())
    }
}

/// `text` without what posting may change in it: white space, escapes and the marks of headings.
fn normalized(text: &str) -> String {
    let is_underline = |line: &&str| {
        line.trim().chars().all(|c| c == '=') || line.trim().chars().all(|c| c == '-')
    };
    let lines = text.lines().filter(|line| !is_underline(line));
    lines.flat_map(str::chars).filter(|&c| !c.is_whitespace() && !"#\\".contains(c)).collect()
}
