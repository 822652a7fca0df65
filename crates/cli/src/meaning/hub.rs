//! Finds a model's files: in a folder, in the cache of the Hugging Face hub, or else on the hub.
//!
//! The cache and the `HF_*` variables are those of the hub's Python library, so the two share their
//! downloads. The hub's Rust client is not used, because it takes minutes to compile.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;

use reqwest::{Client, Method, RequestBuilder, Response, StatusCode, header, redirect};
use sha2::{Digest, Sha256};
use talkwiki_parser::{Code, Diagnostic};
use url::Url;

use super::model::ModelFiles;
use super::{cache_home, variable};
use crate::failure::{IoContext, Result, refusal};
use crate::{listening, network, terminal};

const TOKENIZER: &str = "tokenizer.json";
/// Where a model's network may be. The quantised one is a quarter of the size, and faster.
const NETWORKS: [&str; 4] =
    ["onnx/model_quantized.onnx", "onnx/model.onnx", "model_quantized.onnx", "model.onnx"];
const DEFAULT_TIMEOUT_SECONDS: u64 = 10;
const MAX_REDIRECTS: usize = 5;
const OFFLINE_HINT: &str = "run this once with a connection; or copy the model's `tokenizer.json` \
    and `onnx/` into a folder, and name that in `[search] model`; or leave out `--meaning`";

/// The files of the model `name`, which is a folder from the wiki's `root`, or a name on the hub.
pub(super) fn find(name: &str, root: &Path) -> Result<ModelFiles> {
    let folder = root.join(name);
    if folder.is_dir() || !is_hub_name(name) {
        let hint = "`[search] model` is a name on the Hugging Face hub, or a folder that has \
            `tokenizer.json` and `model.onnx` or `onnx/model.onnx`";
        let message = if folder.is_dir() {
            "this folder lacks a model's files"
        } else {
            "there is no such folder"
        };
        let missing = Diagnostic::new(Code::Config, name, message, hint);
        return Ok(files_in(&folder).ok_or(missing)?);
    }
    let cache = hub_cache()?.join(format!("models--{}", name.replace('/', "--")));
    let commit = fs::read_to_string(cache.join("refs/main")).unwrap_or_default();
    if let Some(files) = files_in(&cache.join("snapshots").join(commit.trim())) {
        return Ok(files);
    }
    if is_on("HF_HUB_OFFLINE") {
        let message = format!("the model {name} is not downloaded, and `HF_HUB_OFFLINE` is set");
        return Err(refusal(message, OFFLINE_HINT).into());
    }
    listening::runtime().cannot("start", "the download")?.block_on(Hub::new(name)?.download(&cache))
}

fn files_in(folder: &Path) -> Option<ModelFiles> {
    let existing = |name: &str| Some(folder.join(name)).filter(|path| path.is_file());
    Some(ModelFiles {
        network: NETWORKS.into_iter().find_map(existing)?,
        tokenizer: existing(TOKENIZER)?,
    })
}

/// Whether `name` has the form `owner/model`.
fn is_hub_name(name: &str) -> bool {
    let is_part = |part: &str| {
        part.starts_with(|c: char| c.is_ascii_alphanumeric())
            && part.chars().all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c))
    };
    name.split_once('/').is_some_and(|(owner, model)| is_part(owner) && is_part(model))
}

/// One model's repository on the hub.
struct Hub<'a> {
    name: &'a str,
    endpoint: Url,
    token: Option<String>,
    timeout: Duration,
    /// What the hub says of a file is on its own answer, not on that of the host it redirects to.
    within_hub: Client,
    anywhere: Client,
}

