// Both themes in light and dark, wide and narrow: accessibility, layout, and the default's controls.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { Wiki, repository, tab, violations } from "./support.js";

const reply = (depth) =>
  `${">".repeat(depth)} Level ${depth} of a long thread.\n${">".repeat(depth)} — *agent-${depth} · 2026-04-22T14:00Z*\n`;
const wiki = new Wiki(
  {
    "pages/deep.md": `[[Not written]] ![gone](gone.png) ${"unbroken".repeat(30)}\n\n> [!bug]- Folded\n> Text\n\n\`\`\`diff\n+a\n-b\n\`\`\``,
    "pages/deep.talk.md": `## Deep\n\nUnsigned.\n\n${Array.from({ length: 12 }, (_, index) => reply(index + 1)).join("")}`,
    "pages/long.talk.md": Array.from(
      { length: 21 },
      (_, n) =>
        `## Topic ${n}\n\nText ${n}.\n— *ines · 2026-04-22*\n${n ? "\nCloses: this topic\n" : ""}`,
    ).join("\n"),
    "pages/tabs.md":
      '=== "One"\n\n    ```js title="a.js" {1} showLineNumbers\n    let a = "b"; // c\n    ```\n\n=== "Two"\n\n    ## Far\n',
    "pages/arabic.md":
      "---\nlang: ar\ntitle: المد والجزر\n---\nيرتفع البحر مرتين في اليوم.\n\n- واحد\n- اثنان",
    "pages/chat.md": fs.readFileSync(
      path.join(repository, "crates/cli/tests/cli/fixtures/transcript.md"),
    ),
  },
  "handbook",
);
const PAGES = [
  "",
  "engineering",
  "field",
  "engineering/architecture",
  "engineering/architecture.talk",
  "engineering/backups.talk",
  "engineering/incident-response",
  "field/calibration",
  "deep",
  "deep.talk",
  "arabic",
  "chat",
  "working-together/office-move",
  "special/topics",
  "special/decisions",
  "special/recent",
  "special/authors",
  "special/authors/ines",
  "long.talk",
  "tabs",
  "special/all",
  "special/tags",
  "special/wanted",
  "special/search?q=gauge",
  "talk?page=glossary",
  "no/such/page",
];

for (const theme of ["default", "plain"]) {
  const { url } = await wiki.serve("--theme", theme, "--private");

  for (const [colorScheme, width] of [
    ["light", 1360],
    ["dark", 1360],
    ["light", 360],
    ["dark", 360],
  ]) {
    test(`${theme}, ${colorScheme}, ${width} px: no axe violation, overflow, CSP fault or outside request`, async () => {
      const page = await tab({ colorScheme, viewport: { width, height: 800 } });
      for (const address of PAGES) {
        await page.goto(url + address);
        if (address.includes("?")) await page.waitForLoadState("networkidle");
        assert.deepEqual(await violations(page), [], address);
        assert.ok(
          await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth),
          `${address} is too wide`,
        );
      }
      assert.deepEqual(page.faults, []);
    });
  }

  test(`${theme}: pages read without script, and deep replies keep their width`, async () => {
    const page = await tab({ javaScriptEnabled: false, viewport: { width: 360, height: 800 } });
    await page.goto(`${url}deep`);
    await page.getByRole("link", { name: /^Talk/ }).click();
    assert.ok((await page.locator("[data-depth='12']").boundingBox()).width > 220);
    assert.equal(await page.locator("[data-depth]:visible").count(), 13);
  });

  test(`${theme}: a link into a collapsed topic expands it, without script`, async () => {
    const page = await tab({ javaScriptEnabled: false });
    await page.goto(`${url}long.talk#topic-7`);
    await page.getByText("Text 7.").waitFor();
    assert.equal(await page.locator("[data-depth]:visible").count(), 2);
  });

  test(`${theme}: /talk.html?page= forwards with its fragment, and never off the site`, async () => {
    const page = await tab();
    await page.goto(`${url}talk.html?page=engineering/backups#write-up-the-restore-drills`);
    await page.waitForURL(`${url}engineering/backups.talk#write-up-the-restore-drills`);
    assert.equal(await page.locator(":target").getAttribute("data-prefix"), "TODO");
    await page.goto(`${url}talk.html?page=Home`);
    await page.waitForURL(`${url}index.talk`);

    await page.goto(`${url}talk.html?page=glossary`);
    await page.getByText("pages/glossary.talk.md").waitFor();
    assert.match(
      await page.getByText("Create the file").getAttribute("href"),
      /filename=pages%2Fglossary.talk.md/,
    );
    for (const asked of [
      "//other.example/x",
      "https://other.example",
      "\\\\other.example",
      "../..//other.example",
      "<img src=x>",
    ]) {
      await page.goto(`${url}talk.html?page=${encodeURIComponent(asked)}`);
      await page.getByText("No page has that address").waitFor();
      assert.ok(page.url().startsWith(`${url}talk?`));
    }
    assert.deepEqual(page.faults, []);
  });
}

