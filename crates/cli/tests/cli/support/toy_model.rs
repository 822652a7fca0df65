//! An embedding model in which each set of synonyms is one dimension, and other words mean nothing.

use serde_json::json;

const SYNONYMS: [&[&str]; 3] =
    [&["car", "automobile"], &["dog", "hound"], &["boat", "ship", "vessel"]];
const OTHER_TOKENS: [&str; 4] = ["[UNK]", "[CLS]", "[SEP]", "##s"];

/// Each token, with its dimension.
fn vocabulary() -> Vec<(&'static str, Option<usize>)> {
    let words = SYNONYMS.iter().enumerate();
    let words =
        words.flat_map(|(dimension, words)| words.iter().map(move |word| (*word, Some(dimension))));
    OTHER_TOKENS.map(|token| (token, None)).into_iter().chain(words).collect()
}

/// Its `tokenizer.json`.
pub fn tokenizer() -> String {
    let ids =
        vocabulary().into_iter().enumerate().map(|(id, (token, _))| (token.into(), id.into()));
    json!({
        "normalizer": {"type": "BertNormalizer", "lowercase": true},
        "pre_tokenizer": {"type": "BertPreTokenizer"},
        "model": {"type": "WordPiece", "vocab": serde_json::Map::from_iter(ids)},
    })
    .to_string()
}

/// Its ONNX file, which looks each token up in a table. The field numbers are from `onnx.proto`.
pub fn network() -> Vec<u8> {
    const FLOAT: usize = 1;
    const INT64: usize = 7;
    let vocabulary = vocabulary();
    let cells = vocabulary.iter().flat_map(|&(_, own)| {
        (0..SYNONYMS.len())
            .flat_map(move |dimension| f32::from(own == Some(dimension)).to_le_bytes())
    });
    let table = [
        number(1, vocabulary.len()),
        number(1, SYNONYMS.len()),
        number(2, FLOAT),
        field(8, "table"),
        field(9, Vec::from_iter(cells)),
    ];
    let lookup =
        [field(1, "table"), field(1, "input_ids"), field(2, "vectors"), field(4, "Gather")];
    let value = |name, kind| [field(1, name), field(2, field(1, number(1, kind)))].concat();
    let graph = [
        field(1, lookup.concat()),
        field(5, table.concat()),
        field(11, value("input_ids", INT64)),
        field(12, value("vectors", FLOAT)),
    ];
    [number(1, 8), field(7, graph.concat()), field(8, number(2, 14))].concat()
}

/// A Protocol Buffers field that is a number.
fn number(tag: usize, value: usize) -> Vec<u8> {
    [varint(tag << 3), varint(value)].concat()
}

/// A Protocol Buffers field that is text, bytes or a message.
fn field(tag: usize, bytes: impl AsRef<[u8]>) -> Vec<u8> {
    [varint(tag << 3 | 2), varint(bytes.as_ref().len()), bytes.as_ref().to_vec()].concat()
}

fn varint(value: usize) -> Vec<u8> {
    match u8::try_from(value) {
        Ok(byte @ ..128) => vec![byte],
        _ => [vec![value as u8 | 128], varint(value >> 7)].concat(),
    }
}
