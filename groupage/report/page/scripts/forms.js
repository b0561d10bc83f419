// Fields, forms and dialogs.

import { el } from "./dom.js";

export const field = (label, name, attributes = {}) =>
  el("label", label, el("input", { name, autocomplete: "off", ...attributes }));

export const numberField = (label, name, attributes = {}) =>
  field(label, name, { type: "number", min: 0, step: "any", inputmode: "decimal", ...attributes });

/** `options` are pairs of a value and its text. */
export const choice = (label, name, options, attributes = {}) =>
  el(
    "label",
    label,
    el(
      "select",
      { name, ...attributes },
      options.map(([value, text]) => el("option", { value }, text)),
    ),
  );

/** By name, without the fields that are empty. */
function valuesOf(form) {
  const filled = [...form.elements].filter(({ name, value }) => name && value.trim());
  return Object.fromEntries(
    filled.map(({ name, type, value }) => [name, type === "number" ? +value : value.trim()]),
  );
}

/** Each action is `{ verb, send(values), primary }`. What `send` throws is shown in the form. */
export function formOf(children, actions, ...otherButtons) {
  const fault = el("p.fault", { role: "alert" });
  const buttons = actions.map(({ verb, primary }) =>
    el(primary ? "button.primary" : "button", verb),
  );
  let busy = false;
  const setBusy = (state) => {
    busy = state;
    for (const one of buttons) one.setAttribute("aria-disabled", state);
  };
  async function onsubmit(event) {
    event.preventDefault();
    if (busy) return;
    setBusy(true);
    fault.textContent = "";
    try {
      await actions[Math.max(0, buttons.indexOf(event.submitter))].send(valuesOf(event.target));
    } catch (error) {
      fault.textContent = error.message;
    }
    setBusy(false);
  }
  return el("form", { onsubmit }, children, fault, el("div.actions", buttons, otherButtons));
}

/** It closes once `send` has succeeded, and the promise is kept when it closes. */
export function openDialog({ title, text, fields = [], verb, send, cancellable = true }) {
  const dialog = el("dialog", { "aria-label": title });
  const sendAndClose = async (values) => {
    await send(values);
    dialog.close();
  };
  dialog.append(
    formOf(
      [el("h2", title), text && el("p", text), fields.length > 0 && el("div.fields", fields)],
      [{ verb, send: sendAndClose, primary: true }],
      cancellable && el("button", { type: "button", onclick: () => dialog.close() }, "Back"),
    ),
  );
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((closed) => dialog.addEventListener("close", () => closed(dialog.remove())));
}
