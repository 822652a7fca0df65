//! Starts an article from a topic.

use pulldown_cmark::{Event, Tag, TagEnd};
use talkwiki_parser::markdown::Prose;
use talkwiki_parser::talk::Post;
use talkwiki_parser::{FileName, revise};
use talkwiki_render::Page;

use super::links::{self, wikilink};
use super::{Change, Draft, Editor, Target};
use crate::failure::{Result, refusal};
use crate::talk::find_topic;

impl Editor<'_> {
    /// The article has the opening post and the decision, and each of the two links to the other.
    pub fn promote(&self, page: &Page, topic: &str, name: &str) -> Result<Change> {
        let (file, path) = (self.talk_file(page)?, self.free_path(name, None)?);
        let topic = find_topic(file.topics(), topic)?;
        let mut posts: Vec<_> = topic
            .posts
            .first()
            .into_iter()
            .chain(topic.decision())
            .filter(|post| !post.body.markdown().is_empty())
            .collect();
        posts.dedup_by_key(|post| &post.id);
        if posts.iter().any(|post| self.site.config().flags_post(&file.document, topic, post)) {
            return Err(refusal(
                "this topic is flagged, and articles are trusted by their readers",
                "write the article yourself",
            )
            .into());
        }
        let stem = FileName::parse(&path).map_or("", |name| name.stem.trim_start_matches("pages/"));
        let source = wikilink(stem, &format!("{}.talk#{}", page.slug(), topic.id), topic.title());
        let texts: Vec<_> =
            posts.iter().map(|post| self.as_article(&file.path, post, &path)).collect();
        let text = format!("{}\n\nStarted from the discussion {source}.\n", texts.join("\n\n"));
        let mut text = revise::with_field(
            &format!("---\nschema: doc/v1\n---\n{}", text.trim_start()),
            "title",
            Some(&topic.title().into()),
        );
        if self.loaded.site_with(self.site, &[], false).route_of(&file.path).is_none() {
            text = revise::with_field(&text, "access", Some(&"private".into()));
        } else if page
            .article()
            .into_iter()
            .chain(page.talk())
            .any(|file| file.document().front_matter.is_unlisted)
        {
            text = revise::with_field(&text, "unlisted", Some(&true.into()));
        }

        let body =
            format!("Promoted to the article {}.", wikilink(page.slug(), stem, topic.title()));
        let draft =
            Draft { target: Target::FollowUp { topic: &topic.id }, body: &body, trailers: &[] };
        let mut change = self.append(page, &file, draft, Some("promote"))?;
        change.files.push((path.clone(), Some(text.into_bytes())));
        self.checked(Change { id: talkwiki_parser::slug(stem), file: path, ..change })
    }

    /// The text of `post`, in the talk file at `from`, as it must be to say the same in the article at `to`.
    fn as_article(&self, from: &str, post: &Post, to: &str) -> String {
        let (text, all) = (post.body.markdown(), self.site.references());
        let references =
            all.into_iter().filter(|(path, _)| *path == from).flat_map(|(_, links)| links);
        let in_post = &post.body.outline().links;
        let mut edits: Vec<_> = references
            .filter_map(|mut link| {
                link.range = in_post
                    .iter()
                    .find(|own| post.body.file_range(own.range.clone()) == link.range)?
                    .range
                    .clone();
                let is_elsewhere =
                    from.rsplit_once('/')?.0 != to.rsplit_once('/')?.0 && links::is_relative(&link);
                Some((
                    links::locate(text, &link).filter(|_| is_elsewhere)?,
                    links::address(&link, to, link.target.as_ref()?),
                ))
            })
            .collect();
        edits.extend(live_in_articles(&post.body).map(|at| (at..at, "\\".to_owned())));
        links::spliced(text, edits)
    }
}

/// Where a post has `<` or `%%`, which are text there, and would be HTML or a comment in an article.
fn live_in_articles(body: &Prose) -> impl Iterator<Item = usize> {
    let (text, mut is_code) = (body.markdown(), false);
    let words = body.events().into_iter().filter_map(move |(event, range)| {
        is_code = matches!(event, Event::Start(Tag::CodeBlock(_)))
            || is_code && event != Event::End(TagEnd::CodeBlock);
        (matches!(event, Event::Text(_)) && !is_code).then_some(range)
    });
    words.flatten().filter(move |&at| {
        let (before, rest) = text.as_bytes().split_at(at);
        !before.ends_with(b"\\")
            && (rest.starts_with(b"<") || rest.starts_with(b"%") && before.ends_with(b"%"))
    })
}
