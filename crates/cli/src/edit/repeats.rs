//! Tells a post that is sent again from a new one. The talk file alone says which, so this holds
//! across restarts and machines.

use talkwiki_parser::talk::{Post, Topic};
use talkwiki_render::Page;

use super::{Editor, Spot, Verb};
use crate::talk::find_topic;

impl Editor<'_> {
    /// The id of what the author has posted at `spot` with this text and verb, since there were only
    /// `seen` topics on the page or posts in the topic.
    pub fn sent_before(
        &self,
        page: &Page,
        spot: Spot<'_>,
        text: &str,
        verb: Option<Verb>,
        seen: usize,
    ) -> Option<String> {
        let (file, text) = (self.talk_file(page).ok()?, essence(text));
        let is_own = |post: &Post| {
            post.author() == Some(self.author.name.trim_start_matches('@'))
                && self.author.time.is_none_or(|time| {
                    post.time()
                        .is_some_and(|own| (own.date(), own.clock()) == (time.date(), time.clock()))
                })
                && verb.is_none_or(|verb| {
                    post.trailers.iter().any(|trailer| trailer.key == verb.key())
                })
        };
        let (name, to) = match spot {
            Spot::NewTopic { subject, section, .. } => {
                let is_same = |topic: &&Topic| {
                    let (subject, own_subject) =
                        (essence(subject), essence(topic.subject.markdown()));
                    // A subject may be typed with its prefix, and a section's link goes above the text.
                    let is_subject = subject.strip_suffix(&own_subject).is_some_and(|rest| {
                        rest.is_empty() || topic.prefix.is_some() && rest.ends_with([']', ':'])
                    });
                    let is_text = |own: String| {
                        own == text || section.is_some() && own.ends_with(&format!("]]:{text}"))
                    };
                    is_subject
                        && topic.posts.first().is_some_and(|post| {
                            is_own(post) && is_text(essence(post.body.markdown()))
                        })
                };
                return file.topics().iter().skip(seen).find(is_same).map(|topic| topic.id.clone());
            }
            Spot::Reply { topic, to } => (topic, to),
            Spot::FollowUp { topic } | Spot::Trailers { topic } => (topic, None),
        };
        let topic =
            find_topic(file.topics(), name).ok().filter(|topic| topic.posts.len() > seen)?;
        let is_there = |number: usize, post: &Post| match spot {
            Spot::Reply { .. } => {
                post.parent.is_some() && to.is_none_or(|id| post.parent == topic.position_of(id))
            }
            _ => number >= seen && post.parent.is_none(),
        };
        let mut posts = topic.posts.iter().enumerate().rev();
        let same = posts.find(|&(number, post)| {
            is_there(number, post) && is_own(post) && essence(post.body.markdown()) == text
        });
        same.map(|(_, post)| post.id.clone())
    }
}

/// What is left of a text when it has been indented and its headings lowered.
fn essence(text: &str) -> String {
    let is_underline = |line: &&str| {
        line.trim().chars().all(|c| c == '=') || line.trim().chars().all(|c| c == '-')
    };
    let lines = text.lines().filter(|line| !is_underline(line));
    lines.flat_map(str::chars).filter(|&c| !c.is_whitespace() && !"#\\".contains(c)).collect()
}
