// The form's list of authors, and the choice of which of them reviews.

import { announce, button, h, muted, row, setChildren, userText } from "../common/dom.js";
import { addressField, menuField, textField } from "../common/fields.js";
import { reviewerAmong } from "./unsent-submission.js";

const MOST_AUTHORS = 100;
const NO_ADDRESS =
  "Please give their address if you can. Without it they aren't told, and may be asked to review this very paper.";

function ownFields(author, place, edit) {
  const options = { value: author.name, required: true, autocomplete: "name" };
  return [
    textField(`${place}.name`, "Your name", { ...options, oninput: edit("name") }),
    muted(userText(author.email)),
  ];
}

function coauthorFields(author, place, edit) {
  const urging = h("p", { class: "hint" }, NO_ADDRESS);
  const urge = () => (urging.hidden = Boolean(author.email.trim()));
  const editAddress = (event) => {
    edit("email")(event);
    urge();
  };
  urge();
  return [
    textField(`${place}.name`, "Name", {
      value: author.name,
      required: true,
      oninput: edit("name"),
    }),
    addressField(`${place}.email`, "E-mail address", {
      value: author.email,
      required: false,
      oninput: editAddress,
    }),
    urging,
  ];
}

function reviewerField(unsent) {
  const { authors } = unsent.content;
  const reviewer = reviewerAmong(authors);
  if (!reviewer) return muted("The chair has arranged the reviewing for this submission.");
  const choices = authors
    .map(({ isMe, name, email }, at) => email.trim() && [`${at}`, isMe ? "I do" : name || email])
    .filter(Boolean);
  if (choices.length === 1) return null;
  const field = menuField("reviewer", "Who reviews for this submission?", choices, {
    value: `${authors.indexOf(reviewer)}`,
    hint: "If you name a co-author, agree on it with them first.",
  });
  field.addEventListener("change", ({ target }) => {
    authors.forEach((author, at) => (author.reviews = `${at}` === target.value));
    unsent.change();
  });
  return field;
}

/** Create the two parts: the `list` of authors, and the choice of the `reviewer`. */
export function authorFields(unsent) {
  const { authors } = unsent.content;
  const [rows, reviewer] = [h("div"), h("div")];
  const addButton = button("Add a co-author", add);

  function show() {
    setChildren(rows, authors.map(authorRow));
    setChildren(reviewer, reviewerField(unsent));
    addButton.hidden = authors.length >= MOST_AUTHORS;
  }

  function changed(message) {
    unsent.change();
    show();
    announce(message);
  }

  function add() {
    authors.push({ name: "", email: "", isMe: false, reviews: false });
    changed(`Author ${authors.length} is added.`);
    rows.lastChild.querySelector("input").focus();
  }

  function remove(at) {
    const [removed] = authors.splice(at, 1);
    if (removed.reviews) authors.find((author) => author.isMe).reviews = true;
    changed(`Author ${at + 1} is removed.`);
    addButton.focus();
  }

  function move(from, to) {
    authors.splice(to, 0, ...authors.splice(from, 1));
    changed(`Author ${from + 1} is now author ${to + 1}.`);
    const moved = rows.children[to];
    (moved.querySelector(to < from ? ".up" : ".down") ?? moved.querySelector("button")).focus();
  }

  function authorRow(author, at) {
    const edit =
      (part) =>
      ({ target }) => {
        author[part] = target.value;
        unsent.change();
        setChildren(reviewer, reviewerField(unsent));
      };
    const tool = (kind, label, name, work) =>
      button(label, work, { class: `small ${kind}`, "aria-label": `${name}: author ${at + 1}` });
    const tools = [
      at > 0 && tool("up", "↑", "Move up", () => move(at, at - 1)),
      at < authors.length - 1 && tool("down", "↓", "Move down", () => move(at, at + 1)),
      !author.isMe && tool("remove", "Remove", "Remove", () => remove(at)),
    ];
    return h(
      "fieldset",
      { class: "author" },
      h("legend", {}, `Author ${at + 1}`, author.isMe && " (you)"),
      authors.length > 1 && row(tools),
      (author.isMe ? ownFields : coauthorFields)(author, `authors[${at}]`, edit),
    );
  }

  show();
  return { list: [rows, row(addButton)], reviewer };
}
