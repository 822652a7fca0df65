//! Takes a change from the working tree to the upstream.

use std::time::Duration;

use talkwiki_parser::{Code, Diagnostic};

use super::Lock;
use crate::failure::Result;
use crate::git::Upstream;
use crate::wiki::Wiki;

/// Others may win the race to the upstream this many times.
const MAX_ATTEMPTS: u64 = 25;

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

impl Delivery {
    pub fn commits(self) -> bool {
        self.commit || self.push
    }

    /// Brings in what others have pushed, so that a change can answer it. If that fails, so will
    /// the push, which then says why.
    pub fn prepare(self, wiki: &Wiki) {
        let follow = || {
            let upstream = Upstream::of(&wiki.pages()).ok()?;
            upstream.fetch().ok()?;
            let _lock = Lock::take(wiki).ok()?;
            Some(upstream.adopt(&upstream.offer().ok()?))
        };
        self.push.then(follow);
    }
}

/// Pushes talkwiki's commits and takes in the upstream's. Returns whether the branch here is then up
/// to date. Whatever fails, every commit is still on that branch.
pub fn exchange(wiki: &Wiki) -> Result<bool> {
    let failed = |cause: String| {
        let cause = cause
            .lines()
            .map(str::trim)
            .filter(|line| !line.is_empty() && !line.starts_with("hint:"))
            .collect::<Vec<_>>()
            .join(" ");
        let hint = "nothing is lost: it is committed here, and goes with the next `--push`, or with `git pull --rebase && git push`";
        Diagnostic::new(Code::Usage, "", format!("the push failed: {cause}"), hint)
    };
    let upstream = Upstream::of(&wiki.pages()).map_err(failed)?;
    let mut refusal: Option<(_, String)> = None;
    for attempt in 1..=MAX_ATTEMPTS {
        // Two fetches at once can refuse each other.
        upstream.fetch().or_else(|_| upstream.fetch()).map_err(failed)?;
        if let Some((_, cause)) =
            refusal.take_if(|(offer, cause)| !upstream.has_overtaken(offer, cause))
        {
            return Err(failed(cause).into());
        }
        let offer = upstream.offer().map_err(failed)?;
        match offer.is_news().then(|| upstream.push(&offer)) {
            Some(Err(cause)) => refusal = Some((offer, cause)),
            _ => return Lock::take(wiki).map(|_lock| upstream.adopt(&offer)),
        }
        std::thread::sleep(Duration::from_millis(fastrand::u64(..attempt * 50)));
    }
    let last = refusal.map(|(_, cause)| cause).unwrap_or_default();
    Err(failed(format!("others kept pushing first: {last}")).into())
}
