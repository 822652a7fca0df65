// Pasted and dropped images. The server holds each until the text that shows it is saved.
import { address, say, send, t, type } from "./editing-page.js";

/**
 * @param {HTMLFormElement} form
 * @param {HTMLTextAreaElement} field
 * @param {File} file
 */
async function upload(form, field, file) {
  const placeholder = `![${t.uploading} ${Math.random().toString(36).slice(2, 6)}]()`;
  type(field, placeholder, field.selectionStart, field.selectionEnd);
  const page = String(new FormData(form).get("page"));
  const response = await send(address("upload", { page, text: file.name }), file).catch(() => null);
  const image = response?.ok ? await response.json().catch(() => null) : null;
  say(form, image ? "" : ((await response?.text().catch(() => null)) ?? t.no_connection));
  const uploads = form.elements.namedItem("uploads");
  if (image && uploads instanceof HTMLInputElement) uploads.value += ` ${image.name}`;
  const start = field.value.indexOf(placeholder);
  if (start >= 0) type(field, image?.markdown ?? "", start, start + placeholder.length);
}

/**
 * @param {HTMLFormElement} form
 * @param {HTMLTextAreaElement} field
 */
export function acceptImages(form, field) {
  /**
   * @param {Event} event
   * @param {DataTransfer | null} data
   */
  const take = (event, data) => {
    // Office programs put a picture of any copied text beside it.
    if (!data?.files.length || (event.type === "paste" && data.types.includes("text/rtf"))) return;
    event.preventDefault();
    for (const file of data.files) upload(form, field, file);
  };
  field.addEventListener("paste", (event) => take(event, event.clipboardData));
  field.addEventListener("drop", (event) => take(event, event.dataTransfer));
  field.addEventListener(
    "dragover",
    (event) => event.dataTransfer?.types.includes("Files") && event.preventDefault(),
  );
}
