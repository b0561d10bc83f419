// Talks to the party that serves the page.

import { button, byId, el } from "./dom.js";
import { field, openDialog } from "./forms.js";

// At /page the token is asked for in a form. At / the browser asks, and sends it by itself.
const SIGNS_IN = location.pathname.endsWith("/page");
// Not a cookie, which every other port of this host would be sent too, and another site could use.
const TOKEN_KEY = `groupage-token ${location.pathname}`;

/** The party's own refusal, as against a connection that failed. */
export class Refused extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

/** Reads `path`, or posts `body` to it. `patience` is in seconds. */
export async function ask(path, { body, key, patience = 20, token = storedToken() } = {}) {
  const address = new URL(path, location.href);
  // fetch refuses an address that holds credentials.
  address.username = address.password = "";
  const headers = {
    ...(token && { Authorization: `Bearer ${token}` }),
    ...(body && { "Content-Type": "application/json" }),
    ...(key && { "Idempotency-Key": key }),
  };
  const response = await fetch(address, {
    method: body ? "POST" : "GET",
    body: body && JSON.stringify(body),
    headers,
    credentials: SIGNS_IN ? "omit" : "same-origin",
    signal: AbortSignal.timeout(patience * 1000),
  });
  if (response.ok) return response.json();
  const { error } = await response.json().catch(() => ({}));
  // An answer that is not ours is a proxy's, and says nothing of whether the request arrived.
  throw error ? new Refused(response.status, error) : new Error(`status ${response.status}`);
}

const unanswered = new Map();

/** A write that got no answer keeps its key, so that trying again cannot do it twice. */
export async function write(path, body) {
  const request = JSON.stringify([path, body]);
  // crypto.randomUUID is missing over plain HTTP.
  const key = unanswered.get(request) ?? crypto.getRandomValues(new Uint32Array(4)).join("-");
  unanswered.set(request, key);
  try {
    const answer = await ask(path, { body, key });
    unanswered.delete(request);
    return answer;
  } catch (error) {
    if (error instanceof Refused) throw error;
    throw new Error("There was no answer. Send it again: it will count only once.");
  }
}

const storedToken = () => (SIGNS_IN ? localStorage.getItem(TOKEN_KEY) : null);

async function keepToken(token) {
  const wrong = new Error("That is not this party's token.");
  if (!/^[ -~]+$/.test(token)) throw wrong;
  await ask("api/network", { token }).catch((error) => {
    throw error.status === 401 ? wrong : error;
  });
  localStorage.setItem(TOKEN_KEY, token);
}

async function signIn() {
  const linked = /^#token=(.+)/.exec(location.hash)?.[1];
  if (linked) {
    history.replaceState(null, "", location.pathname);
    await keepToken(linked).catch(() => {});
  }
  while (!storedToken()) {
    tellConnection("pending", "Not signed in");
    await openDialog({
      title: "Sign in",
      text: "The token is in the file view-token in the party's folder. This browser remembers it.",
      fields: [
        // A password manager files the token under this name.
        el("input", { hidden: "", autocomplete: "username", value: "groupage" }),
        field("Token", "token", {
          type: "password",
          required: "",
          autocomplete: "current-password",
        }),
      ],
      verb: "Sign in",
      cancellable: false,
      send: ({ token }) => keepToken(token),
    });
  }
}

function signOut() {
  localStorage.removeItem(TOKEN_KEY);
  location.reload();
}

export function tellConnection(tone, text) {
  const node = byId("connection");
  node.className = tone;
  // A screen reader announces every change.
  if (node.textContent !== text) node.textContent = text;
}

let wake = () => {};

export const refreshNow = () => wake();

/** Signs in, and then calls `refresh` every few seconds while the page is in view. */
export async function follow(refresh, lost, seconds) {
  byId("notice").hidden = true;
  if (SIGNS_IN) {
    await signIn();
    document.querySelector("footer").prepend(button("Sign out", signOut));
  }
  document.body.append(el("p", { id: "toast", role: "status" }));
  document.addEventListener("visibilitychange", refreshNow);
  for (;;) {
    const woken = new Promise((resume) => (wake = resume));
    const began = performance.now();
    try {
      if (!document.hidden) await refresh();
    } catch (error) {
      if (SIGNS_IN && error.status === 401) return signOut();
      lost(error);
    }
    // Long lists are read less often, so that an open page leaves the party most of its time.
    const pause = Math.max(seconds * 1000, Math.min(4 * (performance.now() - began), 10_000));
    await Promise.race([woken, new Promise((resume) => setTimeout(resume, pause))]);
  }
}

let toastTimer;

/** Says for a few seconds what a write has done. */
export function announce(text) {
  byId("toast").textContent = text;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (byId("toast").textContent = ""), 8000);
  refreshNow();
}

/** A dialog whose values are written to `path`, on top of those that are `given`. */
export function writeDialog({ path, given, ...dialog }) {
  const send = async (values) => announce((await write(path, { ...given, ...values })).message);
  return openDialog({ ...dialog, send });
}
