//! `check --base`: who changed which post since a branch left its base, and who signed what.
//!
//! Posts are compared across all the talk files that changed, so a rename changes nothing.

mod commits;
mod merge_base;
mod posts;

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use talkwiki_parser::{Code, Diagnostic, Severity, Source};
use talkwiki_render::{Config, PageFile, Signer};

use crate::edit::SAMPLE_AUTHOR;
use crate::failure::{Result, refusal};
use crate::git::{self, Identity, Repository};
use crate::wiki::{CONFIG_FILE, Wiki};
use commits::{Commit, is_same_file};
use merge_base::{MergeBase, config_editors};
use posts::{Difference, PostRecord, Posts};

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
        let found = MergeBase::find(wiki, &repository, revision)?;
        let Some(bytes) = &found.config else {
            return Ok(Self {
                pages,
                merge_base: found.commit,
                config: config.clone(),
                fault: None,
            });
        };
        let (rules, fault) =
            config.with_rules_of(&Source::decode(CONFIG_FILE, bytes, &mut Vec::new()));
        let editors = config_editors(wiki, revision);
        let is_moderated = !editors.is_empty()
            && editors
                .iter()
                .all(|editor| rules.is_among(&rules.talk.moderators, &editor.name, &editor.email));
        let config = if is_moderated { rules.with_waivers_of(config) } else { rules };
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
        Ok(Self { pages, merge_base: found.commit, config, fault })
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
            &self.config,
        );
        let Difference { removed, added, decided } =
            Posts::at(&self.pages, &self.merge_base, &changed, &self.config).difference(&now);
        let mut problems = Vec::from_iter(self.fault.clone());
        if removed.is_empty() && added.is_empty() && decided.is_empty() {
            return Ok(problems);
        }
        let commits = commits::since(&self.pages, &self.merge_base, &self.config)?;
        let user = Vec::from_iter(Identity::current(&self.pages));
        // A difference that is in no commit was made on disk, by the user.
        let responsible = |post: &PostRecord, list: fn(&Difference) -> &[PostRecord]| {
            let did =
                |commit: &&Commit| list(&commit.changes).iter().any(|own| own.is_same_post(post));
            match commits.iter().find(did) {
                Some(commit) => Committers { people: &commit.people, signer: None },
                None => Committers { people: &user, signer: std::env::var("TALKWIKI_AUTHOR").ok() },
            }
        };

        for old in &removed {
            let edits = || added.iter().filter(|new| new.is_edit_of(old) && !new.is_removal_note());
            // An agent can sign several posts in one minute, so prefer the one in the same place.
            let edited = edits().find(|new| new.has_place_of(old)).or_else(|| edits().next());
            let committers = responsible(old, |changes| &changes.removed);
            let may_remove =
                old.is_flagged || self.has_role(&self.config.talk.moderators, &committers);
            if edited.is_some() || !may_remove {
                problems.extend(self.changed_post(old, edited, &committers));
            }
        }
        for new in added.iter().filter(|new| !removed.iter().any(|old| new.has_signature_of(old))) {
            problems.extend(self.signature(new, &responsible(new, |changes| &changes.added)));
        }
        let deciders = &self.config.talk.deciders;
        for post in decided.iter().filter(|_| !deciders.is_empty()) {
            let committers = responsible(post, |changes| &changes.decided);
            if !self.has_role(deciders, &committers) {
                let message = format!(
                    "{committers} added `Decided-by:` to the topic `{}`, and is not a decider",
                    post.subject
                );
                problems.push(post.diagnostic(
                    Code::NotADecider,
                    &message,
                    &format!("remove it, and ask {}", deciders.join(" or ")),
                ));
            }
        }
        Ok(problems)
    }

    /// Whether the commit's author is one of `role`. Co-authors do not count, since anyone can name one.
    fn has_role(&self, role: &[String], committers: &Committers<'_>) -> bool {
        committers
            .people
            .first()
            .is_some_and(|author| self.config.is_among(role, &author.name, &author.email))
    }

    /// The diagnostic for a post that was removed, or changed into `edited`, unless that is allowed.
    fn changed_post(
        &self,
        old: &PostRecord,
        edited: Option<&PostRecord>,
        committers: &Committers<'_>,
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
            Some(author)
                if !old.is_answered
                    && edited.is_some_and(|new| new.says_it_was_revised())
                    && self.signer(author, committers) == Signer::Matches =>
            {
                return None;
            }
            Some(author) if self.signer(author, committers) == Signer::Matches => (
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
        let message = format!("{committers} {action} {whose} in the topic `{}`", old.subject);
        Some(edited.map_or_else(
            || Diagnostic::new(code, &old.place.file, &message, hint),
            |new| new.diagnostic(code, &message, hint),
        ))
    }

    /// The diagnostic for a new post whose signature is not that of whoever committed it.
    fn signature(&self, post: &PostRecord, committers: &Committers<'_>) -> Option<Diagnostic> {
        let author = post.author.as_ref()?;
        let (code, hint) = match self.signer(author, committers) {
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
            &format!("this post is signed `{author}`, but was added by {committers}"),
            hint,
        ))
    }

    /// How well `signature` matches the best of `committers`.
    fn signer(&self, signature: &str, committers: &Committers<'_>) -> Signer {
        let each = committers
            .people
            .iter()
            .map(|person| self.config.signer(signature, &person.name, &person.email));
        let by_variable = committers.signer.iter().map(|name| {
            if name == signature {
                Signer::Matches
            } else {
                self.config.signer(signature, name, "")
            }
        });
        each.chain(by_variable).max().unwrap_or(Signer::Unknown)
    }
}

/// The people who are responsible for a change to a post.
struct Committers<'a> {
    /// The author, and then any co-authors.
    people: &'a [Identity],
    /// `TALKWIKI_AUTHOR`, which has no address until a commit gives it one.
    signer: Option<String>,
}

impl fmt::Display for Committers<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<_> =
            self.people.iter().map(Identity::to_string).chain(self.signer.clone()).collect();
        out.write_str(&if names.is_empty() {
            "someone whom git cannot name".into()
        } else {
            names.join(" and ")
        })
    }
}
