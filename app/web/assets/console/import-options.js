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
    abstract: "Abstract",
    url: "Link to the paper",
    topics: "Topics",
    id: "Id or number",
    reviewer: "Who reviews on its behalf",
    status: "Status, such as withdrawn",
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

function columnMenus(kind, headers, map) {
  const choices = [["", "Don't use it"], ...Object.entries(FIELDS[kind])];
  const fieldOf = (header) => map.find((entry) => headerOf(entry) === header)?.split(":")[0] ?? "";
  const menus = headers.map((header, at) =>
    menuField(`column${at}`, userText(header), choices, { value: fieldOf(header) }),
  );
  return h("div", { class: "columns" }, menus);
}

const otherOptions = (kind, options) => [
  textField("sheet", "Read only this sheet of a workbook", { value: options.sheet }),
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
 * mapped, and `required` the fields that must be.
 */
export function readingForm({ kind, options, columns, required = [], check, buttons, ...look }) {
  const headers = [...new Set(columns)];
  const mapBefore = options.map ?? [];

  function work(values) {
    const { sheet, encoding, reviewer, decimal, as_scores } = values;
    const chosen = headers.flatMap((header, at) =>
      values[`column${at}`] ? `${values[`column${at}`]}:${header}` : [],
    );
    const fields = chosen.map((entry) => entry.split(":")[0].replace("author_emails", "authors"));
    const lacking = required.find((field) => !fields.includes(field));
    if (lacking && chosen.length)
      throw new Error(`One column has to be “${FIELDS[kind][lacking]}”.`);
    // Earlier choices keep their order, since the first column of authors gives the first author.
    const kept = mapBefore.filter(
      (entry) => chosen.includes(entry) || !headers.includes(headerOf(entry)),
    );
    check({
      sheet,
      encoding,
      reviewer,
      decimal,
      as_scores,
      map: [...new Set([...kept, ...chosen])],
    });
  }

  const menus = columnMenus(kind, headers, mapBefore);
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
