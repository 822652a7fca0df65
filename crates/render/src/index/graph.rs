//! Which page links to which.

use foldhash::HashSet;
use rayon::prelude::*;

use super::attachments::FileId;
use super::{Index, Origin, PageId, Side, Target};
use crate::PageFile;
use crate::file::FileLink;

/// A link, by where it stands.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Backlink {
    pub page: PageId,
    pub side: Side,
    /// The index among that file's links.
    index: u32,
}

impl Backlink {
    pub(crate) fn get(self, wiki: &Index) -> (&PageFile, &FileLink) {
        let page = &wiki.pages[self.page];
        let file = page.file(self.side).unwrap_or(&page.main);
        (file, &file.links()[self.index as usize])
    }
}

#[derive(Default)]
pub(crate) struct Graph {
    /// For each page, the first link to it from each other article and topic.
    pub backlinks: Vec<Vec<Backlink>>,
    /// For each page, whether anything else links to it.
    pub is_linked: Vec<bool>,
    /// The links that point at nothing.
    pub broken: Vec<Backlink>,
    pub used_files: HashSet<FileId>,
}

impl Graph {
    pub(super) fn new(wiki: &Index) -> Self {
        let targets: Vec<Vec<_>> =
            (0..wiki.pages.len()).into_par_iter().map(|page| links_of(wiki, page)).collect();
        let mut graph = Self {
            backlinks: vec![Vec::new(); wiki.pages.len()],
            is_linked: vec![false; wiki.pages.len()],
            ..Self::default()
        };
        for (link, target) in targets.into_iter().flatten() {
            match target {
                None if link.get(wiki).1.query.may_be_prose => {}
                None if !link.get(wiki).1.place.is_checked() => {}
                None => graph.broken.push(link),
                Some(Target::File(file)) => drop(graph.used_files.insert(file)),
                Some(Target::Page(page, _)) if page != link.page => graph.record(wiki, link, page),
                Some(_) => {}
            }
        }
        let branding = [&wiki.config.logo, &wiki.config.favicon].into_iter().flatten();
        graph
            .used_files
            .extend(branding.filter_map(|path| wiki.attachments.at(path.trim_matches('/'))));
        graph
    }

    fn record(&mut self, wiki: &Index, link: Backlink, target: PageId) {
        self.is_linked[target] = true;
        let topic = |link: Backlink| link.get(wiki).1.place.topic();
        let repeats = self.backlinks[target].last().is_some_and(|&last| {
            last.page == link.page && last.side == link.side && topic(last) == topic(link)
        });
        if !repeats && wiki.pages[link.page].is_side_listed(link.side) {
            self.backlinks[target].push(link);
        }
    }
}

fn links_of(wiki: &Index, page: PageId) -> Vec<(Backlink, Option<Target>)> {
    let mut links =
        Vec::with_capacity(wiki.pages[page].files().map(|(_, f)| f.links().len()).sum());
    for (side, file) in wiki.pages[page].files() {
        links.extend(file.links().iter().zip(0..).map(|(link, index)| {
            let resolved = wiki.resolve(&link.query, Origin { page, side, file });
            (Backlink { page, side, index }, resolved.map(|resolved| resolved.target))
        }));
    }
    links
}
