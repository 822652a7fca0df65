//! The few classes that a grammar's many scopes come down to.

use std::sync::LazyLock;

use syntect::parsing::Scope;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Class {
    Plain,
    Comment,
    Property,
    String,
    Constant,
    Keyword,
    Function,
    Tag,
    Type,
    Inserted,
    Deleted,
}

/// The class of each kind of scope; the first that fits wins.
const KINDS: [(&str, Class); 15] = [
    ("comment", Class::Comment),
    ("meta.mapping.key meta.structure.dictionary.key entity.name.tag.yaml", Class::Property),
    (
        "entity.other.attribute-name support.type.property-name entity.name.tag.toml",
        Class::Property,
    ),
    ("meta.template.expression meta.interpolation", Class::Plain),
    ("string markup.raw", Class::String),
    ("constant support.constant variable.language", Class::Constant),
    ("keyword.operator.word keyword.operator.new keyword.operator.expression", Class::Keyword),
    ("keyword.operator", Class::Plain),
    ("keyword storage markup.heading", Class::Keyword),
    ("entity.name.function support.function variable.function support.macro", Class::Function),
    ("entity.name.tag", Class::Tag),
    ("entity.name entity.other.inherited-class support.type support.class", Class::Type),
    ("variable.other.readwrite.shell variable.annotation", Class::Property),
    ("markup.inserted", Class::Inserted),
    ("markup.deleted", Class::Deleted),
];

impl Class {
    /// The class that `scope` gives its text, unless it leaves the text as it is.
    pub fn of(scope: Scope) -> Option<Self> {
        static SCOPES: LazyLock<Vec<(Scope, Class)>> = LazyLock::new(|| {
            let scopes = KINDS.into_iter().flat_map(|(names, class)| {
                names.split(' ').filter_map(move |name| Some((Scope::new(name).ok()?, class)))
            });
            scopes.collect()
        });
        SCOPES.iter().find(|(kind, _)| kind.is_prefix_of(scope)).map(|&(_, class)| class)
    }

    /// The class of text with the class `inner`, inside text of this class.
    pub fn around(self, inner: Self) -> Self {
        match (self, inner) {
            // A quoted key is a key first.
            (Self::Property, Self::String) => Self::Property,
            _ => inner,
        }
    }

    /// What follows `hl-` in the HTML.
    pub fn name(self) -> Option<&'static str> {
        Some(match self {
            Self::Plain => return None,
            Self::Comment => "comment",
            Self::Property => "property",
            Self::String => "string",
            Self::Constant => "constant",
            Self::Keyword => "keyword",
            Self::Function => "function",
            Self::Tag => "tag",
            Self::Type => "type",
            Self::Inserted => "inserted",
            Self::Deleted => "deleted",
        })
    }
}

/// Stacks of scopes that share their outer parts. Each entry has its parent and the class so far.
pub(super) struct Scopes(Vec<(ScopeId, Class)>);

pub(super) type ScopeId = usize;

impl Scopes {
    pub const NONE: ScopeId = 0;

    pub fn new() -> Self {
        Self(vec![(Self::NONE, Class::Plain)])
    }

    pub fn class(&self, id: ScopeId) -> Class {
        self.0[id].1
    }

    pub fn with(&mut self, outer: ScopeId, scopes: &[Option<Class>]) -> ScopeId {
        scopes.iter().fold(outer, |parent, inner| {
            let around = self.class(parent);
            self.0.push((parent, inner.map_or(around, |inner| around.around(inner))));
            self.0.len() - 1
        })
    }

    pub fn without(&self, mut id: ScopeId, mut count: usize) -> ScopeId {
        while count > 0 && id != Self::NONE {
            (id, count) = (self.0[id].0, count - 1);
        }
        id
    }
}
