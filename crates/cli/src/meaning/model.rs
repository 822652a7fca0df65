//! Runs a sentence-embedding model in the ONNX format: tokens in, the mean of their vectors out.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use rten::{ModelOptions, NodeId, Value};
use rten_text::tokenizer::{EncodeOptions, Tokenizer};
use talkwiki_parser::{Code, Diagnostic};
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use crate::failure::{self, IoContext};

/// The rest of a longer text is ignored, as the default model's authors advise.
const MAX_TOKENS: usize = 256;
/// No token is near this long, so cutting a text here loses none that is read.
const MAX_BYTES: usize = MAX_TOKENS * 32;

/// rten-text counts two bytes too many for each piece of a word, of which there can be 100, and
/// panics if that count passes the end of the text. Spaces lengthen the text, and make no tokens.
const PADDING: usize = 200;

pub(super) struct ModelFiles {
    pub network: PathBuf,
    pub tokenizer: PathBuf,
}

pub(super) struct Model {
    network: Network,
    tokenizer: Tokenizer,
    path: PathBuf,
    /// Of both files.
    pub hash: u64,
    /// The length of each vector.
    pub dimensions: usize,
}

/// The part of a model that threads can share.
struct Network {
    graph: rten::Model,
    token_ids: NodeId,
    /// The optional inputs, each with the value that it has for every token of a lone text.
    constant_inputs: Vec<(NodeId, i32)>,
    output: NodeId,
}

impl Model {
    pub fn load(files: &ModelFiles) -> failure::Result<Self> {
        let json = std::fs::read_to_string(&files.tokenizer).cannot("read", &files.tokenizer)?;
        let tokenizer =
            Tokenizer::from_json(&json).map_err(|error| unusable(&files.tokenizer, error))?;
        // rten-text marks the start and end of a text only for BERT's kind of tokenizer.
        tokenizer.get_token_id("[CLS]").map_err(|error| unusable(&files.tokenizer, error))?;
        let bytes = std::fs::read(&files.network).cannot("read", &files.network)?;
        let hash = xxh3_64_with_seed(&bytes, xxh3_64(json.as_bytes()));
        let network = Network::load(bytes).map_err(|cause| unusable(&files.network, cause))?;
        let mut model =
            Self { network, tokenizer, path: files.network.clone(), hash, dimensions: 0 };
        // This also shows at once whether the model can run.
        model.dimensions = model.embed(&["a"])?.concat().len();
        Ok(model)
    }

    /// The vector of each text, of length one.
    pub fn embed(&self, texts: &[&str]) -> failure::Result<Vec<Vec<f32>>> {
        let tokenize = |text: &&str| {
            let options = EncodeOptions { max_chunk_len: Some(MAX_TOKENS), overlap: 0 };
            let text = &text[..text.floor_char_boundary(MAX_BYTES)];
            let padded = format!("{text}{:PADDING$}", "");
            let encoded = self.tokenizer.encode(&padded, Some(options));
            let encoded = encoded.map_err(|error| unusable(&self.path, error))?;
            Ok(Vec::from_iter(encoded.token_ids().iter().map(|id| id.cast_signed())))
        };
        let tokens = texts.iter().map(tokenize).collect::<failure::Result<Vec<_>>>()?;
        // Texts run side by side, not as one batch. A quantised model scales a batch as a whole, so
        // a text's vector would depend on its neighbours.
        let network = &self.network;
        let vectors: Result<_, String> = rten::thread_pool()
            .run(|| tokens.into_par_iter().map(|tokens| network.run(tokens)).collect());
        Ok(vectors.map_err(|cause| unusable(&self.path, cause))?)
    }
}

impl Network {
    fn load(bytes: Vec<u8>) -> Result<Self, String> {
        let mut options = ModelOptions::with_all_ops();
        let graph = options.prepack_weights(true).load(bytes).map_err(|error| error.to_string())?;
        let constant_inputs = [("attention_mask", 1), ("token_type_ids", 0)]
            .into_iter()
            .filter_map(|(name, value)| Some((graph.find_node(name)?, value)));
        Ok(Self {
            token_ids: graph.find_node("input_ids").ok_or("it has no input named `input_ids`")?,
            constant_inputs: constant_inputs.collect(),
            output: *graph.output_ids().first().ok_or("it has no output")?,
            graph,
        })
    }

    fn run(&self, tokens: Vec<i32>) -> Result<Vec<f32>, String> {
        let length = tokens.len();
        let constants = self.constant_inputs.iter().map(|&(id, value)| (id, vec![value; length]));
        let inputs = constants.chain([(self.token_ids, tokens)]).map(|(id, values)| {
            let value =
                Value::from_shape([1, length], values).map_err(|error| error.to_string())?;
            Ok((id, value.into()))
        });
        let inputs = inputs.collect::<Result<_, String>>()?;
        let [output] =
            self.graph.run_n(inputs, [self.output], None).map_err(|error| error.to_string())?;
        let ([_, _, dimensions], of_tokens) =
            output.into_shape_vec::<f32, 3>().map_err(|_| "it gives no vector for each token")?;

        let mut sum = vec![0.0; dimensions];
        for of_token in of_tokens.chunks(dimensions.max(1)) {
            sum.iter_mut().zip(of_token).for_each(|(sum, part)| *sum += part);
        }
        let length = sum.iter().map(|part| part * part).sum::<f32>().sqrt();
        Ok(sum.into_iter().map(|part| part / length.max(f32::MIN_POSITIVE)).collect())
    }
}

fn unusable(path: &Path, cause: impl Display) -> Diagnostic {
    let hint = "if the file is damaged, delete it; otherwise set `[search] model` to a \
        sentence-embedding model in the ONNX format, with a WordPiece tokenizer";
    let message = format!("cannot use this model: {cause}");
    Diagnostic::new(Code::Config, path.display().to_string(), message, hint)
}