impl<'a> Hub<'a> {
    fn new(name: &'a str) -> Result<Self> {
        let endpoint = variable("HF_ENDPOINT").unwrap_or("https://huggingface.co".into());
        let endpoint = Url::parse(&format!("{}/", endpoint.trim_end_matches('/')))
            .map_err(|error| refusal(format!("`HF_ENDPOINT` is no URL: {error}"), "correct it"))?;
        let seconds = variable("HF_HUB_DOWNLOAD_TIMEOUT").and_then(|seconds| seconds.parse().ok());
        let same_origin = || {
            redirect::Policy::custom(|attempt| match attempt.previous() {
                all @ [first, ..]
                    if first.origin() == attempt.url().origin() && all.len() < MAX_REDIRECTS =>
                {
                    attempt.follow()
                }
                _ => attempt.stop(),
            })
        };
        Ok(Self {
            name,
            token: token(),
            timeout: Duration::from_secs(seconds.unwrap_or(DEFAULT_TIMEOUT_SECONDS)),
            within_hub: network::client(&endpoint, same_origin)?,
            // reqwest keeps the token from any other host.
            anywhere: network::client(&endpoint, || redirect::Policy::limited(MAX_REDIRECTS))?,
            endpoint,
        })
    }

    /// Downloads the tokenizer and the first network that the repository has into its `cache`.
    async fn download(&self, cache: &Path) -> Result<ModelFiles> {
        let missing = |file: &str| {
            let hint = "check `[search] model`; a private model needs `HF_TOKEN`";
            refusal(format!("the hub has no model {} with {file}", self.name), hint)
        };
        let tokenizer = self.look_up("main", TOKENIZER).await?;
        let tokenizer = tokenizer.ok_or_else(|| missing("a `tokenizer.json`"))?;
        // The commit names a folder, so nothing but digits may come from the server.
        let commit = hex_header(&tokenizer, "x-repo-commit", 40)
            .ok_or_else(|| self.failed("the server's answer names no commit"))?;
        let snapshot = cache.join("snapshots").join(&commit);
        for name in NETWORKS {
            let Some(network) = self.look_up(&commit, name).await? else { continue };
            let (model, host) = (self.name, self.endpoint.host_str().unwrap_or_default());
            terminal::tell(format!(
                "Downloading the model {model} from {host}, into {}",
                cache.display()
            ));
            let files = ModelFiles {
                tokenizer: self.fetch(&commit, TOKENIZER, &tokenizer, &snapshot).await?,
                network: self.fetch(&commit, name, &network, &snapshot).await?,
            };
            let reference = cache.join("refs/main");
            fs::create_dir_all(cache.join("refs")).cannot("create", cache)?;
            fs::write(&reference, commit).cannot("write", reference)?;
            return Ok(files);
        }
        Err(missing("an ONNX file").into())
    }

    /// The headers of `file` at `revision`, if it exists.
    async fn look_up(&self, revision: &str, file: &str) -> Result<Option<Response>> {
        let request = self.request(&self.within_hub, Method::HEAD, revision, file);
        let answer = self.in_time(request.send()).await?;
        match answer.status() {
            StatusCode::NOT_FOUND | StatusCode::UNAUTHORIZED | StatusCode::FORBIDDEN => Ok(None),
            status if status.is_success() || status.is_redirection() => Ok(Some(answer)),
            status => Err(self.failed(&format!("the server answered {status}")).into()),
        }
    }

    /// Downloads `file` into `snapshot`, where it appears only once it is whole.
    async fn fetch(
        &self,
        commit: &str,
        file: &str,
        headers: &Response,
        snapshot: &Path,
    ) -> Result<PathBuf> {
        let path = snapshot.join(file);
        let folder = path.parent().unwrap_or(snapshot);
        fs::create_dir_all(folder).cannot("create", folder)?;
        // Two downloads take turns, and each writes over what an interrupted one has left.
        let partial_path = path.with_added_extension("incomplete");
        let mut partial = File::options()
            .create(true)
            .write(true)
            .truncate(false)
            .open(&partial_path)
            .cannot("write in", folder)?;
        partial.lock().cannot("lock", &partial_path)?;
        if path.is_file() {
            let _ = fs::remove_file(partial_path);
            return Ok(path);
        }
        partial.set_len(0).cannot("write", &partial_path)?;

        let request = self.request(&self.anywhere, Method::GET, commit, file);
        let mut answer = self.in_time(async { request.send().await?.error_for_status() }).await?;
        let size = answer.content_length().unwrap_or_default();
        terminal::tell(format!("  {file}, {:.1} MB", size as f64 / 1e6));
        let shown_size = if is_on("HF_HUB_DISABLE_PROGRESS_BARS") { 0 } else { size };
        let bar = terminal::progress("Downloading", shown_size as usize);
        let mut hasher = Sha256::new();
        while let Some(chunk) = self.in_time(answer.chunk()).await? {
            partial.write_all(&chunk).cannot("write", &path)?;
            hasher.update(&chunk);
            bar.inc(chunk.len() as u64);
        }

        // The tag of a large file is its SHA-256.
        let expected =
            ["x-linked-etag", "etag"].iter().find_map(|name| hex_header(headers, name, 64));
        let actual = String::from_iter(hasher.finalize().iter().map(|byte| format!("{byte:02x}")));
        if expected.is_some_and(|expected| expected != actual) {
            return Err(self.failed(&format!("{file} arrived damaged")).into());
        }
        fs::rename(partial_path, &path).cannot("write", &path)?;
        Ok(path)
    }

