//! Opens the files, folders, archives and stdin that an import names, and streams their items to
//! the importer.
//!
//! A file's kind is told by its first bytes. Compressed files and archives are unpacked, to a
//! limited depth. A name in an archive is never used as a path.

use std::collections::HashSet;
use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::{Path, PathBuf};

use indicatif::ProgressBar;
use talkwiki_transcripts::{Expected, Format};
use zip::ZipArchive;

use super::Importer;
use super::assets::Assets;
use super::report::{OTHER_KIND, Outcome};
use crate::terminal;
use crate::wiki::Wiki;

/// These files lie beside conversations, and hold who the user is or how they sign in. They are
/// never read.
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
const DATA_EXTENSIONS: [&str; 11] =
    ["json", "jsonl", "ndjson", "cmf", "har", "zip", "gz", "zst", "db", "sqlite", "sqlite3"];
/// In a folder, a file with one of these extensions must clearly have some format, so that a README
/// does not pass for a conversation.
const TEXT_EXTENSIONS: [&str; 5] = ["md", "markdown", "csv", "txt", ""];
/// The one hidden file that is read.
const AIDER_LOG: &str = ".aider.chat.history.md";
/// The most archives and compressed files that may be inside one another. An archive can hold
/// itself.
const MAX_NESTING: usize = 4;

