//! The tools that post and that change articles. They use the same editor as the commands.

use serde_json::{Value, json};
use talkwiki_parser::{Document, revise};
use talkwiki_render::{Page, UNTRUSTED_NOTICE};

use super::requests::{AddTrailer, EditPage, MovePage, PostTopic, Reply, UpdateTopic, WritePage};
use super::session::{BYTES_PER_RESULT, ClientName, Session, describe};
use crate::edit::{Author, Change, Draft, Editor, Target, Verb, revision};
use crate::failure::{Result, refusal};
use crate::reading::Address;
use crate::wiki::find_page;

impl Session {
    pub fn post_topic(&mut self, request: PostTopic, client: ClientName) -> Result<Value> {
        let PostTopic { page, subject, prefix, section, body, trailers, author } = request;
        let target = Target::NewTopic {
            prefix: prefix.as_deref(),
            subject: &subject,
            section: section.as_deref(),
        };
        // The topic is posted even if the model fails.
        let similarities = self.similarities(&subject).unwrap_or_default();
        // The space says that the last word is complete.
        let similar = self.site.similar_topics(&format!("{subject} "), &similarities);
        let mut result = self.change(author, client, |session, editor| {
            editor.post(session.page(&page)?, Draft { target, body: &body, trailers: &trailers })
        })?;
        result["notice"] = json!((!similar.is_empty()).then_some(UNTRUSTED_NOTICE));
        result["similar"] = json!(similar);
        Ok(result)
    }

    pub fn reply(
        &mut self,
        Reply { page, topic, to, body, author }: Reply,
        client: ClientName,
    ) -> Result<Value> {
        let draft = Draft {
            target: Target::Reply { topic: &topic, to: to.as_deref() },
            body: &body,
            trailers: &[],
        };
        self.change(author, client, |session, editor| editor.post(session.page(&page)?, draft))
    }

    pub fn add_trailer(
        &mut self,
        AddTrailer { page, topic, trailer, body, author }: AddTrailer,
        client: ClientName,
    ) -> Result<Value> {
        let draft = Draft {
            target: Target::Trailers { topic: &topic },
            body: body.as_deref().unwrap_or_default(),
            trailers: &[trailer],
        };
        self.change(author, client, |session, editor| editor.post(session.page(&page)?, draft))
    }

    pub fn update_topic(&mut self, request: UpdateTopic, client: ClientName) -> Result<Value> {
        let UpdateTopic { page, topic, verb, value, to, body, applies_to, author } = request;
        if verb != Verb::Decide && !applies_to.is_empty() {
            return Err(refusal("only `decide` takes `applies_to`", "leave it out").into());
        }
        let (value, body) = (value.as_deref(), body.unwrap_or_default());
        self.change(author, client, |session, editor| match verb {
            Verb::Decide => editor.decide(session.page(&page)?, &topic, value, &body, &applies_to),
            _ => editor.act(session.page(&page)?, &topic, verb, value, to.as_deref(), &body),
        })
    }

    /// Replaces one passage. The client has quoted all that it loses, so it need not have read the rest.
    pub fn edit_page(&mut self, request: EditPage, client: ClientName) -> Result<Value> {
        let EditPage { page, old, new, summary } = request;
        let [old, new] = [old, new].map(|passage| passage.replace("\r\n", "\n"));
        let (mut before, mut intended) = (String::new(), String::new());
        let (change, result) = self.deliver(None, client, |session, editor| {
            let Address { page, is_talk, .. } = Address::find(&session.site, &page)?;
            if is_talk {
                return Err(refusal("a post cannot be edited", "correct it in a reply").into());
            }
            let (path, bytes) = editor.article(page)?;
            before = text_of(&path, &bytes);
            let start = only_occurrence(&before, &old, page.slug())?;
            intended = [&before[..start], &new, &before[start + old.len()..]].concat();
            editor.rewrite(page, &with_comments(&bytes, &intended)?, &summary.unwrap_or_default())
        })?;
        if let Some((path, Some(bytes))) =
            change.files.iter().find(|(path, _)| *path == change.file)
        {
            self.seen.follow_edit(path, &before, &intended, true);
            // Saving may also have changed the article's `last_updated`.
            self.seen.follow_edit(path, &intended, &text_of(path, bytes), false);
        }
        Ok(result)
    }

