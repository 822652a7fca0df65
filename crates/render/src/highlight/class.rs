//! Maps a grammar's many scopes to the few CSS classes that a theme colours.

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

/// Scope prefixes, separated by spaces, and their class. The first that matches wins.
const SCOPE_CLASSES: [(&str, Class); 15] = [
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
    /// The class that `scope` gives its text. `None` if the text keeps the class around it.
    pub fn of(scope: Scope) -> Option<Self> {
        static SCOPES: LazyLock<Vec<(Scope, Class)>> = LazyLock::new(|| {
            let scopes = SCOPE_CLASSES.into_iter().flat_map(|(names, class)| {
                names.split(' ').filter_map(move |name| Some((Scope::new(name).ok()?, class)))
            });
            scopes.collect()
        });
        SCOPES.iter().find(|(kind, _)| kind.is_prefix_of(scope)).map(|&(_, class)| class)
    }

    /// The class of text with the class `inner`, inside text of this class.
    pub fn around(self, inner: Self) -> Self {
        match (self, inner) {
            // A quoted key is coloured as a key, not as a string.
            (Self::Property, Self::String) => Self::Property,
            _ => inner,
        }
    }

    /// The name of the CSS class, after its `hl-`.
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

/// Scope stacks, stored as a tree so that they share their outer scopes. Each node has its parent
/// and the class that the stack gives.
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

    /// The stack `outer` with `scopes` pushed on it.
    pub fn with(&mut self, outer: ScopeId, scopes: &[Option<Class>]) -> ScopeId {
        scopes.iter().fold(outer, |parent, inner| {
            let around = self.class(parent);
            self.0.push((parent, inner.map_or(around, |inner| around.around(inner))));
            self.0.len() - 1
        })
    }

    /// The stack `id` with `count` scopes popped from it.
    pub fn without(&self, mut id: ScopeId, mut count: usize) -> ScopeId {
        while count > 0 && id != Self::NONE {
            id = self.0[id].0;
            count -= 1;
        }
        id
    }
}
