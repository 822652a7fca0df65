import assert from "node:assert/strict";
import { test } from "node:test";
import { Wiki, results, tab } from "./support.js";

// Enough words for several shards, from a fixed sequence.
let seed = 1;
const pick = (items) => items[(seed = (seed * 48271) % 2147483647) % items.length];
const syllables = ["ka", "lo", "mi", "ren", "sto", "vu", "pe", "dra"];
const word = () =>
  Array.from({ length: pick([1, 2, 3, 4]) }, () => pick(syllables)).join("") +
  pick(["", "", "s", "ing"]);
const words = (count) => Array.from({ length: count }, word).join(" ");
const filler = Array.from({ length: 150 }, (_, number) => [
  `pages/filler/${number}.md`,
  `# ${words(2)}\n\n${words(90)}\n\n## ${words(2)}\n\n${words(90)}`,
]);

const wiki = new Wiki(
  {
    ...Object.fromEntries(filler),
    "talkwiki.toml": "base_url = 'https://example.org/w/'",
    "pages/library.md": "国立図書館で読む",
    "pages/drawing.md": "図を描く",
    "pages/scripts.md":
      "Crème Straße ΟΔΟΣ Прилив İstanbul 한국어 हिन्दी ﬁne <img src=x onerror=alert(1)> `<script>` markup",
    "pages/names.md": "C++ and F# in v1.12.3, py3.12 or parseHTTPBody; 用C++写 می\u200Cرود كتاب",
    "pages/repeats.md": "## Reply\n\nNo.\n\n## Reply\n\nA limpet holds on.\n\n## Reply 1",
  },
  "handbook",
);
const { url } = await wiki.serve();

test("the browser and the command give the same results in the same order", async () => {
  const page = await tab();
  const queries = [
    "gauge",
    "gauges silt",
    "calibrating",
    "calib",
    "snapshto",
    "napshot",
    "restore into a new database zzz",
    "s",
    "ka",
    "stored levels",
    "図書館",
    "立図",
    "図",
    "creme strasse",
    "οδος",
    "прилив",
    "istanbul",
    "한국",
    "हिन्दी",
    "fine",
    "limpet",
    "nothinglikethis",
    "c++",
    "f# 1.12",
    "3.12",
    "HTTPBody",
    "parse body",
    "میرود",
    "کتاب",
    "the gauge guide",
    '"tide gauge"',
    '"ka lo" mi',
    '"limpet hol',
    "the",
    ...Array.from({ length: 12 }, () => words(pick([1, 2]))),
    ...Array.from({ length: 6 }, () => `x${word().slice(1)}`),
  ];
  let found = 0;
  for (const query of queries) {
    const expected = JSON.parse(wiki.run("search", query, "--json")).map((hit) => hit.url);
    assert.deepEqual(await results(page, url, query), expected.slice(0, 6), query);
    found += Math.sign(expected.length);
  }
  assert.ok(found > 30);
  assert.deepEqual(page.faults, []);
});

test("hits lead to the heading or topic, and can be limited to either kind", async () => {
  const page = await tab();
  assert.deepEqual(await results(page, url, "limpet"), ["/w/repeats#reply-1"]);
  assert.deepEqual(await results(page, url, "図書館"), ["/w/library"]);
  assert.equal(
    await page.locator("[data-search-results] p").innerHTML(),
    "国立<mark>図書</mark><mark>館</mark>で読む",
  );
  assert.ok(
    (await results(page, url, "snapshot", "talk")).every((link) =>
      link.includes(".talk#keep-snapshots"),
    ),
  );
  assert.ok(
    (await results(page, url, "snapshot", "article")).every((link) => !link.includes(".talk")),
  );
  await results(page, url, "markup");
  assert.match(await page.locator("[data-search-results] p").innerText(), /<script> markup/);
});

test("`/` opens the dialog, which fetches nothing before and works by keyboard", async () => {
  const page = await tab();
  const requests = [];
  page.on("request", (request) => requests.push(request.url()));
  await page.goto(`${url}glossary`, { waitUntil: "networkidle" });
  assert.deepEqual(
    requests.filter((request) => request.includes("search")),
    [],
  );
  await page.keyboard.press("/");
  await page.keyboard.type("lifejack");
  await page.locator("[data-search-results] mark").getByText("lifejacket").waitFor();
  await page.keyboard.press("Escape");
  assert.ok(await page.locator("dialog").isHidden());
  await page.keyboard.press("/");
  await page.keyboard.press("ArrowDown");
  await page.keyboard.press("Enter");
  await page.waitForURL(`${url}field/field-safety#before-you-leave`);
});
