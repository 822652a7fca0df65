import assert from "node:assert/strict";
import { test } from "node:test";
import { Wiki, results, tab, violations } from "./support.js";

// Enough words for several shards, from a fixed sequence.
let seed = 1;
const pick = (items) => items[(seed = (seed * 48271) % 2147483647) % items.length];
const syllables = ["ka", "lo", "mi", "ren", "sto", "vu", "pe", "dra"];
const word = () =>
  Array.from({ length: pick([1, 2, 3, 4]) }, () => pick(syllables)).join("") +
  pick(["", "", "s", "ing"]);
const words = (count) => Array.from({ length: count }, word).join(" ");
const filler = Array.from({ length: 220 }, (_, number) => [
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
    "pages/code.md":
      "Set `max_retry_count` in .env for .NET, or `retryDelay` on ASP.NET, after a rollback.",
    "pages/flow.md":
      "Intro.\n\n## Flow\n\n```mermaid\ngraph LR\n  inlet --> impeller\n```\n\nWater goes one way.",
    "pages/code.talk.md":
      "## How many days do we keep snapshots?\n\nHow many days?\n— *ann · 2026-06-01T10:00Z*\n",
    "pages/repeats.md": "## Reply\n\nNo.\n\n## Reply\n\nA limpet holds on.\n\n## Reply 1",
  },
  "handbook",
);
const { url } = await wiki.serve();

/** The link and the missing words of the first `limit` results, in the browser and by command. */
async function bothResults(page, fields, limit) {
  const { q, ...filters } = fields;
  const flags = Object.entries(filters).flatMap(([name, value]) => [`--${name}`, value]);
  const hits = JSON.parse(wiki.run("search", q, "--json", "--limit", String(limit), ...flags));
  await page.goto(`${url}special/search?${new URLSearchParams(fields)}`);
  await page.locator(".search output:not(:empty)").waitFor();
  const items = page.locator("[data-search-results] li");
  const more = page.locator("[name=more]");
  for (
    let count = await items.count();
    count < limit && (await more.isVisible());
    count = await items.count()
  ) {
    await more.dispatchEvent("click");
    await items.nth(count).waitFor();
  }
  const browser = await items.evaluateAll((all) =>
    all.map((item) => [
      item.querySelector("a").getAttribute("href"),
      ...[...item.querySelectorAll("s")].map((word) => word.textContent),
    ]),
  );
  return { browser, command: hits.map((hit) => [hit.url, ...hit.missing]) };
}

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
    "firmware updates",
    "who is on call?",
    "How many days do we keep snapshots?",
    "why are levels integers instead of floating point",
    "what should I do when production is down",
    "how do I roll back a deploy",
    "is IT calibratable",
    'could not restore "base/16384" into a new database',
    "maxRetryCount",
    "retry_delay",
    "gauge_zzz",
    ".NET",
    ".env .gauge",
    "impeller",
    "国立図書室の本",
    ...[5, 12, 40, 120].map(words),
    ...Array.from({ length: 12 }, () => words(pick([1, 2]))),
    ...Array.from({ length: 6 }, () => `x${word().slice(1)}`),
  ];
  let found = 0;
  for (const query of queries) {
    const { browser, command } = await bothResults(page, { q: query }, 18);
    assert.deepEqual(browser, command, query);
    found += Math.sign(command.length);
  }
  assert.ok(found > 55);
  assert.deepEqual(page.faults, []);
});

test("they agree down to the last of hundreds of results", async () => {
  const { browser, command } = await bothResults(
    await tab(),
    { q: "ka lo mi ren the gauge" },
    1000,
  );
  assert.ok(command.length > 220);
  assert.deepEqual(browser, command);
});

test("they agree under each filter, which has a menu that is fetched only when asked for", async () => {
  const page = await tab();
  const q = "gauge snapshots";
  for (const filters of [
    { section: "Engineering" },
    { tag: "firmware" },
    { status: "decided", tag: "backend" },
  ]) {
    const { browser, command } = await bothResults(page, { q, ...filters }, 100);
    assert.ok(command.length > 0);
    assert.deepEqual(browser, command, JSON.stringify(filters));
  }
  assert.deepEqual(await violations(page), []);

  const requests = [];
  page.on("request", (request) => requests.push(request.url()));
  await results(page, url, q);
  assert.ok(!requests.some((request) => request.includes("filters")));
  await page.getByRole("button", { name: "Filters" }).click();
  await page.getByLabel("Status").selectOption("blocked");
  const blocked = JSON.parse(wiki.run("search", q, "--json", "--status", "blocked"));
  await page
    .locator(".search output")
    .getByText(new RegExp(`^${blocked.length} result`))
    .waitFor();
  assert.match(page.url(), /status=blocked/);
});

test("a topic shows its status, date and decision, and no excerpt is a diagram's source", async () => {
  const page = await tab();
  await results(page, url, "how many days do we keep snapshots", "talk");
  assert.match(
    await page.locator("[data-search-results] li").first().innerText(),
    /for 90 days[^]*Decided\s+13 Apr\w* 2026\s+The bad calibration/,
  );
  assert.deepEqual(await results(page, url, "impeller"), ["/w/flow#flow"]);
  assert.equal(await page.locator("[data-search-results] p").innerText(), "Water goes one way.");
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
    (await results(page, url, "snapshot", "talk")).every((link) => link.includes(".talk#")),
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
