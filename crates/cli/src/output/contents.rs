//! What goes into one file of the output.

use std::borrow::Cow;

use talkwiki_parser::Diagnostic;
use talkwiki_render::{Output, Route, Site};

pub enum Contents<'a> {
    /// These bytes, one piece after another.
    Pieces(Vec<Cow<'a, [u8]>>),
    /// A copy of the file at this path from the wiki's root.
    Copy(&'a str),
}

impl<'a> Contents<'a> {
    pub(super) fn of(
        site: &'a Site,
        route: &Route,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Self, Diagnostic> {
        let bytes = |piece| match piece {
            Cow::Borrowed(text) => Cow::Borrowed(str::as_bytes(text)),
            Cow::Owned(text) => Cow::Owned(text.into_bytes()),
        };
        if let Some(pieces) = site.pieces(route) {
            return Ok(Self::Pieces(pieces.into_iter().map(bytes).collect()));
        }
        Ok(match site.render(route, warnings)? {
            Output::Bytes(bytes) => Self::Pieces(vec![bytes]),
            Output::Copy(source) => Self::Copy(source),
        })
    }

    /// How many bytes its pieces have.
    pub(super) fn rendered_bytes(&self) -> usize {
        match self {
            Self::Pieces(pieces) => pieces.iter().map(|piece| piece.len()).sum(),
            Self::Copy(_) => 0,
        }
    }
}
