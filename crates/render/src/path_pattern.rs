//! [`PathPattern`]: a file, a folder or a glob, from the top of the repository.

use std::sync::OnceLock;

use globset::{GlobBuilder, GlobSet};

use crate::urls::join;

const WILDCARDS: [char; 4] = ['*', '?', '[', '{'];
/// A longer pattern is only read as a path, which bounds the work of compiling it.
const MAX_GLOB_BYTES: usize = 512;

/// Names files of the repository. What names a folder also names all that is in it.
#[derive(Debug, Clone)]
pub struct PathPattern {
    text: String,
    is_glob: bool,
    /// Most patterns are ruled out by their first folders, and so are never compiled.
    compiled: OnceLock<Option<GlobSet>>,
}

impl PathPattern {
    /// The pattern for exactly the file or folder at `path`.
    pub(crate) fn literal(path: &str) -> Self {
        Self { text: join("", path), is_glob: false, compiled: OnceLock::new() }
    }

    /// Reads a glob. It also names the path that it spells, such as `app/[id]/page.tsx`.
    pub fn glob(typed: &str) -> Self {
        let is_glob = typed.contains(WILDCARDS) && typed.len() <= MAX_GLOB_BYTES;
        Self { is_glob, ..Self::literal(typed.trim()) }
    }

    /// The pattern with `/` between its names, and none at either end. The top is empty.
    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// Whether it has wildcards.
    pub fn is_glob(&self) -> bool {
        self.is_glob
    }

    /// Whether it leads out of the repository.
    pub fn is_outside(&self) -> bool {
        self.text.split('/').next() == Some("..")
    }

    /// The file or folder that holds all that the pattern names.
    pub fn base(&self) -> &str {
        match self.text.find(WILDCARDS).filter(|_| self.is_glob) {
            Some(wildcard) => &self.text[..self.text[..wildcard].rfind('/').unwrap_or(0)],
            None => &self.text,
        }
    }

    /// Whether the pattern names `path`, or a folder that `path` is in.
    pub fn covers(&self, path: &str) -> bool {
        if is_within(path, &self.text) {
            return true;
        }
        if !self.is_glob || !is_within(path, self.base()) {
            return false;
        }
        let Some(glob) = self.compiled() else { return false };
        let folders = path.match_indices('/').map(|(slash, _)| &path[..slash]);
        folders.chain([path]).any(|candidate| glob.is_match(candidate))
    }

    /// Ranks the patterns that cover `path`: the greater, the fewer other files it is likely to name.
    pub(crate) fn specificity(&self, path: &str) -> (bool, usize, usize) {
        let is_plain = |name: &&str| !name.is_empty() && !name.contains(WILDCARDS);
        let names_the_file = self.text.rsplit('/').next() == path.rsplit('/').next();
        let plain_names = self.text.split('/').filter(is_plain).count();
        (
            names_the_file,
            plain_names,
            self.text.matches(|c| !WILDCARDS.contains(&c) && c != '/').count(),
        )
    }

    fn compiled(&self) -> Option<&GlobSet> {
        let compile = || {
            let glob = GlobBuilder::new(&self.text).literal_separator(true).build().ok()?;
            GlobSet::builder().add(glob).build().ok()
        };
        self.compiled.get_or_init(compile).as_ref()
    }
}

/// Whether `path` is `folder`, or is in it.
pub(crate) fn is_within(path: &str, folder: &str) -> bool {
    folder.is_empty()
        || path.strip_prefix(folder).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pattern_covers_what_it_names_and_what_is_inside() {
        for (pattern, path, is_covered) in [
            ("src/a.rs", "src/a.rs", true),
            ("./src/", "src/deep/a.rs", true),
            ("/src", "src2/a.rs", false),
            ("src\\a.rs", "src/a.rs", true),
            ("*.rs", "src/a.rs", false),
            ("**/*.{rs,toml}", "src/a.rs", true),
            ("src/*.rs", "src/deep/a.rs", false),
            ("crates/*/src", "crates/x/src/deep/a.rs", true),
            ("app/[id]/page.tsx", "app/[id]/page.tsx", true),
            ("src/[", "src/a.rs", false),
            (".", "a.rs", true),
        ] {
            assert_eq!(PathPattern::glob(pattern).covers(path), is_covered, "{pattern} {path}");
        }
    }

    #[test]
    fn the_narrower_pattern_ranks_higher() {
        let widest_first = ["**", "**/*.rs", "src", "src/db/**", "src/db/*.rs", "src/db/pool.rs"];
        let ranks = widest_first.map(|text| PathPattern::glob(text).specificity("src/db/pool.rs"));
        assert!(ranks.is_sorted_by(|wider, narrower| wider < narrower), "{ranks:?}");
    }
}
