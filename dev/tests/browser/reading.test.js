// Link previews, and enlarging a diagram.
import assert from "node:assert/strict";
import { test } from "node:test";
import { Wiki, tab, violations } from "./support.js";

const diagram =
  "```mermaid\nflowchart LR\n a[Gauge] --> b[Relay] --> c[Queue] --> d[Database] --> e[Website]\n```";
const pixel = '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>';
const wiki = new Wiki({
  "pages/a.md": `[[b]] [[b#Neap]] [[b.talk#which-day]] Claim^[A remark.] [file](x.txt)\n\n${diagram}\n\n![day](p.svg#gh-light-mode-only) ![night](p.svg#gh-dark-mode-only)`,
  "pages/b.md": "# Tides\n\nThey turn.\n\n## Neap\n\nWeak.\n\n## Spring\n\nStrong.",
  "pages/b.talk.md":
    "## Which day\n\nMonday?\n— *ann · 2026-04-22T14:00Z*\n\n## Other\n\nNo.\n— *ann · 2026-04-22T15:00Z*\n",
  "pages/p.svg": pixel,
  "pages/x.txt": "text",
});

test("links show a preview on hover and on focus, until Escape", async () => {
  const page = await tab();
  await page.goto(`${(await wiki.serve()).url}a`);
  const [links, preview] = [page.locator("article a"), page.getByRole("tooltip")];
  for (const [number, text] of [
    /^Tides\s+They turn/,
    /^Neap\s+Weak\.$/,
    /^Which day[^]*Monday\?$/,
    /^A remark\.\s*$/,
  ].entries()) {
    await links.nth(number).hover();
    await preview.waitFor();
    assert.match(await preview.innerText(), text);
    assert.deepEqual(await violations(page), []);
    await page.keyboard.press("Escape");
    await preview.waitFor({ state: "hidden" });
  }
  await links.first().focus();
  await page.keyboard.press("Tab");
  await preview.getByText("Weak.").waitFor();
  assert.equal(await links.nth(1).getAttribute("aria-describedby"), "tw:preview");
  assert.deepEqual(page.faults, []);
});

for (const theme of ["default", "plain"]) {
  test(`${theme}: without scripts, a diagram fits a dark phone and can be enlarged`, async () => {
    const page = await tab({
      viewport: { width: 360, height: 700 },
      colorScheme: "dark",
      javaScriptEnabled: false,
    });
    await page.goto(`${(await wiki.serve("--theme", theme)).url}a`);
    const picture = page.getByAltText(/^Diagram: .*Gauge/);
    const small = await picture.boundingBox();
    assert.ok(
      await picture.evaluate(
        (image) => image.naturalWidth > 0 && getComputedStyle(image).filter.includes("invert"),
      ),
    );
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
    assert.deepEqual(
      [await page.getByAltText("day").isVisible(), await page.getByAltText("night").isVisible()],
      [false, true],
    );
    await page.getByRole("button", { name: "Enlarge" }).click();
    assert.ok((await picture.boundingBox()).width > small.width * 1.3);
    await page.getByRole("button", { name: "Close" }).click();
    assert.equal((await picture.boundingBox()).width, small.width);
    assert.deepEqual(page.faults, []);
  });
}
