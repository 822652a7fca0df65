// Takes the pictures of the manual's recipes from examples/custom-theme. `just pictures` runs it.
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { launchChromium } from "../tests/browser/chromium.js";

const repository = path.resolve(import.meta.dirname, "../..");
const binary = process.env.TALKWIKI ?? path.join(repository, "target/debug/talkwiki");
/** Each picture's name, its page, and the element that it shows. */
const PICTURES = [
  ["landing-page", "", ".prose"],
  ["table-of-pages", "recipes", ".prose"],
  ["own-component", "recipes/soda-bread", ".prose"],
];
const MARGIN = 12;

const root = path.join(repository, "examples/custom-theme");
const server = spawn(binary, ["serve", "--root", root, "--port", "0"], {
  stdio: ["ignore", "pipe", "inherit"],
});
const browser = await launchChromium();
try {
  const [line] = await Promise.race([once(server.stdout, "data"), once(server, "exit")]);
  const url = String(line).match(/http:\S+/)?.[0];
  if (!url) throw new Error("talkwiki serve did not start");
  const page = await browser.newPage({ viewport: { width: 1100, height: 1200 } });
  // Playwright writes only PNG and JPEG, and WebP is a third of their size.
  const session = await page.context().newCDPSession(page);
  fs.mkdirSync(path.join(repository, "docs/pictures"), { recursive: true });
  for (const [name, address, selector] of PICTURES) {
    await page.goto(url + address);
    const box = await page.locator(selector).boundingBox();
    if (!box) throw new Error(`/${address} shows no ${selector}`);
    const clip = {
      x: box.x - MARGIN,
      y: box.y - MARGIN,
      width: box.width + 2 * MARGIN,
      height: box.height + 2 * MARGIN,
      scale: 1,
    };
    const shot = await session.send("Page.captureScreenshot", {
      format: "webp",
      quality: 85,
      clip,
    });
    fs.writeFileSync(path.join(repository, `docs/pictures/${name}.webp`), shot.data, "base64");
  }
} finally {
  server.kill();
  await browser.close();
}
