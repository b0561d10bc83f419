// Amounts and times as text. A moment is seconds since the Unix epoch, as in the plan.

export const MINUTE = 60;
export const HOUR = 3600;
export const DAY = 86400;

/** Of a time as an API gives it. */
export const momentOf = (time) => Date.parse(time) / 1000;

export const whole = d3.format(",.0f");
export const decimal = d3.format(",.3~f");
export const cents = d3.format(",.2f");

/** Only all is 100% and only none is 0%: one late order in a thousand must not round away. */
export function percent(ratio) {
  const inside = ratio > 1e-9 && ratio < 1 - 1e-9;
  if (inside && ratio > 0.99) return `${Math.floor(ratio * 1000) / 10}%`;
  return inside && ratio < 0.01 ? "<1%" : `${Math.round(ratio * 100)}%`;
}

export const counted = (count, noun) => `${decimal(count)} ${noun}${count === 1 ? "" : "s"}`;

export const shortened = (text, most) =>
  text.length > most ? `${text.slice(0, most - 1)}…` : text;

export function duration(seconds) {
  const exact = Math.round(seconds);
  if (exact < MINUTE) return `${exact} s`;
  const days = exact >= 2 * DAY ? Math.floor(exact / DAY) : 0;
  const hours = Math.floor((exact - days * DAY) / HOUR);
  const minutes = days ? 0 : Math.floor((exact % HOUR) / MINUTE);
  return [days && `${days} d`, hours && `${hours} h`, minutes && `${minutes} min`]
    .filter(Boolean)
    .join(" ");
}

/** The scenario's clock, whatever the zone of the reader's computer. */
export class Clock {
  #offsets = new Map();

  constructor(zone) {
    this.zone = zone;
    this.offsetNames = new Intl.DateTimeFormat("en-US", {
      timeZone: zone,
      timeZoneName: "longOffset",
    });
    const writer = (pattern) => {
      const write = d3.utcFormat(pattern);
      return (moment) => write(this.#wall(moment) * 1000);
    };
    this.when = writer("%a %-d %b %H:%M");
    this.time = writer("%H:%M");
    this.day = writer("%a %-d %b");
    this.date = writer("%a %-d %b %Y");
  }

  /** Days since 1 January 1970 on this clock. */
  dayNumber(moment) {
    return Math.floor(this.#wall(moment) / DAY);
  }

  startOfDay(dayNumber) {
    return this.#moment(dayNumber * DAY);
  }

  span(start, end) {
    const sameDay = this.dayNumber(start) === this.dayNumber(end);
    return `${this.when(start)} – ${sameDay ? this.time(end) : this.when(end)}`;
  }

  /** Round times on this clock. */
  ticks(start, end, count) {
    const round = d3.utcTicks(this.#wall(start) * 1000, this.#wall(end) * 1000, count);
    const moments = new Set(round.map((date) => this.#moment(date / 1000)));
    return [...moments].filter((moment) => moment >= start && moment <= end);
  }

  #wall(moment) {
    return moment + this.#offset(moment);
  }

  #moment(wall) {
    return wall - this.#offset(wall - this.#offset(wall));
  }

  // Intl is slow, and clocks change only on the quarter of an hour.
  #offset(moment) {
    const quarter = Math.floor(moment / (15 * MINUTE));
    if (!this.#offsets.has(quarter)) {
      const name = this.offsetNames.format(moment * 1000);
      const [, sign, hours = 0, minutes = 0] = name.match(/GMT([+−-])(\d+):(\d+)/) ?? [];
      this.#offsets.set(quarter, (sign === "+" ? 1 : -1) * (hours * HOUR + minutes * MINUTE));
    }
    return this.#offsets.get(quarter);
  }
}
