// A team's week with `serve --edit`: the inbox, pages that come and go, talk, and phones.
import assert from "node:assert/strict";
import { test } from "node:test";
import { Wiki, assertAccessibleAndFits, button, link, tab } from "./support.js";

const PHONE = { viewport: { width: 390, height: 780 } };
const signed = (name) => `— *${name} · 2026-04-22T23:30Z*`;
const wiki = new Wiki({
  "talkwiki.toml": 'authors.noor = "noor@example.org"',
  "pages/guide.md": "Start.\n",
  "pages/guide.talk.md": [
    `## Old\n\nDone?\n${signed("lin")}\nCloses: #1\n`,
    `## [BUG] Roof\n\n@miraさん、見てください\n${signed("lin")}\n`,
    `## [PROPOSAL] Disks\n\nTwo or three?\n${signed("lin")}\n`,
  ].join("\n"),
}).inRepository();
const { url } = await wiki.serve("--edit", "--commit");

test("the header has the name and the inbox, and an item is cleared without words", async () => {
  const page = await tab({ ...PHONE, timezoneId: "Asia/Tokyo", locale: "en-GB" });
  await page.goto(`${url}special/recent`);
  await page.locator(".activity h2", { hasText: "23 April 2026" }).waitFor();
  await page.locator("header").getByRole("link", { name: "mira Inbox 1" }).click();
  await page.getByText("2026-04-23, 08:30").waitFor();
  await assertAccessibleAndFits(page);
  await button(page, "Clear").click();
  await link(page, "mira Inbox 0").waitFor();
  await page.goto(`${url}guide.talk`);
  await page.getByText("23 April 2026, 08:30").first().waitFor();
  await page.locator("#roof .reply > summary").click();
  await page.keyboard.type("お願い@no");
  await page.getByRole("option", { name: "@noor" }).waitFor();
  assert.deepEqual(page.faults, []);
});

for (const javaScriptEnabled of [true, false]) {
  test(`${javaScriptEnabled ? "with" : "without"} scripts, a page is made, renamed, deleted and brought back`, async () => {
    const page = await tab({ ...PHONE, javaScriptEnabled });
    const checkPage = () => javaScriptEnabled && assertAccessibleAndFits(page);
    const folder = javaScriptEnabled ? "notes" : "minutes";
    const useTool = async (name) => {
      // A page reloads once its commit is made, which must not fall in the middle of a click.
      while (wiki.git("--no-optional-locks", "status", "--short", "pages"))
        await page.waitForTimeout(50);
      await page.waitForLoadState("networkidle");
      await button(page, "More").click();
      await checkPage();
      await link(page, name).click();
      await page.waitForURL(/_talkwiki/);
      await checkPage();
    };
    await page.goto(`${url}guide`);
    await useTool("New page");
    await page.getByLabel("Title").fill("Meeting 24/12/2026");
    await page.getByLabel("Folder").fill(folder);
    await page.locator("textarea").fill("We met.");
    await button(page, "Save").click();
    await page.waitForURL(`${url}${folder}/meeting-24-12-2026`);
    await useTool("Move");
    await page.getByLabel("Title").fill("C# tips");
    await button(page, "Move").click();
    await page.waitForURL(`${url}${folder}/c-tips`);
    await useTool("Delete");
    await button(page, "Delete").click();
    await page.getByText("“C# tips” was deleted.").waitFor();
    await checkPage();
    while (!wiki.git("log", "-1", "--format=%s").includes("delete")) await page.waitForTimeout(50);

    await page.goto(`${url}special/recent`);
    const events = await page.locator(".event", { hasText: "C# tips" }).allTextContents();
    assert.match(events.slice(0, 3).join().replace(/\s+/g, " "), /deleted.*moved.*created/);
    await checkPage();
    await link(page, "See the change").first().click();
    await button(page, "Undo").click();
    await page.waitForURL(`${url}${folder}/c-tips`);
    assert.deepEqual(page.faults, []);
  });
}

test("a post keeps its lines and its link through a correction, and a decision leads", async () => {
  const page = await tab();
  await page.goto(`${url}guide.talk`);
  await page.locator("#disks .reply > summary").click();
  await page.locator("textarea:visible").fill("Tow.\nFixes: the leak in the roof");
  await button(page, "Post reply").click();
  const reply = page.locator("#disks [data-depth='1']");
  await reply.locator(".prose br").waitFor({ state: "attached" });
  const postUrl = page.url();
  await link(page, "Correct or withdraw").click();
  await page.getByRole("toolbar").waitFor();
  await assertAccessibleAndFits(page);
  await page.locator("textarea").fill("Two.");
  await button(page, "Save correction").click();
  await page.waitForURL(postUrl);
  assert.match(await page.locator(":target .prose").first().innerText(), /^Two\.\s+Corrected by/);
  await link(page, "Correct or withdraw").click();
  await button(page, "Withdraw this post").click();
  await reply.getByText("Withdrawn by its author.").waitFor();

  await page.locator("#disks .decide > summary").click();
  await page.getByLabel("What is decided").last().fill("Three disks.");
  await assertAccessibleAndFits(page);
  await button(page, "Record the decision").click();
  await page.locator("#disks > header", { hasText: "Decided by mira: Three disks." }).waitFor();
  const index = page.locator(".topic-index .subject a");
  assert.deepEqual(await index.allTextContents(), ["Disks", "Roof", "Old"]);
  assert.deepEqual(page.faults, []);
});

test("on a phone, the tools share the tabs' row and the filters take one", async () => {
  const page = await tab(PHONE);
  await page.goto(`${url}guide`);
  const [talk, edit, more] = await Promise.all(
    [page.locator(".tab-talk"), link(page, "Edit"), button(page, "More")].map((part) =>
      part.boundingBox(),
    ),
  );
  for (const box of [edit, more]) {
    assert.ok(box.width >= 44 && box.height >= 44, JSON.stringify(box));
    assert.ok(box.y < talk.y + talk.height / 2);
  }
  await page.goto(`${url}guide.talk`);
  assert.ok((await page.locator(".filters").boundingBox()).height < 60);
  assert.ok((await page.locator(".post").first().boundingBox()).y < 780);
  await assertAccessibleAndFits(page);
});
