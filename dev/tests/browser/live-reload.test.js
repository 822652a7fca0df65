// What an open tab does when files change under `serve --watch`.
import assert from "node:assert/strict";
import { test } from "node:test";
import { Wiki, tab } from "./support.js";

const article = (word) => `# ${word}\n\n${"A paragraph.\n\n".repeat(200)}`;
const heading = (page, name) => page.getByRole("heading", { name }).waitFor({ state: "attached" });
const overlay = (page) => page.locator("[id='tw:errors']");
const isScrolledTo = (page, top) => page.waitForFunction((wanted) => scrollY === wanted, top);

async function serveWatching(...args) {
  const wiki = new Wiki({ "pages/a.md": article("First") });
  const server = await wiki.serve("--watch", ...args);
  const page = await tab();
  await page.goto(`${server.url}a`);
  return { wiki, server, page };
}

for (const theme of ["default", "plain"]) {
  test(`${theme}: a save reloads the page where it was, and a stylesheet needs no reload`, async () => {
    const { wiki, page } = await serveWatching("--theme", theme);
    await page.evaluate(() => scrollTo(0, 1500));
    wiki.write("pages/a.md", article("Second"));
    await heading(page, "Second");
    await isScrolledTo(page, 1500);

    await page.evaluate(() => (globalThis.isSamePage = true));
    for (const colour of ["rgb(1, 2, 3)", "rgb(4, 5, 6)"]) {
      wiki.write("theme/mine.css", `h1 { color: ${colour} }`);
      await page.waitForFunction(
        (wanted) => getComputedStyle(document.querySelector("h1")).color === wanted,
        colour,
      );
    }
    assert.ok(await page.evaluate(() => globalThis.isSamePage));
    assert.deepEqual(page.faults, []);
  });
}

test("errors show in an overlay with file and line, until the next good save", async () => {
  const { wiki, page } = await serveWatching();
  await page.evaluate(() => scrollTo(0, 900));
  for (const [file, broken, good, place] of [
    ["talkwiki.toml", "\ntitel = '<b>'", "", "talkwiki.toml:2:1"],
    ["pages/a.talk.md", "## One\n\n```\n## Two", "", "pages/a.talk.md:3:1"],
    ["theme/partials/footer.html", "{% if %}", "Fine", "theme/partials/footer.html:1"],
    ["theme/partials/footer.html", "\n{{ nope }}", "Fine again", "theme/partials/footer.html:2"],
  ]) {
    wiki.write(file, broken);
    await overlay(page).getByText(place).waitFor();
    wiki.write(file, good);
    await overlay(page).waitFor({ state: "detached" });
    await heading(page, "First");
  }
  await isScrolledTo(page, 900);
  assert.deepEqual(page.faults, []);
});

test("ten tabs all reload", async () => {
  const { wiki, server, page } = await serveWatching();
  const tabs = [page];
  while (tabs.length < 10) {
    tabs.push(await tab({}, page.context()));
    await tabs.at(-1).goto(`${server.url}a`);
  }
  wiki.write("pages/a.md", article("Everywhere"));
  await Promise.all(tabs.map((one) => heading(one, "Everywhere")));
});

test("a tab reconnects after a restart", async () => {
  const { wiki, server, page } = await serveWatching();
  await server.stop();
  wiki.write("pages/a.md", article("While away"));
  await wiki.serve("--watch", "--port", new URL(server.url).port);
  await heading(page, "While away");
});
