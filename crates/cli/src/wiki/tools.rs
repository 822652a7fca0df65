//! Finds the tool that a folder of Markdown was written for, and reads what its config says.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;
use talkwiki_parser::{Code, Diagnostic, Document, Severity, Tool, revise};
use talkwiki_render::{Adopted, NavigationEntry};

/// Each tool's config, and the folder that it then takes for the pages if the config names none.
const CONFIGS: [(&str, Tool, &str); 22] = [
    ("mkdocs.yml", Tool::Mkdocs, "docs"),
    ("mkdocs.yaml", Tool::Mkdocs, "docs"),
    ("book.toml", Tool::Mdbook, "src"),
    ("docusaurus.config.js", Tool::Docusaurus, "docs"),
    ("docusaurus.config.ts", Tool::Docusaurus, "docs"),
    ("docusaurus.config.mjs", Tool::Docusaurus, "docs"),
    ("website/docusaurus.config.js", Tool::Docusaurus, "docs"),
    ("website/docusaurus.config.ts", Tool::Docusaurus, "docs"),
    (".vitepress", Tool::Vitepress, "."),
    ("docs/.vitepress", Tool::Vitepress, "docs"),
    (".gitbook.yaml", Tool::Gitbook, "."),
    (".gitbook", Tool::Gitbook, "."),
    ("book.json", Tool::Gitbook, "."),
    ("hugo.toml", Tool::Hugo, "content"),
    ("hugo.yaml", Tool::Hugo, "content"),
    ("config/_default/hugo.toml", Tool::Hugo, "content"),
    ("config/_default/hugo.yaml", Tool::Hugo, "content"),
    ("config.toml", Tool::Hugo, "content"),
    ("_config.yml", Tool::Jekyll, "."),
    ("docs/_config.yml", Tool::Jekyll, "docs"),
    (".obsidian", Tool::Obsidian, "."),
    ("_Sidebar.md", Tool::Github, "."),
];

/// A site as another tool sees it.
pub struct Project {
    pub tool: Tool,
    /// The folder that the tool is run in, its config, and the real path of its pages.
    pub home: PathBuf,
    pub config: PathBuf,
    pub pages: PathBuf,
    text: String,
}

impl Project {
    /// The one that is run in `home`.
    pub fn at(home: &Path) -> impl Iterator<Item = Self> {
        CONFIGS.into_iter().filter_map(move |(name, tool, usual)| {
            let config = Some(home.join(name)).filter(|config| config.exists())?;
            let text = revise::whole_text(&fs::read(&config).unwrap_or_default());
            let mut project =
                Self { tool, home: home.to_owned(), config, pages: PathBuf::new(), text };
            let named = ["docs_dir", "src", "root", "contentDir", "source"]
                .into_iter()
                .find_map(|key| project.word(key));
            project.pages = [named.as_deref(), Some(usual)].into_iter().find_map(|folder| {
                dunce::canonicalize(home.join(folder?)).ok().filter(|folder| folder.is_dir())
            })?;
            Some(project)
        })
    }

    /// The nearest one, up to `root`, whose pages are or hold `pages`.
    pub fn around(root: &Path, pages: &Path, tool: Option<Tool>) -> Option<Self> {
        let homes = pages
            .ancestors()
            .take_while(|home| home.starts_with(root) || *home == pages)
            .chain([root]);
        let is_own = |project: &Self| {
            project.pages == pages
                || pages.starts_with(&project.pages)
                    && (project.pages != root || project.tool == Tool::Vitepress)
        };
        homes
            .flat_map(Self::at)
            .find(|project| tool.is_none_or(|tool| tool == project.tool) && is_own(project))
    }

    /// The globs of what the tool leaves out, and of its drafts.
    pub fn exclusions(&self) -> (Vec<String>, Vec<String>) {
        let lines = |key| match self.value(key) {
            Some(Value::String(text)) => text.lines().map(str::to_owned).collect(),
            Some(Value::Array(items)) => items
                .iter()
                .filter_map(|item| {
                    // Jekyll's `*` crosses folders.
                    let item = item.as_str()?.trim_start_matches('/');
                    Some(if item.starts_with('*') {
                        format!("**/{item}")
                    } else {
                        format!("/{item}")
                    })
                })
                .collect(),
            _ => Vec::new(),
        };
        match self.tool {
            Tool::Mkdocs => (lines("exclude_docs"), lines("draft_docs")),
            Tool::Jekyll => (lines("exclude"), Vec::new()),
            _ => Default::default(),
        }
    }

