// The parts of a form. Each is an element with a label, a control, and a place for a refusal.

import { button, h, newId, row, userText } from "./dom.js";
import { formatMoment } from "./format.js";

/** For each field's element: its `name` in the API, its `control`, and how to `read` it. */
const described = new WeakMap();

/** List the fields inside an element, but for those that are hidden. */
export const fieldsIn = (element) =>
  [...element.querySelectorAll(".field")]
    .filter((field) => !field.closest("[hidden]"))
    .map((field) => described.get(field));

export const valuesIn = (element) =>
  Object.fromEntries(fieldsIn(element).map(({ name, read }) => [name, read()]));

/** Put a field together. `parts` makes its children from the hint. */
function field(tag, name, control, { hint, read }, parts) {
  const hintLine = hint && h("p", { id: newId(), class: "hint" }, hint);
  const errorLine = h("p", { id: newId(), class: "error" });
  control.setAttribute("aria-describedby", [hintLine?.id, errorLine.id].join(" ").trim());
  const showError = (text) => {
    errorLine.textContent = text;
    control.ariaInvalid = text ? "true" : null;
  };
  const element = h(
    tag,
    { class: "field", oninput: () => showError("") },
    parts(hintLine),
    errorLine,
  );
  described.set(element, { name, element, control, read, showError });
  return element;
}

function labelled(name, label, control, options, ...beside) {
  control.id = newId();
  return field("div", name, control, options, (hint) => [
    h("label", { for: control.id }, label),
    hint,
    beside.length ? row(control, beside) : control,
  ]);
}

/** A line of text or, given `rows`, several. It reads as null if it is empty. */
export function textField(name, label, { value, hint, rows, parse, ...attributes } = {}) {
  const control = rows
    ? h("textarea", { rows, dir: "auto", ...attributes }, value)
    : h("input", { type: "text", value, dir: "auto", autocomplete: "off", ...attributes });
  const read = () => (parse ? parse(control.value) : control.value.trim() || null);
  return labelled(name, label, control, { hint, read });
}

export const addressField = (name, label, options = {}) =>
  textField(name, label, {
    required: true,
    inputmode: "email",
    autocapitalize: "off",
    spellcheck: "false",
    ...options,
  });

export function numberField(name, label, { hint, ...attributes } = {}) {
  const control = h("input", { type: "number", ...attributes });
  const read = () => (control.value === "" ? null : control.valueAsNumber);
  return labelled(name, label, control, { hint, read });
}

/** Create a menu from [value, label] pairs. */
export const menu = (choices, chosen, attributes = {}) =>
  h(
    "select",
    attributes,
    choices.map(([value, label]) =>
      Object.assign(h("option", { selected: value === chosen }, label), { value }),
    ),
  );

export function menuField(name, label, choices, { value, hint } = {}) {
  const control = menu(choices, value);
  return labelled(name, label, control, { hint, read: () => control.value });
}

export function tickField(name, label, { value, hint, required } = {}) {
  const control = h("input", { type: "checkbox", checked: value, required });
  return field("div", name, control, { hint, read: () => control.checked }, (hintLine) => [
    h("label", { class: "tick" }, control, label),
    hintLine,
  ]);
}

/** Any number of a few texts. It reads as those that are ticked, which `onchange` also gets. */
export function ticksField(name, legend, texts, { value = [], hint, onchange } = {}) {
  const read = () => texts.filter((_, at) => boxes[at].checked);
  const boxes = texts.map((text) =>
    h("input", {
      type: "checkbox",
      checked: value.includes(text),
      onchange: () => onchange?.(read()),
    }),
  );
  const option = (text, at) => h("label", { class: "tick" }, boxes[at], userText(text));
  return field("fieldset", name, boxes[0], { hint, read }, (hintLine) => [
    h("legend", {}, legend),
    hintLine,
    h("div", { class: "topics" }, texts.map(option)),
  ]);
}

/** One file, or null. `problemWith` gives the reason to refuse a file at once, or else "". */
export function fileField(name, label, { hint, problemWith, ...attributes }) {
  const read = () => control.files[0] ?? null;
  const onchange = () => {
    control.setCustomValidity(read() ? problemWith(read()) : "");
    described.get(element).showError(read() ? control.validationMessage : "");
    remove.hidden = !read();
  };
  const control = h("input", { type: "file", onchange, ...attributes });
  const forget = () => {
    control.value = "";
    onchange();
    control.focus();
  };
  const remove = button("Leave it out", forget, { class: "quiet", hidden: true });
  const element = labelled(name, label, control, { hint, read }, !attributes.required && remove);
  return element;
}

/** One of a few choices, each a [value, label, explanation]. */
export function choiceField(name, legend, choices, { value, hint } = {}) {
  const group = newId();
  const radios = choices.map(([choice]) =>
    h("input", { type: "radio", name: group, value: choice, checked: choice === value }),
  );
  const option = ([, label, explanation], at) =>
    h("label", { class: "choice" }, radios[at], h("span", {}, label, h("small", {}, explanation)));
  const read = () => radios.find((radio) => radio.checked).value;
  return field("fieldset", name, radios[0], { hint, read }, (hintLine) => [
    h("legend", {}, legend),
    hintLine,
    choices.map(option),
  ]);
}

const ANYWHERE_ON_EARTH_MS = -12 * 3_600_000;

/** Split a time into what the controls of a `momentField` show. */
function partsOf(instant) {
  if (!instant) return { day: "", time: "23:59", zone: "AoE" };
  const moment = new Date(instant);
  const at = (offset) => new Date(moment.getTime() + offset).toISOString().slice(0, 16).split("T");
  const endsADay = at(ANYWHERE_ON_EARTH_MS)[1] === "23:59";
  const [day, time] = at(endsADay ? ANYWHERE_ON_EARTH_MS : -60_000 * moment.getTimezoneOffset());
  return { day, time, zone: endsADay ? "AoE" : "local" };
}

/** A day, a time and a zone. It reads as null with no day, and can't be past, or before `after`. */
export function momentField(name, label, { value, hint, required, after } = {}) {
  const shown = partsOf(value);
  const day = h("input", { type: "date", value: shown.day, required, max: "8998-12-31" });
  const time = h("input", { type: "time", value: shown.time, "aria-label": "Time of day" });
  const ownZone = Intl.DateTimeFormat().resolvedOptions().timeZone.replaceAll("_", " ");
  const zones = [
    ["AoE", "Anywhere on Earth"],
    ["local", `My time (${ownZone})`],
  ];
  const zone = menu(zones, shown.zone, { "aria-label": "Time zone" });
  const read = () => {
    if (!day.value) return null;
    const clock = time.value || "23:59";
    const start = `${day.value}T${clock}${clock === "23:59" ? ":59.999999" : ""}`;
    return zone.value === "AoE" ? `${start} AoE` : new Date(start).toISOString();
  };
  const refuseTooEarly = () => {
    const moment = Date.parse(read()?.replace(" AoE", "-12:00"));
    const tooEarly = moment < Date.parse(after) ? `It must be after ${formatMoment(after)}.` : "";
    day.setCustomValidity(moment < Date.now() ? "That time has passed." : tooEarly);
  };
  for (const control of [day, time, zone]) control.addEventListener("input", refuseTooEarly);
  return labelled(name, label, day, { hint, read }, time, zone);
}

/** Split what was typed into a list, at line ends and at the given marks. */
export const splitAt = (marks) => (text) =>
  text
    .split(new RegExp(`[\n${marks}]`))
    .map((item) => item.trim())
    .filter(Boolean);
