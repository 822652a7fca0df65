//! Keeps talkwiki's instructions in one marked block of `AGENTS.md`, and changes nothing else there.

use std::fs;
use std::io::ErrorKind;
use std::path::Path;

use pulldown_cmark::{Event, Parser, Tag};
use talkwiki_parser::revise;

use crate::failure::{IoContext, Result, refusal};
use crate::{edit, git, problems, terminal};

const FILE: &str = "AGENTS.md";
const BEGIN: &str = "<!-- talkwiki:begin -->";
const END: &str = "<!-- talkwiki:end -->";

/// Writes the block to the file in `folder`, whose wiki has its pages at `pages`.
pub fn write(folder: &Path, pages: &str) -> Result {
    let mut instructions = problems::with_folder(include_str!("../../starter/AGENTS.md"), pages);
    let subfolder =
        git::ask(folder, &["rev-parse", "--show-prefix"]).filter(|path| !path.is_empty());
    if let Some(subfolder) = &subfolder {
        instructions += &format!(
            "\nFrom the top of the repository, add `--root {subfolder}` to each command.\n"
        );
    }
    let block = format!("{BEGIN}\n{instructions}{END}\n");
    let path = folder.join(FILE);
    match fs::read(&path) {
        Err(error) if error.kind() == ErrorKind::NotFound => {
            super::create_new(&path, FILE, block.as_bytes())?
        }
        read => update(&path, &read.cannot("read", &path)?, &block)?,
    }
    if let Some(subfolder) = subfolder {
        terminal::tell(format!(
            "Agents start from the {FILE} at the top of the repository. Tell them there to read {subfolder}{FILE}."
        ));
    }
    Ok(())
}

fn update(path: &Path, bytes: &[u8], block: &str) -> Result {
    let old = revise::whole_text(bytes);
    let new = with_block(&old, block).ok_or_else(|| {
        refusal(
            format!("`{FILE}` has `{BEGIN}` and no `{END}` after it"),
            "add that line where talkwiki's instructions end, and run this again",
        )
    })?;
    if new == old {
        return terminal::say(format!("   kept {FILE}"));
    }
    edit::replace_file(path, &revise::with_text(FILE, bytes, &new)?).cannot("write", path)?;
    terminal::say(format!("updated talkwiki's block in {FILE}"))
}

/// `text` with `block` in place of its marked one, or else at its end. `None` if a block never ends.
fn with_block(text: &str, block: &str) -> Option<String> {
    let lines = Vec::from_iter(text.split_inclusive('\n'));
    // A marker in a block of code is an example, and what stands there is the user's.
    let is_code = |(event, _): &(Event<'_>, _)| matches!(event, Event::Start(Tag::CodeBlock(_)));
    let code = Vec::from_iter(Parser::new(text).into_offset_iter().filter(is_code));
    let is_in_code = |number: usize| {
        let end = lines[..=number].concat().trim_end().len();
        code.iter().any(|(_, range)| range.contains(&(end - 1)))
    };
    let find = |marker, from| {
        (from..lines.len()).find(|&number| lines[number].trim() == marker && !is_in_code(number))
    };
    let Some(begin) = find(BEGIN, 0) else {
        let gap = if text.is_empty() || text.ends_with("\n\n") { "" } else { "\n" };
        return Some([text, gap, block].concat());
    };
    let end = find(END, begin)?;
    Some([&lines[..begin].concat(), block, &lines[end + 1..].concat()].concat())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markers_in_a_block_of_code_are_left_alone() {
        let (example, block) =
            (format!("```\n{BEGIN}\nMine\n{END}\n```\n"), format!("{BEGIN}\nOurs\n{END}\n"));
        let written = with_block(&example, &block).unwrap();
        assert_eq!(written, format!("{example}\n{block}"));
        assert_eq!(with_block(&written, &block), Some(written));
    }
}
