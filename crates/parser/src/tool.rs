//! The table of dialects: for each tool that Markdown may have been written for, what its pages can
//! do beyond talkwiki's own Markdown.
//!
//! Other code asks for a capability, never for a tool. A new dialect is a row here, and a file in
//! the command's `wiki/tools/` that reads its config.

/// A program that Markdown may have been written for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
#[expect(missing_docs, reason = "the names say it all")]
pub enum Tool {
    Mkdocs,
    Mdbook,
    Docusaurus,
    Vitepress,
    Gitbook,
    Jekyll,
    Hugo,
    Obsidian,
    Github,
    Starlight,
    Mintlify,
}

/// One row of the table of dialects. It is shared by talkwiki's crates, and is not a stable interface.
#[doc(hidden)]
#[derive(Debug)]
#[non_exhaustive]
pub struct Capabilities {
    /// The tool runs templates or plugins over its pages. So every page is translated, and syntax
    /// that talkwiki cannot render is a warning rather than a note.
    pub(crate) preprocesses_pages: bool,
    pub(crate) components: Components,

    /// The body of an `!!!` admonition may be indented by three spaces, and that of an admonition or
    /// a `===` tab may be empty.
    pub(crate) lenient_indented_containers: bool,
    /// A `:::` container with no closing line runs to the end of the page.
    pub(crate) unclosed_containers: bool,
    /// `/// name | Title` opens a block, and `///` closes it.
    pub(crate) slash_blocks: bool,
    /// `::: package.module` asks a plugin for an API reference.
    pub(crate) autodoc: bool,
    /// A line that starts with `: ` defines the term above it.
    pub(crate) definition_lists: bool,
    /// `[TOC]` and `[[toc]]` mark the place for a table of contents.
    pub(crate) toc_markers: bool,
    /// `\(…\)` and `\[…\]` are formulas.
    pub(crate) mathjax_delimiters: bool,
    /// `{#id .class}` gives attributes to the link, image or block before it.
    pub(crate) attribute_lists: bool,
    /// `++ctrl+c++` shows keys.
    pub(crate) keyboard_keys: bool,
    /// `{++new++}`, `{--old--}` and `^^underlined^^` mark changes.
    pub(crate) critic_markup: bool,
    /// An emoji may also be given by its name in Unicode, and an unknown name is reported.
    pub(crate) unicode_emoji_names: bool,
    /// Plugins define link references that the page does not, as in `[text][heading-id]`.
    pub(crate) plugin_references: bool,

    /// `<<< path` imports code from any path, not only from one that starts with `@/` or `./`.
    pub(crate) bare_import_paths: bool,
    /// `{* path *}` and `{! path !}` include a file.
    pub(crate) brace_includes: bool,
    /// The kinds of include that also work inside fenced code.
    pub(crate) includes_in_code: &'static [IncludeSyntax],
    /// The words after a fence's language are its title.
    pub(crate) bare_fence_titles: bool,
    /// The tool's config can name files that are appended to every page.
    pub(crate) appended_files: bool,
    /// Each escape that the tool undoes in fenced code, with the text that it stands for.
    pub(crate) code_block_escapes: &'static [(&'static str, &'static str)],
    /// Each escape that the tool undoes in a code span, with the text that it stands for.
    pub(crate) code_span_escapes: &'static [(&'static str, &'static str)],
    /// A code span may start with its language, as in `#!python print()`.
    pub(crate) code_span_languages: bool,
    /// In Rust code, a line that starts with `# ` is hidden.
    pub(crate) hidden_rust_lines: bool,

    pub(crate) anchor_style: AnchorStyle,
    pub(crate) former_address: Option<FormerAddress>,
    /// `hero`, `features` and `banner` in front matter draw a landing page.
    pub(crate) hero_pages: bool,
    /// The fields of front matter from which the tool generates an API reference.
    pub(crate) api_fields: &'static [&'static str],
    /// The field of front matter that makes a page stand for another address.
    pub(crate) link_field: Option<&'static str>,
    /// `publishDate` and `expiryDate` in front matter limit when a page is published.
    pub publish_dates: bool,

    /// `#word` in an article's text is a tag.
    pub hashtags: bool,
    /// A letter is a task's state, as in `- [b] text`.
    pub letter_task_states: bool,
    /// `[[image.png]]` shows the image, with no `!` before it.
    pub image_wikilinks: bool,
}

/// What a tag with a capital letter, such as `<Card>`, means.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Components {
    /// It is HTML like any other tag.
    None,
    /// It is a Vue component in a page that is otherwise Markdown.
    Vue,
    /// It is a JSX component. The page may have imports and expressions, and indentation makes no code.
    Mdx,
}

/// The ways to include another file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum IncludeSyntax {
    /// `{{#include path}}`, from mdBook.
    Handlebars,
    /// `--8<-- "path"`, from MkDocs.
    Snippet,
    /// `{% include_relative path %}`, from Jekyll.
    Liquid,
    /// `<!--@include: path-->`, from VitePress.
    Comment,
    /// `<<< path`, from VitePress, which shows the file as code.
    CodeImport,
    /// `{* path *}`, from a plugin of MkDocs, which shows the file as code.
    CodeSample,
    /// `{! path !}`, from another.
    Bang,
}

/// The algorithm that turns a heading's text into its anchor.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum AnchorStyle {
    Github,
    PythonMarkdown,
    Vitepress,
    Gitbook,
}

