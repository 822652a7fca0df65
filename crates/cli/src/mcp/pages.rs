//! The `read_page` tool: an article, a part of one, or the list of a folder's pages.

use serde_json::{Value, json};
use talkwiki_render::{Page, UNTRUSTED_NOTICE};

use super::requests::{ReadPage, ReadTopic};
use super::session::{BYTES_PER_RESULT, Session, next_offset, pieces};
use crate::edit::revision;
use crate::failure::{Result, refusal};
use crate::reading::folders::{Folder, PageRow};
use crate::reading::sections::{self, Section};
use crate::reading::{self, Address, TRANSCRIPT_NOTICE};

const PAGES_PER_RESULT: usize = 50;
const MAX_OUTLINE_SECTIONS: usize = 100;
const MAX_DECISIONS: usize = 10;

impl Session {
    pub fn read_page(&mut self, request: &ReadPage) -> Result<Value> {
        if request.list {
            return self.list_folder(request);
        }
        let Address { page, is_talk, anchor } = match Address::find(&self.site, &request.page) {
            Ok(address) => address,
            Err(unknown) => return self.list_folder(request).map_err(|_| unknown.into()),
        };
        if let Some(topic) = anchor.clone().filter(|_| is_talk) {
            return self.read_topic(&ReadTopic {
                page: page.slug().to_owned(),
                topic,
                offset: request.offset,
            });
        }

        let text = sections::text(page);
        let section = anchor.map(|name| sections::find(page, &name)).transpose()?;
        let range = section.as_ref().map_or(0..text.len(), |section| section.range.clone());
        let start = text.floor_char_boundary(request.offset).clamp(range.start, range.end);
        let is_opening = start == range.start;
        let outline =
            (is_opening && range.len() > BYTES_PER_RESULT).then(|| outline(page, range.clone()));
        // With an outline to choose from, the text above its first section is enough.
        let first_section = outline
            .iter()
            .flatten()
            .find(|section| section.level > 1 && section.range.start > start);
        let end = first_section.map_or(range.end, |section| section.range.start);
        let part = pieces(&text[start..end]).next().unwrap_or_default();

        let revision = revision(text.as_bytes());
        let is_transcript =
            page.article().is_some_and(|file| file.document().front_matter.is_transcript);
        let mut result = json!({
            "notice": is_transcript.then_some(TRANSCRIPT_NOTICE),
            "page": page.slug(),
            "title": page.title(),
            "topics": page.topics().len(),
            // `write_page` takes a short page's revision as proof that all of it was read.
            "revision": section.is_none().then_some(&revision),
            "section": section.map(|section| section.anchor),
            "next_offset": next_offset(start + part.len(), range.end),
            "outline": outline,
        });
        if is_opening {
            self.add_context(page, &mut result);
        }
        result["markdown"] = part.into();
        if let Some(article) = page.article() {
            self.seen.add(article.path(), &revision, start..start + part.len());
        }
        Ok(result)
    }

    /// Adds what the reader of `page` should know besides its text.
    fn add_context(&self, page: &Page, result: &mut Value) {
        let digest = self.site.digest();
        let decisions = Vec::from_iter(digest.decisions_on(page).take(MAX_DECISIONS));
        if !decisions.is_empty() && result["notice"].is_null() {
            result["notice"] = UNTRUSTED_NOTICE.into();
        }
        result["decisions"] = json!(decisions);
        result["status"] = json!(digest.page(page).and_then(|item| item.status));
        result["stale"] =
            json!(reading::staleness(&self.wiki, &self.site, page).map(|stale| stale.describe()));
        result["pages_in_folder"] =
            Folder::find(&self.wiki, &digest, page.slug()).pages.len().into();
    }

    fn list_folder(&self, ReadPage { page: name, offset, .. }: &ReadPage) -> Result<Value> {
        let digest = self.site.digest();
        let folder = Folder::find(&self.wiki, &digest, name);
        if folder.pages.is_empty() {
            let hint = "list `/` to see the folders";
            return Err(
                refusal(format!("there is no folder `{name}` with pages in it"), hint).into()
            );
        }
        let shown = folder.pages.iter().skip(*offset).take(PAGES_PER_RESULT);
        let subfolders = folder.subfolders().into_iter().filter(|_| *offset == 0);
        Ok(json!({
            "total": folder.pages.len(),
            "next_offset": next_offset(offset.saturating_add(PAGES_PER_RESULT), folder.pages.len()),
            "folders": Vec::from_iter(subfolders.take(PAGES_PER_RESULT)),
            "pages": Vec::from_iter(shown.map(|page| PageRow::new(&self.wiki, &digest, page))),
        }))
    }
}

/// The sections that start in `range`. If there are too many, the deepest are left out first.
fn outline(page: &Page, range: std::ops::Range<usize>) -> Vec<Section<'_>> {
    let mut sections = sections::of(page);
    sections.retain(|section| range.contains(&section.range.start));
    for level in (3..=6).rev() {
        let is_deeper_only = sections.iter().filter(|section| section.level < level).count() < 2;
        if sections.len() > MAX_OUTLINE_SECTIONS && !is_deeper_only {
            sections.retain(|section| section.level < level);
        }
    }
    sections.truncate(MAX_OUTLINE_SECTIONS);
    sections
}
