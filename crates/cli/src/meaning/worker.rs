//! The thread that owns the model. It answers queries, and between them embeds the passages that
//! have no vector yet, in their order.

use std::collections::{HashSet, VecDeque};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender, TryRecvError};
use std::time::Instant;

use talkwiki_render::Passage;

use super::model::{Model, ModelFiles};
use super::vectors::{Key, Vectors, key};
use crate::failure::{Failure, IoContext, Result};
use crate::terminal;

/// How many passages each processor embeds before the worker looks for a query again.
const BATCH_PER_THREAD: usize = 4;

pub(super) enum Request {
    /// These are the wiki's passages from now on.
    Embed(Arc<[Passage]>),
    /// Compare `query` with the passages, once all are embedded or `deadline` has passed.
    Compare { query: String, deadline: Option<Instant>, reply: Sender<Result<Vec<Option<f32>>>> },
}

pub(super) struct Worker {
    model: Model,
    vectors: Vectors,
    passages: Arc<[Passage]>,
    /// The key of each passage.
    keys: Vec<Key>,
    /// The positions of the passages that have no vector.
    backlog: VecDeque<usize>,
}

impl Worker {
    /// Starts the thread, and returns once the model has loaded. It ends with the sender.
    pub fn spawn(files: ModelFiles) -> Result<Sender<Request>> {
        let (requests, receiver) = mpsc::channel();
        let (loaded, outcome) = mpsc::channel();
        // The tokenizer cannot move between threads, so the thread loads it.
        let work = move || match Self::new(&files) {
            Ok(worker) => {
                let _ = loaded.send(Ok(()));
                worker.run(&receiver);
            }
            Err(failure) => drop(loaded.send(Err(failure))),
        };
        std::thread::Builder::new().spawn(work).cannot("start", "the model")?;
        outcome.recv().map_err(|_| super::stopped())?.map(|()| requests)
    }

    fn new(files: &ModelFiles) -> Result<Self> {
        let model = Model::load(files)?;
        let vectors = Vectors::open(model.hash, model.dimensions);
        Ok(Self { model, vectors, passages: [].into(), keys: Vec::new(), backlog: VecDeque::new() })
    }

    fn run(mut self, requests: &Receiver<Request>) {
        loop {
            let request = if self.backlog.is_empty() {
                requests.recv().map_err(|_| TryRecvError::Disconnected)
            } else {
                requests.try_recv()
            };
            match request {
                Ok(Request::Embed(passages)) => self.set_passages(passages),
                Ok(Request::Compare { query, deadline, reply }) => {
                    let _ = reply.send(self.compare(&query, deadline));
                }
                Err(TryRecvError::Empty) => {
                    if let Err(Failure::Problems(problems)) = self.embed_batch() {
                        terminal::report(&problems);
                    }
                }
                Err(TryRecvError::Disconnected) => return,
            }
        }
    }

    fn set_passages(&mut self, passages: Arc<[Passage]>) {
        if Arc::ptr_eq(&passages, &self.passages) {
            return;
        }
        self.keys = passages.iter().map(|passage| key(&passage.text)).collect();
        self.passages = passages;
        self.vectors.load(&self.keys);
        let mut seen = HashSet::new();
        let is_new = |&at: &usize| !self.vectors.has(self.keys[at]) && seen.insert(self.keys[at]);
        self.backlog = (0..self.keys.len()).filter(is_new).collect();
        if !self.backlog.is_empty() {
            terminal::tell(format!(
                "Embedding {}.",
                terminal::count(self.backlog.len(), "passage")
            ));
        }
    }

    fn compare(&mut self, query: &str, deadline: Option<Instant>) -> Result<Vec<Option<f32>>> {
        let waiting = self.backlog.len();
        let bar = terminal::progress("Embedding", waiting);
        while !self.backlog.is_empty() && deadline.is_none_or(|deadline| Instant::now() < deadline)
        {
            self.embed_batch()?;
            bar.set_position((waiting - self.backlog.len()) as u64);
        }
        let query = self.model.embed(&[query])?.concat();
        Ok(self.keys.iter().map(|&key| self.vectors.similarity(key, &query)).collect())
    }

    fn embed_batch(&mut self) -> Result {
        let length = self.backlog.len().min(BATCH_PER_THREAD * rayon::current_num_threads());
        let batch = Vec::from_iter(self.backlog.drain(..length));
        let texts = Vec::from_iter(batch.iter().map(|&at| self.passages[at].text.as_str()));
        // The next batch would fail in the same way.
        let embedded = self.model.embed(&texts).inspect_err(|_| self.backlog.clear())?;
        self.vectors.add(batch.iter().map(|&at| self.keys[at]).zip(embedded));
        Ok(())
    }
}
