// Measures search in Chromium.
//
//   node dev/bench/search.js WIKI             the size of the index, and the bytes of a first query
//   node dev/bench/search.js WIKI --pagefind  the rank of each RFC for its own subject, beside Pagefind
//   node dev/bench/search.js WIKI --links     the rank of each page for the texts that link to it, beside Pagefind
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { launchChromium } from "../tests/browser/chromium.js";

const SAMPLED_QUERIES = 40;
const [root, mode] = process.argv.slice(2);
const binary =
  process.env.TALKWIKI ?? path.join(import.meta.dirname, "../../target/release/talkwiki");
const scratch = fs.mkdtempSync(path.join(os.tmpdir(), "talkwiki-"));
const dist = path.join(scratch, "static");
execFileSync(binary, ["build", "--root", root, "--out", dist], { stdio: "ignore" });
/** @type {{title: string, url: string, summary: string | null}[]} */
const pages = JSON.parse(fs.readFileSync(path.join(dist, "pages.json"), "utf8")).pages;

const python = path.join(import.meta.dirname, "../../target/tools/bin/python");
if (mode) {
  // Pagefind sees each page's title and text, and none of the navigation around them.
  const options = ["--site", dist, "--root-selector", "main"];
  const articles = new Set(pages.map(({ url }) => fileOf(url)));
  const files = fs
    .readdirSync(dist, { recursive: true })
    .map((name) => path.join(dist, String(name)));
  files
    .filter((file) => file.endsWith(".html") && !articles.has(file))
    .forEach((file) => fs.rmSync(file));
  execFileSync(
    python,
    [
      "-m",
      "pagefind",
      ...options,
      "--exclude-selectors",
      ".related, .colophon, .toc, .tabs, .breadcrumbs, .neighbours",
    ],
    { stdio: "ignore" },
  );
  // Pagefind's files are served by an empty wiki of their own, whose policy lets them run.
  fs.mkdirSync(path.join(scratch, "pagefind/pages"), { recursive: true });
  fs.cpSync(path.join(dist, "pagefind"), path.join(scratch, "pagefind/static/pagefind"), {
    recursive: true,
  });
  fs.writeFileSync(
    path.join(scratch, "pagefind/static/_headers"),
    "/*\n  ! Content-Security-Policy\n  Content-Security-Policy: default-src * 'unsafe-eval' blob:",
  );
}

const browser = await launchChromium();
/** @type {import("node:child_process").ChildProcess[]} */
const servers = [];
try {
  await (mode ? compareWithPagefind() : measureDownloads());
} finally {
  servers.forEach((server) => server.kill());
  await browser.close();
  fs.rmSync(scratch, { recursive: true });
}

/**
 * The built file of the page at `url`.
 * @param {string} url
 */
function fileOf(url) {
  return path.join(dist, `${decodeURIComponent(url).replace(/\/$/, "/index")}.html`);
}