    /// A setting with which the tool leaves out pages in a way that talkwiki cannot follow.
    pub fn unread_exclusion(&self, root: &Path) -> Option<Diagnostic> {
        let keys: &[&str] = match self.tool {
            Tool::Mkdocs => &["INHERIT:", "- exclude:"],
            Tool::Jekyll => &["published: false"],
            Tool::Hugo => &["ignoreFiles", "excludeFiles"],
            Tool::Docusaurus => &["exclude:"],
            Tool::Vitepress => &["srcExclude"],
            _ => &[],
        };
        let inner = ["config.ts", "config.mts", "config.js", "config.mjs"]
            .map(|name| self.config.join(name));
        inner.iter().chain([&self.config]).find_map(|path| {
            let text = revise::whole_text(&fs::read(path).ok()?);
            let key = keys.iter().find(|key| text.contains(*key))?.trim_matches(['-', ' ', ':']);
            let message = format!(
                "talkwiki does not follow `{key}`, so it may publish pages that this leaves out"
            );
            let shown = path.strip_prefix(root).unwrap_or(path).display().to_string();
            Some(Diagnostic::new(
                Code::ForeignSyntax,
                shown,
                message,
                "list them under `exclude` in `talkwiki.toml`",
            ))
        })
    }

    /// The files that MkDocs' snippets add to every page.
    pub fn appended(&self) -> Vec<String> {
        self.inner("auto_append")
            .and_then(|list| serde_json::from_value(list).ok())
            .unwrap_or_default()
    }

    /// What MkDocs' redirects lead to, as paths from the root, each with the old address.
    pub fn moves(&self) -> Vec<(String, String)> {
        let Some(Value::Object(moves)) = self.inner("redirect_maps") else { return Vec::new() };
        let moves = moves.iter().filter_map(|(old, new)| {
            let (old, new) = (old.strip_suffix(".md")?, new.as_str()?.split('#').next()?);
            let old = old.strip_suffix("/index").unwrap_or(old);
            Some((format!("pages/{new}"), format!("/{old}/")))
        });
        moves.collect()
    }

    pub fn title(&self) -> Option<String> {
        self.word("site_name").or_else(|| self.word("title"))
    }

    pub fn navigation(&self) -> Vec<NavigationEntry> {
        let mut entries = Vec::new();
        self.value("nav")
            .filter(|_| self.tool == Tool::Mkdocs)
            .inspect(|nav| add_entries(&mut entries, nav, 1));
        entries
    }

    /// A key's text, in YAML, TOML or JavaScript alike.
    fn word(&self, key: &str) -> Option<String> {
        let is_yaml =
            self.config.extension().is_some_and(|ending| ending == "yml" || ending == "yaml");
        if is_yaml {
            return Some(self.value(key)?.as_str()?.to_owned());
        }
        self.text.lines().find_map(|line| {
            let value = line
                .trim_start()
                .strip_prefix(key)?
                .trim_start()
                .strip_prefix([':', '='])?
                .trim_start();
            let quote = value.chars().next().filter(|quote| "\"'".contains(*quote))?;
            Some(value[1..].split(quote).next()?.to_owned())
        })
    }

    /// One key of a YAML file, read by itself: the others may have tags that only their tool knows.
    fn value(&self, key: &str) -> Option<Value> {
        self.block(key)?.front_matter.extra.remove("value")
    }

    /// The same for a key at any depth.
    fn inner(&self, key: &str) -> Option<Value> {
        let indent = |line: &str| line.len() - line.trim_start().len();
        let lines = self
            .text
            .lines()
            .filter(|line| !line.trim().is_empty() && !line.trim().starts_with('#'));
        let mut lines = lines.skip_while(|line| !line.trim_start().starts_with(&format!("{key}:")));
        let first = lines.next()?;
        let is_inside = |line: &&str| {
            indent(line) > indent(first)
                || indent(line) == indent(first) && line.trim().starts_with("- ")
        };
        let rest = Vec::from_iter(lines.take_while(is_inside));
        yaml(&first.trim_start()[key.len()..], &rest).front_matter.extra.remove("value")
    }

    /// The keys that matter and cannot be read.
    pub fn faults(&self, root: &Path) -> impl Iterator<Item = Diagnostic> {
        let shown = self.config.strip_prefix(root).unwrap_or(&self.config).display().to_string();
        ["nav", "exclude", "exclude_docs", "draft_docs"].into_iter().filter_map(move |key| {
            let explain = |problem: &Diagnostic| match problem.code {
                Code::FrontMatter => Some((
                    "is not valid YAML, and may be misread",
                    "check its quotes, and indent it with spaces",
                )),
                Code::Limit => Some((
                    "is over the limit of 256 KiB, and is not read",
                    "list pages in `SUMMARY.md`, and what to leave out in `talkwiki.toml`",
                )),
                _ => None,
            };
            let (cause, cure) = self.block(key)?.diagnostics.iter().find_map(explain)?;
            Some(Diagnostic::new(Code::ForeignSyntax, &shown, format!("`{key}` {cause}"), cure))
        })
    }

