// What the browser tests share: a wiki in a temporary folder, `talkwiki serve` on it, and Chromium.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { after } from "node:test";
import axe from "axe-core";
import { launchChromium } from "./chromium.js";

export const repository = path.resolve(import.meta.dirname, "../../..");
const binary = process.env.TALKWIKI ?? path.join(repository, "target/debug/talkwiki");

const browser = await launchChromium();
const cleanUps = [() => browser.close()];
after(async () => {
  for (const cleanUp of cleanUps.reverse()) await cleanUp();
});

/** Runs `cleanUp` after the last test of the file. */
export function atEnd(cleanUp) {
  cleanUps.push(cleanUp);
}

export class Wiki {
  /** A copy of `example`, if one is named, plus `files`, whose paths start at the wiki's root. */
  constructor(files, example) {
    this.root = fs.mkdtempSync(path.join(os.tmpdir(), "talkwiki-"));
    atEnd(() => fs.rmSync(this.root, { recursive: true }));
    const filter = (source) => path.basename(source) !== "dist";
    if (example)
      fs.cpSync(path.join(repository, "examples", example), this.root, { recursive: true, filter });
    for (const [name, text] of Object.entries(files)) this.write(name, text);
  }

  write(name, text) {
    fs.mkdirSync(path.dirname(path.join(this.root, name)), { recursive: true });
    fs.writeFileSync(path.join(this.root, name), text);
  }

  read(name) {
    return fs.readFileSync(path.join(this.root, name), "utf8");
  }

  git(...args) {
    return execFileSync("git", args, { cwd: this.root, encoding: "utf8", stdio: "pipe" });
  }

  /** Makes the wiki a git repository, and commits everything as mira. */
  inRepository() {
    this.git("init", "-q");
    this.git("config", "user.name", "mira");
    this.git("config", "user.email", "mira@example.org");
    this.git("add", "-A");
    this.git("commit", "-qm", "Start");
    return this;
  }

  /** Runs a talkwiki command, and returns its output. */
  run(...args) {
    return execFileSync(binary, [...args, "--root", this.root], {
      encoding: "utf8",
      stdio: "pipe",
    });
  }

  /** Starts `talkwiki serve`, on a free port unless `args` name one. */
  async serve(...args) {
    const port = args.includes("--port") ? [] : ["--port", "0"];
    const child = spawn(binary, ["serve", "--root", this.root, ...port, ...args], {
      stdio: ["ignore", "pipe", "ignore"],
    });
    const exited = once(child, "exit");
    const stop = () => (child.kill(), exited);
    atEnd(stop);
    const [line] = await Promise.race([once(child.stdout, "data"), exited]);
    return { url: String(line).match(/http:\S+/)[0], stop };
  }
}

/** A new browser tab. Its `faults` collects script errors, CSP violations and requests to other hosts. */
export async function tab(options = {}, context = undefined) {
  const page = await (
    context ?? (await browser.newContext({ viewport: { width: 1360, height: 900 }, ...options }))
  ).newPage();
  page.setDefaultTimeout(20_000);
  page.faults = [];
  page.on("pageerror", (error) => page.faults.push(error.message));
  page.on(
    "console",
    (message) =>
      /Content.Security.Policy/i.test(message.text()) && page.faults.push(message.text()),
  );
  await page.route(
    (url) => url.hostname !== "127.0.0.1",
    (route) => (page.faults.push(route.request().url()), route.abort()),
  );
  return page;
}

/** The links of the search results, once those for `query` are there. */
export async function results(page, base, query, scope = "") {
  await page.goto(`${base}special/search?${new URLSearchParams({ q: query, in: scope })}`);
  await page.locator(".search output:not(:empty)").waitFor();
  return page
    .locator("[data-search-results] li > a")
    .evaluateAll((links) => links.map((link) => link.getAttribute("href")));
}

/** The accessibility problems that axe finds on the page. */
export async function violations(page) {
  await page.evaluate(axe.source);
  const found = await page.evaluate(() => globalThis.axe.run());
  return found.violations.map(
    ({ id, nodes }) => `${id}: ${nodes[0].html} ${nodes[0].failureSummary}`,
  );
}

export const button = (page, name) => page.getByRole("button", { name, exact: true });
export const link = (page, name) => page.getByRole("link", { name, exact: true });

/** Fails if axe finds a problem, or the page is wider than the window. */
export async function assertAccessibleAndFits(page) {
  assert.deepEqual(await violations(page), [], page.url());
  const fits = await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth);
  assert.ok(fits, `${page.url()} is too wide`);
}
