//! Makes the commits that are owed, pushes them, follows the upstream, and says when it cannot.

use std::sync::Arc;
use std::sync::mpsc::{SyncSender, sync_channel};
use std::time::Duration;

use super::reply::sentence;
use crate::edit::{self, Lock};
use crate::failure::{Failure, Result};
use crate::serve::current::{Current, Effect};
use crate::terminal::{self, inert};
use crate::threads::STACK_BYTES;
use crate::wiki::Wiki;

const ROUND: Duration = Duration::from_secs(5);

pub struct Courier(SyncSender<()>);

impl Courier {
    pub fn start(wiki: Wiki, current: Arc<Current>, pushes: bool) -> Self {
        let (sender, calls) = sync_channel(1);
        let work = move || {
            loop {
                let trouble = match deliver(&wiki, pushes) {
                    // A commit that came meanwhile keeps the branch from following, and calls again.
                    Ok(false) if calls.recv_timeout(ROUND / 5).is_ok() => continue,
                    Ok(false) if deliver(&wiki, pushes).unwrap_or(true) => None,
                    Ok(false) => Some(
                        "the server's copy has other work in it, so it cannot follow the upstream"
                            .to_owned(),
                    ),
                    Err(Failure::Problems(problems)) => {
                        problems.into_iter().next().map(|problem| problem.message)
                    }
                    _ => None,
                };
                show(&current, trouble);
                let _ = calls.recv_timeout(ROUND);
            }
        };
        let _ = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(work);
        Self(sender)
    }

    /// Starts the next round now.
    pub fn call(&self) {
        let _ = self.0.try_send(());
    }
}

/// Returns whether the branch is then up to date.
fn deliver(wiki: &Wiki, pushes: bool) -> Result<bool> {
    edit::settle(wiki, &Lock::take(wiki)?)?;
    if pushes { edit::exchange(wiki) } else { Ok(true) }
}

fn show(current: &Current, cause: Option<String>) {
    let trouble = cause.map(|cause| {
        format!("{} Every change is kept on the server, which keeps trying.", sentence(&cause))
    });
    current.change(|state| {
        // git words one fault differently each time, as with the milliseconds that it waited.
        let gist = |text: &Option<String>| {
            text.as_ref().map(|text| text.replace(|c: char| c.is_ascii_hexdigit(), ""))
        };
        if gist(&state.trouble) == gist(&trouble) {
            return Effect::None;
        }
        terminal::tell(inert(trouble.as_deref().unwrap_or("Changes are being delivered again.")));
        state.trouble = trouble;
        Effect::Reload
    });
}
