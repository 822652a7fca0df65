// Follows the manual's guides, and reads the built manual.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { Reader, repository } from "../../scripts/guide.js";
import { Wiki, assertAccessibleAndFits, link, tab } from "./support.js";

const docs = path.join(repository, "docs");

async function readerAfter(...guides) {
  const reader = new Reader(new Wiki({}).root);
  for (const guide of ["first-wiki.md", ...guides]) await reader.follow(guide);
  return reader;
}

test("the guides work one after another", async () => {
  const reader = await readerAfter("team.md", "agent-setup.md", "first-theme.md");
  reader.run("talkwiki build --strict");
  assert.match(reader.run("git log @{upstream}"), /Test a restore/);
});

test("the agents' guide needs only the first wiki", async () => {
  const reader = await readerAfter("agent-setup.md");
  assert.match(reader.run("talkwiki talk list --author claude-opus-4-7"), /Keep 30 days/);
});

test("moving in adopts another tool's docs", async () => {
  const files = { "my-docs/mkdocs.yml": "site_name: Tides", "my-docs/docs/index.md": "# Start" };
  const reader = new Reader(new Wiki(files).root);
  reader.run("git init my-docs");
  await reader.follow("moving-in.md");
  assert.match(reader.run("talkwiki pages"), /Start/);
});

test("each step of the theme's guide shows on the page", async () => {
  const reader = await readerAfter("first-theme.md");
  await reader.serve("talkwiki serve", async (url) => {
    const page = await tab();
    await page.goto(`${url}restoring`);
    await page.getByText("On call: Otto").waitFor();
    await page.getByText("Ask in #ops").waitFor();
    await link(page, "Discussion").waitFor();
    const colour = await page.locator(".prose a").evaluate((node) => getComputedStyle(node).color);
    assert.equal(colour, "rgb(156, 61, 16)");
  });
});

test("SUMMARY.md and the README list every page, and a page shows every picture", () => {
  const read = (name) => fs.readFileSync(path.join(docs, name), "utf8");
  const pages = fs.readdirSync(docs).filter((name) => /^[a-z-]+\.md$/.test(name));
  const lackedBy = (text, names) => names.filter((name) => !text.includes(name));
  assert.deepEqual(lackedBy(read("SUMMARY.md"), pages), []);
  assert.deepEqual(lackedBy(read("../README.md"), pages), ["index.md"]);
  const pictures = fs.readdirSync(path.join(docs, "pictures"));
  assert.deepEqual(lackedBy(pages.map(read).join(), pictures), []);
});

test("the manual shows each result beside its source, or on a phone below it", async () => {
  const reader = new Reader(new Wiki({}).root);
  await reader.serve(`talkwiki serve --root '${docs}'`, async (url) => {
    for (const width of [1360, 390]) {
      const page = await tab({ viewport: { width, height: 900 } });
      await page.goto(`${url}markdown`);
      for (const selector of [".embed", ".callout", "mark", "math", "[data-diagram]"])
        await page.locator(`.example-result ${selector}`).first().waitFor();
      const missing = await page.locator(".example-result .missing").allTextContents();
      assert.deepEqual(missing, ["Tide pool"]);
      const halves = page.locator(".example > div");
      const [source, result] = [
        await halves.nth(0).boundingBox(),
        await halves.nth(1).boundingBox(),
      ];
      assert.equal(source.y === result.y, width > 390);
      await assertAccessibleAndFits(page);
    }
  });
});
