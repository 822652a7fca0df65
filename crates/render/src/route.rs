//! Every output of a site, and the one function that renders them.

use std::collections::BTreeMap;

use foldhash::HashMap;
use talkwiki_parser::{Code, Diagnostic};

use crate::machine::MachineFile;
use crate::site::{Alias, PageId, Side};
use crate::view::{List, View};
use crate::{Site, hosting, machine, search};

/// One file of the output.
#[derive(Debug, Clone)]
pub struct Route {
    path: String,
    kind: Kind,
}

#[derive(Debug, Clone)]
enum Kind {
    Html(View),
    Raw(PageId, Side),
    Copy(usize),
    Asset(usize),
    Search(usize),
    Machine(MachineFile),
    /// The page for one of the table's aliases.
    Redirect(usize),
    Headers,
    Redirects,
    NoJekyll,
}

/// What a route renders to.
#[derive(Debug)]
pub enum Output<'a> {
    /// The file's contents.
    Bytes(std::borrow::Cow<'a, [u8]>),
    /// A copy of the file at this path from the wiki's root.
    Copy(&'a str),
}

impl Route {
    /// The file's path in the output, with forward slashes. It never leads out of the output.
    pub fn path(&self) -> &str {
        &self.path
    }

    fn html(address: &str, view: View) -> Self {
        Self { path: format!("{address}.html"), kind: Kind::Html(view) }
    }
}

/// All routes but those of the search index, which a server builds only when someone searches.
#[derive(Default)]
pub(crate) struct RouteTable {
    routes: Vec<Route>,
    by_path: HashMap<String, usize>,
    pub aliases: Vec<Alias>,
    pub problems: Vec<Diagnostic>,
}

impl Site {
    /// Every route but those of the search index, the slowest to render first.
    pub fn routes(&self) -> Vec<Route> {
        let mut routes = self.route_table().routes.clone();
        routes.sort_by_key(|route| !matches!(route.kind, Kind::Machine(_)));
        routes
    }

    /// The routes of the search index. This builds it, which other routes need not wait for.
    pub fn search_routes(&self) -> Vec<Route> {
        let files = self.search_index().files().iter().enumerate();
        files
            .map(|(index, (path, _))| Route { path: path.clone(), kind: Kind::Search(index) })
            .collect()
    }

    /// The route whose output is at `path`.
    pub fn route(&self, path: &str) -> Option<Route> {
        let route = |kind| Route { path: path.to_owned(), kind };
        // Pages and assets are found without the site-wide lists, so an edit shows sooner.
        if let Some(address) = path.strip_suffix(".html") {
            let (slug, side) =
                address.strip_suffix(".talk").map_or((address, Side::Article), |s| (s, Side::Talk));
            if let Some(page) = self.page_at(slug).filter(|&id| self.pages[id].file(side).is_some())
            {
                return Some(route(Kind::Html(View::Page(page, side))));
            }
        }
        if let Some(index) = self.theme.assets().iter().position(|asset| asset.path == path) {
            return Some(route(Kind::Asset(index)));
        }
        if path.starts_with(search::FOLDER) {
            let index = self.search_index().files().iter().position(|(known, _)| known == path)?;
            return Some(route(Kind::Search(index)));
        }
        let table = self.route_table();
        table.by_path.get(path).map(|&index| table.routes[index].clone())
    }

    /// The HTML page made from the Markdown file at `source`, if that is published.
    pub fn route_of(&self, source: &str) -> Option<Route> {
        self.pages.iter().enumerate().find_map(|(id, page)| {
            let (side, _) = page.files().find(|(_, file)| file.path() == source)?;
            Some(Route::html(&page.address(side), View::Page(id, side)))
        })
    }

    /// Whether a file is copied to `path`. This is quicker to learn than the route.
    pub fn has_copy(&self, path: &str) -> bool {
        let file = self.attachments.at(path).map(|id| &self.attachments.files[id]);
        file.is_some_and(|file| file.output == path && !file.is_held_back)
    }

    /// Renders one of this site's routes. Warnings go to `warnings`; a template's fault is the error.
    pub fn render(
        &self,
        route: &Route,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Output<'_>, Diagnostic> {
        let text = match &route.kind {
            Kind::Html(view) => return Ok(Output::Bytes(self.render_view(view, warnings)?.into())),
            Kind::Machine(file) => machine::render(self, file),
            Kind::Redirect(alias) => {
                hosting::redirect_page(self, &self.route_table().aliases[*alias])
            }
            Kind::Headers => self.headers().to_string(),
            Kind::Redirects => self.redirects().to_string(),
            Kind::NoJekyll => String::new(),
            Kind::Raw(page, side) => {
                let text =
                    self.pages[*page].file(*side).map_or("", |file| file.document().source.text());
                return Ok(Output::Bytes(text.as_bytes().into()));
            }
            Kind::Copy(file) => return Ok(Output::Copy(&self.attachments.files[*file].source)),
            Kind::Asset(index) => {
                return Ok(Output::Bytes(self.theme.assets()[*index].bytes.as_slice().into()));
            }
            Kind::Search(index) => {
                return Ok(Output::Bytes(self.search_index().files()[*index].1.as_slice().into()));
            }
        };
        Ok(Output::Bytes(text.into_bytes().into()))
    }

    /// What the template of `route` is given, as JSON. `None` if no template renders it.
    pub fn context(&self, route: &Route) -> Option<serde_json::Value> {
        let Kind::Html(view) = &route.kind else { return None };
        serde_json::to_value(self.view(view, &mut Vec::new()).1).ok()
    }

    pub(crate) fn route_table(&self) -> &RouteTable {
        self.route_table.get_or_init(|| RouteTable::new(self))
    }

    /// Whether `key` is the address of something that talkwiki generates. It asks no list, since
    /// lists are made from resolved links.
    pub(crate) fn is_generated(&self, key: &str) -> bool {
        let named = |folder: &str| key.strip_prefix(folder).is_some_and(|name| !name.is_empty());
        List::FIXED.iter().any(|list| key.strip_prefix("special/") == Some(list.name()))
            || named("special/topics/")
            || matches!(key, "talk" | "special/search")
            || named("special/tags/")
            || named("special/authors/")
            || machine::NAMES.contains(&key)
    }
}

impl RouteTable {
    fn new(site: &Site) -> Self {
        let mut table = Self::default();
        table.add_pages(site);
        for list in List::all(site) {
            for number in 1..=list.page_count(site) {
                if !list.is_shown_by_article(site, number) {
                    table.add(
                        site,
                        Route::html(&list.address(site, number), View::List(list, number)),
                    );
                }
            }
        }
        table.add(site, Route::html("special/search", View::Search));
        for (address, view) in [("talk", View::StartTalk), ("404", View::NotFound)] {
            if !table.has(&format!("{address}.html")) {
                table.add(site, Route::html(address, view));
            }
        }
        for (index, asset) in site.theme.assets().iter().enumerate() {
            table.add(site, Route { path: asset.path.clone(), kind: Kind::Asset(index) });
        }
        table.add(site, Route { path: "_headers".into(), kind: Kind::Headers });
        table.add(site, Route { path: "_redirects".into(), kind: Kind::Redirects });
        table.add_copies(site, true);
        // A file of the same name in `static/` takes the place of these.
        let files = machine::files(site).into_iter().map(|file| (file.path(), Kind::Machine(file)));
        for (path, kind) in files.chain([(".nojekyll".into(), Kind::NoJekyll)]) {
            if !table.has(&path) {
                table.add(site, Route { path, kind });
            }
        }
        table.add_copies(site, false);
        table.add_aliases(site);
        table.check_folders(site);
        table
    }

    fn has(&self, path: &str) -> bool {
        self.by_path.contains_key(path)
    }

    fn add_pages(&mut self, site: &Site) {
        self.by_path.reserve(site.pages.len() * 4);
        for (id, page) in site.pages.iter().enumerate() {
            for (side, _) in page.files() {
                let address = page.address(side);
                self.add(site, Route::html(&address, View::Page(id, side)));
                if site.config.raw_markdown {
                    self.add(site, Route { path: address + ".md", kind: Kind::Raw(id, side) });
                }
            }
        }
    }

    fn add_copies(&mut self, site: &Site, from_static: bool) {
        for (id, file) in site.attachments.files.iter().enumerate() {
            if file.is_static == from_static && !file.is_held_back {
                self.add(site, Route { path: file.output.clone(), kind: Kind::Copy(id) });
            }
        }
    }

    fn add_aliases(&mut self, site: &Site) {
        let is_taken = |address: &str| {
            address.starts_with("_talkwiki")
                || [format!("{address}.html"), format!("{address}/index.html"), address.into()]
                    .iter()
                    .any(|path| self.by_path.contains_key(path))
        };
        self.aliases = site.aliases(is_taken, &mut self.problems);
        if site.config.hosting.redirect_pages {
            for index in 0..self.aliases.len() {
                let path = format!("{}.html", self.aliases[index].address);
                self.add(site, Route { path, kind: Kind::Redirect(index) });
            }
        }
    }

    fn add(&mut self, site: &Site, route: Route) {
        if let Some(&owner) = self.by_path.get(&route.path) {
            self.problems.push(clash(site, &self.routes[owner], &route));
        } else if route.path.starts_with(search::FOLDER) {
            let index = Route { path: route.path.clone(), kind: Kind::Search(0) };
            self.problems.push(clash(site, &route, &index));
        } else {
            self.by_path.insert(route.path.clone(), self.routes.len());
            self.routes.push(route);
        }
    }

    /// No path can be a file for one route and a folder for another.
    fn check_folders(&mut self, site: &Site) {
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
                let mut problem = clash(site, &self.routes[file], route);
                (problem.code, problem.severity) =
                    (Code::AddressClash, Code::AddressClash.severity());
                self.problems.push(problem);
            }
        }
    }
}

fn clash(site: &Site, first: &Route, second: &Route) -> Diagnostic {
    let source = |route: &Route| match route.kind {
        Kind::Html(View::Page(page, side)) | Kind::Raw(page, side) => {
            site.pages[page].file(side).map(|file| file.path())
        }
        Kind::Copy(file) => Some(&*site.attachments.files[file].source),
        _ => None,
    };
    let name = |route| {
        source(route).map_or("a file that talkwiki generates".into(), |path| format!("`{path}`"))
    };
    let message =
        format!("{} and {} both need the output `{}`", name(first), name(second), first.path);
    let file = source(second).or(source(first)).unwrap_or_default();
    // A folder of notes must build unedited, whatever else lies in it.
    if matches!(second.kind, Kind::Copy(id) if !site.attachments.files[id].is_static) {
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
