// Improves the forms of `serve --edit`, all of which work without it.
import { complete } from "./editing-completion.js";
import { offerDiscussion } from "./editing-discuss.js";
import { forgetDraft, restoreDraft, saveDraft } from "./editing-drafts.js";
import { acceptImages } from "./editing-images.js";
import { address, element, fieldsOf, isArticle, page, say, send, t } from "./editing-page.js";

const PREVIEW_AFTER_MS = 200;
const ARRIVING = "talkwiki-arriving";

/** @type {WeakSet<HTMLFormElement>} */
const improved = new WeakSet();

/**
 * @param {HTMLFormElement} form
 * @param {HTMLTextAreaElement} field
 */
function showPreview(form, field) {
  const preview = element("section", {
    class: "preview prose",
    dir: "auto",
    role: "group",
    "aria-label": t.preview,
  });
  form.append(preview);
  let shown = "";
  let isBusy = false;
  const refresh = async () => {
    if (isBusy) return;
    isBusy = true;
    while (shown !== field.value) {
      shown = field.value;
      const response = await send(`${form.getAttribute("action")}?preview`, fieldsOf(form)).catch(
        () => null,
      );
      // The renderer has made this safe, as it has every page.
      preview.innerHTML = response?.ok
        ? (await response.json().catch(() => ({ html: "" }))).html
        : "";
      await new Promise((resume) => setTimeout(resume, PREVIEW_AFTER_MS));
    }
    isBusy = false;
  };
  field.addEventListener("input", refresh);
  refresh();
}

/** @param {string} url */
function goTo(url) {
  const target = new URL(url, location.href);
  try {
    sessionStorage.setItem("talkwiki-posted", decodeURIComponent(target.hash.slice(1)));
    sessionStorage.setItem(ARRIVING, "");
  } catch {
    // The reader's own post is then marked as new.
  }
  if (target.pathname !== location.pathname) return location.assign(target);
  history.replaceState(null, "", target);
  location.reload();
}

/**
 * @param {HTMLFormElement} form
 * @param {SubmitEvent} event
 */
async function submit(form, event) {
  event.preventDefault();
  if (form.ariaBusy === "true") return;
  form.ariaBusy = "true";
  const response = await send(
    form.getAttribute("action") ?? "",
    fieldsOf(form, event.submitter),
  ).catch(() => null);
  const answer = (await response?.text().catch(() => "")) ?? "";
  if (response?.ok && answer.startsWith("{")) {
    forgetDraft(form);
    return goTo(JSON.parse(answer).location);
  }
  form.ariaBusy = "false";
  const refused = new DOMParser()
    .parseFromString(answer, "text/html")
    .querySelector("form[data-compose]");
  if (!(refused instanceof HTMLFormElement)) {
    return say(
      form,
      response?.headers.get("Content-Type")?.startsWith("text/plain") ? answer : t.no_connection,
    );
  }
  refused
    .querySelector(":scope > blockquote")
    ?.toggleAttribute("hidden", Boolean(form.closest("details")));
  form.replaceWith(refused);
  improve(refused);
  saveDraft(refused);
  refused.querySelector("textarea")?.focus({ preventScroll: true });
  refused.querySelector(".refusal")?.scrollIntoView({ block: "center" });
}

/** @param {HTMLFormElement} form */
function improve(form) {
  const field = form.querySelector("textarea");
  if (!field || improved.has(form)) return;
  improved.add(form);
  form.querySelector(".buttons")?.append(element("span", { role: "status" }));
  showPreview(form, field);
  complete(field);
  acceptImages(form, field);
  form.addEventListener("input", () => saveDraft(form));
  form.addEventListener("submit", (event) => submit(form, event));
  form.querySelector("[data-cancel]")?.addEventListener("click", () => forgetDraft(form));
  form.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    form.requestSubmit();
  });
}

/** A reload returns to where the page was, and not to the post that has just been made. */
function showOwnPost() {
  if (sessionStorage.getItem(ARRIVING) === null) return;
  sessionStorage.removeItem(ARRIVING);
  document
    .getElementById(sessionStorage.getItem("talkwiki-posted") ?? "")
    ?.scrollIntoView({ block: "center" });
}

/** A theme that prints no `post.reply` gets a link to the same form. */
function addMissingReplies() {
  for (const post of document.querySelectorAll("[data-depth][id]:not(.is-deed)")) {
    if (post.querySelector(".control, .deed")) continue;
    post.append(
      element(
        "p",
        { class: "control reply" },
        element("a", { href: address("post", { page, to: post.id }) }, t.reply),
      ),
    );
  }
}

for (const form of document.forms) {
  if (!form.matches("[data-compose]")) continue;
  const fold = form.closest("details");
  const hasDraft = restoreDraft(form);
  if (hasDraft || !fold) improve(form);
  if (hasDraft) say(form, t.draft_restored);
  for (let outer = fold; hasDraft && outer; outer = outer.parentElement?.closest("details") ?? null)
    outer.open = true;
  fold?.querySelector("summary")?.addEventListener("click", (event) => {
    if (fold.open) return;
    event.preventDefault();
    fold.open = true;
    improve(form);
    /** @type {HTMLElement | null} */ (
      fold.querySelector(':checked[name="verb"], [name="subject"], textarea')
    )?.focus();
  });
  form.addEventListener("focusin", () => improve(form));
}
addEventListener("load", () => setTimeout(showOwnPost));
if (isArticle) offerDiscussion();
else addMissingReplies();
