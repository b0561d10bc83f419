// Building blocks. A string always becomes a text node, so users' text is never read as markup.

import { whole } from "./format.js";

export const byId = (id) => document.getElementById(id);

const present = (children) => children.flat(Infinity).filter(Boolean);

/** `el("p.note", { title }, "text", child)`. The attributes are optional; `onclick` listens. */
export function el(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const node = document.createElement(tag);
  node.classList.add(...classes);
  const attributes = children[0]?.constructor === Object ? children.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value !== undefined) node.setAttribute(name, value);
  }
  node.append(...present(children));
  return node;
}

/** Replaces the children. The focus passes to the new control with the same `data-key`. */
export function fill(node, ...children) {
  const key = node.contains(document.activeElement) && document.activeElement.dataset.key;
  node.replaceChildren(...present(children));
  if (key) node.querySelector(`[data-key="${CSS.escape(key)}"]`)?.focus({ preventScroll: true });
}

/** It is never truly disabled, as that would drop the keyboard's focus. */
export function button(text, action, { label, enabled = true } = {}) {
  const names = { "aria-label": label, title: label, "data-key": label ?? text };
  return el(
    "button",
    { ...names, "aria-disabled": !enabled, onclick: () => enabled && action() },
    text,
  );
}

export const link = (text, key, action) =>
  el("button.link", { "data-key": key, onclick: action }, text);

export const heading = (title, note, ...tools) =>
  el("div.heading", el("h2", title), note && el("span.note", note), el("div.tools", tools));

export const legend = (...entries) =>
  el(
    "ul.legend",
    present(entries).map(({ key, text }) => el("li", key && el(`span.key.${key}`), text)),
  );

export const badge = (carrier) =>
  el("span.badge", { style: `background: ${carrier.colour}`, title: carrier.id }, carrier.letter);

/** A column is `{ title, cell(item), style }`, and `style` is a selector such as ".figure". */
export function table(columns, items, rowOf = () => el("tr")) {
  const titles = columns.map(({ title, style = "" }) => el(`th${style}`, { scope: "col" }, title));
  const rows = items.map((item) => {
    const row = rowOf(item);
    row.append(...columns.map(({ cell, style = "" }) => el(`td${style}`, cell(item))));
    return row;
  });
  return el("div.scroller", el("table", el("thead", el("tr", titles)), el("tbody", rows)));
}

/** One page of a long list, so that what is drawn does not grow with the plan. */
export class Pager {
  #page = 0;

  constructor(what, size, redraw) {
    Object.assign(this, { what, size, redraw });
  }

  turnTo(index) {
    this.#page = Math.floor(Math.max(0, index) / this.size);
  }

  slice(items) {
    this.turnTo(Math.min(this.#page * this.size, items.length - 1));
    return items.slice(this.#page * this.size, (this.#page + 1) * this.size);
  }

  controls({ length }) {
    if (length <= this.size) return null;
    const first = this.#page * this.size;
    const last = Math.min(length, first + this.size);
    const turn = (index) => () => {
      this.turnTo(index);
      this.redraw();
    };
    return el(
      "div.pager",
      el("span.note", `${whole(first + 1)}–${whole(last)} of ${whole(length)}`),
      button("‹", turn(first - 1), { label: `Previous ${this.what}`, enabled: first > 0 }),
      button("›", turn(last), { label: `Next ${this.what}`, enabled: last < length }),
    );
  }
}

/** A chart is one picture to a screen reader. Plot would have it read out the kinds of mark. */
export function plot(options) {
  const chart = Plot.plot(options);
  chart.setAttribute("role", "img");
  for (const mark of chart.querySelectorAll("g[aria-label]")) mark.removeAttribute("aria-label");
  return chart;
}

export function innerWidthOf(node) {
  const { paddingLeft, paddingRight } = getComputedStyle(node);
  return node.clientWidth - parseFloat(paddingLeft) - parseFloat(paddingRight);
}

/** A heading with a list under it, or nothing if there are no items. */
export function titledList(title, items) {
  const rows = items.map((item) => el("li", item));
  return items.length > 0 && [el("h3", title), el("ul", rows)];
}
