//! Matches paths under the pages' folder against patterns, as git matches those of a `.gitignore`.

use std::path::Path;

use ignore::gitignore::{Gitignore, GitignoreBuilder};
use talkwiki_parser::{Code, Diagnostic};

use super::CONFIG_FILE;

/// A list of gitignore patterns. The last that matches decides, and one with `!` takes a path back.
#[derive(Default)]
pub struct Patterns {
    /// The patterns as text, by which two lists can be compared.
    pub lines: Vec<String>,
    /// This is `None` if there are no patterns.
    matcher: Option<Gitignore>,
}

impl Patterns {
    pub fn new(lines: Vec<String>) -> Result<Self, Diagnostic> {
        let invalid = |error: ignore::Error| {
            let hint = "write each exclusion like `drafts/` or `*.tmp.md`";
            Diagnostic::new(Code::Config, CONFIG_FILE, error.to_string(), hint)
        };
        let mut builder = GitignoreBuilder::new(".");
        // A mistyped pattern that matched nothing would publish what it was to leave out.
        builder.allow_unclosed_class(false);
        for line in &lines {
            builder.add_line(None, line).map_err(invalid)?;
        }
        let matcher = (!lines.is_empty()).then(|| builder.build()).transpose().map_err(invalid)?;
        Ok(Self { lines, matcher })
    }

    /// Whether the patterns leave out `path`, or a folder that it is in.
    pub fn matches(&self, path: &Path, is_folder: bool) -> bool {
        let Some(matcher) = &self.matcher else { return false };
        let mut folders = path.ancestors().skip(1).filter(|folder| *folder != Path::new(""));
        matcher.matched(path, is_folder).is_ignore()
            || folders.any(|folder| matcher.matched(folder, true).is_ignore())
    }
}

/// Rewrites what people type and git would not match: spaces around the pattern, a comment after it,
/// and a leading `./`.
pub fn normalize_pattern(typed: &str) -> String {
    let pattern = typed.split(" #").next().unwrap_or_default().trim();
    let (negation, path) = pattern.strip_prefix('!').map_or(("", pattern), |path| ("!", path));
    let path = if path.starts_with("./") { &path[1..] } else { path };
    format!("{negation}{path}")
}

/// The gitignore patterns that mean what `typed` does in the config's `exclude`. There, unlike in git,
/// a pattern names files and folders alike, and `!` takes back a folder with all that is in it.
pub fn from_config(typed: &str) -> Vec<String> {
    let pattern = normalize_pattern(typed).trim_end_matches('/').to_owned();
    let contents = pattern.strip_prefix('!').map(|path| {
        let anywhere = if path.contains('/') { "" } else { "**/" };
        format!("!{anywhere}{path}/**")
    });
    [pattern].into_iter().chain(contents).collect()
}

/// The pattern for a glob that starts at the pages' folder, and whose `*` stays within one name.
pub fn from_glob(glob: &str) -> String {
    format!("/{}", glob.trim_start_matches("./").trim_start_matches('/'))
}

/// The pattern for a glob that starts at the pages' folder, and whose `*` crosses folders, as in
/// Python's and Ruby's `fnmatch`.
pub fn from_fnmatch(glob: &str) -> Vec<String> {
    let pattern = from_glob(glob);
    let across_folders = pattern.split_once('*').filter(|(_, after)| !after.starts_with('*'));
    let deeper = across_folders.map(|(before, after)| format!("{before}*/**/*{after}"));
    [pattern].into_iter().chain(deeper).collect()
}

/// The patterns that leave out every page that none of `globs` matches.
pub fn all_pages_but(globs: &[String]) -> Vec<String> {
    let kept = globs.iter().map(|glob| format!("!{}", from_glob(glob)));
    ["*.md", "*.mdx", "*.markdown", "!*.talk.md"]
        .map(str::to_owned)
        .into_iter()
        .chain(kept)
        .collect()
}

/// The pattern that matches just `path`, whatever characters it has.
pub fn pattern_for_path(path: &Path) -> String {
    let mut pattern = String::new();
    for name in path {
        pattern.push('/');
        for character in name.to_string_lossy().chars() {
            if "\\*?[]{}#".contains(character) {
                pattern.push('\\');
            }
            pattern.push(character);
        }
    }
    pattern
}

