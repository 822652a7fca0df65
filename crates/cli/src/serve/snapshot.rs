//! The wiki at one moment.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use talkwiki_parser::Diagnostic;
use talkwiki_render::Site;
use talkwiki_render::hosting::{Headers, Redirects};

use crate::terminal;

pub struct Snapshot {
    pub site: Site,
    /// Changes when a page must be loaded again. A new stylesheet alone leaves it as it was.
    pub version: String,
    pub stylesheet: String,
    pub headers: Headers,
    pub has_own_redirects: bool,
    /// Set once the whole wiki has been checked, which serving does not wait for.
    pub errors: OnceLock<Vec<Diagnostic>>,
    redirects: OnceLock<Redirects>,
    /// Faults in templates that the terminal has shown.
    reported: Mutex<Vec<Diagnostic>>,
}

impl Snapshot {
    pub fn new(
        site: Site,
        version: String,
        stylesheet: &str,
        has_own_redirects: bool,
    ) -> Arc<Self> {
        Arc::new(Self {
            headers: site.headers(),
            stylesheet: format!("{}{stylesheet}", site.config().base_url.path()),
            site,
            version,
            has_own_redirects,
            errors: OnceLock::new(),
            redirects: OnceLock::new(),
            reported: Mutex::default(),
        })
    }

    pub fn redirects(&self) -> &Redirects {
        self.redirects.get_or_init(|| self.site.redirects())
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
