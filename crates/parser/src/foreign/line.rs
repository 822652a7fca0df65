//! A line that remembers where it came from.

#[derive(Clone)]
pub(super) struct Line {
    pub text: String,
    /// Where in the file the text is, after its first `added` bytes.
    pub origin: usize,
    pub added: usize,
}

impl Line {
    pub(super) fn new(text: impl Into<String>, origin: usize) -> Self {
        Self { text: text.into(), origin, added: 0 }
    }

    /// Other text from the same place.
    pub(super) fn saying(&self, text: impl Into<String>) -> Self {
        Self::new(text, self.origin)
    }

    pub(super) fn words(&self) -> &str {
        self.text.trim_matches([' ', '\t'])
    }

    pub(super) fn is_blank(&self) -> bool {
        self.words().is_empty()
    }

    /// In columns.
    pub(super) fn indent(&self) -> usize {
        self.text
            .bytes()
            .map_while(|byte| matches!(byte, b' ' | b'\t').then_some(byte))
            .fold(0, next_column)
    }

    /// From the byte `start` on.
    pub(super) fn after(&self, start: usize) -> Self {
        Self {
            text: self.text[start..].to_owned(),
            origin: self.origin + start.saturating_sub(self.added),
            added: self.added.saturating_sub(start),
        }
    }

    pub(super) fn trimmed(&self) -> Self {
        self.dedented(self.indent())
    }

    pub(super) fn dedented(&self, columns: usize) -> Self {
        let (mut column, mut length) = (0, 0);
        for byte in self.text.bytes().take_while(|byte| matches!(byte, b' ' | b'\t')) {
            if column >= columns {
                break;
            }
            (column, length) = (next_column(column, byte), length + 1);
        }
        self.after(length).behind(&" ".repeat(column.saturating_sub(columns)))
    }

    pub(super) fn behind(mut self, prefix: &str) -> Self {
        self.text.insert_str(0, prefix);
        self.added += prefix.len();
        self
    }
}

fn next_column(column: usize, byte: u8) -> usize {
    if byte == b'\t' { column / 4 * 4 + 4 } else { column + 1 }
}

/// The lines at the start of `lines` that are indented by `columns`, without that. Blank ones at their
/// end are left.
pub(super) fn indented(lines: &[Line], columns: usize) -> Vec<Line> {
    let inside =
        lines.iter().take_while(|line| line.is_blank() || line.indent() >= columns).count();
    let end = lines[..inside].iter().rposition(|line| !line.is_blank()).map_or(0, |last| last + 1);
    lines[..end].iter().map(|line| line.dedented(columns)).collect()
}

/// `lines` without the indentation that all of them have.
pub(super) fn flush_left(lines: &[Line]) -> Vec<Line> {
    let least = lines.iter().filter(|line| !line.is_blank()).map(Line::indent).min().unwrap_or(0);
    lines.iter().map(|line| line.dedented(least)).collect()
}