    fn block(&self, key: &str) -> Option<Document> {
        let mut lines = self.text.lines().skip_while(|line| !line.starts_with(&format!("{key}:")));
        let first = &lines.next()?[key.len()..];
        let rest = Vec::from_iter(
            lines.take_while(|line| !line.starts_with(char::is_alphabetic) && *line != "---"),
        );
        Some(yaml(first, &rest))
    }
}

/// What follows a key on its line and below it, as the front matter field `value`.
fn yaml(first: &str, rest: &[&str]) -> Document {
    Document::parse("a.md", format!("---\nvalue{first}\n{}\n---\n", rest.join("\n")).as_bytes())
}

/// What `tool` never publishes as a page.
pub fn usual_exclusions(tool: Option<Tool>) -> &'static [&'static str] {
    match tool {
        Some(Tool::Jekyll) => &["_*", "!/_posts", "!/_docs", "!/_pages", "/vendor"],
        Some(Tool::Docusaurus) => &["_*.md", "_*.mdx", "**/_*/*.md", "**/_*/*.mdx", "*.test.*"],
        Some(Tool::Vitepress) => &["/public"],
        Some(Tool::Mkdocs) => &["/templates"],
        _ => &[],
    }
}

/// Reads `sidebars.json`, and says what to do about a sidebar that only JavaScript can give. Returns
/// the file that it read.
pub fn read_sidebars(
    root: &Path,
    pages: &Path,
    adopted: &mut Adopted,
    warnings: &mut Vec<Diagnostic>,
) -> Option<PathBuf> {
    let homes = pages
        .ancestors()
        .take_while(|home| home.starts_with(root))
        .flat_map(|home| [home.to_owned(), home.join("website")]);
    let names = ["sidebars.json", "sidebars.js", "sidebars.ts", ".vitepress"];
    let path =
        homes.flat_map(|home| names.map(|name| home.join(name))).find(|path| path.exists())?;
    let shown = path.strip_prefix(root).unwrap_or(&path).display().to_string();
    let hint = "list the pages in `SUMMARY.md`, or give them `order` in their front matter";
    match fs::read(&path)
        .ok()
        .filter(|_| shown.ends_with(".json"))
        .map(|bytes| serde_json::from_str::<Value>(&revise::whole_text(&bytes)))
    {
        Some(Ok(sidebars)) => sidebars
            .as_object()
            .into_iter()
            .flatten()
            .for_each(|(_, items)| add_entries(&mut adopted.navigation, items, 1)),
        Some(Err(error)) => warnings.push(Diagnostic::new(
            Code::ForeignSyntax,
            shown,
            format!("this is not JSON: {error}"),
            hint,
        )),
        None if pages.join("SUMMARY.md").exists() => {}
        None => {
            let mut note = Diagnostic::new(
                Code::ForeignSyntax,
                shown,
                "talkwiki runs no JavaScript, so the sidebar follows the folders",
                hint,
            );
            note.severity = Severity::Note;
            warnings.push(note);
        }
    }
    Some(path)
}

/// MkDocs' `nav` and Docusaurus' sidebars are both lists of paths, and of titles with what is under them.
/// Their parsers bound the depth.
fn add_entries(entries: &mut Vec<NavigationEntry>, value: &Value, depth: usize) {
    let mut add = |title: Option<&str>, target: Option<&str>, inside: &Value| {
        let mut entry = NavigationEntry::default();
        (entry.depth, entry.title, entry.target) =
            (depth, title.map(str::to_owned), target.map(str::to_owned));
        entries.push(entry);
        if !inside.is_string() {
            add_entries(entries, inside, depth + 1);
        }
    };
    match value {
        Value::String(path) => add(None, Some(path), &Value::Null),
        Value::Object(item) if item.contains_key("type") && item.len() > 1 => {
            let folder = value["dirName"].as_str().map(|name| format!("{name}/"));
            let target = [&value["id"], &value["href"], &value["link"]["id"]]
                .into_iter()
                .find_map(Value::as_str);
            add(value["label"].as_str(), target.or(folder.as_deref()), &value["items"]);
        }
        Value::Object(item) => {
            item.iter().for_each(|(title, inside)| add(Some(title), inside.as_str(), inside))
        }
        Value::Array(items) => items.iter().for_each(|item| add_entries(entries, item, depth)),
        _ => {}
    }
}
