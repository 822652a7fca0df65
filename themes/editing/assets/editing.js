// Adds a toolbar, a live preview, completion, uploads and drafts to the forms of `serve --edit`,
// and sends them without leaving the page. Every form also works without this script.
import { addCompletion } from "./editing-completion.js";
import { offerDiscussion } from "./editing-discuss.js";
import { forgetDraft, offerDraft, saveDraft, storedDraft } from "./editing-drafts.js";
import {
  routeUrl,
  element,
  fieldsOf,
  isArticle,
  page,
  showStatus,
  postTo,
  t,
} from "./editing-page.js";
import { acceptPastes } from "./editing-paste.js";
import { showSimilarTopics } from "./editing-similar.js";
import { addToolbar } from "./editing-toolbar.js";
import "./local-times.js";

const PREVIEW_INTERVAL_MS = 200;
/** A key of sessionStorage that is set from a form's sending until the next page has loaded. */
const JUST_SENT = "talkwiki-arriving";

/** @type {WeakSet<HTMLFormElement>} */
const enhancedForms = new WeakSet();

/**
 * Keeps a rendering of the field's text below it or beside it, with one request at a time.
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
  if (form.matches(".editor")) {
    // Beside the text it scrolls, by the keyboard too, and in step with the text.
    preview.tabIndex = 0;
    field.addEventListener("scroll", () => {
      const share = field.scrollTop / (field.scrollHeight - field.clientHeight);
      preview.scrollTop = share * (preview.scrollHeight - preview.clientHeight);
    });
  }
  form.append(preview);
  let shown = "";
  let isBusy = false;
  const refresh = async () => {
    if (isBusy) return;
    isBusy = true;
    while (shown !== field.value) {
      shown = field.value;
      const response = await postTo(`${form.getAttribute("action")}?preview`, fieldsOf(form)).catch(
        () => null,
      );
      // The server sanitises this HTML, as it does that of every page.
      preview.innerHTML = response?.ok
        ? (await response.json().catch(() => ({ html: "" }))).html
        : "";
      await new Promise((resume) => setTimeout(resume, PREVIEW_INTERVAL_MS));
    }
    isBusy = false;
  };
  field.addEventListener("input", refresh);
  refresh();
}

/**
 * Loads the page that shows what was just sent.
 * @param {string} url
 */
function showResult(url) {
  const target = new URL(url, location.href);
  try {
    sessionStorage.setItem("talkwiki-posted", decodeURIComponent(target.hash.slice(1)));
    sessionStorage.setItem(JUST_SENT, "");
  } catch {
    // Storage is blocked, so the author's own post will be marked as unread.
  }
  if (target.pathname !== location.pathname) return location.assign(target);
  history.replaceState(null, "", target);
  location.reload();
}

/**
 * Sends the form. If the server refuses it, the server's copy, which says why, takes its place.
 * @param {HTMLFormElement} form
 * @param {SubmitEvent} event
 */
async function submit(form, event) {
  event.preventDefault();
  if (form.ariaBusy === "true") return;
  form.ariaBusy = "true";
  const response = await postTo(
    form.getAttribute("action") ?? "",
    fieldsOf(form, event.submitter),
  ).catch(() => null);
  const answer = (await response?.text().catch(() => "")) ?? "";
  if (response?.ok && answer.startsWith("{")) {
    forgetDraft(form);
    return showResult(JSON.parse(answer).location);
  }
  form.ariaBusy = "false";
  const refused = new DOMParser()
    .parseFromString(answer, "text/html")
    .querySelector("form[data-compose]");
  if (!(refused instanceof HTMLFormElement)) {
    return showStatus(
      form,
      response?.headers.get("Content-Type")?.startsWith("text/plain") ? answer : t.no_connection,
    );
  }
  refused
    .querySelector(":scope > blockquote")
    ?.toggleAttribute("hidden", Boolean(form.closest("details")));
  // A draft is kept under this name.
  refused.dataset.compose = form.dataset.compose;
  form.replaceWith(refused);
  enhance(refused);
  // Until a conflict is settled, the draft stays that of the edit.
  if (!refused.matches(".conflicts")) saveDraft(refused);
  /** @type {HTMLElement | null} */ (
    refused.querySelector('.conflict [type="radio"], textarea')
  )?.focus({ preventScroll: true });
  refused.querySelector(".refusal")?.scrollIntoView({ block: "center" });
}

/**
 * Adds the scripted features to a form, once.
 * @param {HTMLFormElement} form
 */
function enhance(form) {
  const field = form.querySelector("textarea");
  if (!field || enhancedForms.has(form)) return;
  enhancedForms.add(form);
  form.querySelector(".buttons")?.append(element("span", { role: "status" }));
  form.addEventListener("submit", (event) => submit(form, event));
  if (form.matches(".conflicts")) return;
  showPreview(form, field);
  showSimilarTopics(form);
  // Completion comes first, since Enter picks a suggestion before it continues a list.
  addCompletion(field);
  addToolbar(field, acceptPastes(form, field));
  form.addEventListener("input", () => saveDraft(form));
  form.querySelector("[data-cancel]")?.addEventListener("click", () => forgetDraft(form));
  form.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    form.requestSubmit();
  });
}

/** Scrolls to the post that was just sent, since a reload restores the old scroll position. */
function scrollToOwnPost() {
  if (sessionStorage.getItem(JUST_SENT) === null) return;
  sessionStorage.removeItem(JUST_SENT);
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
        element("a", { href: routeUrl("post", { page, to: post.id }) }, t.reply),
      ),
    );
  }
}

// A talk page has a form for every post, so each is enhanced only when it is opened or has a draft.
for (const form of document.forms) {
  if (!form.matches("[data-compose]")) continue;
  const details = form.closest("details");
  const draft = form.matches(".conflicts") ? null : storedDraft(form);
  if (draft || !details) enhance(form);
  if (draft) offerDraft(form, draft);
  for (let outer = details; draft && outer; outer = outer.parentElement?.closest("details") ?? null)
    outer.open = true;
  details?.querySelector("summary")?.addEventListener("click", (event) => {
    if (details.open) return;
    event.preventDefault();
    details.open = true;
    enhance(form);
    /** @type {HTMLElement | null} */ (
      details.querySelector(':checked[name="verb"], [name="subject"], textarea')
    )?.focus();
  });
  form.addEventListener("focusin", () => enhance(form));
}
addEventListener("load", () => setTimeout(scrollToOwnPost));
if (isArticle) offerDiscussion();
else addMissingReplies();
