// How to read a file: which column gives which field, and the options for what a file can't say.

import { folded, h, userText } from "../common/dom.js";
import { addressField, menuField, textField, tickField } from "../common/fields.js";
import { form } from "../common/forms.js";

const PAIR = { reviewer: "The reviewer's address", submission: "The submission's id" };

/** The fields of each kind of file that a column can be said to hold. */
const FIELDS = {
  submissions: {
    title: "Title",
    authors: "Author: name or address",
    author_emails: "Address, beside that name",
    coauthors: "Co-authors",
    coauthor_emails: "Addresses, beside those co-authors",
    contacts: "Contact, who is no author",
    abstract: "Abstract",
    url: "Link to the paper",
    topics: "Topics",
    id: "Id or number",
    reviewer: "Who reviews on its behalf",
    status: "Status, such as withdrawn",
    withdrawn: "Whether it is withdrawn",
    track: "Track",
  },
  reviewers: {
    email: "Address",
    name: "Name",
    given_name: "Given name",
    family_name: "Family name",
    topics: "Topics",
    role: "Role",
  },
  conflicts: { ...PAIR, conflict: "Whether it is a conflict" },
  bids: { ...PAIR, bid: "Bid or score", conflict: "Whether it is a conflict" },
  assignments: PAIR,
};

const headerOf = (entry) => entry.slice(entry.indexOf(":") + 1);

const fieldOf = (entry) => entry.split(":")[0];
const entryFor = (header, map) => map.find((entry) => headerOf(entry) === header);

function columnMenus(kind, headers, map, fieldsRead) {
  const menus = headers.map((header, at) => {
    const entry = entryFor(header, map);
    const value = entry ? fieldOf(entry) : (fieldsRead.get(header) ?? "");
    const choices = [["", "Don't use it"], ...Object.entries(FIELDS[kind])];
    if (value && !FIELDS[kind][value]) choices.push([value, "As this format has it"]);
    return menuField(`column${at}`, userText(header), choices, { value });
  });
  return h("div", { class: "columns" }, menus);
}

/**
 * Turn the menus' choices, as [header, field], into the option `map`. A column that is read so
 * anyway needs no entry, and one that would be read has to be passed over in so many words.
 */
function mapOf(choices, mapBefore, fieldsRead) {
  const isSaid = ([header, field]) =>
    entryFor(header, mapBefore) || field !== (fieldsRead.get(header) ?? "");
  // To map a field takes it from its usual columns, so those that keep it are named too.
  const mapped = new Set(choices.filter(isSaid).map(([, field]) => field));
  const entries = choices
    .filter((choice) => isSaid(choice) || (choice[1] && mapped.has(choice[1])))
    .map(([header, field]) => `${field}:${header}`);
  // Earlier choices keep their order, since the first column of authors gives the first author.
  const earlier = [...mapBefore, ...[...fieldsRead].map(([header, field]) => `${field}:${header}`)];
  return [...new Set([...earlier.filter((entry) => entries.includes(entry)), ...entries])];
}

const otherOptions = (kind, options) => [
  textField("sheet", "Read only this sheet of a workbook, or this list in JSON", {
    value: options.sheet,
  }),
  textField("encoding", "The text's encoding, if letters come out wrong", {
    value: options.encoding,
    hint: "Such as cp1252, cp1250 or shift_jis.",
  }),
  kind === "bids" && [
    addressField("reviewer", "Whose bids these are, if the file doesn't say", {
      value: options.reviewer,
      required: false,
    }),
    menuField(
      "decimal",
      "The decimal mark",
      [
        ["", "Work it out"],
        ["point", "A point"],
        ["comma", "A comma"],
      ],
      { value: options.decimal },
    ),
    tickField("as_scores", "Values of −1, 0 and 1 are scores, and not constraints", {
      value: options.as_scores,
    }),
  ],
];

/**
 * Create a form that calls `check` with new options for an import. It is folded away unless it
 * `isNeeded`, and its options are unless it `showsOptions`. `columns` are the headers that can be
 * mapped, `required` the fields that must be, and `read` the field that each column last gave.
 */
export function readingForm({
  kind,
  options,
  columns,
  required = [],
  read = {},
  check,
  buttons,
  ...look
}) {
  const headers = [...new Set(columns)];
  const mapBefore = options.map ?? [];
  const fieldsRead = new Map(Object.entries(read));

  function work(values) {
    const { sheet, encoding, reviewer, decimal, as_scores } = values;
    const choices = headers.map((header, at) => [header, values[`column${at}`]]);
    const fields = choices.map(([, field]) => field.replace(/^author_emails$/, "authors"));
    const lacking = required.find((field) => !fields.includes(field));
    if (lacking && fields.some(Boolean))
      throw new Error(`One column has to be “${FIELDS[kind][lacking]}”.`);
    const map = mapOf(choices, mapBefore, fieldsRead);
    check({ sheet, encoding, reviewer, decimal, as_scores, map });
  }

  const menus = columnMenus(kind, headers, mapBefore, fieldsRead);
  if (look.isNeeded) {
    const more = folded("How to read the file", otherOptions(kind, options));
    more.open = look.showsOptions;
    return form({ submit: "Check the file", work, buttons }, menus, more);
  }
  return folded(
    "How to read the file",
    form({ submit: "Check it again", work }, menus, otherOptions(kind, options)),
  );
}