    fn request(
        &self,
        client: &Client,
        method: Method,
        revision: &str,
        file: &str,
    ) -> RequestBuilder {
        let url = format!("{}{}/resolve/{revision}/{file}", self.endpoint, self.name);
        let agent = concat!("talkwiki/", env!("CARGO_PKG_VERSION"));
        let request = client.request(method, url).header(header::USER_AGENT, agent);
        match &self.token {
            Some(token) => request.bearer_auth(token),
            None => request,
        }
    }

    async fn in_time<T>(&self, step: impl Future<Output = reqwest::Result<T>>) -> Result<T> {
        let silent = format!("nothing came for {} s", self.timeout.as_secs());
        let outcome = tokio::time::timeout(self.timeout, step).await.map_err(|_| silent);
        let outcome = outcome.and_then(|outcome| outcome.map_err(network::describe));
        Ok(outcome.map_err(|cause| self.failed(&cause))?)
    }

    fn failed(&self, cause: &str) -> Diagnostic {
        let host = self.endpoint.host_str().unwrap_or_default();
        refusal(
            format!("cannot download the model {} from {host}: {cause}", self.name),
            OFFLINE_HINT,
        )
    }
}

/// The header `name`, if it is `length` hexadecimal digits.
fn hex_header(response: &Response, name: &str, length: usize) -> Option<String> {
    let value = response.headers().get(name)?.to_str().ok()?.trim_matches('"');
    let is_hex = value.len() == length && value.bytes().all(|byte| byte.is_ascii_hexdigit());
    is_hex.then(|| value.to_ascii_lowercase())
}

fn hub_home() -> Result<PathBuf> {
    path_variable("HF_HOME").map_or_else(|| Ok(cache_home()?.join("huggingface")), Ok)
}

fn hub_cache() -> Result<PathBuf> {
    let named = path_variable("HF_HUB_CACHE").or_else(|| path_variable("HUGGINGFACE_HUB_CACHE"));
    named.map_or_else(|| Ok(hub_home()?.join("hub")), Ok)
}

fn token() -> Option<String> {
    let in_file = || {
        let path =
            path_variable("HF_TOKEN_PATH").or_else(|| Some(hub_home().ok()?.join("token")))?;
        fs::read_to_string(path).ok()
    };
    let token = variable("HF_TOKEN").or_else(in_file)?.trim().to_owned();
    Some(token).filter(|token| !token.is_empty() && !is_on("HF_HUB_DISABLE_IMPLICIT_TOKEN"))
}

/// An environment variable that is a path, in which `~` is the home folder.
fn path_variable(name: &str) -> Option<PathBuf> {
    let path = PathBuf::from(variable(name)?);
    let in_home =
        path.strip_prefix("~").ok().and_then(|rest| Some(std::env::home_dir()?.join(rest)));
    in_home.or(Some(path))
}

fn is_on(name: &str) -> bool {
    variable(name).is_some_and(|value| ["1", "on", "yes", "true"].contains(&&*value.to_lowercase()))
}
