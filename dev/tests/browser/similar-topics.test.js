// The topics that the form of `serve --edit` offers while a subject is typed.
import assert from "node:assert/strict";
import { test } from "node:test";
import { Wiki, tab, violations } from "./support.js";

test("a subject that resembles a decided topic shows it, until it no longer does", async () => {
  const { url } = await new Wiki({}, "handbook").inRepository().serve("--edit");
  const page = await tab();
  await page.goto(`${url}_talkwiki/post?page=glossary`);
  const subject = page.getByLabel("Subject");
  const rows = page.locator(".similar-topics li");

  await subject.fill("How long do we keep snapshots");
  assert.equal(await rows.first().textContent(), "Keep snapshots for 90 days (Decided)");
  assert.deepEqual(await violations(page), []);
  await subject.fill("Paint the boat shed");
  await rows.first().waitFor({ state: "detached" });
});
