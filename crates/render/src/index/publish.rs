//! Decides what is published, and pairs articles with their talk pages.

use std::sync::Arc;

use foldhash::HashMap;
use talkwiki_parser::{Code, Diagnostic, FileName};

use super::hidden::HiddenPages;
use super::slugs;
use crate::PageFile;
use crate::file::path_slug;
use crate::urls::split_path;

/// The files of a page that has no address yet.
pub(super) struct Pair {
    /// The article, or the talk page if there is no article.
    pub main: Arc<PageFile>,
    pub talk: Option<Arc<PageFile>>,
}

/// The pairs to publish and the files to hold back, both in the order of `files`.
pub(super) fn select<'a>(
    files: &'a [Arc<PageFile>],
    hidden: &HiddenPages,
    include_private: bool,
    problems: &mut Vec<Diagnostic>,
) -> (Vec<Pair>, Vec<&'a PageFile>) {
    let is_held = |file: &PageFile| !include_private && hidden.covers(file);
    let articles = Articles::new(files);
    let mut held = vec![false; files.len()];
    let mut talk_of: Vec<Option<usize>> = vec![None; files.len()];
    let mut stands_alone = vec![false; files.len()];
    // A talk page named exactly as an article has first claim on it.
    let mut talks: Vec<_> = files.iter().enumerate().filter(|(_, file)| file.is_talk()).collect();
    talks.sort_by_cached_key(|(_, talk)| articles.siblings(talk).next().is_none());
    for (position, talk) in talks {
        let candidates = articles.discussed_by(talk);
        held[position] =
            is_held(talk) || candidates.iter().any(|&article| is_held(&files[article]));
        if held[position] {
            continue;
        }
        match candidates.into_iter().find(|&article| talk_of[article].is_none()) {
            Some(article) => talk_of[article] = Some(position),
            None => stands_alone[position] = true,
        }
    }

    let mut pairs = Vec::with_capacity(files.len());
    let mut held_back = Vec::new();
    for (position, file) in files.iter().enumerate() {
        if held[position] || is_held(file) {
            // A held-back file reports only what explains why it is missing, since a draft need not
            // be tidy.
            let explains = |problem: &&Diagnostic| {
                problem.code.is_fatal()
                    || matches!(
                        problem.code,
                        Code::UnclearAccess | Code::FrontMatter | Code::HeldBack
                    )
            };
            problems.extend(file.document().diagnostics.iter().filter(explains).cloned());
            held_back.push(&**file);
            continue;
        }
        if stands_alone[position] {
            problems.push(Diagnostic::new(
                Code::OrphanTalk,
                file.path(),
                "this talk page has no article of its own",
                format!("write `pages/{}.md`, or rename this file to match its article", file.stem),
            ));
            pairs.push(Pair { main: Arc::clone(file), talk: Some(Arc::clone(file)) });
        } else if !file.is_talk() {
            let talk = talk_of[position].map(|talk| Arc::clone(&files[talk]));
            pairs.push(Pair { main: Arc::clone(file), talk });
        }
    }
    (pairs, held_back)
}

/// The articles, by each name that a talk page may know them under.
struct Articles<'a> {
    files: &'a [Arc<PageFile>],
    by_key: HashMap<&'a str, Vec<usize>>,
    by_address: HashMap<Arc<str>, Vec<usize>>,
}

impl<'a> Articles<'a> {
    fn new(files: &'a [Arc<PageFile>]) -> Self {
        let mut articles =
            Self { files, by_key: HashMap::default(), by_address: HashMap::default() };
        articles.by_key.reserve(files.len());
        for (position, file) in files.iter().enumerate().filter(|(_, file)| !file.is_talk()) {
            articles.by_key.entry(&file.key).or_default().push(position);
            let folder = slugs::as_folder_page(file).map(|(_, address)| address.into());
            for address in [slugs::explicit(file), folder].into_iter().flatten() {
                articles.by_address.entry(address).or_default().push(position);
            }
        }
        articles
    }

    /// The articles whose file name is exactly that of `talk`.
    fn siblings(&self, talk: &'a PageFile) -> impl Iterator<Item = usize> {
        let same_key = self.by_key.get(&*talk.key).into_iter().flatten().copied();
        same_key.filter(|&article| self.files[article].stem == talk.stem)
    }

    fn named(&self, key: &str) -> Option<Vec<usize>> {
        self.by_key.get(key).or_else(|| self.by_address.get(key)).cloned()
    }

    /// The articles that `talk` may be about: those with its file name, or else its slug, or else
    /// its folder's page.
    fn discussed_by(&self, talk: &'a PageFile) -> Vec<usize> {
        let siblings = Some(self.siblings(talk).collect::<Vec<_>>()).filter(|s| !s.is_empty());
        // Neither `talk_for` nor being a copy pairs a talk page with an article, but a private one
        // holds the talk page back.
        let private_subjects = || {
            let keys = claimed_keys(talk).chain(key_of_original(talk));
            let claimed = keys.filter_map(|key| self.named(&key)).flatten();
            claimed
                .filter(|&article| self.files[article].front_matter().held_back.is_some())
                .collect()
        };
        let of_folder = || self.named(slugs::as_folder_page(talk)?.1);
        siblings
            .or_else(|| self.named(&talk.key))
            .or_else(of_folder)
            .unwrap_or_else(private_subjects)
    }
}

/// The key that `talk` would have without what a file manager adds to a copy's name, as in `a 2`,
/// `a (1)`, `a - Copy` and `Copy of a`.
fn key_of_original(talk: &PageFile) -> Option<String> {
    let (folder, name) = split_path(&talk.stem);
    let name = name.to_lowercase();
    let is_added = |word: &&str| {
        matches!(*word, "copy" | "-") || word.trim_matches(['(', ')']).parse::<u16>().is_ok()
    };
    let mut words = Vec::from_iter(name.trim_start_matches("copy of ").split(' '));
    while words.len() > 1 && words.pop_if(|word| is_added(word)).is_some() {}
    let original = words.join(" ");
    (original != name).then(|| path_slug(&crate::urls::join(folder, &original)))
}

/// The keys that `talk_for` may mean: a path from `pages/`, or one from the talk page's folder.
pub(super) fn claimed_keys(talk: &PageFile) -> impl Iterator<Item = String> {
    talk.front_matter().talk_for.iter().flat_map(|claim| {
        let claim = FileName::parse(claim).map_or(claim.as_str(), |name| name.stem);
        ["", talk.folder()].map(|folder| path_slug(&crate::urls::join(folder, claim)))
    })
}
