//! The wiki at one moment, indexed and ready to serve. A request keeps one snapshot from start to end.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use talkwiki_parser::Diagnostic;
use talkwiki_render::hosting::{Headers, Redirects};
use talkwiki_render::{Awaiting, Output, Site, Theme};

use super::current::State;
use crate::edit::Author;
use crate::terminal;
use crate::wiki::Loaded;

pub struct Snapshot {
    pub loaded: Loaded,
    pub site: Site,
    pub trouble: Option<String>,
    /// Changes when a page must be loaded again. A new stylesheet alone leaves it as it was.
    pub version: String,
    pub stylesheet: String,
    pub headers: Headers,
    /// Set once the whole wiki has been checked, which serving does not wait for.
    pub errors: OnceLock<Vec<Diagnostic>>,
    former_themes: Vec<Arc<Theme>>,
    redirects: OnceLock<Redirects>,
    /// By name, the inboxes that have been asked for.
    inboxes: Mutex<HashMap<String, Arc<[Awaiting]>>>,
    /// Faults in templates that the terminal has shown.
    reported: Mutex<Vec<Diagnostic>>,
}

impl Snapshot {
    pub fn new(State { loaded, trouble, former_themes, version }: State, site: Site) -> Arc<Self> {
        Arc::new(Self {
            headers: site.headers(),
            stylesheet: format!(
                "{}{}",
                site.config().base_url.path(),
                loaded.settings.theme.stylesheet()
            ),
            site,
            loaded,
            trouble,
            former_themes,
            version: version.to_string(),
            errors: OnceLock::new(),
            redirects: OnceLock::new(),
            inboxes: Mutex::default(),
            reported: Mutex::default(),
        })
    }

    pub fn redirects(&self) -> &Redirects {
        self.redirects.get_or_init(|| self.site.redirects())
    }

    pub fn inbox(&self, name: &str) -> Arc<[Awaiting]> {
        let mut inboxes = self.inboxes.lock().unwrap_or_else(PoisonError::into_inner);
        Arc::clone(
            inboxes.entry(name.to_owned()).or_insert_with(|| self.site.inbox(name, true).into()),
        )
    }

    /// The page `html` as whoever is signed in sees it.
    pub fn personalized(&self, html: Vec<u8>, author: Option<&Author>) -> Vec<u8> {
        match author {
            Some(Author { name, .. }) => self.site.personalized(html, name, self.inbox(name).len()),
            None => html,
        }
    }

    /// The page at `path` in the last theme that can render it, with today's text and styles.
    pub fn last_good(&self, path: &str) -> Option<Vec<u8>> {
        self.former_themes.iter().find_map(|theme| {
            let mut loaded = self.loaded.clone();
            loaded.settings.theme = Arc::clone(theme);
            let site = loaded.site();
            let Output::Bytes(html) = site.render(&site.route(path)?, &mut Vec::new()).ok()? else {
                return None;
            };
            let styles = self.loaded.settings.theme.stylesheet();
            Some(String::from_utf8_lossy(&html).replace(theme.stylesheet(), styles).into_bytes())
        })
    }

    /// Shows a template's fault, unless another page has run into it already.
    pub fn report_once(&self, fault: &Diagnostic) {
        let mut reported = self.reported.lock().unwrap_or_else(PoisonError::into_inner);
        if !reported
            .iter()
            .any(|known| (&known.file, &known.location) == (&fault.file, &fault.location))
        {
            reported.push(fault.clone());
            terminal::report(std::slice::from_ref(fault));
        }
    }
}
