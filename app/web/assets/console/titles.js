// Most of the API's lists name a submission by its id alone. This adds the title, which a chair knows.

import { get } from "../common/api.js";
import { h, userText } from "../common/dom.js";

const MOST_IDS = 100;

/** Resolve to the items, each with the `title` of its `submission`. Past 100, they go without. */
export async function withTitles(items) {
  const ids = [...new Set(items.map((item) => item.submission))].filter(Boolean).slice(0, MOST_IDS);
  const found = ids.length ? (await get("~/submissions", { id: ids, limit: MOST_IDS })).items : [];
  const titles = new Map(found.map(({ id, title }) => [id, title]));
  return items.map((item) => ({ ...item, title: titles.get(item.submission) }));
}

/** Make a list's `load` that adds the titles to each page. */
export const titled = (load) => async (query) => {
  const page = await load(query);
  return { ...page, items: await withTitles(page.items) };
};

/** Resolve to the id that was typed, in the Unicode form in which the round has it. */
export async function storedId(typed) {
  const forms = [typed, typed.normalize("NFC"), typed.normalize("NFD")];
  if (forms[1] === forms[2]) return typed;
  const { items } = await get("~/submissions", { id: forms });
  return forms.find((form) => items.some(({ id }) => id === form)) ?? typed;
}

export const idAndTitle = ({ submission, title }) =>
  title ? `${submission}: ${title}` : submission;

/** Create a table's cell, in which a long title is cut short. */
export const submissionCell = (item) => h("span", { class: "short" }, userText(idAndTitle(item)));
