// Holds what is filtered and selected, and has each part of the page draw it.

import { drawCarriers, drawOrder } from "./aside.js";
import { byId } from "./dom.js";
import { applyFilters, offerFilters, onFilter } from "./filters.js";
import { MINUTE } from "./format.js";
import { drawGains } from "./gains.js";
import { Gantt } from "./gantt.js";
import { drawHeadline } from "./headline.js";
import { drawIndicators } from "./indicators.js";
import { NetworkMap } from "./map.js";
import { Negotiation } from "./negotiation.js";
import { AttentionList, OrderList } from "./orders.js";
import { readPlan } from "./plan.js";

export class Page {
  #attention = new AttentionList((order) => this.#jumpTo(order));
  #orders = new OrderList((order) => this.#select(order));
  #map = new NetworkMap();
  #gantt = new Gantt((order) => this.#jumpTo(order));
  #negotiation = new Negotiation();

  /** Shows a plan. A later one keeps the reader's filters, selection and zoom.
   * A running plan is `live`, with `now`, `disruptions` and `toolsFor(order)`. */
  async show(contents, live = {}) {
    const first = !this.plan;
    this.plan = { ...(await readPlan(contents)), ...live };
    byId("notice").hidden = true;
    document.querySelector("main").hidden = false;
    drawGains(this.plan);
    drawHeadline(this.plan);
    offerFilters(this.plan);
    this.shown = applyFilters(this.plan);
    this.order = this.#orderInAddress();
    this.#drawAll(first);
    if (first) this.#listen();
  }

  /** Moves a running plan's "now" line, once a minute. */
  showTime(now) {
    if (Math.floor(now / MINUTE) === Math.floor(this.plan.now / MINUTE)) return;
    this.plan.now = now;
    this.#gantt.show(this.plan, this.shown, this.order, false);
  }

  #listen() {
    onFilter(() => {
      this.shown = applyFilters(this.plan);
      if (this.order && !this.shown.orders.includes(this.order)) this.#remember(undefined);
      this.#drawAll(true);
    });
    addEventListener("hashchange", () => this.#select(this.#orderInAddress()));
    addEventListener("keydown", (event) => this.#shortcut(event));
    let width = document.body.clientWidth;
    new ResizeObserver(() => {
      if (width === document.body.clientWidth) return;
      width = document.body.clientWidth;
      requestAnimationFrame(() => this.#drawAll(false));
    }).observe(document.body);
  }

  #shortcut(event) {
    const searching = event.target === byId("search");
    const [best] = this.shown.orders;
    if (event.key === "/" && !searching) {
      event.preventDefault();
      byId("search").select();
      byId("search").focus();
    } else if (event.key === "Enter" && searching && best) {
      event.preventDefault();
      this.#select(best);
      this.#orders.focusOn(best);
    } else if (event.key === "Escape" && !searching && this.order) {
      this.#close();
    }
  }

  #orderInAddress() {
    return this.plan.ordersById.get(new URLSearchParams(location.hash.slice(1)).get("order"));
  }

  #remember(order) {
    this.order = order;
    history.replaceState(null, "", order ? `#${new URLSearchParams({ order: order.id })}` : "#");
  }

  #select(order) {
    this.#remember(order);
    this.#drawSelection(true);
  }

  #jumpTo(order) {
    this.#select(order);
    byId("aside").focus({ preventScroll: true });
    byId("aside").scrollIntoView();
  }

  #close() {
    const closed = this.order;
    this.#remember(undefined);
    this.#drawSelection(true, false);
    this.#orders.focusOn(closed);
  }

  #drawAll(reframe) {
    this.#drawSelection(reframe);
    drawIndicators(this.plan, this.shown);
  }

  #drawSelection(reframe, turnPage = reframe) {
    const { plan, shown, order } = this;
    this.#attention.show(plan, order);
    this.#orders.show(plan, shown.orders, order, turnPage);
    if (order) drawOrder(plan, order, () => this.#close());
    else drawCarriers(plan, shown);
    if (reframe) byId("aside").scrollTop = 0;
    this.#map.show(plan, shown, order);
    this.#gantt.show(plan, shown, order, reframe);
    this.#negotiation.show(plan, order);
  }
}
