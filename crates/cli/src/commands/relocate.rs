//! `talkwiki move` and `talkwiki delete`.

use talkwiki_render::Page;

use super::writing::Session;
use crate::args::{Delete, Move, Writer};
use crate::edit::{Author, Change, Editor};
use crate::failure::Result;
use crate::terminal::{self, inert};
use crate::wiki::Wiki;

pub fn run(wiki: &Wiki, Move { old, new, dry_run, writer }: Move) -> Result {
    change_page(wiki, writer, dry_run, &old, |editor, page| editor.relocate(page, &new, None))
}

pub fn delete(wiki: &Wiki, Delete { page, dry_run, writer }: Delete) -> Result {
    change_page(wiki, writer, dry_run, &page, |editor, page| Ok(editor.delete(page)?.0))
}

/// Lists the files that `plan` changes, and unless this is a dry run, changes them.
fn change_page(
    wiki: &Wiki,
    writer: Writer,
    dry_run: bool,
    page: &str,
    plan: impl FnOnce(&Editor<'_>, &Page) -> Result<Change>,
) -> Result {
    let delivery = if dry_run { Default::default() } else { writer.delivery };
    // Nothing is signed, so an author is needed only for a commit.
    let is_nameless = !delivery.commits() && Author::find(wiki, None, None, false).is_err();
    let author = writer.author.or(is_nameless.then(|| "nobody".to_owned()));
    let session = Session::start(wiki, Writer { author, delivery })?;
    let editor = session.editor()?;
    let change = plan(&editor, session.page(page)?)?;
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
