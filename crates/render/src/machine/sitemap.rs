//! Writes `sitemap.xml` and `robots.txt`.

use talkwiki_parser::Time;

use super::{Format, MAX_BYTES, MachineFile, file_url, split, url_size, xml};
use crate::index::{Index, Page, Side};

/// The sitemap protocol's limit for one file.
const MAX_URLS: usize = 50_000;

/// The address of each folder without an article, then each side of each page.
fn entries(index: &Index) -> impl Iterator<Item = (&str, Option<(&Page, Side)>)> {
    let folders = index.tree.groups.iter().filter(|group| group.page.is_none());
    let pages = index.pages.iter().filter(|page| page.is_listed());
    let sides = pages.flat_map(|page| {
        page.files()
            .filter(|(side, _)| page.is_side_listed(*side))
            .map(move |(side, _)| (page.slug(), Some((page, side))))
    });
    folders.map(|group| (group.address.as_str(), None)).chain(sides)
}

/// An upper bound on each entry's bytes. It is raised so that no part has more than [`MAX_URLS`]
/// entries.
pub(super) fn sizes(index: &Index) -> impl Iterator<Item = usize> {
    entries(index).map(|(slug, _)| (url_size(index, slug) + 64).max(MAX_BYTES / MAX_URLS + 1))
}

pub(super) fn sitemap(index: &Index, file: &MachineFile) -> String {
    let mut out = String::from(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<urlset xmlns=\"http://www.sitemaps.org/schemas/sitemap/0.9\">\n",
    );
    for (address, page) in entries(index).skip(file.items.start).take(file.items.len()) {
        let url = page
            .map_or_else(|| index.urls().page(address), |(page, side)| index.side_url(page, side));
        out.extend(["<url><loc>", &xml(&index.urls().absolute(&url)), "</loc>"]);
        if let Some(time) = page.and_then(|(page, side)| last_change(index, page, side)) {
            out.extend(["<lastmod>", &time.to_string(), "</lastmod>"]);
        }
        out.push_str("</url>\n");
    }
    out + "</urlset>\n"
}

fn last_change(index: &Index, page: &Page, side: Side) -> Option<Time> {
    let file = page.file(side)?;
    let last_post = file.topics().iter().filter_map(|topic| topic.last_activity()).max();
    index.updated(file).map(|(time, _)| time).max(last_post)
}

pub(super) fn robots(index: &Index) -> String {
    if index.is_private {
        return "User-agent: *\nDisallow: /\n".into();
    }
    let mut out = String::from("User-agent: *\nAllow: /\n");
    if index.config.base_url.has_host() {
        for part in split(Format::Sitemap, sizes(index)) {
            out.extend(["Sitemap: ", &file_url(index, &part.path()), "\n"]);
        }
    }
    out
}
