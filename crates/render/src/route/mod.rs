//! Routes: every output of a site, and the one function that renders them.

mod table;

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use talkwiki_parser::markdown::has_scheme;
use talkwiki_parser::{Code, Diagnostic};

use crate::addresses::SEARCH_FOLDER;
use crate::hosting::{self, Headers, Redirects, UserRules};
use crate::index::{Index, PageId, Side};
use crate::machine::{self, MachineFile};
use crate::search::SearchIndex;
use crate::theme::{Asset, Mention};
use crate::urls::{decode, join};
use crate::view::{self, SharedVariables, View};
use table::RouteTable;

/// One file of the output.
#[derive(Debug, Clone)]
pub struct Route {
    path: String,
    kind: Kind,
}

#[derive(Debug, Clone)]
enum Kind {
    Html(View),
    /// A page's Markdown.
    Raw(PageId, Side),
    /// The attachment at this position.
    Copy(usize),
    /// The theme's asset at this position.
    Asset(usize),
    /// The search index's file at this position.
    Search(usize),
    Machine(MachineFile),
    /// The inbox feed of the author at this position in the catalog.
    Inbox(usize),
    /// The page at an alias that redirects to the real one.
    Redirect(PageId, Side),
    Headers,
    Redirects,
    Text(&'static str),
}

/// What a route renders to.
#[derive(Debug)]
pub enum Output<'a> {
    /// The file's contents.
    Bytes(Cow<'a, [u8]>),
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

/// What is derived from one index. Each part is made when it is first needed.
pub(crate) struct Derived {
    user_rules: UserRules,
    table: OnceLock<RouteTable>,
    search: OnceLock<SearchIndex>,
    shared: OnceLock<Arc<SharedVariables>>,
}

impl Derived {
    pub(crate) fn new(user_rules: UserRules) -> Self {
        Self {
            user_rules,
            table: OnceLock::new(),
            search: OnceLock::new(),
            shared: OnceLock::new(),
        }
    }
}

/// Finds and renders the routes of an index.
#[derive(Clone, Copy)]
pub(crate) struct Router<'a> {
    pub index: &'a Arc<Index>,
    pub derived: &'a Derived,
}

impl<'a> Router<'a> {
    pub(crate) fn routes(self) -> Vec<Route> {
        let mut routes = self.table().routes.clone();
        routes.sort_by_key(|route| !matches!(route.kind, Kind::Machine(_)));
        routes
    }

    pub(crate) fn search_routes(self) -> Vec<Route> {
        let paths = self.search().paths(self.index).enumerate();
        paths
            .map(|(position, path)| Route { path: path.to_owned(), kind: Kind::Search(position) })
            .collect()
    }

    pub(crate) fn route(self, path: &str) -> Option<Route> {
        let index = self.index;
        let route = |kind| Route { path: path.to_owned(), kind };
        // Pages and assets are found without the site-wide lists, so an edit shows sooner.
        if let Some(address) = path.strip_suffix(".html") {
            let (slug, side) =
                address.strip_suffix(".talk").map_or((address, Side::Article), |s| (s, Side::Talk));
            if let Some(page) =
                index.page_at(slug).filter(|&id| index.pages[id].file(side).is_some())
            {
                return Some(route(Kind::Html(View::Page(page, side))));
            }
        }
        if let Some(position) = index.theme.assets().iter().position(|asset| asset.path == path) {
            return Some(route(Kind::Asset(position)));
        }
        if path.starts_with(SEARCH_FOLDER) {
            let position = self.search().paths(self.index).position(|known| known == path)?;
            return Some(route(Kind::Search(position)));
        }
        self.table().at(path).cloned()
    }

    pub(crate) fn route_of(self, source: &str) -> Option<Route> {
        self.index.pages.iter().enumerate().find_map(|(id, page)| {
            let (side, _) = page.files().find(|(_, file)| file.path() == source)?;
            Some(Route::html(&page.address(side), View::Page(id, side)))
        })
    }

    pub(crate) fn render(
        self,
        route: &Route,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Output<'a>, Diagnostic> {
        let index = self.index;
        let owned = |text: String| Cow::Owned(text.into_bytes());
        Ok(Output::Bytes(match &route.kind {
            Kind::Copy(file) => return Ok(Output::Copy(&index.attachments.files[*file].source)),
            Kind::Html(view) => view::render(index, self.shared(), view, warnings)?.into(),
            Kind::Raw(page, side) => {
                let file = index.pages[*page].file(*side);
                file.map_or("", |file| file.document().source.text()).as_bytes().into()
            }
            Kind::Asset(position) => index.theme.assets()[*position].bytes.as_slice().into(),
            Kind::Search(position) => self.search().file(index, *position),
            Kind::Inbox(author) => owned(machine::inbox(index, *author)),
            Kind::Machine(file) => owned(machine::render(index, file).concat()),
            Kind::Redirect(page, side) => {
                owned(hosting::redirect_page(index, &index.pages[*page], *side))
            }
            Kind::Headers => owned(self.headers().to_string()),
            Kind::Redirects => owned(self.redirects().to_string()),
            Kind::Text(text) => text.as_bytes().into(),
        }))
    }

