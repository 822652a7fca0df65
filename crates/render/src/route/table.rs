//! Lists a site's outputs, and reports those that need the same path.

use std::collections::BTreeMap;

use foldhash::HashMap;
use talkwiki_parser::{Code, Diagnostic, disk_key};

use super::{Kind, Route};
use crate::addresses::{SEARCH_FOLDER, SEARCH_PAGE, inbox_feed};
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
    pub(super) fn new(index: &Index) -> Self {
        let mut table = Self::default();
        table.add_pages(index);
        for list in List::all(index) {
            for number in 1..=list.page_count(index) {
                let route = Route::html(&list.address(index, number), View::List(list, number));
                // The list of a folder `a.talk/` gives up its address to `a.talk.md`.
                let gives_way = route.path.ends_with(".talk.html") && table.has(&route.path);
                if !list.is_shown_by_article(index, number) && !gives_way {
                    table.add(index, route);
                }
            }
        }
        table.add(index, Route::html(SEARCH_PAGE, View::Search));
        for (address, view) in [("talk", View::StartTalk), ("404", View::NotFound)] {
            if !table.has(&format!("{address}.html")) {
                table.add(index, Route::html(address, view));
            }
        }
        for (position, asset) in index.theme.assets().iter().enumerate() {
            table.add(index, Route { path: asset.path.clone(), kind: Kind::Asset(position) });
        }
        table.add(index, Route { path: "_headers".into(), kind: Kind::Headers });
        table.add(index, Route { path: "_redirects".into(), kind: Kind::Redirects });
        table.add_copies(index, true);
        // A file of the same name in `static/` takes the place of these.
        let files =
            machine::files(index).into_iter().map(|file| (file.path(), Kind::Machine(file)));
        let host_files = [(".nojekyll", ""), (".assetsignore", ".talkwiki\n")];
        let host_files = host_files.map(|(path, text)| (path.into(), Kind::Text(text)));
        for (path, kind) in files.chain(host_files) {
            if !table.has(&path) {
                table.add(index, Route { path, kind });
            }
        }
        if index.config.base_url.has_host() {
            for (position, author) in index.authors().all.iter().enumerate() {
                table.add(
                    index,
                    Route { path: inbox_feed(&author.segment), kind: Kind::Inbox(position) },
                );
            }
        }
        table.add_copies(index, false);
        table.add_aliases(index);
        table.check_folders(index);
        table
    }

    pub(super) fn at(&self, path: &str) -> Option<&Route> {
        self.by_path.get(path).map(|&position| &self.routes[position])
    }

    fn has(&self, path: &str) -> bool {
        self.by_path.contains_key(path)
    }

    fn add_pages(&mut self, index: &Index) {
        self.by_path.reserve(index.pages.len() * 4);
        for (id, page) in index.pages.iter().enumerate() {
            for (side, _) in page.files() {
                let address = page.address(side);
                self.add(index, Route::html(&address, View::Page(id, side)));
                if index.config.raw_markdown {
                    self.add(index, Route { path: address + ".md", kind: Kind::Raw(id, side) });
                }
            }
        }
    }

    fn add_copies(&mut self, index: &Index, from_static: bool) {
        for (id, file) in index.attachments.files.iter().enumerate() {
            if file.is_static == from_static && !file.is_held_back {
                self.add(index, Route { path: file.output.clone(), kind: Kind::Copy(id) });
            }
        }
    }

    fn add_aliases(&mut self, index: &Index) {
        let is_taken = |address: &str| {
            address.starts_with("_talkwiki")
                || [format!("{address}.html"), format!("{address}/index.html"), address.into()]
                    .iter()
                    .any(|path| self.by_path.contains_key(path))
        };
        self.aliases = index.aliases(is_taken, &mut self.problems);
        if index.config.hosting.redirect_pages {
            let typed = index.typed_aliases(&self.aliases);
            // A host without `_redirects` serves `/old/` only from `old/index.html`. A folder with
            // capitals is skipped, since it could collide on some disks.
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
                    self.add(index, route);
                }
            }
        }
    }

    fn add(&mut self, index: &Index, route: Route) {
        if let Some(&owner) = self.by_path.get(&route.path) {
            self.problems.push(clash(index, &self.routes[owner], &route));
        } else if route.path.starts_with(SEARCH_FOLDER) {
            let position = Route { path: route.path.clone(), kind: Kind::Search(0) };
            self.problems.push(clash(index, &route, &position));
        } else {
            self.by_path.insert(route.path.clone(), self.routes.len());
            self.routes.push(route);
        }
    }

    /// Reports each path that is a file for one route and a folder for another.
    fn check_folders(&mut self, index: &Index) {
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
                let mut problem = clash(index, &self.routes[file], route);
                problem.code = Code::AddressClash;
                problem.severity = Code::AddressClash.severity();
                self.problems.push(problem);
            }
        }
    }
}

/// The diagnostic for two routes that need the same path.
fn clash(index: &Index, first: &Route, second: &Route) -> Diagnostic {
    let source = |route: &Route| match route.kind {
        Kind::Html(View::Page(page, side)) | Kind::Raw(page, side) => {
            index.pages[page].file(side).map(|file| file.path())
        }
        Kind::Copy(file) => Some(&*index.attachments.files[file].source),
        _ => None,
    };
    let name = |route| {
        source(route).map_or("a file that talkwiki generates".into(), |path| format!("`{path}`"))
    };
    let message =
        format!("{} and {} both need the output `{}`", name(first), name(second), first.path);
    let file = source(second).or(source(first)).unwrap_or_default();
    // An attachment is skipped with a warning, so that any folder of notes builds unedited.
    if matches!(second.kind, Kind::Copy(id) if !index.attachments.files[id].is_static) {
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