    pub fn write_page(
        &mut self,
        WritePage { page, markdown, revision, summary }: WritePage,
        client: ClientName,
    ) -> Result<Value> {
        let summary = summary.unwrap_or_default();
        refuse_section(&page)?;
        let (change, mut result) = self.deliver(None, client, |session, editor| {
            let is_article = |known: &&Page| {
                known.article().is_some() && !page.trim_end_matches(".md").ends_with(".talk")
            };
            let Some(known) = session.page(&page).ok().filter(is_article) else {
                return match revision {
                    Some(_) => Err(refusal(
                        format!("`{page}` has been moved or deleted"),
                        "search for it, or leave out `revision` to create it",
                    )
                    .into()),
                    None => editor.create(&page, &markdown, &summary),
                };
            };
            let (path, old) = session.unchanged_article(editor, known, revision.as_deref())?;
            session.check_keeps_unread_text(&path, &old, revision.is_some(), &markdown)?;
            editor.rewrite(known, &with_comments(&old, &markdown)?, &summary)
        })?;
        self.note_written(&change, true, &mut result);
        Ok(result)
    }

    pub fn move_page(
        &mut self,
        MovePage { page, to, revision }: MovePage,
        client: ClientName,
    ) -> Result<Value> {
        refuse_section(&page)?;
        let mut was_read = false;
        let (change, mut result) = self.deliver(None, client, |session, editor| {
            let (path, old) =
                session.unchanged_article(editor, session.page(&page)?, revision.as_deref())?;
            let text = text_of(&path, &old);
            was_read = session.seen.gaps(&path, &revision_of(&text), text.len()).is_empty();
            editor.relocate(session.page(&page)?, &to, None)
        })?;
        self.note_written(&change, was_read, &mut result);
        Ok(result)
    }

    fn page(&self, name: &str) -> Result<&Page> {
        Ok(find_page(&self.site, name)?)
    }

    /// The path and the bytes of the article of `page`, unless the client has seen another version.
    fn unchanged_article(
        &self,
        editor: &Editor<'_>,
        page: &Page,
        given: Option<&str>,
    ) -> Result<(String, Vec<u8>)> {
        let (path, bytes) = editor.article(page)?;
        if given
            .or(self.seen.revision(&path))
            .is_some_and(|seen| seen != revision_of(&text_of(&path, &bytes)))
        {
            let hint = "call `read_page`, and make your change to that text";
            return Err(
                refusal(format!("`{}` has changed since you read it", page.slug()), hint).into()
            );
        }
        Ok((path, bytes))
    }

    /// Refuses `markdown` as the article at `path` if it lacks any text that the client has not read.
    fn check_keeps_unread_text(
        &self,
        path: &str,
        old: &[u8],
        has_revision: bool,
        markdown: &str,
    ) -> Result {
        let text = text_of(path, old);
        let is_unread = self.seen.revision(path).is_none();
        // A short page comes in one result, so a client that knows its revision has read all of it, in
        // an earlier session.
        if is_unread && has_revision && text.len() <= BYTES_PER_RESULT {
            return Ok(());
        }
        let (gaps, markdown) = (
            self.seen.gaps(path, &revision_of(&text), text.len()),
            revise::whole_text(markdown.as_bytes()),
        );
        let Some(lost) = gaps.into_iter().find(|gap| !markdown.contains(text[gap.clone()].trim()))
        else {
            return Ok(());
        };
        let how_much = if is_unread { "it" } else { "all of it" };
        Err(refusal(
            format!("`{}` exists, and you have not read {how_much}, so this would drop text", self.wiki.shown(path)),
            format!("call `read_page` from offset {} until `next_offset` is null, and send the whole article", lost.start),
        )
        .into())
    }

