//! `talkwiki talk`.

mod show;

use crate::args::Talk;
use crate::failure::Result;
use crate::wiki::Wiki;

pub fn run(wiki: &Wiki, command: Talk) -> Result {
    match command {
        Talk::Show { page, topic, json } => show::run(wiki, &page, topic.as_deref(), json),
    }
}
