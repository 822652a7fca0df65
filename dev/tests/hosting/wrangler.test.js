// Serves the built example with wrangler, Cloudflare's local server, and checks that
// `talkwiki serve` gives the same responses.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import net from "node:net";
import path from "node:path";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { Wiki, atEnd, repository, results, tab } from "../browser/support.js";

const script = "<script>document.documentElement.dataset.ran = 'yes'</script>";
const wiki = new Wiki(
  {
    "pages/field.md": "Beside `field/index.md`.",
    "pages/field/index.md": "Inside.",
    "pages/field/404.md": "Nearer.",
    "pages/Marée haute.md": "Accents.",
    "pages/drawing.svg": `<svg xmlns="http://www.w3.org/2000/svg">${script}</svg>`,
    "pages/demo.html": script,
    "pages/AGENTS.md.md": "---\naliases: [/docs/old-page/, /Legacy/Setup, Mercury (planet)]\n---\n",
    "pages/glossary.md.md": "Named like the Markdown of another page.",
    "pages/drawing.svg.md": "Named like an attachment.",
    "pages/Field/Map.png": "png",
    "pages/data.csv": "a,b",
    "pages/photo.png": "png",
    "pages/paper.pdf": "pdf",
    "static/app/index.html": "<!doctype html><title>App</title>",
    "static/plain": "No extension",
    "static/_headers":
      "/*\n  X-Own: one\n/engineering/:name\n  X-Own: :name\n/glossary\n  ! X-Own\n",
    "static/_redirects":
      "/docs /engineering\n/shown /glossary 200\n/old/* /engineering/:splat 301\n",
  },
  "handbook",
);
wiki.run("build", "--strict");
// Cloudflare does not support these rules, so both servers must ignore them.
const unsupportedRedirects = [
  "/new /us 302 Country=us",
  "/plain-http http://example.org",
  "/outside https://example.org 200",
  "/shop id=:id /blog/:id 301",
];
fs.appendFileSync(path.join(wiki.root, "static/_redirects"), unsupportedRedirects.join("\n"));
wiki.run("build");
const dist = path.join(wiki.root, "dist");
const talkwikiUrl = (await wiki.serve()).url;
const wranglerUrl = await startWrangler();

async function freePort() {
  const server = net.createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return String(port);
}

async function startWrangler() {
  const port = await freePort();
  const options = [
    "--ip",
    "127.0.0.1",
    "--port",
    port,
    "--inspector-port",
    await freePort(),
    "--compatibility-date",
    "2025-11-01",
  ];
  // These keep wrangler from reaching for the network.
  const env = {
    ...process.env,
    WRANGLER_SEND_METRICS: "false",
    WRANGLER_HIDE_BANNER: "true",
    NODE_ENV: "test",
  };
  const wrangler = path.join(repository, "dev/node_modules/.bin/wrangler");
  const child = spawn(wrangler, ["pages", "dev", "dist", ...options], {
    cwd: wiki.root,
    env,
    stdio: "ignore",
    detached: true,
  });
  const exited = once(child, "exit");
  atEnd(() => (process.kill(-child.pid), exited));
  for (let attempt = 0; attempt < 240 && child.exitCode === null; attempt++) {
    if (await fetch(`http://127.0.0.1:${port}/`).catch(() => null))
      return `http://127.0.0.1:${port}/`;
    await sleep(250);
  }
  throw new Error("wrangler did not start");
}

async function responseOf(base, address) {
  const response = await fetch(base + address, { redirect: "manual" });
  const isRedirect = response.headers.has("location");
  const names = [
    "content-type",
    "content-security-policy",
    "x-content-type-options",
    "cache-control",
    "x-own",
  ];
  return {
    status: response.status,
    ...Object.fromEntries(
      (isRedirect ? ["location"] : names).map((name) => [name, response.headers.get(name)]),
    ),
    body: isRedirect ? "" : Buffer.from(await response.arrayBuffer()).toString("latin1"),
  };
}

test("both servers give the same statuses, redirects, content types, headers and bodies", async () => {
  const files = fs.readdirSync(dist, { recursive: true }).filter((name) => !name.startsWith("."));
  // wrangler's local server, unlike the live host, fails to redirect to a name outside ASCII.
  const spellings = (name) =>
    /[^ -~]/.test(name)
      ? [name.replace(/\.html$/, "")]
      : [name, name.replace(/\.html$/, ""), name.replace(/\.html$/, "/")];
  const addresses = new Set([
    ...files.flatMap(spellings),
    "",
    "talk.html?page=glossary",
    "glossary.html?a=1",
    "terms",
    "terms?a=1",
    "docs",
    "shown",
    "old/backups",
    "app",
    "app/index",
    "missing",
    "missing.md",
    "missing/",
    "missing/index",
    "field/missing",
    "field/a/b",
    "Glossary",
    "working-together/office-move",
    "docs/old-page/",
    "Legacy/Setup",
    "mercury-(planet)",
    "Field/Map.png",
    "new",
    "plain-http",
    "outside",
    "shop",
  ]);
  const statuses = new Set();
  for (const address of addresses) {
    const expected = await responseOf(wranglerUrl, address);
    assert.deepEqual(
      { address, ...(await responseOf(talkwikiUrl, address)) },
      { address, ...expected },
    );
    statuses.add(expected.status);
  }
  for (const address of ["docs/old-page/", "Legacy/Setup", "mercury-(planet)"]) {
    assert.equal((await responseOf(wranglerUrl, address)).location, "/agents.md");
  }
  assert.equal(
    (await responseOf(wranglerUrl, "agents.md"))["content-type"],
    "text/html; charset=utf-8",
  );
  assert.deepEqual([...statuses].sort(), [200, 301, 302, 308, 404]);
});

test("search and talk pages work there with no CSP violation", async () => {
  const page = await tab();
  assert.deepEqual(await results(page, wranglerUrl, "lifejacket"), [
    "/field/field-safety#before-you-leave",
  ]);
  await page.goto(
    `${wranglerUrl}talk.html?page=engineering/architecture#run-the-checker-on-the-gauges`,
  );
  await page.waitForURL(/architecture\.talk#run-the-checker/, { waitUntil: "networkidle" });
  await page.getByRole("radio", { name: "Blocked" }).check();
  assert.equal(await page.locator("[data-status]:visible").count(), 1);
  await page.goto(`${wranglerUrl}special/topics?author=priya`);
  await page.getByText("4 topics").waitFor();
  await page.goto(`${wranglerUrl}field/calibration`, { waitUntil: "networkidle" });
  assert.deepEqual(page.faults, []);

  await page.evaluate(() =>
    document.body.append(Object.assign(document.createElement("script"), { textContent: "1" })),
  );
  await page.waitForTimeout(200);
  assert.equal(page.faults.length, 1, "a violation would be noticed");
});

test("an HTML or SVG attachment runs no script", async () => {
  const page = await tab();
  for (const address of ["drawing.svg", "demo.html.txt"]) {
    assert.equal((await page.goto(wranglerUrl + address)).status(), 200);
    assert.equal(await page.locator("[data-ran]").count(), 0);
  }
});
