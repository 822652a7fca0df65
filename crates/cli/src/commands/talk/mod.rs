//! `talkwiki talk`.

mod list;
mod post;
mod show;
mod stats;

use crate::args::Talk;
use crate::failure::Result;
use crate::wiki::Wiki;

/// These commands see private pages too: whoever has the files may read them.
pub fn run(wiki: &Wiki, command: Talk) -> Result {
    match command {
        Talk::Show { page, topic, json } => show::run(wiki, &page, topic.as_deref(), json),
        Talk::List(arguments) => list::run(wiki, &arguments),
        Talk::Resolve { files } => super::merge::resolve(wiki, &files),
        Talk::Stats { since, json } => stats::run(wiki, since, json),
        Talk::New { page, subject, prefix, trailers, post } => {
            post::run(wiki, &page, &post::Kind::Topic { prefix, subject, trailers }, post)
        }
        Talk::Reply { page, topic, to, post } => {
            post::run(wiki, &page, &post::Kind::Reply { topic, to }, post)
        }
        Talk::Trailer { page, topic, trailer, post } => {
            post::run(wiki, &page, &post::Kind::Trailer { topic, trailer }, post)
        }
    }
}
