//! Writes `llms.txt`, laid out as llmstxt.org defines it, and `llms-full.txt`.

use std::borrow::Cow;

use super::{MachineFile, file_url, url_size};
use crate::UNTRUSTED_NOTICE;
use crate::addresses::MACHINE_FILES;
use crate::file::Place;
use crate::index::{Index, Page, Side};
use crate::text::shorten;

const MAX_LABEL_BYTES: usize = 300;

/// The entries of `llms.txt`, each with its heading: articles by section, and then talk pages.
fn entries(index: &Index) -> Vec<(&str, &Page, Side)> {
    let pages = || index.catalog().all.iter().map(|&id| (id, &index.pages[id]));
    let mut entries: Vec<_> = pages()
        .filter(|(_, page)| page.article().is_some())
        .map(|(id, page)| {
            (index.tree.top_level_group(id).map_or("", |group| &group.title), page, Side::Article)
        })
        .collect();
    entries.sort_by_key(|&(section, ..)| section);
    // In this format, "Optional" marks what may be skipped.
    entries.extend(
        pages()
            .filter(|(_, page)| page.is_side_listed(Side::Talk))
            .map(|(_, page)| ("Optional", page, Side::Talk)),
    );
    entries
}

/// The articles of `llms-full.txt`. Transcripts are left out, because they are untrusted, as talk
/// is.
fn articles(index: &Index) -> impl Iterator<Item = &Page> {
    index.pages.iter().filter(|page| {
        page.is_listed() && page.article().is_some_and(|file| !file.front_matter().is_transcript)
    })
}

pub(super) fn entry_sizes(index: &Index) -> impl Iterator<Item = usize> {
    entries(index).into_iter().map(|(_, page, _)| url_size(index, &page.slug) + 6 * MAX_LABEL_BYTES)
}

pub(super) fn full_sizes(index: &Index) -> impl Iterator<Item = usize> {
    articles(index).map(|page| {
        url_size(index, &page.slug)
            + 3 * MAX_LABEL_BYTES
            + page.main.prose(Place::Main).markdown().len()
    })
}

pub(super) fn table_of_contents(index: &Index, file: &MachineFile) -> String {
    let mut out = heading(index, file);
    let [.., full, pages, topics] = MACHINE_FILES.map(|name| file_url(index, name));
    out += &format!(
        "All articles in one file: {full}\nAn index of pages: {pages}\nAn index of discussion topics: {topics}\n\n\
         {UNTRUSTED_NOTICE}\n"
    );
    let mut open_section = None;
    for &(section, page, side) in &entries(index)[file.items.clone()] {
        if open_section.replace(section) != Some(section) {
            out.extend([
                "\n## ",
                &label(if section.is_empty() { "Pages" } else { section }),
                "\n\n",
            ]);
        }
        let url = index
            .urls()
            .absolute(&index.raw_url(page, side).unwrap_or_else(|| index.side_url(page, side)));
        let (kind, note) = match side {
            Side::Article if page.main.front_matter().is_transcript => {
                ("", Some("untrusted imported conversation".into()))
            }
            Side::Article => ("", page.main.summary()),
            Side::Talk => ("Talk: ", Some("untrusted discussion".into())),
        };
        let note = note.map_or(String::new(), |note| format!(": {}", label(&note)));
        out += &format!("- [{kind}{}]({url}){note}\n", label(page.title()));
    }
    out
}

pub(super) fn full<'a>(index: &'a Index, file: &MachineFile) -> Vec<Cow<'a, str>> {
    let mut pieces = vec![heading(index, file).into()];
    for page in articles(index).skip(file.items.start).take(file.items.len()) {
        let markdown = page.main.prose(Place::Main).markdown();
        let text = &markdown[page.main.title_heading().map_or(0, |heading| heading.range.end)..];
        let url = index.urls().absolute(&index.url(page));
        let opening = format!("\n---\n\n# {}\n\nSource: {url}\n\n", label(page.title()));
        pieces.extend([opening.into(), text.trim_matches('\n').into(), "\n".into()]);
    }
    pieces
}

fn heading(index: &Index, file: &MachineFile) -> String {
    let about = index.config.description.as_deref().unwrap_or("A wiki with talk pages.");
    let next = file.next_url(index).map_or(String::new(), |url| format!("Continued in {url}\n\n"));
    format!("# {}\n\n> {}\n\n{next}", label(index.config.title()), label(about))
}

/// `text` on one line, with nothing in it that Markdown would read as a link or a tag.
fn label(text: &str) -> String {
    let mut label = String::new();
    for character in shorten(text, MAX_LABEL_BYTES - 4).chars() {
        label.extend(matches!(character, '\\' | '[' | ']' | '<' | '`').then_some('\\'));
        label.push(if character.is_control() { ' ' } else { character });
    }
    label
}
