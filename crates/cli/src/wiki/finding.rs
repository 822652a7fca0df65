//! Chooses the folder of pages for a repository that has no `pages/`, and whose config names none.
//!
//! 1. A [`Survey`] lists the documents and the other tools' configs.
//! 2. Each tool's pages, each folder called `docs` and the root become candidates.
//! 3. The candidate of the best [`Kind`] that is nearest the root wins. In a tie none does, since one
//!    of them may not be meant for the public.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};

use talkwiki_parser::{Code, Diagnostic, Document};

use super::exclusions::pattern_for_path;
use super::survey::{Survey, is_sample, is_standard_file, short_list, shown_folder};
use super::tools::Project;
use super::{left_out, read_page};
use crate::failure::refusal;
use crate::terminal::count;

const DOCS_FOLDERS: [&str; 3] = ["docs", "doc", "documentation"];
/// Other words in the name of a folder that has a project's main site.
const SITE_WORDS: [&str; 9] =
    ["website", "site", "www", "book", "guide", "manual", "handbook", "wiki", "en"];
/// With this many pages of its own at its root, a repository has documentation there, whatever else
/// it holds.
const ROOT_PAGES: usize = 3;

/// The folder that was chosen.
#[derive(Debug, Clone)]
pub struct Choice {
    pub pages: PathBuf,
    /// The folder that the other tool is run in, if there is one.
    pub project_folder: Option<PathBuf>,
    /// The heading of the repository's README, if no tool's config can give the site a title.
    pub title: Option<String>,
    /// What must not be published although it is in the folder, by its path from there.
    skipped: Vec<PathBuf>,
    /// The other candidates, described for the user.
    alternatives: Vec<String>,
}

impl Choice {
    /// The pages of a project that has its config at the wiki's root.
    pub fn of(project: Project) -> Self {
        Self {
            pages: project.pages,
            project_folder: Some(project.folder),
            title: None,
            skipped: Vec::new(),
            alternatives: Vec::new(),
        }
    }

    /// The patterns that leave out what is to be skipped.
    pub fn exclusions(&self) -> impl Iterator<Item = String> {
        self.skipped.iter().map(|path| pattern_for_path(path))
    }

    pub fn note(&self, root: &Path, tool: Option<&str>) -> Diagnostic {
        let hint = "`talkwiki init` records this choice; `pages` in `talkwiki.toml` makes another";
        Diagnostic::new(Code::PagesFolder, "", self.describe(root, tool), hint)
    }

    /// Says what was chosen. `tool` is the name of the one that the pages were written for.
    pub fn describe(&self, root: &Path, tool: Option<&str>) -> String {
        let folder = shown_folder(self.pages.strip_prefix(root).unwrap_or(&self.pages));
        let mut message = format!("the pages are taken from `{folder}`");
        message.extend(tool.map(|name| format!(", written for {name}")));
        if !self.skipped.is_empty() {
            let names = self.skipped.iter().map(|path| format!("`{}`", path.display()));
            message += &format!(", without {}", short_list(names));
        }
        if !self.alternatives.is_empty() {
            message += &format!("; there is also {}", short_list(self.alternatives.clone()));
        }
        message
    }
}

/// The kinds of candidate, best first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    /// A tool's pages, in a folder with a name such as `docs` or `website`.
    MainSite,
    TopDocsFolder,
    OtherSite,
    Root,
    InnerDocsFolder,
    /// It is listed, and never chosen.
    Sample,
}

struct Candidate {
    kind: Kind,
    /// The path of the pages from the root.
    pages: PathBuf,
    project: Option<Project>,
    articles: usize,
}

impl Candidate {
    fn rank(&self) -> (Kind, usize, bool) {
        let folder = self.project.as_ref().map_or(&self.pages, |project| &project.folder);
        // Of a site for each language, the English one is taken for the original.
        (self.kind, folder.iter().count(), !folder.ends_with("en"))
    }

