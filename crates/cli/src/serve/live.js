// Added to pages by `talkwiki serve --watch`: reloads them, swaps their styles, and shows errors.
(() => {
  /** @typedef {{version: string, stylesheet: string, errors: string[] | null}} State */

  const RETRY_MS = 500;
  const SETTLE_MS = 500;
  const SCROLL_KEY = `talkwiki-scroll:${location.pathname}`;
  const loaded = { ...document.currentScript?.dataset };
  const socketUrl = (document.currentScript?.getAttribute("src") ?? "").replace(/\.js$/, "");
  const pageError = document.querySelector("[data-talkwiki-error]")?.textContent;
  const isErrorPage = document.querySelector("[data-talkwiki-error]:not([hidden])") !== null;

  function reload() {
    // A position that has not been restored yet is still the reader's.
    sessionStorage.setItem(SCROLL_KEY, sessionStorage.getItem(SCROLL_KEY) ?? String(scrollY));
    history.scrollRestoration = "manual";
    location.reload();
  }

  // A browser's own restoring is lost when an error page comes between two good ones.
  function restoreScroll() {
    const top = isErrorPage ? null : sessionStorage.getItem(SCROLL_KEY);
    if (top === null) return;
    sessionStorage.removeItem(SCROLL_KEY);
    scrollTo({ top: Number(top), behavior: "instant" });
    // The browser's turn comes just after `load`. From then on, it may restore as usual.
    setTimeout(
      () => sessionStorage.getItem(SCROLL_KEY) ?? (history.scrollRestoration = "auto"),
      SETTLE_MS,
    );
  }

  /** @param {string} url */
  function swapStylesheet(url) {
    const old = [...document.querySelectorAll(`link[href="${loaded.stylesheet}"]`)].pop();
    loaded.stylesheet = url;
    if (!old) return;
    const link = Object.assign(document.createElement("link"), { rel: "stylesheet", href: url });
    // The old sheet stays until the new one is there, so the page never shows unstyled.
    link.onload = link.onerror = () => old.remove();
    old.after(link);
  }

  /** @param {string[]} errors */
  function showErrors(errors) {
    document.getElementById("tw:errors")?.remove();
    if (errors.length === 0) return;
    const overlay = Object.assign(document.createElement("div"), {
      id: "tw:errors",
      role: "alert",
    });
    overlay.style.cssText = `position: fixed; inset: auto 1rem 1rem; z-index: 9999; direction: ltr;
      max-height: 70vh; overflow: auto; padding: 1rem 1.25rem; border: 2px solid #f85149;
      border-radius: 10px; background: #1c1214; color: #ffe9e7; white-space: pre-wrap;
      font: 14px/1.5 ui-monospace, monospace; box-shadow: 0 8px 32px #0008`;
    const close = Object.assign(document.createElement("button"), { textContent: "Dismiss" });
    close.style.cssText =
      "all: revert; float: right; padding: 2px 10px; border: 0; border-radius: 4px; background: #ffe9e7; color: #1c1214; font: inherit; cursor: pointer";
    close.onclick = () => overlay.remove();
    overlay.append(close, errors.join("\n\n"));
    document.body.append(overlay);
  }

  /** Whether a reload would take something from the reader: a text, a selection, an open menu. */
  function isInUse() {
    const fields = [
      ...document.querySelectorAll('textarea, form[method="post"] input[type="text"]'),
    ];
    const isTypedIn = (/** @type {Element} */ field) =>
      field === document.activeElement ||
      ("value" in field && "defaultValue" in field && field.value !== field.defaultValue);
    return (
      fields.some(isTypedIn) ||
      Boolean(
        loaded.content &&
        (String(getSelection()) || document.querySelector("dialog[open], :popover-open")),
      )
    );
  }

  function offerReload() {
    if (document.getElementById("tw:reload") || document.querySelector('form[aria-busy="true"]'))
      return;
    const button = Object.assign(document.createElement("button"), {
      textContent: "This page has changed. Reload",
      onclick: reload,
    });
    button.style.cssText = `padding: 0.5rem 1rem; border: 0; border-radius: 2rem; background: #1d232c; color: #fff;
      font: 14px/1.5 system-ui, sans-serif; box-shadow: 0 0 0 1px #fff8, 0 4px 16px #0006; cursor: pointer`;
    const notice = Object.assign(document.createElement("div"), {
      id: "tw:reload",
      role: "status",
    });
    notice.style.cssText = "position: fixed; inset: auto 1rem 1rem auto; z-index: 9998";
    notice.append(button);
    document.body.append(notice);
  }

  async function hasChanged() {
    const html = await fetch(location.href)
      .then((response) => response.text())
      .catch(() => null);
    return html !== null && !html.includes(`data-content="${loaded.content}"`);
  }

  /** @param {State} state */
  async function apply(state) {
    if (state.version !== loaded.version) {
      loaded.version = state.version;
      if (!loaded.content || (await hasChanged())) return isInUse() ? offerReload() : reload();
    }
    if (state.stylesheet !== loaded.stylesheet) swapStylesheet(state.stylesheet);
    if (state.errors && !pageError) showErrors(state.errors);
  }

  function connect() {
    const socket = new WebSocket(`${location.origin.replace("http", "ws")}${socketUrl}`);
    socket.onmessage = (message) => apply(JSON.parse(message.data));
    socket.onclose = () => setTimeout(connect, RETRY_MS);
  }

  if (isErrorPage) document.body.replaceChildren();
  if (pageError) showErrors([pageError]);
  addEventListener("load", restoreScroll);
  connect();
})();
