//! The wiki as it is served. The watcher and the editing handlers both change it.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::SystemTime;

use talkwiki_render::Theme;
use tokio::sync::watch;

use super::snapshot::Snapshot;
use crate::wiki::{Files, Loaded};

const MAX_FORMER_THEMES: usize = 8;

/// What a change asks of the pages that are open.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effect {
    None,
    /// The styles or the errors differ, which a page can show as it stands.
    InPlace,
    Reload,
}

#[derive(Clone)]
pub struct State {
    pub loaded: Loaded,
    /// The notice that changes are not being delivered, which every page then shows.
    pub trouble: Option<String>,
    /// The last few themes before this one, the newest first.
    pub(super) former_themes: Vec<Arc<Theme>>,
    /// Starts at the time, so that no two servers give one version to different sites.
    pub(super) version: u128,
}

pub struct Current {
    state: Mutex<State>,
    sender: watch::Sender<Arc<Snapshot>>,
}

impl Current {
    pub fn new(loaded: Loaded) -> Arc<Self> {
        let version = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_micros();
        let state = State { loaded, trouble: None, former_themes: Vec::new(), version };
        Arc::new(Self {
            sender: watch::Sender::new(Snapshot::new(state.clone(), state.loaded.site())),
            state: Mutex::new(state),
        })
    }

    pub fn get(&self) -> Arc<Snapshot> {
        Arc::clone(&self.sender.borrow())
    }

    pub fn subscribe(&self) -> watch::Receiver<Arc<Snapshot>> {
        self.sender.subscribe()
    }

    /// Serves what `change` makes of the state. Returns the old snapshot, which is slow to drop.
    pub fn change(&self, change: impl FnOnce(&mut State) -> Effect) -> Option<Arc<Snapshot>> {
        let mut state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        let (theme, fingerprint) =
            (Arc::clone(&state.loaded.settings.theme), state.loaded.settings.fingerprint);
        let effect = change(&mut state);
        if fingerprint != state.loaded.settings.fingerprint {
            state.former_themes.insert(0, theme);
            // The first is kept, since it is the likeliest to work.
            if state.former_themes.len() > MAX_FORMER_THEMES {
                state.former_themes.remove(MAX_FORMER_THEMES - 1);
            }
        }
        state.version += u128::from(effect == Effect::Reload);
        (effect != Effect::None).then(|| {
            let site = state.loaded.site_after(&self.get().site);
            self.sender.send_replace(Snapshot::new(state.clone(), site))
        })
    }

    /// Serves the files as `read` leaves them. It returns the paths that it found changed.
    pub fn reread(&self, read: impl FnOnce(&mut Files) -> Vec<String>) -> Option<Arc<Snapshot>> {
        self.change(|state| {
            if read(&mut state.loaded.files).is_empty() { Effect::None } else { Effect::Reload }
        })
    }

    /// Has the browsers look at the snapshot again.
    pub fn announce(&self) {
        self.sender.send_modify(|_| {});
    }
}