/// The pattern that matches all that is in `folder`.
pub fn pattern_for_contents(folder: &Path) -> String {
    pattern_for_path(folder) + "/*"
}

/// Rewrites a `pattern` that starts at the folder `from`, so that it starts at `to`. One of the two is
/// inside the other. Returns `None` if it needs no change, or matches nothing in `to`.
pub fn rebase(pattern: &str, from: &Path, to: &Path) -> Option<String> {
    let (negation, path) = pattern.strip_prefix('!').map_or(("", pattern), |path| ("!", path));
    let mut path =
        path.trim_end_matches('/').contains('/').then(|| path.trim_start_matches('/'))?;
    if let Ok(inner) = from.strip_prefix(to) {
        return Some(format!("{negation}{}/{path}", pattern_for_path(inner)));
    }
    for name in to.strip_prefix(from).ok()? {
        match path.split_once('/')? {
            ("**", _) => break,
            (first, rest) if first == "*" || first == name => path = rest,
            _ => return None,
        }
    }
    Some(format!("{negation}/{path}"))
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::process::Command;

    use super::*;

    #[test]
    fn generated_patterns_leave_out_what_git_ignores() {
        const FILES: [&str; 7] =
            ["a.md", "b", "d/a.md", "d/b/a.md", "d/b/c.txt", "e/d/c.txt", "e/_f.md"];
        const PATTERNS: [&str; 14] = [
            "*",
            "*/",
            "*.md",
            "/a.md",
            "b",
            "b/",
            "d",
            "/d",
            "d/*",
            "d/**",
            "d/b",
            "**/d/*.txt",
            "_*",
            "[ab].md",
        ];
        let repository = tempfile::tempdir().unwrap();
        for path in FILES.map(|file| repository.path().join(file)) {
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, "").unwrap();
        }
        let git = |arguments: &[&str]| {
            let output =
                Command::new("git").args(arguments).current_dir(&repository).output().unwrap();
            String::from_utf8(output.stdout).unwrap()
        };
        git(&["init", "--quiet"]);

        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..150 {
            let pattern = |_| {
                [random.choice(["", "", "!"]).unwrap(), random.choice(PATTERNS).unwrap()].concat()
            };
            let lines = Vec::from_iter((0..3).map(pattern));
            fs::write(repository.path().join(".gitignore"), lines.join("\n")).unwrap();
            let ignored = git(&[&["check-ignore"], &FILES[..]].concat());
            let patterns = Patterns::new(lines).unwrap();
            let excluded =
                FILES.into_iter().filter(|file| patterns.matches(Path::new(file), false));
            assert_eq!(
                Vec::from_iter(excluded),
                Vec::from_iter(ignored.lines()),
                "{:?}",
                patterns.lines
            );
        }
    }

    #[test]
    fn the_config_takes_back_a_whole_folder() {
        let patterns =
            Patterns::new(["*", "!docs/", "docs/old"].map(from_config).concat()).unwrap();
        let kept = ["a.md", "docs/a.md", "docs/deep/a.md", "docs/old/a.md"]
            .map(|path| !patterns.matches(Path::new(path), false));
        assert_eq!(kept, [false, true, true, false]);
    }

    #[test]
    fn a_pattern_keeps_its_meaning_from_another_folder() {
        let rebased = |pattern, from, to| rebase(pattern, Path::new(from), Path::new(to));
        assert_eq!(rebased("/en/drafts/", "/d", "/d/en").as_deref(), Some("/drafts/"));
        assert_eq!(rebased("!*/a/b.md", "/d", "/d/en").as_deref(), Some("!/a/b.md"));
        assert_eq!(rebased("/a.md", "/d/src", "/d").as_deref(), Some("/src/a.md"));
        assert_eq!(rebased("/fr/drafts", "/d", "/d/en"), None);
        assert_eq!(rebased("drafts/", "/d", "/d/en"), None);
    }

    #[test]
    fn a_folders_contents_are_matched_whatever_it_is_called() {
        for name in ["", "plans", "a/b", "[draft] #1 {x}", "!*?"] {
            let patterns = Patterns::new(vec![pattern_for_contents(Path::new(name))]).unwrap();
            assert!(patterns.matches(&Path::new(name).join("deep/page.md"), false), "{name}");
            assert_eq!(patterns.matches(Path::new("other/page.md"), false), name.is_empty());
        }
    }
}
