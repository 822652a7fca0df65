// Serves the built example with wrangler, Cloudflare's local server, as Pages and as the manual's
// Worker, and checks that `talkwiki serve` gives the same responses.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import net from "node:net";
import path from "node:path";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { blocksOf } from "../../scripts/guide.js";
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
const pagesUrl = await startWrangler(
  wiki,
  "pages",
  "dev",
  "dist",
  "--compatibility-date",
  "2025-11-01",
);
// Pages would read the Worker's config, so that has a folder of its own.
const recipe = blocksOf("deploy.md").find(({ lead }) => lead.endsWith("`wrangler.toml`:"));
const worker = new Wiki({ "wrangler.toml": recipe.code });
fs.cpSync(dist, path.join(worker.root, "dist"), { recursive: true });
const workersUrl = await startWrangler(worker, "dev");

async function freePort() {
  const server = net.createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return String(port);
}

async function startWrangler({ root }, ...command) {
  const port = await freePort();
  const options = ["--ip", "127.0.0.1", "--port", port, "--inspector-port", await freePort()];
  // These keep wrangler from reaching for the network.
  const env = {
    ...process.env,
    WRANGLER_SEND_METRICS: "false",
    WRANGLER_HIDE_BANNER: "true",
    CLOUDFLARE_CF_FETCH_ENABLED: "false",
  };
  const wrangler = path.join(repository, "dev/node_modules/.bin/wrangler");
  const child = spawn(wrangler, [...command, ...options], {
    cwd: root,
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

/** Every file by each of its spellings, and addresses that need a rule or have no file. */
function addresses() {
  const files = fs.readdirSync(dist, { recursive: true }).filter((name) => !name.startsWith("."));
  // wrangler's local server, unlike the live host, fails to redirect to a name outside ASCII.
  const spellings = (name) =>
    /[^ -~]/.test(name)
      ? [name.replace(/\.html$/, "")]
      : [name, name.replace(/\.html$/, ""), name.replace(/\.html$/, "/")];
  // It also fails on a file's name with a slash after it.
  const namesFileAsFolder = (address) =>
    address.endsWith("/") &&
    files.includes(address.slice(0, -1)) &&
    fs.statSync(path.join(dist, address.slice(0, -1))).isFile();
  return new Set([
    ...files.flatMap(spellings).filter((address) => !namesFileAsFolder(address)),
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
}

test("Pages and `serve` give the same statuses, redirects, headers and bodies", async () => {
  const statuses = new Set();
  for (const address of addresses()) {
    // Pages' local server fails on these with a 502, so only the Worker is asked for them.
    if (["_headers", "_redirects"].includes(address)) continue;
    const expected = await responseOf(pagesUrl, address);
    assert.deepEqual(
      { address, ...(await responseOf(talkwikiUrl, address)) },
      { address, ...expected },
    );
    statuses.add(expected.status);
  }
  for (const address of ["docs/old-page/", "Legacy/Setup", "mercury-(planet)"]) {
    assert.equal((await responseOf(pagesUrl, address)).location, "/agents.md");
  }
  assert.equal(
    (await responseOf(pagesUrl, "agents.md"))["content-type"],
    "text/html; charset=utf-8",
  );
  assert.deepEqual([...statuses].sort(), [200, 301, 302, 308, 404]);
});

/** What Workers answers at `address`, where Pages gives `response`. */
function asOnWorkers(address, response) {
  if (response.status === 308) return { ...response, status: 307 };
  if (response.status === 404)
    return { ...response, "cache-control": "public, max-age=0, must-revalidate" };
  if (response["content-type"] === "application/javascript")
    return { ...response, "content-type": "text/javascript; charset=utf-8" };
  if (address === "plain") return { ...response, "content-type": null };
  return response;
}

test("the manual's Worker gives the same, but for its known differences", async () => {
  const statuses = new Set();
  for (const address of addresses()) {
    // Workers takes other steps from these, and no page links to them.
    if (/(^|\/)index\/$/.test(address) || address === "missing/index") continue;
    const actual = await responseOf(workersUrl, address);
    const expected = asOnWorkers(address, await responseOf(talkwikiUrl, address));
    assert.deepEqual({ address, ...actual }, { address, ...expected });
    statuses.add(actual.status);
  }
  assert.deepEqual([...statuses].sort(), [200, 301, 302, 307, 404]);
});

for (const [host, url] of [
  ["Pages", pagesUrl],
  ["Workers", workersUrl],
]) {
  test(`search and talk pages work on ${host} with no CSP violation`, async () => {
    const page = await tab();
    assert.deepEqual(await results(page, url, "lifejacket"), [
      "/field/field-safety#before-you-leave",
    ]);
    await page.goto(`${url}talk.html?page=engineering/architecture#run-the-checker-on-the-gauges`);
    await page.waitForURL(/architecture\.talk#run-the-checker/, { waitUntil: "networkidle" });
    await page.getByRole("radio", { name: "Blocked" }).check();
    assert.equal(await page.locator("[data-status]:visible").count(), 1);
    await page.goto(`${url}special/topics?author=priya`);
    await page.getByText("4 topics").waitFor();
    await page.goto(`${url}field/calibration`, { waitUntil: "networkidle" });
    assert.deepEqual(page.faults, []);

    await page.evaluate(() =>
      document.body.append(Object.assign(document.createElement("script"), { textContent: "1" })),
    );
    await page.waitForTimeout(200);
    assert.equal(page.faults.length, 1, "a violation would be noticed");
  });

  test(`an HTML or SVG attachment runs no script on ${host}`, async () => {
    const page = await tab();
    for (const address of ["drawing.svg", "demo.html.txt"]) {
      assert.equal((await page.goto(url + address)).status(), 200);
      assert.equal(await page.locator("[data-ran]").count(), 0);
    }
  });
}
