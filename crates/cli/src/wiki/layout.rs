//! Which files of the pages' folder count, and how they are read.

use std::cell::RefCell;
use std::fs;
use std::path::{Path, PathBuf};

use globset::{GlobBuilder, GlobSet, GlobSetBuilder};
use talkwiki_parser::{
    Code, Diagnostic, Document, FileName, FrontMatter, HeldBack, MAX_FILE_BYTES, Time, Tool, revise,
};
use talkwiki_render::Config;

use super::tools::{Project, read_sidebars, usual_exclusions};
use super::{CONFIG_FILE, Wiki, is_ignored, read_page};

/// At the wiki's root, these are not the wiki's pages.
const OWN_FILES: [&str; 6] =
    ["/dist", "/theme", "/static", "/target", "/talkwiki.toml", "/AGENTS.md"];

#[derive(Default)]
pub struct Layout {
    pub tool: Option<Tool>,
    /// The language that tips the guess at an encoding.
    pub lang: String,
    /// As in `.gitignore`: the last that fits decides, and one with `!` takes a file back.
    pub patterns: Vec<String>,
    globs: GlobSet,
    /// How many of the last patterns are of drafts, which no page may include either.
    drafts: usize,
    /// The files that end every page.
    appended: Vec<String>,
    /// The other tool's redirects: the path of a page, and an address that it had.
    pub moves: Vec<(String, String)>,
    /// Where the other tool is run, and its files that were read.
    home: Option<PathBuf>,
    pub sources: Vec<PathBuf>,
}

