//! `llms.txt`, laid out as llmstxt.org defines it, and `llms-full.txt`.

use super::{MachineFile, file_url, url_size};
use crate::UNTRUSTED_NOTICE;
use crate::addresses::MACHINE_FILES;
use crate::file::Place;
use crate::index::{Index, Page, Side};
use crate::text::shorten;

const MAX_LABEL_BYTES: usize = 300;

/// Articles by section, then the talk pages. Each comes with its heading.
fn entries(wiki: &Index) -> Vec<(&str, &Page, Side)> {
    let pages = || wiki.catalog().all.iter().map(|&id| (id, &wiki.pages[id]));
    let mut entries: Vec<_> = pages()
        .filter(|(_, page)| page.article().is_some())
        .map(|(id, page)| {
            (wiki.tree.section(id).map_or("", |group| &group.title), page, Side::Article)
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

/// Transcripts are untrusted, as talk is, so they stay out of the file that holds all articles.
fn articles(wiki: &Index) -> impl Iterator<Item = &Page> {
    wiki.pages.iter().filter(|page| {
        page.is_listed() && page.article().is_some_and(|file| !file.fields().is_transcript)
    })
}

pub(super) fn index_sizes(wiki: &Index) -> impl Iterator<Item = usize> {
    entries(wiki).into_iter().map(|(_, page, _)| url_size(wiki, &page.slug) + 6 * MAX_LABEL_BYTES)
}

pub(super) fn full_sizes(wiki: &Index) -> impl Iterator<Item = usize> {
    articles(wiki).map(|page| {
        url_size(wiki, &page.slug)
            + 3 * MAX_LABEL_BYTES
            + page.main.prose(Place::Main).markdown().len()
    })
}

pub(super) fn index(wiki: &Index, file: &MachineFile) -> String {
    let mut out = heading(wiki, file);
    let [.., full, pages, topics] = MACHINE_FILES.map(|name| file_url(wiki, name));
    out += &format!(
        "All articles in one file: {full}\nAn index of pages: {pages}\nAn index of discussion topics: {topics}\n\n\
         {UNTRUSTED_NOTICE}\n"
    );
    let mut open_section = None;
    for &(section, page, side) in &entries(wiki)[file.items.clone()] {
        if open_section.replace(section) != Some(section) {
            out.extend([
                "\n## ",
                &label(if section.is_empty() { "Pages" } else { section }),
                "\n\n",
            ]);
        }
        let url = wiki
            .urls()
            .absolute(&wiki.raw_url(page, side).unwrap_or_else(|| wiki.side_url(page, side)));
        let (kind, note) = match side {
            Side::Article if page.main.fields().is_transcript => {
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

pub(super) fn full(wiki: &Index, file: &MachineFile) -> String {
    let mut out = heading(wiki, file);
    out.reserve(full_sizes(wiki).skip(file.items.start).take(file.items.len()).sum());
    for page in articles(wiki).skip(file.items.start).take(file.items.len()) {
        let markdown = page.main.prose(Place::Main).markdown();
        let text = &markdown[page.main.title_heading().map_or(0, |heading| heading.range.end)..];
        let url = wiki.urls().absolute(&wiki.url(page));
        out.extend([
            "\n---\n\n# ",
            &label(page.title()),
            "\n\nSource: ",
            &url,
            "\n\n",
            text.trim_matches('\n'),
            "\n",
        ]);
    }
    out
}

fn heading(wiki: &Index, file: &MachineFile) -> String {
    let about = wiki.config.description.as_deref().unwrap_or("A wiki with talk pages.");
    let next = file.next_url(wiki).map_or(String::new(), |url| format!("Continued in {url}\n\n"));
    format!("# {}\n\n> {}\n\n{next}", label(wiki.config.title()), label(about))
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
