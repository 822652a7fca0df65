//! What the commands that change a wiki have in common.

use talkwiki_render::{Page, Site};

use crate::args::Writer;
use crate::edit::delivery::Receipt;
use crate::edit::{Author, Change, Delivery, Editor};
use crate::failure::Result;
use crate::terminal::{self, inert};
use crate::wiki::{Loaded, Wiki, find_page};

/// The wiki as its author is about to change it, private pages included.
pub struct Session<'a> {
    wiki: &'a Wiki,
    author: Author,
    delivery: Delivery,
    loaded: Loaded,
    site: Site,
}

impl<'a> Session<'a> {
    /// Starts a session with all of the wiki read.
    pub fn start(wiki: &'a Wiki, writer: Writer) -> Result<Self> {
        Self::reading(wiki, writer, || wiki.read(true))
    }

    /// Starts a session with just enough read to post on `page` a text that has these `links`.
    pub fn about(wiki: &'a Wiki, writer: Writer, page: &str, links: &[String]) -> Result<Self> {
        Self::reading(wiki, writer, || wiki.read_about(page, links))
    }

    /// Reads the pages that `links` name too, for a text that was typed after the session started.
    pub fn read_linked_pages(&mut self, page: &str, links: &[String]) -> Result {
        if !links.is_empty() {
            self.loaded = self.wiki.read_about(page, links)?;
            self.site = self.loaded.site();
        }
        Ok(())
    }

    fn reading(
        wiki: &'a Wiki,
        Writer { author, delivery }: Writer,
        read: impl FnOnce() -> Result<Loaded>,
    ) -> Result<Self> {
        let author = Author::find(wiki, author, None, delivery.commits())?;
        delivery.prepare(wiki);
        let loaded = read()?;
        Ok(Self { wiki, author, delivery, site: loaded.site(), loaded })
    }

    pub fn page(&self, name: &str) -> Result<&Page> {
        Ok(find_page(&self.site, name)?)
    }

    pub fn editor(&self) -> Result<Editor<'_>> {
        Editor::open(self.wiki, &self.loaded, &self.site, &self.author)
    }

    /// Delivers a change, and reports it.
    pub fn finish(&self, editor: Editor<'_>, change: &Change) -> Result {
        self.report(change, self.deliver(editor, change)?)
    }

    /// Writes a change, and commits or pushes it if asked to. After an error nothing is written.
    pub fn deliver(&self, editor: Editor<'_>, change: &Change) -> Result<Receipt> {
        editor.deliver(change, self.delivery)
    }

    /// Says whether a change was written, committed or pushed, and prints its id and its commit message.
    pub fn report(&self, change: &Change, receipt: Receipt) -> Result {
        terminal::report(&change.warnings);
        terminal::report(&receipt.warnings);
        let (file, Delivery { commit, push }) =
            (inert(&self.wiki.shown(&change.file)).into_owned(), self.delivery);
        if let Some(failure) = receipt.push_failure {
            return Err(failure.into());
        }
        terminal::tell(match (push, commit) {
            (true, _) if receipt.is_behind => format!(
                "Pushed {file}. Your other work stays as it is, so run `git pull --rebase` to catch up."
            ),
            (true, _) => format!("Pushed {file}."),
            (_, true) => format!("Committed {file}."),
            _ if change.files.iter().all(|(_, contents)| contents.is_none())
                && !change.files.is_empty() =>
            {
                format!("Deleted {file}. Its id and a commit message:")
            }
            _ => format!("Wrote {file}. The new id and a commit message:"),
        });
        terminal::say(format!("{}\n{}", inert(&change.id), inert(&change.commit_message)))
    }
}
