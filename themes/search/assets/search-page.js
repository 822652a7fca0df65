// Starts search on its own page. A theme's header may hold a second form, which is removed.
import { all } from "./dom.js";
import { start } from "./search.js";

const forms = all(document, "form.search");
const form = forms.find((form) => form.closest("[data-search-page], main")) ?? forms.at(-1);
forms.filter((other) => other !== form).forEach((other) => other.remove());
if (form instanceof HTMLFormElement) start(form);
