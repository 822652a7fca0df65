// The filters of a talk page, and of the list of all topics.
import assert from "node:assert/strict";
import { test } from "node:test";
import { Wiki, tab } from "./support.js";

const filler = Array.from(
  { length: 130 },
  (_, number) => `## [TODO] Chore ${number}\n\nx\n— *bot · 2026-06-01*\n`,
).join("\n");
const { url } = await new Wiki({ "pages/glossary.talk.md": filler }, "handbook").serve();
const shown = (page, attribute) =>
  page
    .locator("[data-status]:visible")
    .evaluateAll((all, name) => all.map((one) => one.dataset[name]), attribute);

test("a talk page filters by status and prefix, and keeps that in its address", async () => {
  const page = await tab();
  await page.goto(`${url}engineering/architecture.talk`, { waitUntil: "networkidle" });
  await page.getByRole("radio", { name: "Blocked" }).check();
  assert.deepEqual(await shown(page, "prefix"), ["PROPOSAL"]);
  await page.getByLabel("Kind").selectOption("BUG");
  await page.getByText("No topic matches").waitFor();
  await page.getByRole("radio", { name: "All" }).check();
  await page.reload();
  await page.locator(".topic[hidden]").first().waitFor({ state: "attached" });
  assert.deepEqual(await shown(page, "status"), ["closed"]);
  await page.evaluate(() => (location.hash = "run-the-checker-on-the-gauges"));
  await page.locator("#run-the-checker-on-the-gauges").waitFor();
  assert.deepEqual(page.faults, []);
});

test("the topics view filters the whole wiki, not only its first page", async () => {
  const page = await tab();
  await page.goto(`${url}special/topics`, { waitUntil: "networkidle" });
  assert.deepEqual(new Set(await shown(page, "prefix")), new Set(["TODO"]));
  await page.getByLabel("Author").selectOption("priya");
  await page.getByText("4 topics").waitFor();
  await page.getByLabel("Section").selectOption("Field");
  await page.getByText("1 topic", { exact: true }).waitFor();
  await page.getByRole("link", { name: "Blocked 1" }).click();
  await page.getByText("1 topic", { exact: true }).waitFor();
  assert.match(
    await page.locator(".topic-list").innerText(),
    /Waiting on the boat's engine repair/,
  );

  await page.goto(`${url}special/topics?status=unanswered&prefix=TODO`);
  await page.getByText("131 topics").waitFor();
  await page.getByRole("button", { name: "Show more" }).click();
  assert.equal((await shown(page, "status")).length, 131);
  assert.deepEqual(page.faults, []);
});

test("a row made by script reads like one made by the build", async () => {
  const page = await tab();
  await page.goto(`${url}special/topics/decided`);
  const built = await page.locator(".topic-list").innerText();
  await page.goto(`${url}special/topics/decided?prefix=DECIDED`);
  await page.getByText("4 topics").waitFor();
  assert.equal(await page.locator(".topic-list").innerText(), built);
});
