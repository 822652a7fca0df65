//! Opens files, folders, archives and stdin. A name in an archive is never used as a path.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::Path;

use indicatif::ProgressBar;
use talkwiki_transcripts::Format;
use zip::ZipArchive;

use super::Importer;
use super::assets::Assets;
use super::report::Outcome;
use crate::terminal;

/// These lie beside conversations, and hold who the user is or how they sign in.
const ACCOUNT_FILES: [&str; 9] = [
    "user.json",
    "users.json",
    "user_settings.json",
    "auth.json",
    "oauth_creds.json",
    "google_accounts.json",
    "credentials.json",
    "settings.json",
    "login_history.json",
];
const DATA_ENDINGS: [&str; 10] =
    ["json", "jsonl", "ndjson", "cmf", "zip", "gz", "zst", "db", "sqlite", "sqlite3"];
/// In a folder these count only as Memento's notes, lest a README pass for a conversation.
const TEXT_ENDINGS: [&str; 3] = ["md", "csv", "txt"];
/// An archive can hold itself.
const MAX_NESTING: usize = 4;

pub(super) fn read_all(importer: &mut Importer<'_>) {
    let options = importer.options;
    let bar = terminal::progress("Importing", usize::MAX);
    bar.set_length(0);
    let mut reader = Reader { importer, bar };
    for path in &options.paths {
        let source = Source { name: path.display().to_string(), format: options.format, depth: 0 };
        let is_export = match path.to_str() {
            Some("-") => reader.stream(
                &Source { name: "stdin".into(), ..source.clone() },
                &mut io::stdin().lock(),
                &mut Assets::None,
            ),
            _ if path.is_dir() => Ok(reader.folder(&source, path)),
            _ if is_account_file(&file_name(&source.name)) => {
                Err(io::Error::other("it is an account file, which is never read"))
            }
            _ => reader.file(&source, path, &mut Assets::beside(path)),
        };
        let cause = match is_export {
            Ok(true) => continue,
            Ok(false) => "it holds no conversations in a known format; `talkwiki import --help` lists the formats".into(),
            Err(error) => error.to_string(),
        };
        reader.importer.report.add(&source.name, String::new(), Outcome::Failed(cause));
    }
    reader.bar.finish_and_clear();
}

#[derive(Clone)]
struct Source {
    /// For the report.
    name: String,
    format: Option<Format>,
    depth: usize,
}

impl Source {
    /// The file at `path` in this folder or archive, if it may be an export.
    fn member(&self, path: &str) -> Option<Self> {
        let name = file_name(path);
        let ending = name.rsplit('.').next()?;
        let is_text = TEXT_ENDINGS.contains(&ending);
        let is_candidate = (is_text || DATA_ENDINGS.contains(&ending))
            && !name.starts_with('.')
            && !is_account_file(&name);
        is_candidate.then(|| Self {
            name: format!("{}/{path}", self.name.trim_end_matches('/')),
            format: self.format.or(is_text.then_some(Format::Memento)),
            depth: self.depth + 1,
        })
    }
}

fn file_name(path: &str) -> String {
    path.rsplit(['/', '\\']).next().unwrap_or(path).to_lowercase()
}

fn is_named_as_export(path: &str) -> bool {
    let name = file_name(path);
    name.strip_suffix(".json").is_some_and(|stem| {
        stem.trim_end_matches(|c: char| c == '-' || c.is_ascii_digit()) == "conversations"
    })
}

fn is_account_file(name: &str) -> bool {
    ACCOUNT_FILES.contains(&name.trim_start_matches('.').trim_end_matches(".gz"))
}

/// Each method returns whether it found an export.
struct Reader<'a, 'b> {
    importer: &'a mut Importer<'b>,
    bar: ProgressBar,
}

impl Reader<'_, '_> {
    fn folder(&mut self, source: &Source, folder: &Path) -> bool {
        let mut members = Vec::new();
        for entry in walkdir::WalkDir::new(folder).sort_by_file_name() {
            match entry {
                Ok(entry) if entry.path().is_file() => {
                    let path = entry.path().strip_prefix(folder).unwrap_or(entry.path());
                    members.extend(
                        source
                            .member(&path.to_string_lossy())
                            .map(|member| (member, entry.into_path())),
                    );
                }
                Ok(_) => {}
                Err(error) => drop(self.settle(source, Err(error.into()))),
            }
        }
        let size = |path: &Path| path.metadata().map_or(0, |metadata| metadata.len());
        self.bar.inc_length(members.iter().map(|(_, path)| size(path)).sum());
        let mut is_export = false;
        for (member, path) in members {
            let found = self.file(&member, &path, &mut Assets::beside(&path));
            is_export |= self.settle(&member, found);
        }
        is_export
    }

