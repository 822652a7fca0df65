//! The earlier versions of a file.

use std::io::{Seek, Write};
use std::path::Path;

use talkwiki_parser::Time;

use super::{command, finish, run};

pub struct Revision {
    pub id: String,
    pub author: String,
    pub time: Option<Time>,
    pub subject: String,
    /// What the file was called then, from the top of the repository.
    pub path: String,
}

/// The commits that changed the file at `path` from `folder`, under any name, the newest first.
pub fn revisions(folder: &Path, path: &str) -> Vec<Revision> {
    let options = "--literal-pathspecs -c log.showSignature=false -c log.showRoot=true -c diff.relative=false log -z \
                   --follow --name-only --diff-filter=d --no-color --encoding=UTF-8 --format=%x01%H%x02%at%x02%aN%x02%s --";
    let arguments = Vec::from_iter(options.split_whitespace().chain([path]));
    let log = run(folder, &arguments).unwrap_or_default();
    let revision = |entry: &str| {
        let (header, path) = entry.split_once('\0')?;
        let mut fields = header.trim_start_matches('\u{1}').splitn(4, '\u{2}').map(str::to_owned);
        Some(Revision {
            id: fields.next()?,
            time: fields.next()?.parse().ok().and_then(Time::from_unix),
            author: fields.next()?,
            subject: fields.next()?,
            path: path.trim_start_matches('\n').trim_end_matches('\0').to_owned(),
        })
    };
    String::from_utf8_lossy(&log).split("\0\u{1}").filter_map(revision).collect()
}

/// The contents of each `COMMIT:PATH`, or `None` where there was no such file. `None` if git fails.
pub fn blobs(folder: &Path, names: &[String]) -> Option<Vec<Option<Vec<u8>>>> {
    // Through a pipe, git and this process could each wait for the other.
    let mut input = tempfile::tempfile().ok()?;
    let lines: String = names.iter().map(|name| name.replace('\n', " ") + "\n").collect();
    input.write_all(lines.as_bytes()).and_then(|()| input.rewind()).ok()?;
    let output = finish(command(folder, &["cat-file", "--batch"]).stdin(input)).ok()?;
    let mut rest = output.as_slice();
    let mut next = || {
        let (header, after) = rest.split_at(rest.iter().position(|&byte| byte == b'\n')? + 1);
        let size =
            String::from_utf8_lossy(header).trim_end().rsplit(' ').next()?.parse::<usize>().ok();
        rest = after.get(size.map_or(0, |size| size + 1)..)?;
        Some(size.map(|size| after[..size].to_vec()))
    };
    names.iter().map(|_| next()).collect()
}
