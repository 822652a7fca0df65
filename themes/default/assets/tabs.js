// Turns each group of titled panels into tabs. Without this, they all show.
import { all, element } from "./dom.js";

/**
 * @param {HTMLElement} group
 * @param {number} number
 */
function makeTabs(group, number) {
  const panels = all(group, ":scope > .tab-panel");
  const tabs = panels.map((panel, index) => {
    const title = panel.querySelector(".tab-panel-title")?.textContent ?? "";
    Object.assign(panel, { id: `tw:tab-${number}-${index}`, role: "tabpanel", ariaLabel: title });
    const tab = element("button", { role: "tab", onclick: () => choose(index) }, title);
    tab.setAttribute("aria-controls", panel.id);
    return tab;
  });
  /** @param {number} chosen */
  const choose = (chosen) =>
    tabs.forEach((tab, index) => {
      Object.assign(tab, {
        ariaSelected: String(index === chosen),
        tabIndex: index === chosen ? 0 : -1,
      });
      panels[index].classList.toggle("is-closed", index !== chosen);
    });
  const followLink = () => {
    const target = document.querySelector(":target");
    const holder = panels.findIndex((panel) => panel.contains(target));
    if (holder < 0) return;
    choose(holder);
    target?.scrollIntoView();
  };
  if (tabs.length === 0) return;

  const list = element("div", { className: "tab-list", role: "tablist" }, ...tabs);
  list.onkeydown = (event) => {
    const [now, step] = [
      tabs.findIndex((tab) => tab === event.target),
      getComputedStyle(list).direction === "rtl" ? -1 : 1,
    ];
    const next = { ArrowRight: now + step, ArrowLeft: now - step, Home: 0, End: -1 }[event.key];
    if (next === undefined) return;
    event.preventDefault();
    choose((next + tabs.length) % tabs.length);
    tabs[(next + tabs.length) % tabs.length].focus();
  };
  group.prepend(list);
  choose(0);
  followLink();
  addEventListener("hashchange", followLink);
}

all(document, ".tab-group").forEach(makeTabs);
