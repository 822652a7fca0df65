// Pasted and dropped images. The server holds each until the text that shows it is saved.
import { routeUrl, showStatus, postTo, t, replaceText } from "./editing-page.js";

/**
 * Uploads `file`, and puts its Markdown at the caret. A placeholder stands there meanwhile.
 * @param {HTMLFormElement} form
 * @param {HTMLTextAreaElement} field
 * @param {File} file
 */
async function upload(form, field, file) {
  const placeholder = `![${t.uploading} ${Math.random().toString(36).slice(2, 6)}]()`;
  replaceText(field, placeholder, field.selectionStart, field.selectionEnd);
  const page = String(new FormData(form).get("page"));
  const response = await postTo(routeUrl("upload", { page, text: file.name }), file).catch(
    () => null,
  );
  const image = response?.ok ? await response.json().catch(() => null) : null;
  showStatus(form, image ? "" : ((await response?.text().catch(() => null)) ?? t.no_connection));
  const uploads = form.elements.namedItem("uploads");
  if (image && uploads instanceof HTMLInputElement) uploads.value += ` ${image.name}`;
  const start = field.value.indexOf(placeholder);
  if (start >= 0) replaceText(field, image?.markdown ?? "", start, start + placeholder.length);
}

/**
 * Uploads the files that are pasted or dropped into `field`.
 * @param {HTMLFormElement} form
 * @param {HTMLTextAreaElement} field
 */
export function acceptImages(form, field) {
  /**
   * @param {Event} event
   * @param {DataTransfer | null} data
   */
  const uploadFiles = (event, data) => {
    // Text that is copied from an office program comes with a picture of itself, which is not wanted.
    if (!data?.files.length || (event.type === "paste" && data.types.includes("text/rtf"))) return;
    event.preventDefault();
    for (const file of data.files) upload(form, field, file);
  };
  field.addEventListener("paste", (event) => uploadFiles(event, event.clipboardData));
  field.addEventListener("drop", (event) => uploadFiles(event, event.dataTransfer));
  field.addEventListener(
    "dragover",
    (event) => event.dataTransfer?.types.includes("Files") && event.preventDefault(),
  );
}