/** Each different text of a link from one article to another, with where it leads. */
function linkCases() {
  const known = new Set(pages.map(({ url }) => url));
  /** @type {Map<string, {url: string, words: string[]}>} */
  const cases = new Map();
  for (const page of pages) {
    const body =
      fs
        .readFileSync(fileOf(page.url), "utf8")
        .split("data-search-body>")[1]
        ?.split("</article>")[0] ?? "";
    for (const [, url, html] of body.matchAll(/<a href="([^"#]+)[^>]*>(.*?)<\/a>/gs)) {
      const words = html
        .replace(/<[^>]*>/g, "")
        .replace(/&\w+;|&#\w+;|"/g, " ")
        .trim()
        .split(/\s+/);
      if (known.has(url) && url !== page.url && /\p{L}{3}/u.test(words.join("")))
        cases.set(`${url} ${words}`.toLowerCase(), { url, words });
    }
  }
  return [...cases.values()];
}

/**
 * Serves `wiki` until this script ends, and returns its URL.
 * @param {string} wiki
 */
async function serve(wiki) {
  const server = spawn(binary, ["serve", "--root", wiki, "--port", "0"], {
    stdio: ["ignore", "pipe", "ignore"],
  });
  servers.push(server);
  return String(await once(server.stdout, "data")).match(/http:\S+/)?.[0] ?? "";
}

/** Prints how many files the index has, and how much a first query downloads. */
async function measureDownloads() {
  const url = await serve(root);
  /** @type {number[][]} */
  const [totals, withoutPages] = [[], []];
  for (let number = 0; number < SAMPLED_QUERIES; number++) {
    const { title } = pages[Math.floor((number * pages.length) / SAMPLED_QUERIES)];
    const page = await browser.newPage();
    await page.goto(url);
    const before = await page.evaluate(() => performance.now());
    await page.keyboard.press("/");
    await page.keyboard.insertText(title.split(" ").slice(0, 2).join(" "));
    await page.locator("[data-search-results] li").first().waitFor();
    const entries = await page.evaluate(() =>
      performance.getEntriesByType("resource").map((entry) => entry.toJSON()),
    );
    const fetched = entries.filter((entry) => entry.startTime > before);
    /** @param {{decodedBodySize: number}[]} files */
    const size = (files) => files.reduce((sum, file) => sum + file.decodedBodySize, 0);
    totals.push(size(fetched));
    withoutPages.push(size(fetched.filter(({ name }) => name.includes("/_talkwiki/"))));
    await page.close();
  }
  /** @param {number[]} sizes */
  const spread = (sizes) => {
    const sorted = sizes.sort((one, other) => one - other).map((size) => Math.round(size / 1000));
    return `median ${sorted[SAMPLED_QUERIES / 2]} KB, most ${sorted.at(-1)} KB`;
  };
  console.log(`  ${fs.readdirSync(path.join(dist, "_talkwiki/search")).length} files`);
  console.log(`  A first query of two words, uncompressed: ${spread(totals)}`);
  console.log(`  Without the pages that give its excerpts: ${spread(withoutPages)}`);
}

/** Prints how high talkwiki and Pagefind rank the page that each query is meant to find. */
async function compareWithPagefind() {
  const [talkwikiTab, pagefindTab] = [await browser.newPage(), await browser.newPage()];
  await talkwikiTab.goto(await serve(root));
  await pagefindTab.goto(await serve(path.join(scratch, "pagefind")));
  const assets = fs.readdirSync(path.join(dist, "_talkwiki/assets"));
  const modules = ["search-index.", "search-engine."].map(
    (start) => `/_talkwiki/assets/${assets.find((name) => name.startsWith(start))}`,
  );
  const rfcCases = pages
    .filter(({ url }) => /^\/\d+-[^/]*$/.test(url))
    .map(({ url }) => ({ url, words: url.split("-").slice(1) }));
  const summaryWords = (/** @type {string} */ url) => {
    const text = fs.readFileSync(path.join(dist, `${decodeURIComponent(url)}.md`), "utf8");
    return (
      text
        .match(/^#+ Summary.*\n(?:\s*\[.*\]:.*\n)*\s*(.*)/m)?.[1]
        .replace(/\]\(.*?\)/g, "")
        .match(/\b[a-z]{5,}\b/gi) ?? []
    );
  };
  /** @type {Record<string, {url: string, words: string[]}[]>} */
  const sets =
    mode === "--links"
      ? { "The texts of links": linkCases() }
      : {
          "The words of the file name": rfcCases,
          "The first four long words of the summary": rfcCases
            .map(({ url }) => ({ url, words: summaryWords(url).slice(0, 4) }))
            .filter(({ words }) => words.length === 4),
        };
  for (const [name, set] of Object.entries(sets)) {
    const queries = set.map(({ words }) => words.join(" "));
    const talkwiki = await talkwikiTab.evaluate(
      async ([[indexModule, engineModule], queries]) => {
        const index = await (await import(indexModule)).Index.open("/_talkwiki/search/index.json");
        const { search } = await import(engineModule);
        const top = async (/** @type {string} */ query) =>
          (await search(index, query)).documents.slice(0, 10);
        return Promise.all(
          queries.map(async (query) =>
            Promise.all(
              (await top(query)).map(
                async (/** @type {number} */ id) => (await index.document(id)).url,
              ),
            ),
          ),
        );
      },
      [modules, queries],
    );
    const pagefind = await pagefindTab.evaluate(
      async ([module, ...queries]) => {
        const { search } = await import(module);
        const found = [];
        for (const query of queries) {
          const top = (await search(query)).results.slice(0, 10);
          found.push(
            await Promise.all(
              top.map(async (/** @type {any} */ result) =>
                (await result.data()).url.replace(/\.html$/, "").replace(/(.)\/$/, "$1"),
              ),
            ),
          );
        }
        return found;
      },
      ["/pagefind/pagefind.js", ...queries],
    );
    console.log(`${name}, ${set.length} queries`);
    for (const [engine, found] of Object.entries({ talkwiki, pagefind })) {
      const ranks = set.map(
        ({ url }, at) => found[at].map(decodeURIComponent).indexOf(decodeURIComponent(url)) + 1,
      );
      const percentInTop = (/** @type {number} */ within) =>
        ((100 * ranks.filter((rank) => rank && rank <= within).length) / ranks.length).toFixed(1);
      const meanReciprocalRank =
        ranks.reduce((sum, rank) => sum + (rank && 1 / rank), 0) / ranks.length;
      console.log(
        `  ${engine.padEnd(9)} first ${percentInTop(1)}%, top three ${percentInTop(3)}%, top ten ${percentInTop(10)}%, mean reciprocal rank ${meanReciprocalRank.toFixed(3)}`,
      );
    }
  }
}