    fn describe(&self) -> String {
        let tool = self.project.as_ref().map(|project| format!("{}, ", project.reader.name));
        let pages = count(self.articles, "page");
        format!("`{}` ({}{pages})", shown_folder(&self.pages), tool.unwrap_or_default())
    }
}

/// Why no folder was chosen.
pub enum NotChosen {
    NoneFits(Diagnostic),
    SeveralFit(Diagnostic),
}

/// Looks for documentation in `root`, which is itself a candidate only if it `may_be_root`.
pub fn choose(root: &Path, may_be_root: bool) -> Result<Choice, NotChosen> {
    let survey = Survey::of(root);
    let mut candidates = sites(root, &survey);
    add_plain_folders(&survey, may_be_root, &mut candidates);
    candidates.sort_by_key(|candidate| (candidate.rank(), Reverse(candidate.articles)));
    let Some(best) = candidates.first().filter(|best| best.kind != Kind::Sample) else {
        return Err(NotChosen::NoneFits(none_fits(root, &survey)));
    };
    if candidates.get(1).is_some_and(|second| second.rank() == best.rank()) {
        let list = short_list(candidates.iter().map(Candidate::describe));
        let example = shown_folder(&best.pages);
        return Err(NotChosen::SeveralFit(refusal(
            format!("several folders have documentation: {list}"),
            format!(
                "choose one with `pages = \"{}\"` in `talkwiki.toml`",
                example.trim_end_matches('/')
            ),
        )));
    }
    let mut skipped = Vec::new();
    if best.project.is_none() {
        // A site inside the folder has exclusions of its own, which would not be followed.
        let sites = candidates.iter().filter_map(|other| other.project.as_ref());
        let sites = sites.filter_map(|site| site.pages.strip_prefix(root).ok());
        let paths = survey.skipped.iter().map(PathBuf::as_path).chain(sites);
        skipped
            .extend(paths.filter_map(|path| Some(path.strip_prefix(&best.pages).ok()?.to_owned())));
    }
    let others = candidates[1..].iter().filter(|other| other.kind != Kind::Sample);
    Ok(Choice {
        pages: root.join(&best.pages).components().collect(),
        project_folder: best.project.as_ref().map(|project| project.folder.clone()),
        title: best.project.is_none().then(|| readme_title(root)).flatten(),
        skipped,
        alternatives: others.map(Candidate::describe).collect(),
    })
}

fn readme_title(root: &Path) -> Option<String> {
    let (_, bytes) = read_page(&root.join("README.md")).ok()?;
    let readme = Document::parse("README.md", &bytes);
    let outline = readme.article().filter(|_| readme.front_matter.held_back.is_none())?.outline();
    // Of several top headings, the first may be a notice.
    let mut top_headings = outline.headings.iter().filter(|heading| heading.level == 1);
    let heading = top_headings.next().filter(|_| top_headings.next().is_none())?;
    Some(outline.heading_text(heading).trim().to_owned()).filter(|title| !title.is_empty())
}

/// The pages of each tool that has a config in the repository.
fn sites(root: &Path, survey: &Survey) -> Vec<Candidate> {
    let mut sites: Vec<Candidate> = Vec::new();
    // A config in `docs/` is also found from the folder above, which must not count as its own.
    for folder in survey.config_folders.iter().rev() {
        for project in Project::all_in(root, &root.join(folder)) {
            let Ok(pages) = project.pages.strip_prefix(root).map(Path::to_owned) else { continue };
            let articles = survey.articles.iter().filter(|path| path.starts_with(&pages)).count();
            let others = survey.other_documents.iter().filter(|path| path.starts_with(&pages));
            if articles == 0 || sites.iter().any(|site| site.pages == pages) {
                continue;
            }
            let name = folder.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
            let is_usual = |word| DOCS_FOLDERS.contains(&word) || SITE_WORDS.contains(&word);
            let is_main = name.split(['-', '_', '.']).any(is_usual) || folder.starts_with("docs");
            let has_own_page = |path: &PathBuf| path.starts_with(&pages) && !is_standard_file(path);
            let kind = match is_main {
                _ if is_sample(folder) => Kind::Sample,
                // A site in reStructuredText with a README is not one of Markdown.
                _ if others.count() > 0 && !survey.articles.iter().any(has_own_page) => {
                    Kind::Sample
                }
                true => Kind::MainSite,
                false => Kind::OtherSite,
            };
            sites.push(Candidate { kind, pages, project: Some(project), articles });
        }
    }
    sites.reverse();
    sites
}

