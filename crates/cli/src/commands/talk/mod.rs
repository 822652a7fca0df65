//! `talkwiki talk`.

mod inbox;
mod issue_event;
mod list;
mod post;
mod receive;
mod show;
mod stats;

use super::writing::Session;
use crate::args::Talk;
use crate::edit::{Target, Verb};
use crate::failure::Result;
use crate::wiki::{Wiki, link_targets};
pub use show::print_discussion;

/// Runs a `talk` command. They all see private pages too: whoever has the files may read them.
pub fn run(wiki: &Wiki, command: Talk) -> Result {
    match command {
        Talk::Show { page, topic, json } => show::run(wiki, &page, topic.as_deref(), json),
        Talk::List(arguments) => list::run(wiki, &arguments),
        Talk::Inbox(arguments) => inbox::run(wiki, arguments),
        Talk::Stats { since, json } => stats::run(wiki, since, json),
        Talk::Receive { event, delivery } => receive::run(wiki, &event, delivery),
        Talk::Resolve { files } => super::merge::resolve(wiki, &files),
        Talk::New { page, subject, prefix, section, trailers, post } => {
            let target = Target::NewTopic {
                prefix: prefix.as_deref(),
                subject: &subject,
                section: section.as_deref(),
            };
            post::write(wiki, &page, target, &trailers, post)
        }
        Talk::Reply { page, topic, to, trailers, post } => post::write(
            wiki,
            &page,
            Target::Reply { topic: &topic, to: to.as_deref() },
            &trailers,
            post,
        ),
        Talk::Trailer { page, topic, trailer, post } => {
            post::write(wiki, &page, Target::Trailers { topic: &topic }, &[trailer], post)
        }
        Talk::Decide { options, applies_to } => post::decide(wiki, options, &applies_to),
        Talk::Close(options) => post::act(wiki, Verb::Close, options, None),
        Talk::Block(options) => post::act(wiki, Verb::Block, options, None),
        Talk::Unblock(options) => post::act(wiki, Verb::Unblock, options, None),
        Talk::Reopen(options) => post::act(wiki, Verb::Reopen, options, None),
        Talk::Supersede(options) => post::act(wiki, Verb::Supersede, options, None),
        Talk::Ack { options, to } => post::act(wiki, Verb::Ack, options, to.as_deref()),
        Talk::Promote { page, topic, new_page, writer } => {
            post::change(&Session::start(wiki, writer)?, &page, |editor, page| {
                editor.promote(page, &topic, &new_page)
            })
        }
        Talk::Remove { page, post, reason, writer } => {
            let session = Session::about(wiki, writer, &page, &link_targets(&reason))?;
            post::change(&session, &page, |editor, page| editor.remove(page, &post, &reason))
        }
    }
}
