// Turns each group of titled panels into tabs. Without this script, all the panels show.
import { all, element } from "./dom.js";

/**
 * @param {HTMLElement} group
 * @param {number} groupIndex
 */
function makeTabs(group, groupIndex) {
  const panels = all(group, ":scope > .tab-panel");
  const tabs = panels.map((panel, index) => {
    const title = panel.querySelector(".tab-panel-title")?.textContent ?? "";
    Object.assign(panel, {
      id: `tw:tab-${groupIndex}-${index}`,
      role: "tabpanel",
      ariaLabel: title,
    });
    const tab = element("button", { role: "tab", onclick: () => select(index) }, title);
    tab.setAttribute("aria-controls", panel.id);
    return tab;
  });
  /** @param {number} selected */
  const select = (selected) =>
    tabs.forEach((tab, index) => {
      Object.assign(tab, {
        ariaSelected: String(index === selected),
        tabIndex: index === selected ? 0 : -1,
      });
      panels[index].classList.toggle("is-closed", index !== selected);
    });
  const selectTabOfTarget = () => {
    const target = document.querySelector(":target");
    const targetPanel = panels.findIndex((panel) => panel.contains(target));
    if (targetPanel < 0) return;
    select(targetPanel);
    target?.scrollIntoView();
  };
  if (tabs.length === 0) return;

  const list = element("div", { className: "tab-list", role: "tablist" }, ...tabs);
  list.onkeydown = (event) => {
    const [focused, step] = [
      tabs.findIndex((tab) => tab === event.target),
      getComputedStyle(list).direction === "rtl" ? -1 : 1,
    ];
    const next = { ArrowRight: focused + step, ArrowLeft: focused - step, Home: 0, End: -1 }[
      event.key
    ];
    if (next === undefined) return;
    event.preventDefault();
    select((next + tabs.length) % tabs.length);
    tabs[(next + tabs.length) % tabs.length].focus();
  };
  group.prepend(list);
  select(0);
  selectTabOfTarget();
  addEventListener("hashchange", selectTabOfTarget);
}

all(document, ".tab-group").forEach(makeTabs);
