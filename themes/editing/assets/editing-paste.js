// What is pasted, dropped or picked: files are uploaded, and rich text becomes Markdown.
// The server holds each file until the text that links to it is saved.
import { asDestination, markdownOf, markdownTable } from "./editing-html.js";
import {
  element,
  gapBeforeBlock,
  isInCode,
  postTo,
  replaceText,
  routeUrl,
  showStatus,
  t,
} from "./editing-page.js";

const ACCEPTED =
  "image/png,image/jpeg,image/gif,image/webp,image/avif,.pdf,.doc,.docx,.xls,.xlsx,.ppt,.pptx,.odt,.ods,.odp,.csv";

/**
 * Replaces `placeholder`, and leaves the caret and the focus where the writer has them by now.
 * @param {HTMLTextAreaElement} field
 * @param {string} placeholder
 * @param {string} text
 */
function fillIn(field, placeholder, text) {
  const start = field.value.indexOf(placeholder);
  if (start < 0) return;
  const focused = document.activeElement;
  const [from, to] = [field.selectionStart, field.selectionEnd].map((offset) =>
    offset > start ? Math.max(start, offset + text.length - placeholder.length) : offset,
  );
  replaceText(field, text, start, start + placeholder.length);
  field.setSelectionRange(from, to);
  if (focused instanceof HTMLElement) focused.focus({ preventScroll: true });
}

/**
 * Uploads `file`, and puts its Markdown at the caret. A placeholder stands there meanwhile.
 * @param {HTMLFormElement} form
 * @param {HTMLTextAreaElement} field
 * @param {File} file
 */
async function upload(form, field, file) {
  const placeholder = `[${t.uploading} ${Math.random().toString(36).slice(2, 6)}]`;
  const space = /\S/.test(field.value[field.selectionStart - 1] ?? "") ? " " : "";
  replaceText(field, space + placeholder, field.selectionStart, field.selectionEnd);
  const fields = new FormData(form);
  // A page that is not yet saved is known by its folder alone.
  const folder = String(fields.get("folder") ?? "");
  const page = fields.has("folder") ? "" : String(fields.get("page"));
  const url = routeUrl("upload", { page, folder, text: file.name });
  const response = await postTo(url, file).catch(() => null);
  const saved = response?.ok ? await response.json().catch(() => null) : null;
  showStatus(form, saved ? "" : ((await response?.text().catch(() => null)) ?? t.no_connection));
  const uploads = form.elements.namedItem("uploads");
  if (saved && uploads instanceof HTMLInputElement) uploads.value += ` ${saved.name}`;
  fillIn(field, placeholder, saved?.markdown ?? "");
}

/**
 * A table, if `text` has several lines with the same number of tabs, as a spreadsheet's rows do.
 * @param {string} text
 */
function tableOfRows(text) {
  const rows = text
    .replace(/\r?\n$/, "")
    .split(/\r?\n/)
    .map((line) => line.split("\t"));
  const isGrid = rows.every((cells) => cells.length > 1 && cells.length === rows[0].length);
  const isIndented = rows.every((cells) => cells[0] === "");
  return rows.length > 1 && isGrid && !isIndented ? markdownTable(rows) : null;
}

/**
 * The Markdown to paste in the place of `data`, or null if its plain text will do.
 * @param {HTMLTextAreaElement} field
 * @param {DataTransfer} data
 */
function markdownToPaste(field, data) {
  const plain = data.getData("text/plain");
  const selected = field.value.slice(field.selectionStart, field.selectionEnd);
  if (/^https?:\/\/\S+$/.test(plain.trim())) {
    const isLabel = selected.trim() && !/^https?:|\n/.test(selected);
    return isLabel ? `[${selected}](${asDestination(plain.trim())})` : null;
  }
  const markdown = markdownOf(data.getData("text/html")) || tableOfRows(plain);
  return markdown?.includes("\n") ? `${gapBeforeBlock(field)}${markdown}\n\n` : markdown;
}

/**
 * @param {HTMLFormElement} form
 * @param {HTMLTextAreaElement} field
 * @returns {() => void} a function that opens the file picker
 */
export function acceptPastes(form, field) {
  /** @param {Iterable<File>} files */
  const uploadAll = (files) => [...files].forEach((file) => upload(form, field, file));
  let wantsPlainText = false;
  field.addEventListener("keydown", (event) => {
    wantsPlainText = event.shiftKey && event.code === "KeyV";
  });
  field.addEventListener("paste", (event) => {
    const data = event.clipboardData;
    if (!data || wantsPlainText) return;
    // Text that is copied from an office program comes with a picture of itself, which is not wanted.
    const isText = data.types.includes("text/html") && data.getData("text/plain").trim();
    if (data.files.length > 0 && !isText) uploadAll(data.files);
    else {
      const markdown = isInCode(field) ? null : markdownToPaste(field, data);
      if (!markdown) return;
      replaceText(field, markdown, field.selectionStart, field.selectionEnd);
    }
    event.preventDefault();
  });
  field.addEventListener("drop", (event) => {
    if (!event.dataTransfer?.files.length) return;
    event.preventDefault();
    uploadAll(event.dataTransfer.files);
  });
  field.addEventListener(
    "dragover",
    (event) => event.dataTransfer?.types.includes("Files") && event.preventDefault(),
  );

  const picker = /** @type {HTMLInputElement} */ (
    element("input", { type: "file", accept: ACCEPTED, multiple: "", hidden: "" })
  );
  picker.onchange = () => {
    uploadAll(picker.files ?? []);
    picker.value = "";
  };
  field.after(picker);
  return () => picker.click();
}
