// Lists for the pages of running parties.

import { el, fill, Pager } from "./dom.js";

/** A list that shows a page at a time, and stays on that page when its items change. */
export class PagedList {
  node = el("div");

  /** `row` gives the children of an item, and `none` is shown in place of an empty list. */
  constructor(what, row, none, size = 25) {
    Object.assign(this, { row, none, pager: new Pager(what, size, () => this.show(this.items)) });
  }

  show(items) {
    this.items = items;
    const rows = this.pager.slice(items).map((item) => el("li", this.row(item)));
    const list = rows.length ? el("ul.rows", rows) : el("p.nothing", this.none);
    fill(this.node, list, this.pager.controls(items));
  }
}

export const newestFirst = (items) => [...items].reverse();

/** `when` writes a time of the API. */
export const changeList = (when, size) =>
  new PagedList(
    "changes",
    ({ at, order, text }) => [
      el("span.when", when(at)),
      el("span.what", el("b", order), ` ${text}`),
    ],
    "Nothing has changed yet.",
    size,
  );
