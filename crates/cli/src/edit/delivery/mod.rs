//! Takes a change from the working tree to a commit, and from there to the upstream.
//!
//! What is owed is recorded in the [`journal`], and never guessed from what the upstream lacks,
//! since that may have been removed on purpose.
//!
//! 1. [`record`] checks that the change can be committed by itself, notes it, and writes its files.
//! 2. [`commit`] commits its difference, with a trailer that holds its id.
//! 3. [`push`] applies the commits that are [`ahead`] and owed to the upstream's newest, if
//!    [`privacy`] allows, and pushes the result.
//! 4. [`follow`] brings the branch here up to date.
//!
//! A change that fails at a step is [`stuck`] there, and the others go on.

mod ahead;
mod commit;
mod follow;
mod journal;
mod legacy;
mod outbox;
mod privacy;
mod push;
mod record;
mod replay;
mod stuck;

use talkwiki_parser::Diagnostic;

use crate::failure::{Failure, refusal};
use crate::wiki::Wiki;
pub use commit::Retry;
pub use follow::OnConflict;
pub use journal::FileVersions;
pub use outbox::Outbox;
pub use record::NewChange;
pub use stuck::{Cause, Stuck};

/// How far a change goes.
#[derive(clap::Args, Clone, Copy, Default)]
pub struct Delivery {
    /// Commit the change, and nothing else
    #[arg(long)]
    pub commit: bool,
    /// Commit it, apply it to the newest upstream, and push that
    #[arg(long)]
    pub push: bool,
}

/// What became of a change after it was written.
#[derive(Default)]
pub struct Receipt {
    /// Why the change did not reach the upstream, if it was meant to. It is committed all the same.
    pub push_failure: Option<Diagnostic>,
    /// Whether the upstream has commits that could not be brought to the branch here.
    pub is_behind: bool,
    /// What was left out of the commit, and which other changes are stuck.
    pub warnings: Vec<Diagnostic>,
}

impl Delivery {
    pub fn commits(self) -> bool {
        self.commit || self.push
    }

    /// Commits what a killed writer left, and brings in what others have pushed, so that a change
    /// can answer it. Whatever fails here fails again later, and is reported then.
    pub fn prepare(self, wiki: &Wiki) {
        let Some(outbox) = self.commits().then(|| Outbox::open(wiki).ok()).flatten() else {
            return;
        };
        let _ = outbox.commit_all(Retry::Rejected);
        if self.push {
            let _ = outbox.pull();
        }
    }
}

impl Outbox {
    /// Pushes what is owed, and says what became of the change `id`. Without an id, the question is
    /// whether the upstream has every change to the file at `path`.
    pub(super) fn push_and_report(&self, id: Option<&str>, path: &str) -> Receipt {
        let failed = |cause: &str| {
            let hint = "nothing is lost: it is committed here, and goes with the next `--push` once that is mended";
            Receipt {
                push_failure: Some(refusal(format!("the push failed: {cause}"), hint)),
                ..Receipt::default()
            }
        };
        let report = match self.push(OnConflict::KeepOnBranch) {
            Ok(report) => report,
            Err(Failure::Problems(problems)) => {
                return failed(
                    problems
                        .first()
                        .map_or("", |problem| problem.message.trim_start_matches("git failed: ")),
                );
            }
            Err(_) => return failed("it was interrupted"),
        };
        let is_own = |stuck: &Stuck| {
            id.map_or(stuck.paths.iter().any(|own| own == path), |id| stuck.id == id)
        };
        let (own, others): (Vec<_>, Vec<_>) = report.stuck.into_iter().partition(is_own);
        // A commit that someone else has pushed is not stuck, and is still on the branch.
        let is_gone = |id| self.journal.is_owed(id) && !self.is_in_recent_commits(id, &["HEAD"]);
        if own.is_empty() && id.is_some_and(is_gone) {
            return failed("its commit is no longer on this branch");
        }
        Receipt {
            push_failure: own.first().map(|stuck| {
                let problem = stuck.diagnostic();
                let hint = format!("nothing is lost: it is committed here; {}", problem.hint);
                refusal(format!("the push failed: {}", problem.message), hint)
            }),
            is_behind: !report.is_up_to_date,
            warnings: others.iter().map(Stuck::diagnostic).chain(report.purged).collect(),
        }
    }
}
