//! Reads the examples of a spec file: its fenced blocks, sorted into inputs and outputs.

use std::collections::BTreeMap;
use std::ops::Range;

use pulldown_cmark::{CodeBlockKind, Event, HeadingLevel, Parser, Tag, TagEnd};

/// The page that a block is about, unless it names another.
const DEFAULT_PAGE: &str = "a.md";

/// The text of each file, by its path from the wiki's root.
pub type Files = BTreeMap<String, String>;

/// One or more input blocks, and the output blocks that follow them.
#[derive(Default)]
pub struct Example {
    /// The heading above it.
    pub name: String,
    pub line: usize,
    files: Files,
    /// Texts for the default page. Each must give the same outputs.
    spellings: Vec<String>,
    pub outputs: Vec<OutputBlock>,
}

pub struct OutputBlock {
    pub output: Output,
    /// The words after the opening fence.
    pub info: String,
    pub expected: String,
    /// Its place in the spec, with the blank line above it.
    pub range: Range<usize>,
}

/// What an output block shows.
#[derive(PartialEq)]
pub enum Output {
    /// The rendered Markdown of an article or a talk page.
    Html {
        page: String,
    },
    /// One variable of a page's template, such as `article.toc`.
    Variable {
        page: String,
        name: String,
    },
    /// A file of the built site.
    File {
        path: String,
    },
    Diagnostics,
}

impl Example {
    /// The files of the wiki for each spelling.
    pub fn wikis(&self) -> impl Iterator<Item = Files> {
        (0..self.spellings.len().max(1)).map(|number| {
            let mut files = self.files.clone();
            files.extend(
                self.spellings.get(number).map(|text| (full_path(DEFAULT_PAGE), text.clone())),
            );
            files
        })
    }

    fn add_input(&mut self, block: Block) {
        match (block.argument("file"), &*block.info) {
            (Some(path), _) => {
                self.files.insert(full_path(path), block.text.clone());
            }
            (None, "markdown") => self.spellings.push(block.text),
            (None, "empty-files") => {
                self.files.extend(block.text.lines().map(|path| (full_path(path), String::new())));
            }
            (None, info) => {
                panic!("line {}: `{info}` is neither an input nor an output", block.line)
            }
        }
    }

    /// An example that lists no diagnostics must have none.
    fn expect_diagnostics(&mut self) {
        let last = self.outputs.last();
        let end = last.unwrap_or_else(|| panic!("line {}: no output follows", self.line)).range.end;
        if !self.outputs.iter().any(|block| block.output == Output::Diagnostics) {
            self.outputs.push(OutputBlock {
                output: Output::Diagnostics,
                info: "diagnostics".into(),
                expected: String::new(),
                range: end..end,
            });
        }
    }
}

impl OutputBlock {
    /// What to write at `range` for the block to show `text`.
    pub fn with_text(&self, text: &str) -> String {
        if text.is_empty() && self.output == Output::Diagnostics {
            return String::new();
        }
        let longest_run = text.split(|character| character != '`').map(str::len).max();
        let fence = "`".repeat(longest_run.unwrap_or(0).max(2) + 1);
        format!("\n\n{fence}{}\n{text}\n{fence}", self.info)
    }
}

pub fn read_all(spec: &str) -> Vec<Example> {
    // The inputs above the first section belong to every example.
    let mut common = Example::default();
    let mut examples: Vec<Example> = Vec::new();
    for block in blocks(spec) {
        let Some(name) = block.heading.clone() else {
            common.add_input(block);
            continue;
        };
        let output = block.output();
        let continues_last = examples
            .last()
            .is_some_and(|last| last.name == name && (output.is_some() || last.outputs.is_empty()));
        if !continues_last {
            let files = common.files.clone();
            examples.push(Example { name, line: block.line, files, ..Example::default() });
        }
        let example = examples.last_mut().unwrap();
        match output {
            Some(output) => example.outputs.push(OutputBlock {
                output,
                info: block.info,
                expected: block.text,
                range: block.range,
            }),
            None => example.add_input(block),
        }
    }
    examples.iter_mut().for_each(Example::expect_diagnostics);
    examples
}

/// A fenced block of a spec.
struct Block {
    /// The nearest heading above it, other than the spec's title.
    heading: Option<String>,
    line: usize,
    info: String,
    text: String,
    range: Range<usize>,
}

impl Block {
    /// The value of `key=value` after the fence. A value runs to the next key, so it may hold spaces.
    fn argument(&self, key: &str) -> Option<&str> {
        let (_, rest) = self.info.split_once(&format!(" {key}="))?;
        let next_key = rest.find('=').and_then(|equals| rest[..equals].rfind(' '));
        Some(&rest[..next_key.unwrap_or(rest.len())])
    }

    fn output(&self) -> Option<Output> {
        let page = full_path(self.argument("page").unwrap_or(DEFAULT_PAGE));
        if let Some(name) = self.argument("variable") {
            return Some(Output::Variable { page, name: name.to_owned() });
        }
        if let Some(path) = self.argument("output") {
            return Some(Output::File { path: path.to_owned() });
        }
        match self.info.split(' ').next()? {
            "html" if self.argument("file").is_none() => Some(Output::Html { page }),
            "diagnostics" => Some(Output::Diagnostics),
            _ => None,
        }
    }
}

fn blocks(spec: &str) -> Vec<Block> {
    let mut blocks = Vec::new();
    let mut heading = None;
    let mut events = Parser::new(spec).into_offset_iter();
    while let Some((event, range)) = events.next() {
        match event {
            Event::Start(Tag::Heading { level, .. }) if level > HeadingLevel::H1 => {
                heading = Some(spec[range].trim_start_matches('#').trim().to_owned());
            }
            Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(info))) => {
                let inside = events.by_ref().map_while(|(event, _)| match event {
                    Event::End(TagEnd::CodeBlock) => None,
                    Event::Text(text) => Some(text.into_string()),
                    _ => Some(String::new()),
                });
                blocks.push(Block {
                    heading: heading.clone(),
                    line: spec[..range.start].matches('\n').count() + 1,
                    info: info.into_string(),
                    text: inside.collect(),
                    range: spec[..range.start].trim_end().len()..spec[..range.end].trim_end().len(),
                });
            }
            _ => {}
        }
    }
    blocks
}

/// A spec's paths are under `pages/`, unless they start with `/`, which is the wiki's root.
fn full_path(path: &str) -> String {
    path.strip_prefix('/').map_or_else(|| format!("pages/{path}"), str::to_owned)
}
