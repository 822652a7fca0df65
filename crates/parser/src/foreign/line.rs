//! A line of text that remembers its place in the file, so that a diagnostic about translated text
//! can point at what the author wrote.

#[derive(Clone)]
pub(super) struct Line {
    pub text: String,
    /// The offset in the file of the text that follows the prefix.
    pub origin: usize,
    /// The number of bytes that translation put before the author's text, such as `> `.
    pub prefix_length: usize,
}

impl Line {
    pub(super) fn new(text: impl Into<String>, origin: usize) -> Self {
        Self { text: text.into(), origin, prefix_length: 0 }
    }

    /// A new line with other text, which diagnostics attribute to the same place.
    pub(super) fn with_text(&self, text: impl Into<String>) -> Self {
        Self::new(text, self.origin)
    }

    /// The text without the spaces and tabs around it.
    pub(super) fn content(&self) -> &str {
        self.text.trim_matches([' ', '\t'])
    }

    pub(super) fn is_blank(&self) -> bool {
        self.content().is_empty()
    }

    /// The width of the indentation in columns, with a tab stop at every fourth.
    pub(super) fn indent(&self) -> usize {
        self.text
            .bytes()
            .map_while(|byte| matches!(byte, b' ' | b'\t').then_some(byte))
            .fold(0, next_column)
    }

    /// The rest of the line from the byte `start` on.
    pub(super) fn after(&self, start: usize) -> Self {
        Self {
            text: self.text[start..].to_owned(),
            origin: self.origin + start.saturating_sub(self.prefix_length),
            prefix_length: self.prefix_length.saturating_sub(start),
        }
    }

    /// The line without its indentation.
    pub(super) fn trimmed(&self) -> Self {
        self.dedented(self.indent())
    }

    /// The line with up to `columns` of its indentation removed.
    pub(super) fn dedented(&self, columns: usize) -> Self {
        let (mut column, mut length) = (0, 0);
        for byte in self.text.bytes().take_while(|byte| matches!(byte, b' ' | b'\t')) {
            if column >= columns {
                break;
            }
            (column, length) = (next_column(column, byte), length + 1);
        }
        self.after(length).prefixed(&" ".repeat(column.saturating_sub(columns)))
    }

    pub(super) fn prefixed(mut self, prefix: &str) -> Self {
        self.text.insert_str(0, prefix);
        self.prefix_length += prefix.len();
        self
    }
}

fn next_column(column: usize, byte: u8) -> usize {
    if byte == b'\t' { column / 4 * 4 + 4 } else { column + 1 }
}

/// The leading lines of `lines` that are indented by at least `columns`, dedented by that much.
/// Blank lines at their end are not taken.
pub(super) fn indented(lines: &[Line], columns: usize) -> Vec<Line> {
    let inside =
        lines.iter().take_while(|line| line.is_blank() || line.indent() >= columns).count();
    let end = lines[..inside].iter().rposition(|line| !line.is_blank()).map_or(0, |last| last + 1);
    lines[..end].iter().map(|line| line.dedented(columns)).collect()
}

/// Removes the indentation that all of `lines` share.
pub(super) fn without_common_indent(lines: &[Line]) -> Vec<Line> {
    let least = lines.iter().filter(|line| !line.is_blank()).map(Line::indent).min().unwrap_or(0);
    lines.iter().map(|line| line.dedented(least)).collect()
}
