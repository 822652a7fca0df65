//! The thread that commits what is pending, pushes it, follows the upstream, and says when it cannot.

use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use talkwiki_parser::Diagnostic;
use talkwiki_render::Site;

use crate::edit::delivery::{OnConflict, Outbox, Retry, Stuck};
use crate::failure::{Failure, Result, refusal};
use crate::serve::current::{Current, Effect};
use crate::terminal;
use crate::threads::STACK_BYTES;

const MIN_PAUSE: Duration = Duration::from_secs(5);
const MAX_PAUSE: Duration = Duration::from_secs(60);
/// Failing again is to take no more than this share of the time, since a hook holds up saving.
const PAUSE_PER_FAILED_TIME: u32 = 5;

pub struct SyncWorker {
    pub outbox: Outbox,
    status: Arc<Mutex<Status>>,
    wake: SyncSender<()>,
}

/// How the last round went.
#[derive(Clone, Default)]
pub struct Status {
    /// What holds up every change: a notice that any reader may see, and the cause, for writers.
    pub failure: Option<(&'static str, Diagnostic)>,
    pub stuck: Vec<Stuck>,
}

impl SyncWorker {
    pub fn start(outbox: Outbox, current: Arc<Current>, pushes: bool) -> Self {
        let (wake, woken) = sync_channel(1);
        let status = Arc::<Mutex<Status>>::default();
        let rounds =
            Rounds { outbox: outbox.clone(), current, pushes, status: Arc::clone(&status) };
        let _ =
            std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || rounds.run(&woken));
        Self { outbox, status, wake }
    }

    /// Starts the next round now.
    pub fn wake(&self) {
        let _ = self.wake.try_send(());
    }

    pub fn status(&self) -> MutexGuard<'_, Status> {
        self.status.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

struct Rounds {
    outbox: Outbox,
    current: Arc<Current>,
    pushes: bool,
    status: Arc<Mutex<Status>>,
}

impl Rounds {
    fn run(&self, woken: &Receiver<()>) {
        let mut next_retry = Instant::now();
        loop {
            let started = Instant::now();
            let retry = if started >= next_retry { Retry::Rejected } else { Retry::Nothing };
            let status = self.deliver(retry);
            let is_well = status.failure.is_none() && status.stuck.is_empty();
            let pause = if is_well {
                MIN_PAUSE
            } else {
                (started.elapsed() * PAUSE_PER_FAILED_TIME).clamp(MIN_PAUSE, MAX_PAUSE)
            };
            if retry == Retry::Rejected {
                next_retry = Instant::now() + pause;
            }
            self.publish(status);
            let _ = woken.recv_timeout(pause);
        }
    }

    fn deliver(&self, retry: Retry) -> Status {
        let failed = |notice, failure| Status {
            failure: match failure {
                Failure::Problems(problems) => {
                    problems.into_iter().next().map(|problem| (notice, problem))
                }
                _ => None,
            },
            stuck: self.outbox.stuck_off_branch().unwrap_or_default(),
        };
        if let Err(failure) = self.outbox.commit_all(retry) {
            return failed("The newest changes are not committed.", failure);
        }
        match self.pushes {
            true => self.push().unwrap_or_else(|failure| failed("The push failed.", failure)),
            false => {
                Status { failure: None, stuck: self.outbox.stuck_off_branch().unwrap_or_default() }
            }
        }
    }

    fn push(&self) -> Result<Status> {
        let mut report = self.outbox.push(OnConflict::SetAside)?;
        if !report.is_up_to_date {
            // Another program may have held the index for a moment.
            report = self.outbox.push(OnConflict::SetAside)?;
        }
        let behind = || {
            let problem = refusal(
                "the server's clone has other commits or uncommitted changes, so it cannot follow the upstream",
                "commit or undo them there, and run `git pull --rebase && git push`",
            );
            (
                "This server lacks the newest changes from elsewhere.",
                report.purged.first().cloned().unwrap_or(problem),
            )
        };
        Ok(Status { failure: (!report.is_up_to_date).then(behind), stuck: report.stuck })
    }

    /// Shows `status` at the top of every page and, where it is news, in the terminal.
    fn publish(&self, status: Status) {
        let mut shared = self.status.lock().unwrap_or_else(PoisonError::into_inner);
        let old = std::mem::replace(&mut *shared, status.clone());
        drop(shared);
        // git words one fault differently each time, as with the milliseconds that it waited.
        let gist =
            |problem: &Diagnostic| problem.message.replace(|c: char| c.is_ascii_hexdigit(), "");
        let (known, mut news) =
            (Vec::from_iter(old.problems().iter().map(gist)), status.problems());
        if news.is_empty() && !known.is_empty() {
            terminal::tell("Changes are being delivered again.");
        }
        news.retain(|problem| !known.contains(&gist(problem)));
        terminal::report(&news);

        let trouble = status.notice(&self.current.get().site);
        self.current.change(|state| {
            let is_same = state.trouble == trouble;
            state.trouble = trouble;
            if is_same { Effect::None } else { Effect::Reload }
        });
    }
}

impl Status {
    fn problems(&self) -> Vec<Diagnostic> {
        let failure = self.failure.iter().map(|(_, problem)| problem.clone());
        failure.chain(self.stuck.iter().map(Stuck::diagnostic)).collect()
    }

    /// What any reader may be told. It has none of git's words, and names only pages of `site`.
    fn notice(&self, site: &Site) -> Option<String> {
        let title_of = |stuck: &Stuck| {
            let has_file = |file: &talkwiki_render::PageFile| {
                stuck.paths.iter().any(|path| path == file.path())
            };
            let page = site
                .pages()
                .iter()
                .find(|page| page.article().into_iter().chain(page.talk()).any(has_file))?;
            let is_unlisted =
                page.article().is_some_and(|file| file.document().front_matter.is_unlisted);
            (!is_unlisted).then(|| format!(" to “{}”", page.title()))
        };
        let stuck = match &self.stuck[..] {
            [] => None,
            [one] => Some(format!("A change{} is stuck.", title_of(one).unwrap_or_default())),
            several => Some(format!("{} changes are stuck.", several.len())),
        };
        let sentences = Vec::from_iter(
            self.failure.iter().map(|(notice, _)| (*notice).to_owned()).chain(stuck),
        );
        (!sentences.is_empty())
            .then(|| format!("{} Every change is kept on the server.", sentences.join(" ")))
    }
}