    /// Reports on a member of a folder or archive, where other files are to be expected.
    fn settle(&mut self, member: &Source, found: io::Result<bool>) -> bool {
        let outcome = match &found {
            Ok(true) => return true,
            Ok(false) if is_named_as_export(&member.name) => Outcome::Failed(
                "it holds no conversations, and may be damaged; download it again".into(),
            ),
            Ok(false) => Outcome::Skipped("a file of another kind"),
            Err(error) => Outcome::Failed(error.to_string()),
        };
        let has_failed = matches!(outcome, Outcome::Failed(_));
        self.importer.report.add(&member.name, String::new(), outcome);
        has_failed
    }

    fn file(&mut self, source: &Source, path: &Path, assets: &mut Assets) -> io::Result<bool> {
        let file = File::open(path)?;
        let metadata = file.metadata()?;
        if source.depth == 0 {
            self.bar.inc_length(metadata.len());
        }
        let (kind, input) = sniff(file)?;
        match kind {
            Kind::Zip if metadata.is_file() => self.archive(source, path),
            Kind::Sqlite if metadata.is_file() => self.database(source, path),
            _ => self.stream(source, &mut self.bar.wrap_read(input), assets),
        }
    }

    fn stream(
        &mut self,
        source: &Source,
        input: &mut dyn Read,
        assets: &mut Assets,
    ) -> io::Result<bool> {
        if self.importer.room == 0 {
            return Ok(true);
        }
        if source.depth > MAX_NESTING {
            return Err(io::Error::other("it is packed too many times over; unpack it first"));
        }
        let inner = Source { depth: source.depth + 1, ..source.clone() };
        let (kind, mut input) = sniff(input)?;
        match kind {
            Kind::Gzip => {
                self.stream(&inner, &mut flate2::read::MultiGzDecoder::new(input), assets)
            }
            Kind::Zstd => {
                let mut decoder =
                    ruzstd::decoding::StreamingDecoder::new(input).map_err(io::Error::other)?;
                self.stream(&inner, &mut decoder, assets)
            }
            // Neither can be read from front to back.
            Kind::Zip | Kind::Sqlite => {
                let mut copy = tempfile::NamedTempFile::new()?;
                io::copy(&mut input, &mut copy)?;
                self.file(&inner, copy.path(), assets)
            }
            Kind::Text => {
                self.importer.start_file();
                talkwiki_transcripts::read(input, source.format, &mut |item| {
                    self.importer.take(&source.name, item, assets)
                })
            }
        }
    }

    fn archive(&mut self, source: &Source, path: &Path) -> io::Result<bool> {
        let open = || {
            let damaged = |error| io::Error::other(format!("{error}; download it again"));
            ZipArchive::new(BufReader::new(File::open(path)?)).map_err(damaged)
        };
        let mut archive = open()?;
        let names = archive.file_names().enumerate();
        let mut names: Vec<_> =
            names.filter_map(|(index, name)| Some((name.ok()?.to_string(), index))).collect();
        names.sort();
        let by_name = names
            .iter()
            .filter_map(|(name, index)| Some((name.rsplit('/').next()?.to_owned(), *index)));
        let mut assets = Assets::Archive(open()?, by_name.collect());
        let mut is_export = false;
        for (member, index) in
            names.iter().filter_map(|(name, index)| Some((source.member(name)?, *index)))
        {
            let found = archive.by_index(index).map_err(io::Error::from).and_then(|entry| {
                // The bar counts packed bytes elsewhere, so here it starts again for each entry.
                self.bar.set_length(entry.size());
                self.bar.set_position(0);
                self.stream(&member, &mut self.bar.wrap_read(entry), &mut assets)
            });
            is_export |= self.settle(&member, found);
        }
        Ok(is_export)
    }

    fn database(&mut self, source: &Source, path: &Path) -> io::Result<bool> {
        self.importer.start_file();
        match talkwiki_transcripts::read_sqlite(path, &mut |item| {
            self.importer.take(&source.name, item, &mut Assets::None)
        }) {
            Err(cause) if source.depth == 0 => Err(io::Error::other(cause)),
            read => Ok(read.is_ok()),
        }
    }
}

enum Kind {
    Zip,
    Gzip,
    Zstd,
    Sqlite,
    Text,
}

/// What the first bytes say that `input` is, and all of `input`.
fn sniff(mut input: impl Read) -> io::Result<(Kind, impl Read)> {
    let mut head = Vec::new();
    input.by_ref().take(16).read_to_end(&mut head)?;
    let kind = match head.as_slice() {
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Kind::Zip,
        [0x1F, 0x8B, ..] => Kind::Gzip,
        [0x28, 0xB5, 0x2F, 0xFD, ..] => Kind::Zstd,
        b"SQLite format 3\0" => Kind::Sqlite,
        _ => Kind::Text,
    };
    Ok((kind, io::Cursor::new(head).chain(input)))
}
