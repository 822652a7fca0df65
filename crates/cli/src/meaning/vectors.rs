//! The passages' vectors, kept in the user's cache by a hash of their text.
//!
//! Each model has one file for all wikis, so a second clone costs nothing. The file is a row of
//! records, each a key and then one signed byte for each dimension. It is only ever added to, and an
//! interrupted run leaves at most part of a record, which the next write removes.

use std::collections::{HashMap, HashSet};
use std::fs::{self, File};
use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use xxhash_rust::xxh3::xxh3_128;

use crate::failure::io_problem;
use crate::terminal;

pub(super) type Key = [u8; 16];

pub(super) fn key(text: &str) -> Key {
    xxh3_128(text.as_bytes()).to_le_bytes()
}

pub(super) struct Vectors {
    /// `None` once the file has failed. The vectors are then kept for this run only.
    path: Option<PathBuf>,
    record_bytes: usize,
    /// Those of the current passages.
    known: HashMap<Key, Box<[i8]>>,
}

impl Vectors {
    pub fn open(model_hash: u64, dimensions: usize) -> Self {
        let name = format!("talkwiki/vectors/{model_hash:016x}-v1.bin");
        let path = super::cache_home().ok().map(|cache| cache.join(name));
        Self { path, record_bytes: size_of::<Key>() + dimensions, known: HashMap::new() }
    }

    /// Keeps the vectors of `keys` in memory, and no others.
    pub fn load(&mut self, keys: &[Key]) {
        let mut wanted = HashSet::<Key>::from_iter(keys.iter().copied());
        self.known.retain(|key, _| wanted.remove(key));
        // A file that cannot be read is reported when it cannot be written either.
        let Some(Ok(file)) = self.path.as_ref().filter(|_| !wanted.is_empty()).map(File::open)
        else {
            return;
        };
        let _ = file.lock_shared();
        let (mut reader, mut record) = (BufReader::new(file), vec![0; self.record_bytes]);
        while reader.read_exact(&mut record).is_ok() {
            if let Some((key, bytes)) = record.split_first_chunk()
                && wanted.remove(key)
            {
                self.known.insert(*key, bytes.iter().map(|byte| byte.cast_signed()).collect());
            }
        }
    }

    pub fn has(&self, key: Key) -> bool {
        self.known.contains_key(&key)
    }

    /// The cosine similarity of the vector at `key` to `query`, which has a length of one.
    pub fn similarity(&self, key: Key, query: &[f32]) -> Option<f32> {
        let own = self.known.get(&key)?.iter().map(|&part| f32::from(part));
        let product: f32 = own.clone().zip(query).map(|(own, query)| own * query).sum();
        let length = own.map(|part| part * part).sum::<f32>().sqrt();
        Some(product / length.max(1.0))
    }

    pub fn add(&mut self, vectors: impl Iterator<Item = (Key, Vec<f32>)>) {
        let mut records = Vec::new();
        for (key, vector) in vectors {
            let vector = quantize(&vector);
            records.extend(key);
            records.extend(vector.iter().map(|part| part.cast_unsigned()));
            self.known.insert(key, vector);
        }
        if let Some(path) = &self.path
            && let Err(error) = append(path, &records, self.record_bytes as u64)
        {
            let mut problem = io_problem("keep vectors in", path, &error);
            problem.severity = talkwiki_parser::Severity::Warning;
            terminal::report(&[problem]);
            self.path = None;
        }
    }
}

/// Scales `vector` to fill a byte for each dimension. A cosine does not depend on the scale.
fn quantize(vector: &[f32]) -> Box<[i8]> {
    let largest = vector.iter().fold(f32::MIN_POSITIVE, |largest, part| largest.max(part.abs()));
    vector.iter().map(|part| (part / largest * f32::from(i8::MAX)).round() as i8).collect()
}

fn append(path: &Path, records: &[u8], record_bytes: u64) -> io::Result<()> {
    fs::create_dir_all(path.parent().unwrap_or(path))?;
    let mut options = File::options();
    // A vector gives away much of its text, which may be private.
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    let mut file = options.create(true).truncate(false).write(true).open(path)?;
    file.lock()?;
    let whole_records = file.metadata()?.len() / record_bytes;
    file.seek(SeekFrom::Start(whole_records * record_bytes))?;
    file.write_all(records)
}
