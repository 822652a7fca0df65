//! The link graph: resolves every link once, and records backlinks, broken links and the
//! attachments in use.

use foldhash::HashSet;
use rayon::prelude::*;

use super::attachments::FileId;
use super::{Index, Origin, PageId, Side, Target};
use crate::PageFile;
use crate::file::FileLink;

/// Identifies a link by the file that it is in.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Backlink {
    pub page: PageId,
    pub side: Side,
    /// Its position among that file's links.
    position: u32,
}

impl Backlink {
    pub(crate) fn get(self, index: &Index) -> (&PageFile, &FileLink) {
        let page = &index.pages[self.page];
        let file = page.file(self.side).unwrap_or(&page.main);
        (file, &file.links()[self.position as usize])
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
    pub(super) fn new(index: &Index) -> Self {
        let targets: Vec<Vec<_>> =
            (0..index.pages.len()).into_par_iter().map(|page| links_of(index, page)).collect();
        let mut graph = Self {
            backlinks: vec![Vec::new(); index.pages.len()],
            is_linked: vec![false; index.pages.len()],
            ..Self::default()
        };
        for (link, target) in targets.into_iter().flatten() {
            match target {
                None if link.get(index).1.query.may_be_prose => {}
                None if !link.get(index).1.place.is_checked() => {}
                None => graph.broken.push(link),
                Some(Target::File(file)) => drop(graph.used_files.insert(file)),
                Some(Target::Page(page, _)) if page != link.page => graph.record(index, link, page),
                Some(_) => {}
            }
        }
        let branding = [&index.config.logo, &index.config.favicon].into_iter().flatten();
        graph
            .used_files
            .extend(branding.filter_map(|path| index.attachments.at(path.trim_matches('/'))));
        graph
    }

    fn record(&mut self, index: &Index, link: Backlink, target: PageId) {
        self.is_linked[target] = true;
        let topic = |link: Backlink| link.get(index).1.place.topic();
        let repeats = self.backlinks[target].last().is_some_and(|&last| {
            last.page == link.page && last.side == link.side && topic(last) == topic(link)
        });
        if !repeats && index.pages[link.page].is_side_listed(link.side) {
            self.backlinks[target].push(link);
        }
    }
}

fn links_of(index: &Index, page: PageId) -> Vec<(Backlink, Option<Target>)> {
    let mut links =
        Vec::with_capacity(index.pages[page].files().map(|(_, f)| f.links().len()).sum());
    for (side, file) in index.pages[page].files() {
        links.extend(file.links().iter().zip(0..).map(|(link, position)| {
            let resolved = index.resolve(&link.query, Origin { page, side, file });
            (Backlink { page, side, position }, resolved.map(|resolved| resolved.target))
        }));
    }
    links
}