    pub(crate) fn pieces(self, route: &Route) -> Option<Vec<Cow<'a, str>>> {
        let Kind::Machine(file) = &route.kind else { return None };
        Some(machine::render(self.index, file))
    }

    pub(crate) fn context(self, route: &Route) -> Option<serde_json::Value> {
        let Kind::Html(view) = &route.kind else { return None };
        // This shows what a template of the user's would be given, even if there is none yet.
        let complete = SharedVariables::new(self.index, &self.derived.user_rules, true);
        view::variables(self.index, &complete, view)
    }

    pub(crate) fn form(
        self,
        name: &str,
        about: Option<&str>,
        fields: &serde_json::Value,
    ) -> Result<Vec<u8>, Diagnostic> {
        view::forms::page(self.index, self.shared(), name, about, fields)
    }

    /// What is wrong with the outputs, short of rendering them.
    pub(crate) fn diagnostics(self) -> Vec<Diagnostic> {
        let config = &self.index.config;
        let mut found = self.table().problems.clone();
        found.extend(hosting::lint(self.index, &self.derived.user_rules, &self.redirects()));
        found.extend(hosting::lint_policy(self.index, &self.derived.user_rules));
        let theme = &self.index.theme;
        found.extend(
            theme.stylesheet_mentions().iter().filter_map(|named| self.missing_resource(named)),
        );
        let chosen =
            self.index.pages.iter().filter_map(|page| page.main.front_matter().template.as_deref());
        found.extend(theme.misplaced_templates(chosen));
        found.extend(self.missing_image("logo", config.logo.as_deref()));
        found.extend(self.missing_image("favicon", config.favicon.as_deref()));
        if !config.base_url.has_host() {
            found.push(Diagnostic::new(
                Code::NoBaseUrl,
                "",
                "with no `base_url`, the sitemap, feeds and canonical links are left out",
                "set `base_url` in `talkwiki.toml`, or pass `--base-url`",
            ));
        }
        found
    }

    pub(crate) fn diagnostics_of(self, path: &str) -> Vec<Diagnostic> {
        let Some(route @ Route { kind: Kind::Html(View::Page(page, _)), .. }) = self.route_of(path)
        else {
            return Vec::new();
        };
        let mut found = self.index.diagnostics_of(page);
        // A template's error is not this file's, so only the warnings are kept.
        let _ = self.render(&route, &mut found);
        found.retain(|problem| problem.file == path);
        found
    }

    pub(crate) fn headers(self) -> Headers {
        Headers::new(self.index, &self.derived.user_rules)
    }

    pub(crate) fn redirects(self) -> Redirects {
        Redirects::new(self.index, &self.derived.user_rules, &self.table().aliases)
    }

    pub(crate) fn search(self) -> &'a SearchIndex {
        self.derived.search.get_or_init(|| SearchIndex::new(self.index))
    }

    fn table(self) -> &'a RouteTable {
        self.derived.table.get_or_init(|| RouteTable::new(self.index))
    }

    pub(crate) fn shared(self) -> &'a SharedVariables {
        let Self { index, derived } = self;
        let is_complete = index.theme.has_own_templates;
        derived.shared.get_or_init(|| SharedVariables::new(index, &derived.user_rules, is_complete))
    }

    /// Reports a `url(…)` in the theme's styles that leads to no file of the site.
    fn missing_resource(self, mention: &Mention) -> Option<Diagnostic> {
        let address = &mention.resource.as_ref()?.text;
        let typed = address.split(['?', '#']).next().filter(|path| !has_scheme(path))?;
        let path = match typed.starts_with('/') {
            true => decode(typed.strip_prefix(self.index.config.base_url.path())?).into_owned(),
            false => join(Asset::FOLDER, &decode(typed)),
        };
        (!typed.is_empty() && self.route(&path).is_none()).then(|| {
            mention.warning(
                format!("there is no file `{typed}`"),
                "put it under the theme's `assets/`, and give its path from this stylesheet".into(),
            )
        })
    }

    /// Reports a `logo` or `favicon` that the site does not have.
    fn missing_image(self, key: &str, path: Option<&str>) -> Option<Diagnostic> {
        let path = path.filter(|path| !has_scheme(path))?;
        let output = decode(path.trim_start_matches("static/").trim_start_matches('/'));
        self.route(self.index.configured_file(path).unwrap_or(&output)).is_none().then(|| {
            let message = format!("the `{key}` is `{path}`, and the site has no such file");
            Diagnostic::new(
                Code::MissingAttachment,
                "talkwiki.toml",
                message,
                "add it under `static/`",
            )
        })
    }
}
