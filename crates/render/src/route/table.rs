//! Which outputs a site has, and which of them want the same path.

use std::collections::BTreeMap;

use foldhash::HashMap;
use talkwiki_parser::{Code, Diagnostic, disk_key};

use super::{Kind, Route};
use crate::addresses::{SEARCH_FOLDER, inbox_feed};
use crate::index::{Alias, Index};
use crate::machine;
use crate::view::{List, View};

/// All routes but those of the search index, which a server builds only when someone searches.
#[derive(Default)]
pub(super) struct RouteTable {
    pub routes: Vec<Route>,
    by_path: HashMap<String, usize>,
    pub aliases: Vec<Alias>,
    pub problems: Vec<Diagnostic>,
}

impl RouteTable {
    pub(super) fn new(wiki: &Index) -> Self {
        let mut table = Self::default();
        table.add_pages(wiki);
        for list in List::all(wiki) {
            for number in 1..=list.page_count(wiki) {
                let route = Route::html(&list.address(wiki, number), View::List(list, number));
                // A folder `a.talk/` leaves its address to `a.talk.md`.
                let gives_way = route.path.ends_with(".talk.html") && table.has(&route.path);
                if !list.is_shown_by_article(wiki, number) && !gives_way {
                    table.add(wiki, route);
                }
            }
        }
        table.add(wiki, Route::html("special/search", View::Search));
        for (address, view) in [("talk", View::StartTalk), ("404", View::NotFound)] {
            if !table.has(&format!("{address}.html")) {
                table.add(wiki, Route::html(address, view));
            }
        }
        for (index, asset) in wiki.theme.assets().iter().enumerate() {
            table.add(wiki, Route { path: asset.path.clone(), kind: Kind::Asset(index) });
        }
        table.add(wiki, Route { path: "_headers".into(), kind: Kind::Headers });
        table.add(wiki, Route { path: "_redirects".into(), kind: Kind::Redirects });
        table.add_copies(wiki, true);
        // A file of the same name in `static/` takes the place of these.
        let files = machine::files(wiki).into_iter().map(|file| (file.path(), Kind::Machine(file)));
        for (path, kind) in files.chain(
            [(".nojekyll", ""), (".assetsignore", ".talkwiki\n")]
                .map(|(path, text)| (path.into(), Kind::Text(text))),
        ) {
            if !table.has(&path) {
                table.add(wiki, Route { path, kind });
            }
        }
        for (index, author) in
            wiki.catalog().authors.iter().enumerate().filter(|_| wiki.config.base_url.has_host())
        {
            table.add(wiki, Route { path: inbox_feed(&author.segment), kind: Kind::Inbox(index) });
        }
        table.add_copies(wiki, false);
        table.add_aliases(wiki);
        table.check_folders(wiki);
        table
    }

    pub(super) fn at(&self, path: &str) -> Option<&Route> {
        self.by_path.get(path).map(|&index| &self.routes[index])
    }

    fn has(&self, path: &str) -> bool {
        self.by_path.contains_key(path)
    }

    fn add_pages(&mut self, wiki: &Index) {
        self.by_path.reserve(wiki.pages.len() * 4);
        for (id, page) in wiki.pages.iter().enumerate() {
            for (side, _) in page.files() {
                let address = page.address(side);
                self.add(wiki, Route::html(&address, View::Page(id, side)));
                if wiki.config.raw_markdown {
                    self.add(wiki, Route { path: address + ".md", kind: Kind::Raw(id, side) });
                }
            }
        }
    }

    fn add_copies(&mut self, wiki: &Index, from_static: bool) {
        for (id, file) in wiki.attachments.files.iter().enumerate() {
            if file.is_static == from_static && !file.is_held_back {
                self.add(wiki, Route { path: file.output.clone(), kind: Kind::Copy(id) });
            }
        }
    }

    fn add_aliases(&mut self, wiki: &Index) {
        let is_taken = |address: &str| {
            address.starts_with("_talkwiki")
                || [format!("{address}.html"), format!("{address}/index.html"), address.into()]
                    .iter()
                    .any(|path| self.by_path.contains_key(path))
        };
        self.aliases = wiki.aliases(is_taken, &mut self.problems);
        if wiki.config.hosting.redirect_pages {
            let typed = wiki.typed_aliases(&self.aliases);
            // Such a host finds `/old/` only in a folder. Capitals would clash on some disks.
            let is_folder = |alias: &&Alias| {
                alias.address.ends_with('/') && alias.address == disk_key(&alias.address)
            };
            let folders = typed.iter().filter(is_folder).map(|alias| (alias, "index.html"));
            let pages = self.aliases.iter().map(|alias| (alias, ".html")).chain(folders);
            let routes: Vec<_> = pages
                .map(|(alias, ending)| Route {
                    path: alias.address.clone() + ending,
                    kind: Kind::Redirect(alias.page, alias.side),
                })
                .collect();
            for route in routes {
                if !self.has(&route.path) {
                    self.add(wiki, route);
                }
            }
        }
    }

    fn add(&mut self, wiki: &Index, route: Route) {
        if let Some(&owner) = self.by_path.get(&route.path) {
            self.problems.push(clash(wiki, &self.routes[owner], &route));
        } else if route.path.starts_with(SEARCH_FOLDER) {
            let index = Route { path: route.path.clone(), kind: Kind::Search(0) };
            self.problems.push(clash(wiki, &route, &index));
        } else {
            self.by_path.insert(route.path.clone(), self.routes.len());
            self.routes.push(route);
        }
    }

    /// No path can be a file for one route and a folder for another.
    fn check_folders(&mut self, wiki: &Index) {
        let mut folders = BTreeMap::new();
        for route in &self.routes {
            for (end, _) in route.path.rmatch_indices('/') {
                if folders.insert(&route.path[..end], route).is_some() {
                    break;
                }
            }
        }
        for (folder, route) in folders {
            if let Some(&file) = self.by_path.get(folder) {
                let mut problem = clash(wiki, &self.routes[file], route);
                (problem.code, problem.severity) =
                    (Code::AddressClash, Code::AddressClash.severity());
                self.problems.push(problem);
            }
        }
    }
}

fn clash(wiki: &Index, first: &Route, second: &Route) -> Diagnostic {
    let source = |route: &Route| match route.kind {
        Kind::Html(View::Page(page, side)) | Kind::Raw(page, side) => {
            wiki.pages[page].file(side).map(|file| file.path())
        }
        Kind::Copy(file) => Some(&*wiki.attachments.files[file].source),
        _ => None,
    };
    let name = |route| {
        source(route).map_or("a file that talkwiki generates".into(), |path| format!("`{path}`"))
    };
    let message =
        format!("{} and {} both need the output `{}`", name(first), name(second), first.path);
    let file = source(second).or(source(first)).unwrap_or_default();
    // A folder of notes must build unedited, whatever else lies in it.
    if matches!(second.kind, Kind::Copy(id) if !wiki.attachments.files[id].is_static) {
        return Diagnostic::new(
            Code::SkippedFile,
            file,
            message,
            "the attachment was left out; rename it",
        );
    }
    Diagnostic::new(
        Code::AddressClash,
        file,
        message,
        "rename or move the file, or give it another `slug:`",
    )
}
