// Bringing a file in: drop it, see what it would do, say how to read it if need be, and confirm.

import { post, withQuery } from "../common/api.js";
import { openDialog } from "../common/dialogs.js";
import {
  bulletList,
  button,
  h,
  muted,
  notice,
  paragraph,
  setChildren,
  table,
  userText,
} from "../common/dom.js";
import { fileZone } from "../common/file-zone.js";
import { countOf, formatNumber } from "../common/format.js";
import { form } from "../common/forms.js";
import { problemNotice, progressLine } from "../common/waiting.js";
import { finish } from "./changes.js";
import { needsAnOption, remediesFor } from "./import-advice.js";
import { readingForm } from "./import-options.js";

const FAULTS_SHOWN = 100;
const SYSTEMS = {
  cmt: "CMT",
  easychair: "EasyChair",
  hotcrp: "HotCRP",
  openreview: "OpenReview",
  pretalx: "pretalx",
  softconf: "Softconf",
};
const NOUNS = {
  submissions: "submission",
  reviewers: "reviewer",
  conflicts: "conflict",
  bids: "bid",
  assignments: "review",
};

function changesText(changes) {
  const ofOneKind = ([kind, { created, updated, unchanged }]) =>
    [
      countOf(created, `new ${NOUNS[kind]}`),
      updated > 0 && `${formatNumber(updated)} changed`,
      unchanged > 0 && `${formatNumber(unchanged)} unchanged`,
    ]
      .filter(Boolean)
      .join(", ");
  return Object.entries(changes).map(ofOneKind).join("; ");
}

function sampleTable(sample) {
  const names = new Set(sample.flatMap(Object.keys));
  const column = (name) => [
    name === "url" ? "Link" : name[0].toUpperCase() + name.slice(1),
    (record) => record[name] && h("span", { class: "short" }, userText(record[name])),
  ];
  return h(
    "div",
    { class: "sample" },
    table("What was read", Object.fromEntries([...names].map(column)), sample),
  );
}

function dryRunReport({
  format,
  rows,
  sheets,
  changes,
  warnings,
  sample,
  columns_passed_over: unread,
}) {
  const system = SYSTEMS[format.split("_")[0]];
  return [
    paragraph(
      system && `This is an export from ${system}. `,
      `Its ${countOf(rows, "row")} would give `,
      h("strong", {}, changesText(changes)),
      ". Nothing is saved until you import it.",
    ),
    warnings.length > 0 && notice("warning", bulletList(warnings)),
    sample.length > 0 && sampleTable(sample),
    muted(
      sample.length === 100 && "The table shows the first 100. ",
      sheets.length > 1 && ["Sheets read: ", userText(sheets.join(", ")), ". "],
      unread.length > 0 && ["Columns not used: ", userText(unread.join(", ")), "."],
    ),
  ];
}

function faultsReport(error) {
  const faults = error.faults ?? [];
  const remedies = remediesFor(faults).map((remedy) => paragraph(remedy));
  if (faults.length === 0) return problemNotice(error);
  if (faults.length === 1) {
    const [{ location, line, row, mapping, message }] = faults;
    const isInARow = row && !mapping && remedies.length === 0;
    return [
      problemNotice(new Error(line ? `At ${location}: ${message}` : message)),
      remedies,
      isInARow && paragraph("Nothing was imported. Mend that in the file, and choose it again."),
    ];
  }
  const columns = {
    Where: (fault) => fault.location,
    "What is wrong": (fault) => fault.message,
  };
  return [
    problemNotice(
      new Error(
        `Nothing was imported. Mend these ${formatNumber(faults.length)} faults in the file, and drop it again.`,
      ),
    ),
    remedies,
    h("div", { class: "sample" }, table("Faults", columns, faults.slice(0, FAULTS_SHOWN))),
  ];
}

function importInDialog(kind, file) {
  const content = h("div", { tabindex: -1 });
  const dialog = openDialog(["Import ", userText(file.name)], content);
  dialog.classList.add("wide");
  const cancel = () => button("Cancel", () => dialog.close());
  const upload = (options) => post(withQuery(`~/imports/${kind}`, options), file);
  let advice = null; // The file's columns, once the service has said that it doesn't know them.
  let lastRun = { fields_read: {}, columns_passed_over: [] };

  async function save(options) {
    const { changes } = await upload(options);
    dialog.close();
    finish(`Imported: ${changesText(changes)}.`);
  }

  /** Make a dry run, and show what came of it. */
  async function check(options) {
    function adjust(look) {
      const read = lastRun.fields_read;
      const columns = advice?.columns ?? [...Object.keys(read), ...lastRun.columns_passed_over];
      return readingForm({ kind, options, columns, read, check, ...look });
    }
    setChildren(content, progressLine("Reading the file…")).focus();
    try {
      lastRun = await upload({ ...options, dry_run: true, sample: true });
      const confirm = form({
        submit: "Import",
        working: "Importing…",
        work: () => save(options),
        buttons: cancel(),
      });
      const choices = adjust();
      choices.addEventListener("input", () => (confirm.hidden = true)); // It is checked again first.
      setChildren(content, dryRunReport(lastRun), choices, confirm);
    } catch (error) {
      const newAdvice = error.faults?.[0]?.mapping;
      const isFirstAdvice = newAdvice && !options.map?.length;
      advice = newAdvice ?? advice;
      if (isFirstAdvice) options = { ...options, map: advice.suggested };
      setChildren(
        content,
        isFirstAdvice
          ? paragraph("Say what each column holds. The menus start with a guess.")
          : faultsReport(error),
        adjust({
          required: advice?.required,
          buttons: cancel(),
          isNeeded: true,
          showsOptions: needsAnOption(error.faults ?? []),
        }),
      );
    }
  }
  check({});
}

/** Create a place on which to drop a file of this kind, or to click and choose one. */
export const dropZone = (kind, label, hint) =>
  fileZone(label, hint, ([file]) => file && importInDialog(kind, file));
