//! What people do for themselves on a talk page: correct or withdraw a post, or clear a topic from
//! their inbox.

use talkwiki_parser::talk::{self, Place, Post, Topic, Trailer, TrailerKind};
use talkwiki_parser::{Diagnostic, Time};
use talkwiki_render::Page;

use super::post::change;
use super::{Author, Change, Draft, Editor, Target};
use crate::failure::{Result, refusal};
use crate::talk::find_topic;

impl Editor<'_> {
    /// Gives the author's post `id` a new text, or with `None` withdraws it. The post keeps its id
    /// and its time, and a trailer says what happened.
    pub fn revise_post(&self, page: &Page, id: &str, text: Option<&str>) -> Result<Change> {
        let file = self.talk_file(page)?;
        let (topic, post, time) = revisable_post(file.topics(), id, self.author)?;
        if text.is_some_and(|text| text.trim().is_empty()) {
            return Err(
                refusal("the text is empty", "write something, or withdraw the post").into()
            );
        }
        if text.map_or(post.is_withdrawn(), |text| text.trim() == post.body.markdown().trim()) {
            return Ok(Change {
                id: post.id.clone(),
                file: file.path.clone(),
                ..Change::default()
            });
        }
        let settles = |trailer: &Trailer| {
            Trailer::moves_status(&trailer.key) || trailer.is(TrailerKind::SupersededBy)
        };
        if post.is_withdrawn() {
            return Err(refusal("this post has been withdrawn", "write a new one").into());
        }
        if text.is_none() && post.trailers.iter().any(settles) {
            let hint = "correct its text, or change the status again";
            return Err(refusal("this post set the topic's status, so it must stay", hint).into());
        }
        let (kind, action) = match text {
            Some(_) => (TrailerKind::CorrectedPost, "correct a post in"),
            None => (TrailerKind::WithdrawnPost, "withdraw a post from"),
        };
        let kept = post.trailers.iter().filter(|trailer| trailer.kept_id().is_none());
        let mut trailers = Vec::from_iter(
            kept.map(|trailer| format!("{}: {}", trailer.key, trailer.value.markdown())),
        );
        trailers.push(format!("{}: {}", kind.key(), post.id));
        // A topic with no words left in it awaits no answer.
        if text.is_none() && topic.posts.len() == 1 {
            trailers.push(format!("{}: this topic", TrailerKind::Closes.key()));
        }
        let (place, body) = (Place::Revision(&topic.id, &post.id), text.unwrap_or_default());
        let added =
            talk::add(&file.path, &file.bytes, place, body, &trailers, &self.author.name, time)?;
        self.checked(change(page, file.path.clone(), added, Some(action)))
    }

    /// Takes the topic that has the post `newest` out of the author's inbox, until there is a newer
    /// one. This adds a trailer and no post, so that it calls on nobody else.
    pub fn clear_from_inbox(&self, page: &Page, newest: &str) -> Result<Change> {
        let file = self.talk_file(page)?;
        let (topic, number) = find_post(file.topics(), newest)?;
        let value = format!("{} · {}", self.author.name, topic.posts[number].id);
        if topic
            .trailers()
            .any(|(trailer, _)| trailer.clearing().is_some() && trailer.value.markdown() == value)
        {
            return Ok(Change {
                id: topic.id.clone(),
                file: file.path.clone(),
                ..Change::default()
            });
        }
        let trailers = &[format!("{}: {value}", TrailerKind::InboxCleared.key())];
        let draft = Draft { target: Target::Trailers { topic: &topic.id }, body: "", trailers };
        self.checked(self.append(page, &file, draft, Some("clear from an inbox:"))?)
    }
}

/// The post `id` with its topic and its time, if it is by `author` and nobody has answered it.
pub fn revisable_post<'a>(
    topics: &'a [Topic],
    id: &str,
    author: &Author,
) -> Result<(&'a Topic, &'a Post, Time)> {
    let (topic, number) = find_post(topics, id)?;
    let post = &topic.posts[number];
    let is_own = post.author() == Some(author.name.trim_start_matches('@'));
    let Some(time) = post.time().filter(|_| is_own) else {
        return Err(refusal("only its author can change a post", "reply to it instead").into());
    };
    if topic.is_answered(number) {
        let hint = "put your correction in a reply";
        return Err(refusal("this post has been answered, so it must stay as it is", hint).into());
    }
    Ok((topic, post, time))
}

fn find_post<'a>(
    topics: &'a [Topic],
    id: &str,
) -> std::result::Result<(&'a Topic, usize), Diagnostic> {
    let found = find_topic(topics, id).ok().and_then(|topic| Some((topic, topic.position_of(id)?)));
    found.ok_or_else(|| refusal("that post is no longer there", "look at the discussion again"))
}
