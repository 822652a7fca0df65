//! What a change must pass before it is written.

use std::collections::{HashMap, HashSet};

use talkwiki_parser::{Code, Diagnostic, Document, Severity};
use talkwiki_render::Site;

use super::{Change, Editor};
use crate::failure::{Result, refusal};
use crate::problems;

impl Editor<'_> {
    /// Refuses `change` if `check` would find a new error in its files, and else gives it the new warnings.
    pub(super) fn checked(&self, mut change: Change) -> Result<Change> {
        change.files.extend_from_slice(&self.attachments);
        let paths: Vec<_> =
            change.files.iter().filter(|(_, new)| new.is_some()).map(|(path, _)| path).collect();
        // A diagnostic may name any page, so private pages are indexed only if this change needs them.
        let private = self.loaded.private
            || change
                .files
                .iter()
                .any(|(path, bytes)| bytes.as_ref().is_some_and(|bytes| is_held_back(path, bytes)));
        let after = self.loaded.site_with(self.site, &change.files, private);
        if !private {
            self.keeps_held_back(&after)?;
        }
        let problems = |site: Site| {
            let found = paths.iter().flat_map(|path| site.diagnostics_of(path));
            problems::apply_levels(found, site.config(), false)
        };
        let mut found = problems(after);
        if !found.is_empty() {
            let old = paths
                .iter()
                .map(|&path| Ok((path.clone(), self.read(path)?)))
                .collect::<Result<Vec<_>>>()?;
            let mut known: HashMap<_, usize> = HashMap::new();
            for problem in problems(self.loaded.site_with(self.site, &old, private)) {
                *known.entry((problem.message, problem.hint)).or_default() += 1;
            }
            found.retain(|problem| {
                let count = known
                    .get_mut(&(problem.message.clone(), problem.hint.clone()))
                    .filter(|count| **count > 0);
                count.map(|count| *count -= 1).is_none()
            });
        }
        let (errors, warnings): (Vec<_>, Vec<_>) =
            found.into_iter().partition(|problem| problem.severity == Severity::Error);
        change.warnings.extend(warnings);
        if errors.is_empty() { Ok(change) } else { Err(errors.into()) }
    }

    /// Refuses a change whose link from a published page would publish an attachment that only private pages use.
    fn keeps_held_back(&self, after: &Site) -> Result {
        let still: HashSet<_> = after.held_back_attachments().collect();
        if self.site.held_back_attachments().all(|path| still.contains(path)) {
            return Ok(());
        }
        Err(refusal(
            "this would publish a file that is held back",
            "take out the link to it, or start the server with `--private`",
        )
        .into())
    }

    /// Refuses unless the author's commit would be by one of `people`. Where `check --base` will
    /// review the change later, this only gives a warning.
    pub(super) fn require_role(
        &self,
        people: &[String],
        code: Code,
        message: &str,
        hint: &str,
    ) -> Result<Option<Diagnostic>> {
        let identity = self.author.identity(self.wiki);
        if self.site.config().is_among(people, &identity.name, &identity.email) {
            return Ok(None);
        }
        let mut problem =
            Diagnostic::new(code, "", format!("{message}, and `{identity}` is not one"), hint);
        if self.author.is_unreviewed {
            return Err(problem.into());
        }
        problem.severity = Severity::Warning;
        Ok(Some(problem))
    }
}

/// Whether the file at `path`, if it holds `bytes`, is held back by its own front matter.
pub fn is_held_back(path: &str, bytes: &[u8]) -> bool {
    Document::parse(path, bytes).front_matter.held_back.is_some()
}
