// Forms that show their progress, and put each refusal beside the field that caused it.

import { h, row, setChildren, toast } from "./dom.js";
import { fieldsIn, valuesIn } from "./fields.js";
import { problemNotice, progressLine } from "./waiting.js";

const MISSING = { checkbox: "Please tick this to go on.", file: "Please choose a file." };

/**
 * Find the field for a fault at a place such as `body[0].authors[1].email`: the one that is named
 * `authors[1].email` or, if there is none, one such as `authors`.
 */
function fieldAt(location, fields) {
  const exact = `${(location ?? "").replace(/^\w+(\[\d+\])*\./, "")}.`;
  const at = (place) => fields.find(({ name }) => place.startsWith(`${name}.`));
  return at(exact) ?? at(exact.replace(/\[\d+\]/g, ""));
}

/** Show each [field, message] in its place, and go to the first. */
function showErrors(errors) {
  for (const [field, message] of errors) {
    field.showError(message);
    field.element.closest("details")?.setAttribute("open", "");
  }
  errors[0][0].control.focus();
}

function errorsOfTheBrowser(fields) {
  const message = ({ type, validity, validationMessage }) =>
    validity.valueMissing ? (MISSING[type] ?? "Please fill this in.") : validationMessage;
  return fields
    .filter(({ control }) => !control.validity.valid)
    .map((field) => [field, message(field.control)]);
}

/** Pair each of a refusal's faults with its field. Return null unless all of them have one. */
function errorsOfTheService(error, fields, blamed) {
  const faults = error.faults?.length ? error.faults : [{ message: error.message }];
  const isAboutTheInput = error.status === 409 || error.status === 422;
  const fallback = isAboutTheInput && fields.find(({ name }) => name === blamed);
  const errors = faults.map((fault) => [
    fieldAt(fault.location, fields) ?? fallback,
    fault.message,
  ]);
  return errors.every(([field]) => field) ? errors : null;
}

/**
 * Create a form that passes its fields' values, by name, to the async function `work`.
 * `submit` labels its button, and `working` its progress. A refusal that names no field goes beside
 * the one named `blame`, or else above the buttons.
 */
export function form({ submit, work, working = "Working…", blame, danger, buttons }, ...children) {
  const status = h("div");
  const submitButton = h("button", { class: danger ? "danger" : "primary" }, submit);

  async function onsubmit(event) {
    event.preventDefault();
    if (submitButton.ariaBusy) return;
    const fields = fieldsIn(element);
    for (const field of fields) field.showError("");
    const unfilled = errorsOfTheBrowser(fields);
    if (unfilled.length) return showErrors(unfilled);

    submitButton.ariaBusy = "true";
    setChildren(status, progressLine(working));
    try {
      await work(valuesIn(element));
      setChildren(status);
    } catch (error) {
      if (!element.isConnected) toast(`That didn't work. ${error.message}`);
      const errors = errorsOfTheService(error, fields, blame);
      setChildren(status, !errors && problemNotice(error));
      if (errors) showErrors(errors);
    }
    submitButton.ariaBusy = null;
  }

  const footer = h("div", { class: "buttons" }, row(submitButton, buttons));
  const element = h("form", { onsubmit, novalidate: true }, children, status, footer);
  return element;
}

/** Make an error that a form shows beside the field with this name. */
export const errorAt = (name, message) =>
  Object.assign(new Error(message), { faults: [{ location: `body.${name}`, message }] });
