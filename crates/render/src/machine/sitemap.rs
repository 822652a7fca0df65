//! `sitemap.xml` and `robots.txt`.

use talkwiki_parser::Time;

use super::{Format, MAX_BYTES, MachineFile, file_url, split, url_size, xml};
use crate::index::{Index, Page, Side};

/// The sitemap protocol's limit for one file.
const MAX_URLS: usize = 50_000;

/// The address of each folder without an article, then each side of each page.
fn entries(wiki: &Index) -> impl Iterator<Item = (&str, Option<(&Page, Side)>)> {
    let folders = wiki.tree.groups.iter().filter(|group| group.page.is_none());
    let pages = wiki.pages.iter().filter(|page| page.is_listed());
    let sides = pages.flat_map(|page| {
        page.files()
            .filter(|(side, _)| page.is_side_listed(*side))
            .map(move |(side, _)| (page.slug(), Some((page, side))))
    });
    folders.map(|group| (group.address.as_str(), None)).chain(sides)
}

pub(super) fn sizes(wiki: &Index) -> impl Iterator<Item = usize> {
    entries(wiki).map(|(slug, _)| (url_size(wiki, slug) + 64).max(MAX_BYTES / MAX_URLS + 1))
}

pub(super) fn sitemap(wiki: &Index, file: &MachineFile) -> String {
    let mut out = String::from(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<urlset xmlns=\"http://www.sitemaps.org/schemas/sitemap/0.9\">\n",
    );
    for (address, page) in entries(wiki).skip(file.items.start).take(file.items.len()) {
        let url = page
            .map_or_else(|| wiki.urls().page(address), |(page, side)| wiki.side_url(page, side));
        out.extend(["<url><loc>", &xml(&wiki.urls().absolute(&url)), "</loc>"]);
        if let Some(time) = page.and_then(|(page, side)| last_change(wiki, page, side)) {
            out.extend(["<lastmod>", &time.to_string(), "</lastmod>"]);
        }
        out.push_str("</url>\n");
    }
    out + "</urlset>\n"
}

fn last_change(wiki: &Index, page: &Page, side: Side) -> Option<Time> {
    let file = page.file(side)?;
    let last_post = file.topics().iter().filter_map(|topic| topic.last_activity()).max();
    wiki.updated(file).map(|(time, _)| time).max(last_post)
}

pub(super) fn robots(wiki: &Index) -> String {
    if wiki.is_private {
        return "User-agent: *\nDisallow: /\n".into();
    }
    let mut out = String::from("User-agent: *\nAllow: /\n");
    if wiki.config.base_url.has_host() {
        for part in split(Format::Sitemap, sizes(wiki)) {
            out.extend(["Sitemap: ", &file_url(wiki, &part.path()), "\n"]);
        }
    }
    out
}
