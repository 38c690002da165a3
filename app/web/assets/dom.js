// Building pages. Children are added as nodes or text and never as markup, so users' text stays text.

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value || value === 0) element.setAttribute(name, value === true ? "" : value);
  }
  return put(element, children);
}

/** Replace an element's children. Arrays are flattened, and false and null left out. */
export function put(element, ...children) {
  element.replaceChildren();
  for (const child of children.flat(Infinity)) {
    if (child || child === 0) element.append(child);
  }
  return element;
}

export const h = (tag, attributes = {}, ...children) =>
  fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export function show(title, ...children) {
  document.title = `${title} · PeerBTS`;
  put(document.querySelector("main"), h("h1", {}, title), children);
}

/** Say something to a screen reader. */
export function announce(text) {
  document.getElementById("announcer").textContent = text;
}

export const unseen = (text) => h("span", { class: "unseen" }, text);
export const section = (title, ...children) => h("section", {}, h("h2", {}, title), children);
export const button = (label, onclick, attributes = {}) =>
  h("button", { type: "button", onclick, ...attributes }, label);

/** A box of the kind good, warning or problem. */
export const notice = (kind, ...children) => h("div", { class: `notice ${kind}` }, children);

export const list = (items) =>
  h(
    "ul",
    {},
    items.map((item) => h("li", {}, item)),
  );

export function facts(pairs) {
  const entry = ([name, value]) => h("div", {}, h("dt", {}, name), h("dd", {}, value));
  return h("dl", { class: "facts" }, pairs.map(entry));
}

/** It scrolls sideways on a narrow screen, and so has to be reachable by keyboard. */
export function table(label, columns, rows) {
  const row = ([first, ...rest]) =>
    h(
      "tr",
      {},
      h("th", { scope: "row" }, first),
      rest.map((cell) => h("td", {}, cell)),
    );
  const head = h(
    "tr",
    {},
    columns.map((name) => h("th", { scope: "col" }, name)),
  );
  const frame = { class: "scroll", role: "group", "aria-label": label, tabindex: "0" };
  return h("div", frame, h("table", {}, h("thead", {}, head), h("tbody", {}, rows.map(row))));
}

export function save(name, blob) {
  const href = URL.createObjectURL(blob);
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** A button whose work may fail. The failure appears beside it. */
export function action(label, work) {
  const problem = h("span", { class: "error", role: "alert" });
  const run = () =>
    work().then(
      () => put(problem),
      (error) => put(problem, error.message),
    );
  return h("span", { class: "action" }, button(label, run), problem);
}

export function confirmed(question, yes) {
  return new Promise((resolve) => {
    const answer = (value) => () => dialog.close(value);
    const onclose = () => {
      resolve(dialog.returnValue === "yes");
      dialog.remove();
    };
    const dialog = h(
      "dialog",
      { onclose, "aria-labelledby": "question" },
      h("p", { id: "question" }, question),
      h(
        "div",
        { class: "row" },
        button("Cancel", answer("no")),
        button(yes, answer("yes"), { class: "primary" }),
      ),
    );
    document.body.append(dialog);
    dialog.showModal();
  });
}
