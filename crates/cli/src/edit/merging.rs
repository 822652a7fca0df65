//! Has git merge talk files by topic and post, and does so itself where git did not.

use std::collections::{BTreeMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

use talkwiki_parser::talk::{self, Merged};
use talkwiki_parser::{Code, Diagnostic, Document, FileName, Source};

use super::Lock;
use crate::failure::{IoContext, Result, refusal};
use crate::git::{self, Git};
use crate::wiki::Wiki;

const DRIVER_KEY: &str = "merge.talkwiki.driver";
const PLAIN_ARGUMENTS: &str = " merge-driver %O %A %B";
/// Exit code 1 means that the driver left markers. After any other failure, such as not being found,
/// the file would hold our side alone, so git merges it by lines.
const ARGUMENTS: &str = " merge-driver %O %A %B %P || { test $? != 1 && git merge-file -L ours -L base -L theirs %A %O %B; }";

/// Tells the repository around `folder` how to run the driver. Returns whether that was needed.
pub fn register_driver(folder: &Path) -> git::Result<bool> {
    let program = match git::ask(folder, &["config", DRIVER_KEY]) {
        None => own_command(),
        Some(line) => match line.trim().trim_end_matches(" %P").strip_suffix(PLAIN_ARGUMENTS) {
            Some(program) => program.to_owned(),
            None => return Ok(false),
        },
    };
    Git::new(folder, &["config", "--local", DRIVER_KEY, &(program + ARGUMENTS)])
        .output()
        .map(|_| true)
}

/// How git's shell can run this program: by name if that is on the PATH, else by its full path.
fn own_command() -> String {
    let name = format!("talkwiki{}", std::env::consts::EXE_SUFFIX);
    let is_on_path = std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default())
        .any(|folder| folder.join(&name).is_file());
    match std::env::current_exe().ok().filter(|_| !is_on_path) {
        Some(path) => {
            format!("'{}'", path.display().to_string().replace('\'', r"'\''").replace('%', "%%"))
        }
        None => "talkwiki".to_owned(),
    }
}

/// The blobs of the ancestor, our side and their side.
type Stages = [Option<String>; 3];

/// The talk files that git could not merge, from the wiki's root. Staging a file does not hide it
/// if it still has markers, or is one of `named`.
pub fn conflicted(wiki: &Wiki, named: &[PathBuf]) -> Result<BTreeMap<String, Stages>> {
    let pages = wiki.pages();
    let real =
        |path: &Path| dunce::canonicalize(path).or_else(|_| dunce::canonicalize(wiki.file(path)));
    let wanted = named
        .iter()
        .map(|path| real(path).cannot("open", path))
        .collect::<std::result::Result<Vec<_>, _>>()?;
    let has_markers = |path: &str| {
        let document = Document::parse(path, &fs::read(wiki.file(path)).unwrap_or_default());
        document.diagnostics.iter().any(|problem| problem.code == Code::ConflictMarker)
    };
    let mut files = stages(&pages, "--resolve-undo")?;
    files.retain(|path, _| !wanted.is_empty() || has_markers(path));
    files.extend(stages(&pages, "--unmerged")?);
    if wanted.is_empty() {
        return Ok(files);
    }
    let is = |path: &str, real_path: &PathBuf| {
        real(&wiki.file(path)).is_ok_and(|path| path == *real_path)
    };
    if let Some((name, _)) =
        named.iter().zip(&wanted).find(|(_, real)| !files.keys().any(|path| is(path, real)))
    {
        let hint = "name a talk file that `git status` lists as unmerged; if markers were committed, undo that commit and merge again";
        return Err(
            refusal(format!("git knows of no conflict in `{}`", name.display()), hint).into()
        );
    }
    files.retain(|path, _| wanted.iter().any(|real| is(path, real)));
    Ok(files)
}

fn stages(pages: &Path, which: &str) -> Result<BTreeMap<String, Stages>> {
    let listed = git::ask(pages, &["ls-files", "-z", which]).ok_or_else(|| {
        refusal(
            "this wiki is in no git repository that git can read",
            "run this in the clone that has the conflict",
        )
    })?;
    let mut files = BTreeMap::<_, Stages>::new();
    for (facts, path) in listed.split('\0').filter_map(|entry| entry.split_once('\t')) {
        let is_talk = FileName::parse(path).is_some_and(|name| name.is_talk);
        if let ([_, blob, stage], true) = (&facts.split(' ').collect::<Vec<_>>()[..], is_talk)
            && let Ok(stage @ 1..=3) = stage.parse::<usize>()
        {
            files.entry(format!("pages/{path}")).or_default()[stage - 1] = Some((*blob).to_owned());
        }
    }
    Ok(files)
}

/// Merges one conflicted file as the driver would, and stages it unless a true conflict is left.
pub fn resolve(wiki: &Wiki, path: &str, stages: &Stages) -> Result<Merged> {
    let refuse =
        |message: &str, hint: &str| Err(Diagnostic::new(Code::Usage, path, message, hint).into());
    let (pages, in_pages) = (wiki.pages(), path.strip_prefix("pages/").unwrap_or(path));
    let blob = |id: &String| {
        git::run(&pages, &["cat-file", "--filters", &format!("--path={in_pages}"), id])
    };
    let [base, Some(ours), Some(theirs)] = stages.each_ref().map(|id| id.as_ref().and_then(blob))
    else {
        return refuse(
            "one side deleted or moved this file, and the other changed it",
            "keep it with `git add`, or remove it with `git rm`",
        );
    };
    let base = base.unwrap_or_default();
    let lock = Lock::take(wiki)?;
    if has_own_words(&fs::read(wiki.file(path)).unwrap_or_default(), [&base, &ours, &theirs]) {
        return refuse(
            "this file has lines that neither side wrote, and merging it again would lose them",
            "copy them out and remove them, run this again, then add them back",
        );
    }
    let merged = talk::merge(&base, &ours, &theirs)?;
    lock.write(path, &merged.bytes).cannot("write", path)?;
    if !merged.has_conflicts {
        Git::new(&pages, &["--literal-pathspecs", "add", "--", in_pages]).output().map_err(
            |cause| {
                refusal(
                    format!("`{path}` is merged, but git did not stage it: {cause}"),
                    "run `git add` on it",
                )
            },
        )?;
    }
    Ok(merged)
}

fn has_own_words(file: &[u8], versions: [&[u8]; 3]) -> bool {
    let decode = |bytes| Source::decode("", bytes, &mut Vec::new());
    let versions = versions.map(decode);
    let known: HashSet<_> = versions.iter().flat_map(|version| version.text().lines()).collect();
    let is_marker = |line: &str| {
        ["<<<<<<<", "|||||||", ">>>>>>>"].iter().any(|marker| line.starts_with(marker))
    };
    decode(file).text().lines().any(|line| {
        line.contains(char::is_alphanumeric) && !is_marker(line) && !known.contains(line)
    })
}

/// A warning for each topic whose id the merge changed.
pub fn renumbering(path: &str, merged: &Merged) -> Vec<Diagnostic> {
    let warning = |(old, new): &(String, String)| {
        let message = format!(
            "both sides have a topic `{old}`, so one is now `{new}`, and its posts have new ids too"
        );
        Diagnostic::new(
            Code::Renumbered,
            path,
            message,
            format!("mend the links that meant that topic, to end in `#{new}`"),
        )
    };
    merged.renumbered.iter().map(warning).collect()
}
