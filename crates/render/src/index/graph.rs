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
    /// The links that name an anchor or fit several files, in the order of their pages.
    doubtful: Vec<Backlink>,
    pub used_files: HashSet<FileId>,
}

/// What became of one link.
struct Edge {
    link: Backlink,
    /// The position of the topic that it is in.
    topic: Option<usize>,
    target: Option<Target>,
    /// Whether it is reported if it is broken, and else checked further.
    needs_check: bool,
}

impl Graph {
    pub(super) fn new(index: &Index) -> Self {
        let edges: Vec<Vec<_>> =
            (0..index.pages.len()).into_par_iter().map(|page| edges_of(index, page)).collect();
        let mut graph = Self {
            backlinks: vec![Vec::new(); index.pages.len()],
            is_linked: vec![false; index.pages.len()],
            ..Self::default()
        };
        let mut last_sources = vec![None; index.pages.len()];
        for Edge { link, topic, target, needs_check } in edges.into_iter().flatten() {
            if needs_check {
                if target.is_none() { &mut graph.broken } else { &mut graph.doubtful }.push(link);
            }
            match target {
                Some(Target::File(file)) => drop(graph.used_files.insert(file)),
                Some(Target::Page(page, _)) if page != link.page => {
                    graph.is_linked[page] = true;
                    let source = (link.page, link.side, topic);
                    if last_sources[page].replace(source) != Some(source)
                        && index.pages[link.page].is_side_listed(link.side)
                    {
                        graph.backlinks[page].push(link);
                    }
                }
                _ => {}
            }
        }
        let branding = [&index.config.logo, &index.config.favicon].into_iter().flatten();
        graph
            .used_files
            .extend(branding.filter_map(|path| index.attachments.at(path.trim_matches('/'))));
        graph
    }

    /// The links of one file that resolved, but may be ambiguous or name a missing anchor.
    pub(super) fn doubtful_in(&self, page: PageId, side: Side) -> impl Iterator<Item = &Backlink> {
        let from_page = &self.doubtful[self.doubtful.partition_point(|link| link.page < page)..];
        let own = from_page.iter().take_while(move |link| link.page == page);
        own.filter(move |link| link.side == side)
    }
}

fn edges_of(index: &Index, page: PageId) -> Vec<Edge> {
    let mut edges =
        Vec::with_capacity(index.pages[page].files().map(|(_, f)| f.links().len()).sum());
    for (side, file) in index.pages[page].files() {
        edges.extend(file.links().iter().zip(0..).map(|(link, position)| {
            let query = file.query(file.link(link));
            let resolved = index.resolve(&query, Origin { page, side, file });
            let is_suspect = resolved.as_ref().map_or(!query.may_be_prose, |resolved| {
                query.interpreted(resolved.interpretation).fragment.is_some()
                    || !resolved.tied_paths.is_empty()
            });
            Edge {
                link: Backlink { page, side, position },
                topic: link.place.topic(),
                target: resolved.map(|resolved| resolved.target),
                needs_check: is_suspect && link.place.is_checked(),
            }
        }));
    }
    edges
}
