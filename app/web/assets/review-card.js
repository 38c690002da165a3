// One submission on a ballot.

import { button, h, unseen } from "./dom.js";

function webLink(url) {
  try {
    const { protocol, href } = new URL(url);
    return protocol === "https:" || protocol === "http:" ? href : null;
  } catch {
    return null;
  }
}

function source(entry) {
  const href = webLink(entry.url);
  if (!href) return h("p", { class: "muted text" }, entry.url);
  const link = { href, target: "_blank", rel: "noopener noreferrer" };
  return h("p", {}, h("a", link, "Read the submission", unseen(` ${entry.title}, in a new tab`)));
}

function prediction(review, id, changed) {
  const set = (percent) => {
    review.prediction = percent === null ? null : Math.round(percent * 100) / 10_000;
    slider.classList.toggle("unset", percent === null);
    changed();
  };
  const box = h("input", {
    id,
    type: "number",
    min: 0,
    max: 100,
    step: "any",
    required: true,
    inputmode: "decimal",
    oninput() {
      if (box.validity.valid) slider.value = box.value;
      set(box.validity.valid ? box.valueAsNumber : null);
    },
  });
  // The slider is for pointers. Keyboards and screen readers have the box, and need no second stop.
  const slider = h("input", {
    type: "range",
    min: 0,
    max: 100,
    tabindex: -1,
    "aria-hidden": "true",
    class: review.prediction === null && "unset",
    oninput() {
      box.value = slider.value;
      set(slider.valueAsNumber);
    },
  });
  box.value = review.prediction === null ? "" : Math.round(review.prediction * 10_000) / 100;
  slider.value = box.value || 0;

  const question = [
    "Chance that another reviewer approves",
    unseen(` ${review.entry.title}, in percent`),
  ];
  return h(
    "div",
    {},
    h("label", { for: id }, question),
    h("div", { class: "row prediction" }, slider, box, h("span", { "aria-hidden": "true" }, "%")),
  );
}

/** Each control has an id that ends in its name, by which the focus follows a card that moves. */
function movers({ place, of, move }, id, title) {
  const step = (name, to) => {
    const blocked = to < 1 || to > of;
    const attributes = { id: `${id}-${name}`, "aria-disabled": blocked && "true" };
    return button(
      [`Move ${name}`, unseen(` ${title}`)],
      () => blocked || move(to, name),
      attributes,
    );
  };
  const places = Array.from({ length: of }, (_, at) =>
    h("option", { selected: at + 1 === place }, at + 1),
  );
  const onchange = (event) => move(Number(event.target.value), "place");
  const chooser = h(
    "select",
    { id: `${id}-place`, "aria-label": `Place of ${title}`, onchange },
    places,
  );
  return [step("up", place - 1), step("down", place + 1), chooser];
}

/** `ranking` is {place, of, move}, or null on an approval ballot. */
export function reviewCard(review, id, { ranking, changed, recuse }) {
  const { entry } = review;
  const name = () => unseen(` ${entry.title}`);
  const tick = h("input", { type: "checkbox", checked: review.approved });
  tick.addEventListener("change", () => {
    review.approved = tick.checked;
    changed();
  });
  const comment = h(
    "textarea",
    { id: `${id}-comment`, rows: 2, maxlength: 20_000, dir: "auto" },
    review.comment,
  );
  comment.addEventListener("input", () => {
    review.comment = comment.value;
    changed();
  });

  const verdict = ranking
    ? movers(ranking, id, entry.title)
    : h("label", { class: "tick" }, tick, "Approve", name());
  return h(
    "li",
    { class: "card" },
    h(
      "h3",
      {},
      ranking && h("span", { class: "place" }, unseen("Place "), ranking.place),
      h("bdi", {}, entry.title),
    ),
    h("p", { class: "muted" }, "Submission ", h("bdi", {}, entry.id)),
    entry.abstract && h("p", { class: "text", dir: "auto" }, entry.abstract),
    entry.url && source(entry),
    h("div", { class: "row" }, verdict, button(["Recuse", name()], recuse, { class: "quiet" })),
    prediction(review, `${id}-prediction`, changed),
    h("label", { for: comment.id }, "Comment for the authors (optional, unsigned)", name()),
    comment,
  );
}