const { url } = await wiki.serve();

test("the default theme's CSS and JS are under 30 KB gzipped, and hashed", () => {
  wiki.run("build");
  const folder = path.join(wiki.root, "dist/_talkwiki/assets");
  const names = fs.readdirSync(folder).filter((name) => /\.(css|js)$/.test(name));
  assert.ok(names.length > 2 && names.every((name) => /\.[0-9a-f]{10}\./.test(name)));
  const bytes = names.reduce(
    (sum, name) => sum + gzipSync(fs.readFileSync(path.join(folder, name))).length,
    0,
  );
  assert.ok(bytes < 30_000, `${bytes} bytes`);
});

test("the search dialog and the phone's menu pass axe", async () => {
  const page = await tab({ viewport: { width: 360, height: 800 } });
  await page.goto(url);
  await page.getByRole("button", { name: "Menu" }).click();
  assert.deepEqual(await violations(page), []);
  await page.getByRole("link", { name: "Decisions" }).click();
  await page.getByRole("link", { name: "Search" }).click();
  await page.keyboard.type("gauge");
  await page.locator("[data-search-results] li").first().waitFor();
  assert.deepEqual(await violations(page), []);
});

test("the keyboard skips to the content, and the scheme switch is remembered", async () => {
  const page = await tab({ colorScheme: "light" });
  await page.goto(`${url}glossary`);
  await page.keyboard.press("Tab");
  await page.keyboard.press("Enter");
  await page.keyboard.press("Tab");
  assert.ok(
    await page.evaluate(() => document.querySelector("main").contains(document.activeElement)),
  );
  const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  await page.getByRole("button", { name: /light and dark/ }).click();
  await page.reload();
  assert.equal(await background(), "rgb(18, 21, 27)");
  await page.emulateMedia({ media: "print" });
  assert.equal(await background(), "rgb(255, 255, 255)");
  assert.ok(await page.locator(".navigation").isHidden());
});

test("code has a copy button", async () => {
  const page = await tab({ permissions: ["clipboard-read", "clipboard-write"] });
  await page.goto(`${url}field/calibration`);
  await page.getByRole("button", { name: "Copy" }).click();
  await page.getByText("Copied").waitFor();
  assert.equal(
    await page.evaluate(() => navigator.clipboard.readText()),
    "saltctl calibrate oyster-reach --offset-mm -14 --by priya",
  );
});

test("tabs work by keyboard and by link, and all show without script and in print", async () => {
  const { url } = await wiki.serve();
  const [page, scriptless] = [await tab(), await tab({ javaScriptEnabled: false })];
  const shown = (page) => page.locator(".tab-panel:visible").count();
  await scriptless.goto(`${url}tabs`);
  assert.equal(await shown(scriptless), 2);
  await page.goto(`${url}tabs#far`);
  await page.getByRole("tab", { name: "Two", selected: true }).press("ArrowRight");
  await page.getByRole("tab", { name: "One", selected: true }).waitFor();
  assert.equal(await shown(page), 1);
  const [button, code] = [
    await page.locator(".code > button").boundingBox(),
    await page.locator(".line").boundingBox(),
  ];
  assert.ok(button.y + button.height <= code.y, "the Copy button covers the code");
  await page.emulateMedia({ media: "print" });
  assert.equal(await shown(page), 2);
});
