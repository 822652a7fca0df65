//! Chooses the Snowball stemmer for a language.

use rust_stemmers::{Algorithm, Stemmer};

pub(super) fn stemmer(language: &str) -> Option<Stemmer> {
    algorithm(language).map(Stemmer::create)
}

/// Whether every stem starts with the first letter of its word.
pub(super) fn keeps_initials(language: &str) -> bool {
    use Algorithm::{Arabic, Greek, Tamil, Turkish};
    !matches!(algorithm(language), Some(Arabic | Greek | Tamil | Turkish))
}

fn algorithm(language: &str) -> Option<Algorithm> {
    Some(match language {
        "ar" => Algorithm::Arabic,
        "da" => Algorithm::Danish,
        "de" => Algorithm::German,
        "el" => Algorithm::Greek,
        "en" => Algorithm::English,
        "es" => Algorithm::Spanish,
        "fi" => Algorithm::Finnish,
        "fr" => Algorithm::French,
        "hu" => Algorithm::Hungarian,
        "it" => Algorithm::Italian,
        "no" => Algorithm::Norwegian,
        "nl" => Algorithm::Dutch,
        "pt" => Algorithm::Portuguese,
        "ro" => Algorithm::Romanian,
        "ru" => Algorithm::Russian,
        "sv" => Algorithm::Swedish,
        "ta" => Algorithm::Tamil,
        "tr" => Algorithm::Turkish,
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    const LANGUAGES: [&str; 18] = [
        "ar", "da", "de", "el", "en", "es", "fi", "fr", "hu", "it", "no", "nl", "pt", "ro", "ru",
        "sv", "ta", "tr",
    ];

    proptest! {
        #[test]
        fn a_stem_starts_as_its_word_does_where_that_is_claimed(
            word in "[.]?[a-z]{1,9}|[aeinsuy]{1,6}|[а-ик-я]{1,7}",
        ) {
            for language in LANGUAGES.into_iter().filter(|language| keeps_initials(language)) {
                let stem = stemmer(language).unwrap().stem(&word);
                prop_assert_eq!(stem.chars().next(), word.chars().next(), "in {}", language);
            }
        }
    }
}
