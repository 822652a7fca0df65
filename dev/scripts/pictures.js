// Takes the pictures in docs/pictures, of the examples and of the wiki that the guides make.
// `just pictures` runs it.
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { launchChromium } from "../tests/browser/chromium.js";
import { Reader, repository } from "./guide.js";

/** @typedef {import("playwright-core").Locator} Locator */

const MARGIN = 12;

const browser = await launchChromium();
const page = await browser.newPage({ timezoneId: "UTC" });
// Playwright writes only PNG and JPEG, and WebP is a third of their size.
const session = await page.context().newCDPSession(page);
const reader = new Reader(fs.mkdtempSync(path.join(os.tmpdir(), "talkwiki-")));

/**
 * @param {string} url
 * @param {number} width
 * @param {number} height
 */
async function open(url, width = 1100, height = 2400) {
  await page.setViewportSize({ width, height });
  await page.goto(url);
}

/**
 * Saves a picture of one element, or else of the window.
 * @param {string} name
 * @param {Locator} [element]
 */
async function take(name, element) {
  const box = await element?.evaluate((node) => {
    const { x, y, width, height } = node.getBoundingClientRect();
    return { x: x + scrollX, y: y + scrollY, width, height };
  });
  const clip = box && {
    x: box.x - MARGIN,
    y: box.y - MARGIN,
    width: box.width + 2 * MARGIN,
    height: box.height + 2 * MARGIN,
    scale: 1,
  };
  const shot = await session.send("Page.captureScreenshot", { format: "webp", quality: 85, clip });
  fs.writeFileSync(path.join(repository, `docs/pictures/${name}.webp`), shot.data, "base64");
}

/**
 * Serves a copy of one of the repository's wikis, so that no picture depends on git's history.
 * @param {string} folder
 * @param {string} flags
 * @param {(url: string) => Promise<void>} visit
 */
function serveCopy(folder, flags, visit) {
  fs.cpSync(path.join(repository, folder), path.join(reader.home, folder), { recursive: true });
  return reader.serve(`talkwiki serve --root ~/${folder} ${flags}`, visit);
}

try {
  await serveCopy("examples/handbook", "", async (url) => {
    await open(`${url}engineering/architecture.talk`, 1100, 424);
    const topic = page.locator(".topic", { hasText: "Run the checker on the gauges" });
    await topic.evaluate((node) => scrollBy(0, node.getBoundingClientRect().y - 66));
    await take("talk-page");
  });
  await serveCopy("examples/custom-theme", "", async (url) => {
    for (const [name, address] of [
      ["landing-page", ""],
      ["table-of-pages", "recipes"],
      ["own-component", "recipes/soda-bread"],
    ]) {
      await open(url + address);
      await take(name, page.locator(".prose"));
    }
  });

  await reader.follow("first-wiki.md");
  await reader.serve("talkwiki serve", async (url) => {
    await open(`${url}backups`, 760, 440);
    await take("first-decision");
  });
  await reader.follow("team.md");
  await reader.serve("talkwiki serve --edit", async (url) => {
    await open(`${url}backups.talk`);
    const topic = page.locator(".topic").last();
    await topic.getByText("Reply", { exact: true }).click();
    await page.keyboard.type("On **Friday**, with @lin.");
    await topic.getByRole("link", { name: "@lin" }).waitFor();
    await take("reply", topic);
  });
  await reader.follow("first-theme.md");
  await reader.serve("talkwiki serve", async (url) => {
    await open(`${url}restoring`, 760, 680);
    await take("first-theme");
  });

  await serveCopy("docs", "", async (url) => {
    await open(`${url}markdown`);
    await take("source-and-result", page.locator("#callouts + .example"));
  });
} finally {
  await browser.close();
  fs.rmSync(reader.home, { recursive: true });
}
