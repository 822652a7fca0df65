//! Records finished calls on a thread of its own, so that no chat waits for the disk or the lock.

use std::collections::BTreeSet;
use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::time::Duration;

use axum::http::HeaderMap;
use talkwiki_transcripts::recording::{Endpoint, Exchange, Request};
use tokio::sync::oneshot;

use super::encoding::Encoded;
use super::pages::Pages;
use super::recall::Recall;
use crate::threads::STACK_BYTES;
use crate::{listening, terminal};

/// Calls pile up only while another writer has the lock.
const MAX_QUEUED: usize = 4096;
/// How long a wait for the recorder goes unnoticed.
const SHORT_WAIT: Duration = Duration::from_secs(1);

/// A request that is to be recorded.
pub struct Call {
    pub endpoint: Endpoint,
    /// The body as the client sent it, without what was recalled.
    pub request: Arc<Encoded>,
    /// The addresses of what was recalled.
    pub recalled: Vec<String>,
    keys: BTreeSet<String>,
    time: jiff::Timestamp,
}

impl Call {
    pub fn new(
        endpoint: Endpoint,
        headers: &HeaderMap,
        body: &[u8],
        keys: BTreeSet<String>,
    ) -> Self {
        let mut request = Encoded::new(headers);
        request.push(body);
        Self {
            endpoint,
            request: request.into(),
            recalled: Vec::new(),
            keys,
            time: jiff::Timestamp::now(),
        }
    }

    /// The error says why the call cannot be recorded.
    fn exchanges(self, answer: &Encoded) -> Result<Vec<Exchange>, String> {
        let request = Request::parse(self.endpoint, &self.request.decode()?)?;
        let mut exchanges = request.exchanges(&answer.decode()?, self.time.as_second())?;
        for exchange in &mut exchanges {
            (exchange.keys, exchange.recalled) = (self.keys.clone(), self.recalled.clone());
        }
        Ok(exchanges)
    }
}

enum Job {
    Record(Call, Encoded),
    /// Asks to be told when the jobs before it are done.
    Notify(oneshot::Sender<()>),
}

/// The number of calls that could not be recorded.
#[derive(Clone, Default)]
struct Faults(Arc<AtomicUsize>);

impl Faults {
    fn report(&self, cause: &str) {
        self.0.fetch_add(1, Ordering::Relaxed);
        super::warn(&format!("an answer was passed on, but not recorded: {cause}"));
    }
}

/// The proxy's end of the queue.
#[derive(Clone)]
pub struct Queue {
    jobs: SyncSender<Job>,
    faults: Faults,
}

impl Queue {
    pub fn push(&self, call: Call, answer: Encoded) {
        if self.jobs.try_send(Job::Record(call, answer)).is_err() {
            self.faults.report("too many are waiting to be written");
        }
    }

    /// Waits a short while for the calls so far to be written.
    pub async fn wait_for_earlier(&self) {
        let (notify, notified) = oneshot::channel();
        let _ = self.jobs.try_send(Job::Notify(notify));
        let _ = tokio::time::timeout(SHORT_WAIT, notified).await;
    }
}

/// The thread that records. It ends when every [`Queue`] has been dropped.
pub struct Recorder {
    ended: oneshot::Receiver<()>,
    faults: Faults,
}

pub fn start(pages: Pages, recall: Option<Arc<Recall>>) -> io::Result<(Queue, Recorder)> {
    let ((jobs, received), (end, ended)) = (sync_channel(MAX_QUEUED), oneshot::channel());
    let queue = Queue { jobs, faults: Faults::default() };
    let recorder = Recorder { ended, faults: queue.faults.clone() };
    let faults = queue.faults.clone();
    std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
        work(pages, &received, recall.as_deref(), &faults);
        let _ = end.send(());
    })?;
    Ok((queue, recorder))
}

impl Recorder {
    /// Waits for what is queued, unless the user interrupts again. Returns whether every call was
    /// recorded.
    pub fn finish(self) -> io::Result<bool> {
        let say_why = async {
            tokio::time::sleep(SHORT_WAIT).await;
            terminal::tell("Waiting to write the last answers. Ctrl-C again drops them.");
            std::future::pending().await
        };
        let has_ended = listening::runtime()?.block_on(async {
            let stop = listening::stop_signal()?;
            io::Result::Ok(tokio::select! {
                ended = self.ended => ended.is_ok(),
                () = stop => false,
                never = say_why => never,
            })
        })?;
        let faults = self.faults.0.load(Ordering::Relaxed);
        if faults > 0 {
            terminal::tell(format!("{} could not be recorded.", terminal::count(faults, "answer")));
        }
        Ok(has_ended && faults == 0)
    }
}

fn work(mut pages: Pages, jobs: &Receiver<Job>, recall: Option<&Recall>, faults: &Faults) {
    while let Ok(first) = jobs.recv() {
        // The calls that have piled up share one look at the wiki.
        let (mut exchanges, mut waiting) = (Vec::new(), Vec::new());
        for job in std::iter::once(first).chain(jobs.try_iter()).take(MAX_QUEUED) {
            match job {
                Job::Record(call, answer) => match call.exchanges(&answer) {
                    Ok(read) => exchanges.extend(read),
                    Err(cause) => faults.report(&cause),
                },
                Job::Notify(notify) => waiting.push(notify),
            }
        }
        if !exchanges.is_empty() {
            pages.record(&exchanges, |cause| faults.report(cause));
        }
        if let Some(recall) = recall.filter(|recall| recall.is_private && waiting.is_empty()) {
            recall.prepare();
        }
        for notify in waiting {
            let _ = notify.send(());
        }
    }
}
