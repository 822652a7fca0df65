//! `check --base`: who changed which post since a branch left its base, and who signed what.
//!
//! Posts are compared across all the talk files that changed, so a rename changes nothing.

mod commits;
mod fork;
mod posts;

use std::path::PathBuf;
use std::sync::Arc;

use talkwiki_parser::{Code, Diagnostic, Severity, Source};
use talkwiki_render::{Config, PageFile, Signer};

use crate::failure::{Result, refusal};
use crate::git::{self, Repository};
use crate::wiki::{CONFIG_FILE, Wiki};
use commits::{Commit, Identity, is_same_file};
use fork::Fork;
use posts::{Difference, Posts, Record};

/// Signs the posts that `init` writes.
const SAMPLE_AUTHOR: &str = "talkwiki";

/// The revision that a change is to be merged into.
pub struct Base {
    pages: PathBuf,
    merge_base: String,
    /// The wiki's settings with the base's rules, so that a change cannot excuse itself.
    pub config: Config,
    /// Why the base's rules could not be read.
    fault: Option<Diagnostic>,
}

impl Base {
    pub fn find(wiki: &Wiki, revision: &str, config: &Config) -> Result<Self> {
        let pages = wiki.pages();
        let Some(repository) =
            Repository::around(&pages).map_err(|fault| refusal(fault.message, fault.hint))?
        else {
            return Err(refusal(
                "`--base` needs git, and a wiki in a git repository",
                "run it in a clone, or leave `--base` out",
            )
            .into());
        };
        let Fork { merge_base, rules } = Fork::find(wiki, &repository, revision)?;
        let Some(bytes) = rules else {
            return Ok(Self { pages, merge_base, config: config.clone(), fault: None });
        };
        let (config, fault) =
            config.with_rules_of(&Source::decode(CONFIG_FILE, &bytes, &mut Vec::new()));
        // An error here would block the very change that mends the base.
        let fault = fault.map(|fault| {
            let message = format!(
                "the rules in `{revision}:{CONFIG_FILE}` cannot be read, so the defaults apply: {}",
                fault.message
            );
            let mut note = Diagnostic::new(Code::Config, "", message, "mend that file on the base");
            note.severity = Severity::Note;
            note
        });
        Ok(Self { pages, merge_base, config, fault })
    }

    /// The files under `pages/` that the change touches, from the wiki's root.
    pub fn changed_files(&self) -> Vec<String> {
        let arguments = ["diff", "-z", "--name-only", "--relative", &self.merge_base, "--", "."];
        let listed = git::ask(&self.pages, &arguments).unwrap_or_default();
        listed.split_terminator('\0').map(|path| format!("pages/{path}")).collect()
    }

    /// What is wrong with the way that `files`, as they are on disk, differ from the merge base.
    pub fn review(&self, files: &[Arc<PageFile>]) -> Result<Vec<Diagnostic>> {
        let changed = commits::changed_on_disk(&self.pages, &self.merge_base, files)?;
        let now = Posts::of(
            files
                .iter()
                .filter(|file| changed.iter().any(|path| is_same_file(path, file.path())))
                .map(|file| file.document()),
        );
        let Difference { removed, added } =
            Posts::at(&self.pages, &self.merge_base, &changed).difference(&now);
        let mut problems = Vec::from_iter(self.fault.clone());
        if removed.is_empty() && added.is_empty() {
            return Ok(problems);
        }
        let (commits, user) =
            (commits::since(&self.pages, &self.merge_base)?, commits::current_user(&self.pages));
        // What no commit did was done on disk, by the user.
        let responsible = |did: &dyn Fn(&Commit) -> bool| {
            commits.iter().find(|commit| did(commit)).map_or(&user, |commit| &commit.people)
        };

        for old in &removed {
            let edits = || added.iter().filter(|new| new.is_edit_of(old));
            // An agent can sign several posts in one minute.
            let edited = edits().find(|new| new.has_place_of(old)).or_else(|| edits().next());
            let people = responsible(&|commit| {
                commit.changes.removed.iter().any(|post| post.is_same_post(old))
            });
            problems.extend(self.changed_post(old, edited, people));
        }
        for new in added.iter().filter(|new| !removed.iter().any(|old| new.has_signature_of(old))) {
            let people = responsible(&|commit| {
                commit.changes.added.iter().any(|post| post.is_same_post(new))
            });
            problems.extend(self.signature(new, people));
        }
        Ok(problems)
    }

    fn changed_post(
        &self,
        old: &Record,
        edited: Option<&Record>,
        people: &[Identity],
    ) -> Option<Diagnostic> {
        let action = if edited.is_some() { "changed" } else { "removed" };
        let (code, whose, hint) = match &old.author {
            Some(author) if author == SAMPLE_AUTHOR && edited.is_none() => return None,
            // Signing it is what the `unsigned-post` rule asks for.
            None if edited.is_some_and(|new| new.body == old.body) => return None,
            None => (
                Code::OwnPostChanged,
                "an unsigned post".to_owned(),
                "if it is not yours, restore it",
            ),
            Some(author) if self.signer(author, people) == Signer::Matches => (
                Code::OwnPostChanged,
                format!("their own post as `{author}`"),
                "a follow-up keeps the replies to it true",
            ),
            Some(author) => (
                Code::PostChanged,
                format!("a post by `{author}`"),
                "restore it, and put your correction in a reply",
            ),
        };
        let message = format!("{} {action} {whose} in the topic `{}`", names(people), old.subject);
        Some(edited.map_or_else(
            || Diagnostic::new(code, &old.place.file, &message, hint),
            |new| new.diagnostic(code, &message, hint),
        ))
    }

    fn signature(&self, post: &Record, people: &[Identity]) -> Option<Diagnostic> {
        let author = post.author.as_ref()?;
        let (code, hint) = match self.signer(author, people) {
            Signer::Matches => return None,
            Signer::SomeoneElse => (
                Code::FalseSignature,
                "sign with your own name, or credit its author with `Co-authored-by:` in the commit",
            ),
            Signer::Unknown => (
                Code::UnknownSigner,
                "a maintainer can tie the two together under `[authors]` in the config",
            ),
        };
        Some(post.diagnostic(
            code,
            &format!("this post is signed `{author}`, but was added by {}", names(people)),
            hint,
        ))
    }

    fn signer(&self, signature: &str, people: &[Identity]) -> Signer {
        people
            .iter()
            .map(|person| match person.is_uncommitted_signer && person.name == signature {
                true => Signer::Matches,
                false => self.config.signer(signature, &person.name, &person.email),
            })
            .max()
            .unwrap_or(Signer::Unknown)
    }
}

fn names(people: &[Identity]) -> String {
    let names: Vec<_> = people.iter().map(Identity::to_string).collect();
    if names.is_empty() { "someone whom git cannot name".into() } else { names.join(" and ") }
}
