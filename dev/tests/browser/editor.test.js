// The editor of `serve --edit`: its fields, toolbar, pasting, files, drafts and conflicts.
import assert from "node:assert/strict";
import { test } from "node:test";
import { Wiki, assertAccessibleAndFits, button, tab } from "./support.js";

const FRONT_MATTER = "---\nweight:   3 # by hand\ntitle: 'Guide'\ntags:\n  - old\n---\n\n";
const wiki = new Wiki({
  "pages/guide.md": `${FRONT_MATTER}Start.\n`,
  "pages/scratch.md": "Text.\n",
  "pages/draft.md": "One.\n\nTwo.\n",
  "pages/shared.md": "Meet on Monday.\n\nBring tea.\n",
}).inRepository();
const { url } = await wiki.serve("--edit", "--commit");

async function openEditor(name, options) {
  const page = await tab({ viewport: { width: 1366, height: 768 }, ...options });
  await page.goto(`${url}_talkwiki/edit?page=${name}`);
  await page.getByRole("toolbar").waitFor();
  return { page, text: page.getByLabel("Text", { exact: true }) };
}

test("title, summary and tags are fields, and the preview stands beside the text", async () => {
  const { page, text } = await openEditor("guide");
  assert.equal(await text.inputValue(), "Start.\n");
  await page.locator(".preview", { hasText: "Start." }).waitFor();
  const [field, preview, save] = await Promise.all(
    [text, page.locator(".preview"), button(page, "Save")].map((part) => part.boundingBox()),
  );
  assert.ok(preview.x >= field.x + field.width && preview.x + preview.width > 1300);
  assert.ok(field.height > 400 && save.y + save.height <= 768, "the editor fills the window");
  await assertAccessibleAndFits(page);
  await page.getByLabel("Summary").fill("How: and why");
  await page.getByLabel("Tags").fill("old, new one");
  await button(page, "Save").click();
  await page.waitForURL(`${url}guide`);
  assert.equal(
    wiki.read("pages/guide.md"),
    `---\nweight:   3 # by hand\ntitle: 'Guide'\ntags: [old, "new one"]\nsummary: "How: and why"\n---\n\nStart.\n`,
  );
});

test("the toolbar, shortcuts, lists and completion can each be undone", async () => {
  const { page, text } = await openEditor("scratch");
  const press = (key) => page.keyboard.press(key);
  for (const [before, action, after] of [
    ["a word", () => press("Control+b"), "a **word**"],
    ["a word", () => press("Control+i"), "a *word*"],
    ["a word", () => press("Control+e"), "a `word`"],
    ["see ", () => press("Control+k"), "see [](https://)"],
    ["- item", () => press("Control+Shift+Digit7"), "1. item"],
    ["Title", () => button(page, "Heading").click(), "## Title"],
    ["> said", () => button(page, "Quotation").click(), "said"],
    ["9. nine", () => press("Enter"), "9. nine\n10. "],
    ["  - [x] done", () => press("Enter"), "  - [x] done\n  - [ ] "],
    ["- a\n- ", () => press("Enter"), "- a\n\n"],
    ["a\n\n\nsee [[gui", () => page.getByRole("option").first().click(), "a\n\n\nsee [[guide]]"],
  ]) {
    await text.fill(before);
    await press("ArrowLeft");
    await press("ArrowRight");
    if (before.includes("[[")) {
      await press("Backspace");
      await press("i");
      const list = await page.getByRole("listbox").boundingBox();
      const field = await text.boundingBox();
      assert.ok(list.y - field.y > 90 && list.y - field.y < 130, "the list opens at the caret");
      await page.waitForLoadState("networkidle");
    }
    await action();
    assert.equal(await text.inputValue(), after);
    await press("Control+z");
    assert.equal(await text.inputValue(), before);
  }
  assert.equal(await page.locator("dialog[open]").count(), 0);
  assert.deepEqual(page.faults, []);
});