/// Adds the folders called `docs` and the root, as far as their articles belong to no tool's site.
fn add_plain_folders(survey: &Survey, may_be_root: bool, candidates: &mut Vec<Candidate>) {
    let is_in_site = |path: &Path| candidates.iter().any(|site| path.starts_with(&site.pages));
    let loose = Vec::from_iter(survey.articles.iter().filter(|path| !is_in_site(path)));
    let mut folders = Vec::from_iter(loose.iter().filter_map(|path| outermost_docs_folder(path)));
    folders.sort();
    folders.dedup();
    for folder in folders {
        let articles = loose.iter().filter(|path| path.starts_with(folder)).count();
        let is_inside = |site: &Candidate| site.project.is_some() && site.pages.starts_with(folder);
        let in_sites = candidates.iter().filter(|site| is_inside(site)).map(|site| site.articles);
        if articles <= in_sites.sum() {
            continue;
        }
        let inner_sites = candidates.iter_mut().filter(|site| is_inside(site));
        inner_sites.for_each(|site| site.kind = site.kind.max(Kind::InnerDocsFolder));
        let kind = match folder.iter().count() {
            1 => Kind::TopDocsFolder,
            _ if is_sample(folder) => Kind::Sample,
            _ => Kind::InnerDocsFolder,
        };
        candidates.push(Candidate { kind, pages: folder.to_owned(), project: None, articles });
    }

    let own = loose.iter().filter(|path| outermost_docs_folder(path).is_none());
    let own = Vec::from_iter(own.filter(|path| !is_standard_file(path)));
    let at_root = own.iter().filter(|path| path.iter().count() == 1).count();
    let is_mostly_prose =
        loose.len() > survey.code_files && (!own.is_empty() || loose.len() > ROOT_PAGES * 2);
    if may_be_root && (at_root >= ROOT_PAGES || is_mostly_prose) {
        // A handbook may keep a few notes about itself in `docs/`.
        let outweighs =
            |other: &Candidate| other.project.is_none() && own.len() > other.articles * 4;
        let kind = match is_mostly_prose && candidates.iter().all(outweighs) {
            true => Kind::MainSite,
            false => Kind::Root,
        };
        let has_own_pages = !own.is_empty() || candidates.is_empty();
        let root = Candidate { kind, pages: PathBuf::new(), project: None, articles: loose.len() };
        candidates.extend(has_own_pages.then_some(root));
    }
}

fn outermost_docs_folder(article: &Path) -> Option<&Path> {
    let is_docs = |folder: &&Path| {
        let name = folder.file_name().unwrap_or_default();
        DOCS_FOLDERS.iter().any(|docs| name.eq_ignore_ascii_case(docs))
    };
    article.ancestors().skip(1).filter(is_docs).last()
}

fn none_fits(root: &Path, survey: &Survey) -> Diagnostic {
    let documents = survey.articles.iter().chain(&survey.other_documents);
    let documents = documents.filter(|path| !is_standard_file(path));
    let mut message = format!(
        "there is no `pages/` folder in `{}`, and no clear set of docs in Markdown",
        root.display()
    );
    message.extend(
        left_out::describe(documents, Path::new("")).map(|found| format!(", only {found}")),
    );
    let hint = "run `talkwiki init`, or name the folder that has your Markdown with \
                `pages = \"docs\"` in `talkwiki.toml`";
    refusal(message, hint)
}
