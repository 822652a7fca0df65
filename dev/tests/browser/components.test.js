// Components in both themes, what is printed, and search in a theme with no parent.
import assert from "node:assert/strict";
import { test } from "node:test";
import { Wiki, tab, violations } from "./support.js";

const cells = (text) => `|${` ${text} |`.repeat(10)}\n`;
const wiki = new Wiki({
  "pages/index.md": `
::: hero title="The shore" tagline="What lives between the tides"
- [Start](kelp.md)
- [All pages](/special/all)
:::

::: cards
::: card title="Kelp" href="kelp.md" icon="🌿"
Grows beside [[moss]].
:::
::: card title="No link"
Text.
:::
:::

::: steps
## Look
At the water.
## Wait
:::

::: steps
1. Look
2. Wait
:::

::: field name="depth" type="number" default="0" required deprecated
In metres.
:::

${["blue", "red", "green", "purple", "amber", "neutral"].map((color) => `::: badge Beta color="${color}" :::`).join("\n")}

::: pages columns="title, summary, open_topics" :::
::: topics status="open" :::
`,
  "pages/kelp.md": "Kelp grows fast.",
  "pages/kelp.talk.md": "## [BUG] Too fast\n\nIt is.\n— *ann · 2026-04-22*\n",
  "pages/moss.md": cells("Escalation") + cells("---") + cells("billing01.internal"),
  "pages/long.talk.md": Array.from(
    { length: 21 },
    (_, n) => `## Topic ${n}\n\nText ${n}.\n— *ann · 2026-04-22*\nDecided-by: ann\n`,
  ).join("\n"),
  "bare/theme.toml": 'parent = "none"',
  "bare/base.html":
    '<!doctype html><title>Bare</title>{% include "partials/search.html" %}{% block content %}{% endblock %}',
});

for (const theme of ["default", "plain"]) {
  const { url } = await wiki.serve("--theme", theme);

  test(`${theme}: components are accessible and fit, and a card leads where it should`, async () => {
    for (const [colorScheme, width] of [
      ["light", 1360],
      ["dark", 360],
    ]) {
      const page = await tab({ colorScheme, viewport: { width, height: 800 } });
      await page.goto(url);
      assert.deepEqual(await violations(page), []);
      assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
      await page.click(".tw-card a[href='/moss']");
      await page.waitForURL(`${url}moss`);
      await page.goBack();
      await page.click(".tw-card", { position: { x: 8, y: 8 } });
      await page.waitForURL(`${url}kelp`);
      assert.deepEqual(page.faults, []);
    }
  });

  test(`${theme}: a wide table and folded decisions are on the paper`, async () => {
    const page = await tab({ viewport: { width: 700, height: 900 } });
    await page.emulateMedia({ media: "print" });
    await page.goto(`${url}moss`);
    const { x, width } = await page.locator("td").last().boundingBox();
    assert.ok(x + width <= 700);
    await page.goto(`${url}long.talk`);
    assert.ok(
      await page
        .locator("details")
        .getByText("Text 7.")
        .last()
        .evaluate((text) => text.checkVisibility()),
    );
  });
}

test("a theme with no parent gets search by including it", async () => {
  const { url } = await wiki.serve("--theme", "bare");
  const page = await tab();
  await page.goto(`${url}moss`);
  await page.fill("[name=q]", "grows fast");
  await page.keyboard.press("Enter");
  await page.locator("[data-search-results] a[href='/kelp']").waitFor();
  assert.equal(await page.locator("form").count(), 1);
  assert.deepEqual(page.faults, []);
});