/// Reads all that the options name, or `only` these of its files.
pub(super) fn read_all(wiki: &Wiki, importer: &mut Importer<'_>, only: Option<&HashSet<PathBuf>>) {
    let options = importer.options;
    let bar = if only.is_some() {
        ProgressBar::hidden()
    } else {
        terminal::progress("Importing", usize::MAX)
    };
    bar.set_length(0);
    let mut reader = SourceReader { importer, bar };
    let expected = options.format.map_or(Expected::Export, Expected::Format);
    let is_wanted = |path: &Path| only.is_none_or(|only| only.contains(path));
    for path in &options.paths {
        let source = Source { name: path.display().to_string(), path: None, expected, depth: 0 };
        let is_export = match path.to_str() {
            Some("-") => reader.read_stream(
                &Source { name: "stdin".into(), ..source.clone() },
                &mut io::stdin().lock(),
                &mut Assets::None,
            ),
            _ if path.is_dir() => {
                let files =
                    files_at(wiki, path).filter(|file| file.as_deref().map_or(true, is_wanted));
                Ok(reader.read_folder(&source, path, files) || only.is_some())
            }
            _ if !is_wanted(path) => continue,
            _ if is_account_file(&file_name(&source.name)) => {
                Err(io::Error::other("it is an account file, which is never read"))
            }
            _ => {
                // Only its name tells a CMF file that does not open with a prompt.
                let is_cmf = options.format.is_none() && file_name(&source.name).ends_with(".cmf");
                let expected = if is_cmf { Expected::Format(Format::Cmf) } else { expected };
                let file = Source { path: Some(path.clone()), expected, ..source.clone() };
                reader.read_file(&file, path, &mut Assets::beside(path))
            }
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

/// `path` itself, or the files below it that may be exports.
pub(super) fn files_at(wiki: &Wiki, path: &Path) -> impl Iterator<Item = io::Result<PathBuf>> {
    let output = wiki.file("dist");
    let is_searched = move |entry: &walkdir::DirEntry| {
        let is_output = || {
            entry.file_name() == "dist"
                && dunce::canonicalize(entry.path()).is_ok_and(|path| path == output)
        };
        entry.depth() == 0
            || !(entry.file_name() == ".git" || entry.file_name() == "node_modules" || is_output())
    };
    let entries =
        walkdir::WalkDir::new(path).sort_by_file_name().into_iter().filter_entry(is_searched);
    entries.filter_map(|entry| match entry {
        Ok(entry) => {
            let is_candidate = entry.depth() == 0
                || export_extension(&entry.file_name().to_string_lossy()).is_some();
            (is_candidate && entry.path().is_file()).then(|| Ok(entry.into_path()))
        }
        Err(error) => Some(Err(error.into())),
    })
}

/// A file that is being imported.
#[derive(Clone)]
pub(super) struct Source {
    /// The file's name in the report.
    pub name: String,
    /// The file's path on disk, unless it is in an archive or is stdin.
    pub path: Option<PathBuf>,
    expected: Expected,
    /// The number of folders and archives that were opened to reach it.
    depth: usize,
}

impl Source {
    /// The file at `path` in this folder or archive, if it may be an export.
    fn member(&self, path: &str) -> Option<Self> {
        let is_text = TEXT_EXTENSIONS.contains(&export_extension(path)?);
        Some(Self {
            name: format!("{}/{path}", self.name.trim_end_matches('/')),
            path: None,
            expected: if is_text && self.expected == Expected::Export {
                Expected::Anything
            } else {
                self.expected
            },
            depth: self.depth + 1,
        })
    }
}

/// The extension of the file at `path`, if that may be an export. AI Studio's files have an empty
/// one.
fn export_extension(path: &str) -> Option<&'static str> {
    let name = file_name(path);
    let extension = name.rsplit_once('.').map_or("", |(_, extension)| extension);
    let extension = if extension.contains(' ') { "" } else { extension };
    let is_never_read =
        name.is_empty() || name.starts_with('.') && name != AIDER_LOG || is_account_file(&name);
    TEXT_EXTENSIONS
        .into_iter()
        .chain(DATA_EXTENSIONS)
        .find(|known| *known == extension && !is_never_read)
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

/// Reads sources of every kind. Each method returns whether it found an export.
struct SourceReader<'a, 'b> {
    importer: &'a mut Importer<'b>,
    bar: ProgressBar,
}

impl SourceReader<'_, '_> {
    fn read_folder(
        &mut self,
        source: &Source,
        folder: &Path,
        files: impl Iterator<Item = io::Result<PathBuf>>,
    ) -> bool {
        let mut members = Vec::new();
        for file in files {
            match file {
                Ok(path) => {
                    let member = source
                        .member(&path.strip_prefix(folder).unwrap_or(&path).to_string_lossy());
                    members.extend(
                        member.map(|member| (Source { path: Some(path.clone()), ..member }, path)),
                    );
                }
                Err(error) => drop(self.report_member(source, Err(error))),
            }
        }
        let size = |path: &Path| path.metadata().map_or(0, |metadata| metadata.len());
        self.bar.inc_length(members.iter().map(|(_, path)| size(path)).sum());
        let mut is_export = false;
        for (member, path) in members {
            let found = self.read_file(&member, &path, &mut Assets::beside(&path));
            is_export |= self.report_member(&member, found);
        }
        is_export
    }

    /// Reports what became of a member of a folder or an archive, where other files are to be
    /// expected. Returns whether it was, or was meant as, an export.
    fn report_member(&mut self, member: &Source, found: io::Result<bool>) -> bool {
        let outcome = match &found {
            Ok(true) => return true,
            Ok(false) if is_named_as_export(&member.name) => Outcome::Failed(
                "it holds no conversations, and may be damaged; download it again".into(),
            ),
            Ok(false) => Outcome::Skipped(OTHER_KIND),
            Err(error) => Outcome::Failed(error.to_string()),
        };
        let has_failed = matches!(outcome, Outcome::Failed(_));
        self.importer.report.add(&member.name, String::new(), outcome);
        has_failed
    }

    fn read_file(&mut self, source: &Source, path: &Path, assets: &mut Assets) -> io::Result<bool> {
        let file = File::open(path)?;
        let metadata = file.metadata()?;
        if source.depth == 0 {
            self.bar.inc_length(metadata.len());
        }
        let (kind, input) = sniff(file)?;
        match kind {
            // A binary file with a text's extension, or with none, may be a program, and is not
            // unpacked.
            FileKind::Zip | FileKind::Gzip | FileKind::Zstd | FileKind::Sqlite
                if source.expected == Expected::Anything =>
            {
                Ok(false)
            }
            FileKind::Zip if metadata.is_file() => self.read_archive(source, path),
            FileKind::Sqlite if metadata.is_file() => self.read_database(source, path),
            _ => self.read_stream(source, &mut self.bar.wrap_read(input), assets),
        }
    }

    fn read_stream(
        &mut self,
        source: &Source,
        input: &mut dyn Read,
        assets: &mut Assets,
    ) -> io::Result<bool> {
        if self.importer.remaining == 0 {
            return Ok(true);
        }
        if source.depth > MAX_NESTING {
            return Err(io::Error::other("it is packed too many times over; unpack it first"));
        }
        let inner = Source { depth: source.depth + 1, ..source.clone() };
        let (kind, mut input) = sniff(input)?;
        match kind {
            FileKind::Gzip => {
                self.read_stream(&inner, &mut flate2::read::MultiGzDecoder::new(input), assets)
            }
            FileKind::Zstd => {
                let mut decoder =
                    ruzstd::decoding::StreamingDecoder::new(input).map_err(io::Error::other)?;
                self.read_stream(&inner, &mut decoder, assets)
            }
            // A zip archive and a database need random access, so they are copied to a file first.
            FileKind::Zip | FileKind::Sqlite => {
                let mut copy = tempfile::NamedTempFile::new()?;
                io::copy(&mut input, &mut copy)?;
                self.read_file(&inner, copy.path(), assets)
            }
            FileKind::Text => {
                self.importer.start_file();
                talkwiki_transcripts::read_detailed(input, source.expected, &mut |item, details| {
                    self.importer.import_item(source, item, details, assets)
                })
            }
        }
    }

    fn read_archive(&mut self, source: &Source, path: &Path) -> io::Result<bool> {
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
                self.read_stream(&member, &mut self.bar.wrap_read(entry), &mut assets)
            });
            is_export |= self.report_member(&member, found);
        }
        Ok(is_export)
    }

    fn read_database(&mut self, source: &Source, path: &Path) -> io::Result<bool> {
        self.importer.start_file();
        match talkwiki_transcripts::read_sqlite_detailed(path, &mut |item, details| {
            self.importer.import_item(source, item, details, &mut Assets::None)
        }) {
            Err(cause) if source.depth == 0 => Err(io::Error::other(cause)),
            read => Ok(read.is_ok()),
        }
    }
}

enum FileKind {
    Zip,
    Gzip,
    Zstd,
    Sqlite,
    Text,
}

/// Tells the kind of `input` from its first bytes. Also returns a reader of all of `input`.
fn sniff(mut input: impl Read) -> io::Result<(FileKind, impl Read)> {
    let mut head = Vec::new();
    input.by_ref().take(16).read_to_end(&mut head)?;
    let kind = match head.as_slice() {
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => FileKind::Zip,
        [0x1F, 0x8B, ..] => FileKind::Gzip,
        [0x28, 0xB5, 0x2F, 0xFD, ..] => FileKind::Zstd,
        b"SQLite format 3\0" => FileKind::Sqlite,
        _ => FileKind::Text,
    };
    Ok((kind, io::Cursor::new(head).chain(input)))
}