/// How the tool gave a page an address that talkwiki does not, which then becomes a redirect.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum FormerAddress {
    /// This field of the front matter is the whole address.
    Field(&'static str),
    /// This field of the front matter replaces the file's name.
    NameField(&'static str),
    /// A folder's `README.md` was served as `index.html`.
    ReadmeAsIndex,
}

impl Capabilities {
    /// The capabilities of the dialect of `tool`, or of talkwiki's own Markdown if there is no tool.
    pub fn of(tool: Option<Tool>) -> &'static Self {
        match tool {
            None => &PLAIN,
            Some(Tool::Mkdocs) => &Self {
                lenient_indented_containers: true,
                definition_lists: true,
                toc_markers: true,
                mathjax_delimiters: true,
                attribute_lists: true,
                keyboard_keys: true,
                critic_markup: true,
                unicode_emoji_names: true,
                plugin_references: true,
                slash_blocks: true,
                autodoc: true,
                brace_includes: true,
                includes_in_code: &[IncludeSyntax::Snippet, IncludeSyntax::Bang],
                appended_files: true,
                code_block_escapes: &[(";--8<--", "--8<--")],
                code_span_languages: true,
                anchor_style: AnchorStyle::PythonMarkdown,
                ..SITE_GENERATOR
            },
            Some(Tool::Mdbook) => &Self {
                definition_lists: true,
                mathjax_delimiters: true,
                attribute_lists: true,
                includes_in_code: &[IncludeSyntax::Handlebars],
                code_block_escapes: &[("\\{{#", "{{#")],
                hidden_rust_lines: true,
                former_address: Some(FormerAddress::ReadmeAsIndex),
                ..SITE_GENERATOR
            },
            Some(Tool::Docusaurus) => &Self {
                components: Components::Mdx,
                unclosed_containers: true,
                former_address: Some(FormerAddress::NameField("id")),
                ..SITE_GENERATOR
            },
            Some(Tool::Vitepress) => &Self {
                components: Components::Vue,
                unclosed_containers: true,
                toc_markers: true,
                attribute_lists: true,
                bare_import_paths: true,
                anchor_style: AnchorStyle::Vitepress,
                hero_pages: true,
                ..SITE_GENERATOR
            },
            Some(Tool::Gitbook) => &Self { anchor_style: AnchorStyle::Gitbook, ..SITE_GENERATOR },
            Some(Tool::Jekyll) => &Self {
                definition_lists: true,
                mathjax_delimiters: true,
                code_block_escapes: &[
                    ("{% raw %}", ""),
                    ("{% endraw %}", ""),
                    ("{%- raw -%}", ""),
                    ("{%- endraw -%}", ""),
                ],
                code_span_escapes: &[("{% raw %}", ""), ("{% endraw %}", "")],
                former_address: Some(FormerAddress::Field("permalink")),
                ..SITE_GENERATOR
            },
            Some(Tool::Hugo) => &Self {
                definition_lists: true,
                mathjax_delimiters: true,
                attribute_lists: true,
                code_block_escapes: &[
                    ("{{</*", "{{<"),
                    ("*/>}}", ">}}"),
                    ("{{%/*", "{{%"),
                    ("*/%}}", "%}}"),
                ],
                former_address: Some(FormerAddress::Field("url")),
                publish_dates: true,
                ..SITE_GENERATOR
            },
            // Only Starlight's `.mdx` pages are MDX.
            Some(Tool::Starlight) => &Self {
                unclosed_containers: true,
                former_address: Some(FormerAddress::Field("slug")),
                hero_pages: true,
                ..SITE_GENERATOR
            },
            Some(Tool::Mintlify) => &Self {
                components: Components::Mdx,
                bare_fence_titles: true,
                api_fields: &["openapi", "openapi-schema", "asyncapi", "api"],
                link_field: Some("url"),
                ..SITE_GENERATOR
            },
            Some(Tool::Obsidian) => &Self { hashtags: true, letter_task_states: true, ..PLAIN },
            Some(Tool::Github) => &Self { image_wikilinks: true, ..PLAIN },
        }
    }
}

/// What every site generator starts from.
const SITE_GENERATOR: Capabilities = Capabilities { preprocesses_pages: true, ..PLAIN };

/// talkwiki's own Markdown, which has only the foreign syntax that cannot be mistaken for text.
const PLAIN: Capabilities = Capabilities {
    preprocesses_pages: false,
    components: Components::None,
    lenient_indented_containers: false,
    unclosed_containers: false,
    slash_blocks: false,
    autodoc: false,
    definition_lists: false,
    toc_markers: false,
    mathjax_delimiters: false,
    attribute_lists: false,
    keyboard_keys: false,
    critic_markup: false,
    unicode_emoji_names: false,
    plugin_references: false,
    bare_import_paths: false,
    brace_includes: false,
    includes_in_code: &[],
    bare_fence_titles: false,
    appended_files: false,
    code_block_escapes: &[],
    code_span_escapes: &[],
    code_span_languages: false,
    hidden_rust_lines: false,
    anchor_style: AnchorStyle::Github,
    former_address: None,
    hero_pages: false,
    api_fields: &[],
    link_field: None,
    publish_dates: false,
    hashtags: false,
    letter_task_states: false,
    image_wikilinks: false,
};