test("rich text, spreadsheet rows and links are pasted as Markdown", async () => {
  const { page, text } = await openEditor("scratch");
  for (const [before, types, after] of [
    [
      "docs",
      { "text/plain": "https://example.org/a_(b)" },
      "[docs](https://example.org/a_%28b%29)",
    ],
    [
      "",
      { "text/plain": "Name\tCost\r\nA|B\t3\r\n" },
      "| Name | Cost |\n| --- | --- |\n| A\\|B | 3 |\n\n",
    ],
    [
      "",
      { "text/html": "<style>td{}</style><table><tr><td>A<td>B<tr><td colspan=2><i>c</i></table>" },
      "| A | B |\n| --- | --- |\n| *c* |  |\n\n",
    ],
    [
      "",
      {
        "text/html":
          '<b style="font-weight:normal"><h1>Plan</h1><p><span style="font-weight:700">Do </span>2*3 <a href="https://example.org/">this</a></p><ul><li><p>a</p></li><ul><li>b</li></ul></ul></b>',
      },
      "## Plan\n\n**Do** 2\\*3 [this](https://example.org/)\n\n- a\n  - b\n\n",
    ],
    ["", { "text/html": '<a href="javascript:x()">not <code>a</code> link</a>' }, "not `a` link"],
    // The browser is left to paste these as they are.
    ["", { "text/html": "<span>**plain**</span>", "text/plain": "**plain**" }, ""],
    ["", { "text/plain": "\tif a\n\tthen b" }, ""],
  ]) {
    await text.fill(before);
    await text.evaluate((field, types) => {
      const clipboardData = new DataTransfer();
      for (const [type, data] of Object.entries(types)) clipboardData.setData(type, data);
      field.select();
      field.dispatchEvent(new ClipboardEvent("paste", { clipboardData }));
    }, types);
    assert.equal(await text.inputValue(), after);
  }
  assert.deepEqual(page.faults, []);
});

test("on a phone, a button attaches a PDF and refuses a web page", async () => {
  const { page, text } = await openEditor("scratch", { viewport: { width: 390, height: 800 } });
  const attach = async (name, contents) => {
    const picker = page.waitForEvent("filechooser");
    await button(page, "Attach a file").click();
    await (
      await picker
    ).setFiles({ name, mimeType: "application/pdf", buffer: Buffer.from(contents) });
  };
  await text.fill("See");
  await attach("page.pdf", "<html>");
  await page.getByText("This is not a PNG").waitFor();
  await attach("Plan.pdf", "%PDF-1.7");
  await page.locator(".preview a", { hasText: "Plan.pdf" }).waitFor();
  await assertAccessibleAndFits(page);
  await button(page, "Save").click();
  await page.waitForURL(`${url}scratch`);
  const [, path] = wiki.read("pages/scratch.md").match(/^See \[Plan\.pdf\]\((\S+)\)\n$/);
  assert.equal(wiki.read(`pages/${path}`), "%PDF-1.7");
});

test("an old draft does not hide a newer page", async () => {
  const { page, text } = await openEditor("draft");
  await text.fill("Uno.\n\nTwo.\n");
  wiki.write("pages/draft.md", "One.\n\nDos.\n");
  await page.reload();
  await page.getByText("the page has changed since").waitFor();
  assert.equal(await text.inputValue(), "One.\n\nDos.\n");
  await assertAccessibleAndFits(page);
  await button(page, "Continue my draft").click();
  await button(page, "Save").click();
  await page.waitForURL(`${url}draft`);
  assert.equal(wiki.read("pages/draft.md"), "Uno.\n\nDos.\n");
});

test("a conflict shows both versions of each passage, and who wrote the other", async () => {
  const { page, text } = await openEditor("shared");
  await text.fill("Meet on Tuesday.\n\nBring cake.\n");
  wiki.write("pages/shared.md", "Meet on Friday.\n\nBring coffee.\n");
  wiki.git("commit", "-qm", "Change it", "--author", "lin <lin@example.org>", "pages/shared.md");
  await button(page, "Save").click();
  await page.getByText("lin changed the same passage").waitFor();
  assert.deepEqual(await page.locator("mark").allTextContents(), [
    "Tuesday.",
    "Friday.",
    "cake.",
    "coffee.",
  ]);
  await assertAccessibleAndFits(page);
  await page.getByLabel("Keep the version by lin").first().check();
  await page.getByLabel("Keep both").last().check();
  await button(page, "Save").click();
  await page.waitForURL(`${url}shared`);
  assert.equal(wiki.read("pages/shared.md"), "Meet on Friday.\n\nBring cake.\nBring coffee.\n");
});
