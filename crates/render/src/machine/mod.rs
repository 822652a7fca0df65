//! The machine-readable files: sitemap, feeds, `llms.txt` and JSON indexes.
//!
//! A file that could outgrow the host's limit is split into numbered parts, by an upper bound on
//! the size of each item.

mod feeds;
mod json;
mod llms;
mod sitemap;

use std::borrow::Cow;
use std::ops::Range;

use crate::addresses::MACHINE_FILES;
use crate::index::Index;
pub(crate) use feeds::inbox;

/// Safely under the 25 MiB that Cloudflare Pages allows a file.
const MAX_BYTES: usize = 24 << 20;

/// The kinds of file, in the order of their names in [`MACHINE_FILES`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Format {
    Robots,
    Sitemap,
    Changes,
    Posts,
    Llms,
    LlmsFull,
    Pages,
    Topics,
}

/// One file, or one part of a file that had to be split.
#[derive(Debug, Clone)]
pub(crate) struct MachineFile {
    format: Format,
    /// The number of this part, counted from 1.
    part: usize,
    parts: usize,
    /// The items that this part holds.
    items: Range<usize>,
}

impl MachineFile {
    pub(crate) fn path(&self) -> String {
        part_path(self.format, self.part)
    }

    fn next_url(&self, index: &Index) -> Option<String> {
        (self.part < self.parts).then(|| file_url(index, &part_path(self.format, self.part + 1)))
    }
}

/// Part 2 of `pages.json` is `pages-2.json`.
fn part_path(format: Format, part: usize) -> String {
    let name = MACHINE_FILES[format as usize];
    if part == 1 { name.to_owned() } else { name.replace('.', &format!("-{part}.")) }
}

fn file_url(index: &Index, path: &str) -> String {
    index.urls().absolute(&index.urls().file(path))
}

pub(crate) fn files(index: &Index) -> Vec<MachineFile> {
    let whole = |format| split(format, std::iter::empty());
    let mut files = whole(Format::Robots);
    files.extend(split(Format::Llms, llms::entry_sizes(index)));
    files.extend(split(Format::LlmsFull, llms::full_sizes(index)));
    files.extend(split(Format::Pages, json::page_sizes(index)));
    files.extend(split(Format::Topics, json::topic_sizes(index)));
    if index.config.base_url.has_host() {
        files.extend(split(Format::Sitemap, sitemap::sizes(index)));
        files.extend([Format::Changes, Format::Posts].into_iter().flat_map(whole));
    }
    files
}

/// The file's text in pieces. Those of `llms-full.txt` are the articles themselves, and no copies.
pub(crate) fn render<'a>(index: &'a Index, file: &MachineFile) -> Vec<Cow<'a, str>> {
    let text = match file.format {
        Format::Robots => sitemap::robots(index),
        Format::Sitemap => sitemap::sitemap(index, file),
        Format::Changes => feeds::changes(index),
        Format::Posts => feeds::posts(index),
        Format::Llms => llms::table_of_contents(index, file),
        Format::LlmsFull => return llms::full(index, file),
        Format::Pages => json::pages(index, file),
        Format::Topics => json::topics(index, file),
    };
    vec![text.into()]
}

/// Splits items between files. `sizes` are upper bounds, in bytes.
fn split(format: Format, sizes: impl Iterator<Item = usize>) -> Vec<MachineFile> {
    let mut ranges = Vec::new();
    let mut items = 0..0;
    let mut total = 0;
    for size in sizes {
        if total + size > MAX_BYTES && !items.is_empty() {
            ranges.push(items.clone());
            items.start = items.end;
            total = 0;
        }
        total += size;
        items.end += 1;
    }
    ranges.push(items);
    let parts = ranges.len();
    ranges
        .into_iter()
        .zip(1..)
        .map(|(items, part)| MachineFile { format, part, parts, items })
        .collect()
}

/// An upper bound on the bytes of a link to the page at `slug`.
fn url_size(index: &Index, slug: &str) -> usize {
    index.urls().absolute(index.config.base_url.path()).len() + 3 * slug.len() + 24
}

/// Escapes `text` for XML. Most control characters are replaced, since XML cannot hold them at all.
fn xml(text: &str) -> String {
    let is_forbidden =
        |c: char| c < ' ' && !matches!(c, '\t' | '\n') || matches!(c, '\u{FFFE}' | '\u{FFFF}');
    let text = if text.contains(is_forbidden) {
        Cow::Owned(text.replace(is_forbidden, "\u{FFFD}"))
    } else {
        text.into()
    };
    crate::text::escape(&text).into_owned()
}
