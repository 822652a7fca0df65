//! What the tools that write do, through the same editor as the commands.

use serde_json::{Value, json};
use talkwiki_parser::{Document, revise};
use talkwiki_render::Page;

use super::memory::{Memory, describe};
use super::requests::{AddTrailer, MovePage, PostTopic, Reply, UpdateTopic, WritePage};
use crate::edit::{Author, Change, Draft, Editor, Spot, revision};
use crate::failure::{Result, refusal};
use crate::wiki::find_page;

/// The name that the client gave itself, which signs unless an author is named.
type Client = Option<String>;

impl Memory {
    pub fn post_topic(&mut self, request: PostTopic, client: Client) -> Result<Value> {
        let PostTopic { page, subject, prefix, section, body, trailers, author } = request;
        let spot = Spot::NewTopic {
            prefix: prefix.as_deref(),
            subject: &subject,
            section: section.as_deref(),
        };
        self.change(author, client, |own, editor| {
            editor.post(own.page(&page)?, Draft { spot, body: &body, trailers: &trailers })
        })
    }

    pub fn reply(
        &mut self,
        Reply { page, topic, to, body, author }: Reply,
        client: Client,
    ) -> Result<Value> {
        let draft = Draft {
            spot: Spot::Reply { topic: &topic, to: to.as_deref() },
            body: &body,
            trailers: &[],
        };
        self.change(author, client, |own, editor| editor.post(own.page(&page)?, draft))
    }

    pub fn add_trailer(
        &mut self,
        AddTrailer { page, topic, trailer, body, author }: AddTrailer,
        client: Client,
    ) -> Result<Value> {
        let draft = Draft {
            spot: Spot::Trailers { topic: &topic },
            body: body.as_deref().unwrap_or_default(),
            trailers: &[trailer],
        };
        self.change(author, client, |own, editor| editor.post(own.page(&page)?, draft))
    }

    pub fn update_topic(&mut self, request: UpdateTopic, client: Client) -> Result<Value> {
        let UpdateTopic { page, topic, verb, value, to, body, author } = request;
        self.change(author, client, |own, editor| {
            editor.act(
                own.page(&page)?,
                &topic,
                verb,
                value.as_deref(),
                to.as_deref(),
                &body.unwrap_or_default(),
            )
        })
    }

    pub fn write_page(
        &mut self,
        WritePage { page, markdown, revision, summary }: WritePage,
        client: Client,
    ) -> Result<Value> {
        let summary = summary.unwrap_or_default();
        self.change(None, client, |own, editor| {
            let Some(known) = own.page(&page).ok().filter(|known| {
                known.article().is_some() && !page.trim_end_matches(".md").ends_with(".talk")
            }) else {
                return match revision {
                    Some(_) => Err(refusal(
                        format!("`{page}` has been moved or deleted"),
                        "search for it, or leave out `revision` to create it",
                    )
                    .into()),
                    None => editor.create(&page, &markdown, &summary),
                };
            };
            let old = own.as_seen(editor, known, revision.as_ref(), true)?;
            let text = revise::with_comments_of(&old, &markdown).ok_or_else(|| {
                refusal(
                    "this edit would turn one of the page's private comments into text",
                    "make a smaller edit, or leave it to a person",
                )
            })?;
            editor.rewrite(known, &text, &summary)
        })
    }

    pub fn move_page(
        &mut self,
        MovePage { page, to, revision }: MovePage,
        client: Client,
    ) -> Result<Value> {
        self.change(None, client, |own, editor| {
            own.as_seen(editor, own.page(&page)?, revision.as_ref(), false)?;
            editor.relocate(own.page(&page)?, &to)
        })
    }

    fn page(&self, name: &str) -> Result<&Page> {
        Ok(find_page(&self.site, name)?)
    }

    /// The article's bytes, unless the client has seen another version, or has seen none and `must`.
    fn as_seen(
        &self,
        editor: &Editor<'_>,
        page: &Page,
        given: Option<&String>,
        must: bool,
    ) -> Result<Vec<u8>> {
        let (path, bytes) = editor.article(page)?;
        let cause = match given.or(self.seen.get(&path)) {
            Some(seen) if *seen != revision_of(&path, &bytes) => "has changed since you read it",
            None if must => "exists, and you have not read it",
            _ => return Ok(bytes),
        };
        Err(refusal(
            format!("`{}` {cause}", page.slug()),
            "call `read_page`, and make your change to that text",
        )
        .into())
    }

    fn change(
        &mut self,
        author: Option<String>,
        client: Client,
        plan: impl FnOnce(&Self, &Editor<'_>) -> Result<Change>,
    ) -> Result<Value> {
        let author = Author::find(&self.wiki, author, client, self.delivery.commits())?;
        if self.delivery.push {
            self.delivery.prepare(&self.wiki);
            self.refresh()?;
        }
        let editor = Editor::open(&self.wiki, &self.loaded, &self.site, &author)?;
        let change = plan(self, &editor)?;
        editor.deliver(&change, self.delivery)?;
        let mut result = json!(change);
        result["warnings"] = change.warnings.iter().map(describe).collect();
        let own = change
            .files
            .iter()
            .find(|(path, _)| *path == change.file && !path.ends_with(".talk.md"));
        if let Some((path, Some(bytes))) = own {
            result["revision"] = revision_of(path, bytes).into();
            self.seen.insert(path.clone(), revision_of(path, bytes));
        }
        Ok(result)
    }
}

/// That of the text as `read_page` gives it.
fn revision_of(path: &str, bytes: &[u8]) -> String {
    revision(Document::parse(path, bytes).source.text().as_bytes())
}