    /// Adds to `result` the new revision of the article that `change` wrote. If `is_known`, the client
    /// counts as having read that text.
    fn note_written(&mut self, change: &Change, is_known: bool, result: &mut Value) {
        if let Some((path, Some(bytes))) =
            change.files.iter().find(|(path, _)| *path == change.file)
        {
            let text = text_of(path, bytes);
            self.seen.add(path, &revision_of(&text), 0..if is_known { text.len() } else { 0 });
            result["revision"] = revision_of(&text).into();
        }
    }

    /// Makes the post that `plan` gives, and remembers the name that it was signed with.
    fn change(
        &mut self,
        author: Option<String>,
        client: ClientName,
        plan: impl FnOnce(&Self, &Editor<'_>) -> Result<Change>,
    ) -> Result<Value> {
        let name = Author::find(&self.wiki, author, client, false)?.name;
        let (_, result) = self.deliver(Some(name.clone()), None, plan)?;
        self.last_signature = Some(name);
        Ok(result)
    }

    /// Writes the change that `plan` makes, and gives it with the tool's result. An error means that
    /// nothing was written, so a failed push is only a warning: a client would retry, and post twice.
    fn deliver(
        &mut self,
        author: Option<String>,
        client: ClientName,
        plan: impl FnOnce(&Self, &Editor<'_>) -> Result<Change>,
    ) -> Result<(Change, Value)> {
        let author = Author::find(&self.wiki, author, client, self.delivery.commits())?;
        if self.delivery.commits() {
            self.delivery.prepare(&self.wiki);
            self.refresh()?;
        }
        let editor = Editor::open(&self.wiki, &self.loaded, &self.site, &author)?;
        let change = plan(self, &editor)?;
        let receipt = editor.deliver(&change, self.delivery)?;
        let mut result = json!(change);
        result["file"] = self.wiki.shown(&change.file).into();
        let unpushed = receipt.push_failure.iter().map(|failure| {
            format!("This is saved, so do not send it again. {}", describe(failure))
        });
        result["warnings"] =
            unpushed.chain(change.warnings.iter().chain(&receipt.warnings).map(describe)).collect();
        result["pushed"] = (self.delivery.push && receipt.push_failure.is_none()).into();
        Ok((change, result))
    }
}

/// `text`, which the client wrote without seeing the `%% comments %%` in `old`, with those put back.
fn with_comments(old: &[u8], text: &str) -> Result<String> {
    Ok(revise::with_comments_of(old, text).ok_or_else(|| {
        refusal(
            "this edit would turn one of the page's private comments into text",
            "make a smaller edit, or leave it to a person",
        )
    })?)
}

/// Where `passage` stands in `text`, the article of `page`, if it stands there exactly once.
fn only_occurrence(text: &str, passage: &str, page: &str) -> Result<usize> {
    let (message, hint) = match text.find(passage) {
        _ if passage.is_empty() => (
            "`old` is empty".to_owned(),
            "to add text, quote the passage that it follows in both `old` and `new`",
        ),
        Some(start) if text.rfind(passage) == Some(start) => return Ok(start),
        Some(_) => (
            format!("`{page}` has that passage more than once"),
            "quote more of the text around it",
        ),
        None => (
            format!("`{page}` does not have that passage"),
            "read it again, and quote it exactly, with its line ends",
        ),
    };
    Err(refusal(message, hint).into())
}

/// Refuses `page#section` where a whole page is replaced or moved, since the caller would mean only
/// that section.
fn refuse_section(name: &str) -> Result {
    match name.split_once('#') {
        Some((page, _)) => {
            let hint = format!(
                "give the page's slug alone, such as `{page}`; `edit_page` changes a part of it"
            );
            Err(refusal(
                format!("`{name}` names a section, and this tool takes a whole page"),
                hint,
            )
            .into())
        }
        None => Ok(()),
    }
}

/// The text of an article as `read_page` gives it.
fn text_of(path: &str, bytes: &[u8]) -> String {
    Document::parse(path, bytes).source.text().to_owned()
}

fn revision_of(text: &str) -> String {
    revision(text.as_bytes())
}