impl Layout {
    /// Also gives `config` what it takes over from the other tool.
    pub fn read(
        wiki: &Wiki,
        config: &mut Config,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Self, Diagnostic> {
        let (root, pages) = (&wiki.root, wiki.pages());
        let project = Project::around(root, &pages, config.dialect);
        let tool = config.dialect.or(project.as_ref().map(|project| project.tool));
        let adopted = &mut config.adopted;
        adopted.tool = tool;
        adopted.folder = wiki.pages_name();
        adopted.is_repository =
            adopted.folder.is_some() && (pages == *root || pages.join(".git").exists());
        let mut sources = Vec::from_iter(
            project
                .as_ref()
                .map(|project| project.config.clone())
                .filter(|config| config.is_file()),
        );
        if tool == Some(Tool::Obsidian) {
            let vault = project.as_ref().map_or(&pages, |project| &project.home);
            let settings = vault.join(".obsidian/app.json");
            let text = revise::whole_text(&fs::read(&settings).unwrap_or_default());
            let values: serde_json::Value = serde_json::from_str(&text).unwrap_or_default();
            adopted.keeps_line_breaks = values["strictLineBreaks"] != true;
            sources.extend(settings.is_file().then_some(settings));
        }
        let mut patterns = Vec::from_iter(
            usual_exclusions(tool)
                .iter()
                .chain(OWN_FILES.iter().filter(|_| pages == *root))
                .map(|&pattern| pattern.to_owned()),
        );
        let mut drafts = if tool == Some(Tool::Hugo) { draft_bundles(&pages) } else { Vec::new() };
        if let Some(project) = project.as_ref() {
            (adopted.title, adopted.navigation) = (project.title(), project.navigation());
            let (excluded, own_drafts) = project.exclusions();
            patterns.extend(excluded);
            drafts.extend(own_drafts);
            warnings.extend(project.faults(root));
            warnings.extend(project.unread_exclusion(root).filter(|_| config.exclude.is_empty()));
        }
        if matches!(tool, Some(Tool::Docusaurus | Tool::Vitepress)) {
            sources.extend(
                read_sidebars(root, &pages, adopted, warnings).filter(|path| path.is_file()),
            );
        }
        if matches!(tool, Some(Tool::Docusaurus)) || config.adopted.folder.is_some() {
            read_categories(wiki, config, &mut sources);
        }
        patterns.extend(config.exclude.iter().cloned());
        let is_pattern = |line: &String| !line.trim().is_empty() && !line.starts_with('#');
        drafts.retain(is_pattern);
        patterns = patterns.into_iter().filter(is_pattern).chain(drafts.iter().cloned()).collect();

        let mut globs = GlobSetBuilder::new();
        let unfit = |error: globset::Error| {
            Diagnostic::new(
                Code::Config,
                CONFIG_FILE,
                error.to_string(),
                "write each exclusion like `drafts/` or `*.tmp.md`",
            )
        };
        for pattern in &patterns {
            let pattern = pattern
                .split(" #")
                .next()
                .unwrap_or_default()
                .trim()
                .trim_start_matches('!')
                .trim_end_matches('/');
            let anywhere = if pattern.contains('/') { "" } else { "**/" };
            let glob = format!(
                "{anywhere}{}{{,/**}}",
                pattern.trim_start_matches("./").trim_start_matches('/')
            );
            globs.add(
                GlobBuilder::new(&glob)
                    .literal_separator(true)
                    .empty_alternates(true)
                    .build()
                    .map_err(unfit)?,
            );
        }
        Ok(Self {
            tool,
            lang: config.lang.clone(),
            patterns,
            globs: globs.build().map_err(unfit)?,
            drafts: drafts.len(),
            appended: project.as_ref().map(Project::appended).unwrap_or_default(),
            moves: project.as_ref().map(Project::moves).unwrap_or_default(),
            home: project.map(|project| project.home),
            sources,
        })
    }

    /// `path` is under the pages' folder. A discussion goes with its article.
    pub fn excludes(&self, path: &str) -> bool {
        let fits = |path: &str| {
            self.globs
                .matches(path)
                .last()
                .is_some_and(|&last| !self.patterns[last].starts_with('!'))
        };
        let stem = FileName::parse(path).filter(|name| name.is_talk).map(|name| name.stem);
        !self.patterns.is_empty()
            && (fits(path) || stem.is_some_and(|stem| fits(&format!("{stem}.md"))))
    }

    /// The page at `path`, and each file that it has included or tried to.
    pub fn parse(&self, wiki: &Wiki, path: &str, bytes: &[u8]) -> (Document, Vec<PathBuf>) {
        let tried = RefCell::new(Vec::new());
        let includer = |from: &str, target: &str| {
            let include = |target: &str| {
                self.include(wiki, &wiki.file(from), target, &mut tried.borrow_mut())
            };
            if !target.is_empty() {
                return include(target);
            }
            Ok((
                String::new(),
                self.appended
                    .iter()
                    .filter_map(|target| Some(include(target).ok()?.1 + "\n"))
                    .collect(),
            ))
        };
        let mut document = Document::parse_as(path, bytes, self.tool, &self.lang, &includer);
        if self.tool == Some(Tool::Hugo) && is_out_of_date(&document.front_matter) {
            document.front_matter.held_back.get_or_insert(HeldBack::Draft);
        }
        let moves = self.moves.iter().filter(|(page, _)| page == path);
        document.front_matter.aliases.extend(moves.map(|(_, old)| old.clone()));
        (document, tried.take())
    }

    fn include(
        &self,
        wiki: &Wiki,
        from: &Path,
        target: &str,
        tried: &mut Vec<PathBuf>,
    ) -> Result<(String, String), String> {
        let (pages, home) = (wiki.pages(), self.home.as_ref().unwrap_or(&wiki.root));
        let beside = from.parent().filter(|_| !target.starts_with('@'));
        let folders = beside
            .into_iter()
            .chain([home, &pages, &wiki.root].map(PathBuf::as_path))
            .chain(pages.parent());
        let candidates = Vec::from_iter(
            folders.map(|folder| folder.join(target.trim_start_matches(['@', '/']))),
        );
        let found = candidates.iter().find(|path| path.is_file());
        let real = found.and_then(|path| dunce::canonicalize(path).ok());
        let inside = real
            .as_ref()
            .and_then(|real| real.strip_prefix(&pages).or(real.strip_prefix(&wiki.root)).ok());
        let (Some(real), Some(inside)) = (&real, inside) else {
            tried.extend(candidates.into_iter().take(2).filter(|path| {
                path.parent()
                    .and_then(|folder| dunce::canonicalize(folder).ok())
                    .is_some_and(|folder| folder.starts_with(&wiki.root))
            }));
            return Err("the wiki has no such file".into());
        };
        if inside.iter().any(|name| is_ignored(&name.to_string_lossy()))
            || inside.starts_with("dist")
        {
            return Err("it is hidden or generated".into());
        }
        let is_draft = |&last: &usize| {
            last >= self.patterns.len() - self.drafts && !self.patterns[last].starts_with('!')
        };
        if real.starts_with(&pages) && self.globs.matches(inside).last().is_some_and(is_draft) {
            return Err("it is a draft".into());
        }
        // A file is held back with a page that it is named after.
        let name = real.to_string_lossy();
        let owners = name
            .match_indices(['.', '_'])
            .map(|(at, _)| PathBuf::from(format!("{}.md", &name[..at])));
        let owners = Vec::from_iter(
            owners
                .filter(|owner| owner.starts_with(&pages) && owner.is_file())
                .chain([real.clone()]),
        );
        tried.extend_from_slice(&owners);
        let read = |path: &PathBuf| match read_page(path) {
            Ok((_, bytes)) if bytes.len() > MAX_FILE_BYTES => {
                Err("it, or the page that it is named after, is over the limit on size".to_owned())
            }
            read => read.map(|(_, bytes)| bytes).map_err(|error| error.to_string()),
        };
        let is_data = |path: &PathBuf| {
            path.extension().is_some_and(|ending| {
                ["yml", "yaml", "json", "diff", "patch"].iter().any(|data| ending == *data)
            })
        };
        for owner in owners.iter().filter(|owner| !is_data(owner)) {
            if Document::parse("a.talk.md", &read(owner)?).front_matter.held_back.is_some() {
                return Err("it is held back".into());
            }
        }
        let text = match FileName::parse(&name) {
            Some(name) if name.is_talk => return Err("it is a discussion".into()),
            Some(_) => body_of(&read(real)?),
            None => revise::whole_text(&read(real)?),
        };
        Ok((name.into_owned(), text))
    }
}

/// Gives `config` the titles and places in the `_category_.json` files.
fn read_categories(wiki: &Wiki, config: &mut Config, sources: &mut Vec<PathBuf>) {
    let files = walkdir::WalkDir::new(wiki.pages()).into_iter().filter_entry(|entry| {
        entry.depth() == 0 || !is_ignored(&entry.file_name().to_string_lossy())
    });
    for file in files.flatten().filter(|file| {
        file.file_name() == "_category_.json" || file.file_name() == "_category_.yml"
    }) {
        let text = revise::whole_text(&fs::read(file.path()).unwrap_or_default());
        let fields = serde_json::from_str(&text).unwrap_or_else(|_| {
            Document::parse("a.md", format!("---\n{text}\n---\n").as_bytes()).front_matter.extra
        });
        let folder = file
            .path()
            .parent()
            .and_then(|folder| folder.strip_prefix(wiki.pages()).ok())
            .unwrap_or(Path::new(""));
        let (title, place) = (
            fields.get("label").and_then(|label| label.as_str()),
            fields.get("position").and_then(|place| place.as_f64()),
        );
        config
            .adopted
            .folders
            .insert(folder.to_string_lossy().replace('\\', "/"), (title.map(str::to_owned), place));
        sources.push(file.into_path());
    }
}

/// Hugo publishes a page between these dates.
fn is_out_of_date(fields: &FrontMatter) -> bool {
    let time = |key: &str| {
        fields
            .extra
            .iter()
            .find(|(known, _)| known.eq_ignore_ascii_case(key))
            .and_then(|(_, value)| Time::parse(value.as_str()?))
    };
    let now = Time::from_unix(jiff::Timestamp::now().as_second());
    time("publishDate") > now || time("expiryDate").is_some_and(|expiry| Some(expiry) <= now)
}

/// The globs of the folders that Hugo holds back whole: a draft's bundle, and what `cascade` reaches.
fn draft_bundles(pages: &Path) -> Vec<String> {
    let bundle = |file: walkdir::DirEntry| {
        let is_leaf = file.file_name() == "index.md";
        let bytes =
            fs::read(file.path()).ok().filter(|_| is_leaf || file.file_name() == "_index.md")?;
        let fields = Document::parse("a.talk.md", &bytes).front_matter;
        let cascades = fields
            .extra
            .get("cascade")
            .is_some_and(|cascade| cascade["draft"] == true || cascade[0]["draft"] == true);
        let folder =
            file.path().parent()?.strip_prefix(pages).ok()?.to_string_lossy().replace('\\', "/");
        (cascades || is_leaf && fields.held_back.is_some())
            .then(|| format!("/{}/*", globset::escape(&folder)))
    };
    let files = walkdir::WalkDir::new(pages).sort_by_file_name().into_iter().flatten();
    files
        .filter(|file| file.file_name().to_string_lossy().ends_with("index.md"))
        .filter_map(bundle)
        .collect()
}

/// Without its front matter and its comments.
fn body_of(bytes: &[u8]) -> String {
    let document = Document::parse("a.md", bytes);
    let (text, fields) = (document.source.text(), &document.front_matter.range);
    let after_fields =
        text.get(fields.end..).and_then(|rest| rest.split_once('\n')).filter(|_| fields.start > 0);
    after_fields.map_or(text, |(_, body)| body).to_owned()
}
