//! `talkwiki move`.

use super::writing::Session;
use crate::args::{Move, Writer};
use crate::failure::Result;
use crate::terminal::{self, inert};
use crate::wiki::Wiki;

pub fn run(wiki: &Wiki, Move { old, new, dry_run, writer }: Move) -> Result {
    let delivery = if dry_run { Default::default() } else { writer.delivery };
    // A move signs nothing, so it needs an author only for its commit.
    let author = writer.author.or((!delivery.commits()).then(|| "nobody".to_owned()));
    let session = Session::start(wiki, Writer { author, delivery })?;
    let editor = session.editor()?;
    let change = editor.relocate(session.page(&old)?, &new)?;
    let lines = change.files.iter().map(|(path, contents)| {
        let action = match contents {
            None => "remove",
            Some(_) if wiki.file(path).exists() => "relink",
            Some(_) => "create",
        };
        format!("{action} {}", inert(&wiki.shown(path)))
    });
    let plan = lines.collect::<Vec<_>>().join("\n");
    if !dry_run {
        terminal::tell(plan);
        return session.finish(editor, &change);
    }
    terminal::report(&change.warnings);
    terminal::say(format!("{plan}\nThis was a dry run; nothing was written."))
}
