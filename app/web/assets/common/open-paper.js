// Opens a paper's PDF or its link, for the chair and for reviewers.

import { path, request } from "./api.js";
import { button, h, saveFile, screenReaderText, setChildren, userText } from "./dom.js";
import { countOf, formatPercent, formatSize } from "./format.js";
import { actionButton } from "./waiting.js";

/** The service's own limit. A larger file is refused by the page, before it is sent. */
export const LARGEST_PAPER = 64 * 2 ** 20;

const LACKS_A_SCHEME = /^(www\.\S+|([\p{L}\d-]+\.)+\p{L}{2,}(:\d+)?\/\S*)$/iu;
const NAME_LENGTH = 60;

/** Return a link's address if it is on the web, and else null: a javascript: link would run code. */
export function webAddress(link) {
  const text = link.trim();
  try {
    const { protocol, href } = new URL(LACKS_A_SCHEME.test(text) ? `https://${text}` : text);
    return protocol === "https:" || protocol === "http:" ? href : null;
  } catch {
    return null;
  }
}

/** Create a link to a submission's `url`. One that can't be opened is shown as text. */
export function paperLink({ url, title }, label, attributes = {}) {
  const href = webAddress(url);
  if (!href) return h("span", { class: "muted" }, userText(url));
  const link = { href, target: "_blank", rel: "noopener noreferrer", ...attributes };
  return h("a", link, label, screenReaderText(` ${title}, in a new tab`));
}

/** Open a tab that shows `status`. Return null if the browser refuses, or can't show a PDF. */
function openWaitingTab(status) {
  const tab = navigator.pdfViewerEnabled === false ? null : open();
  if (!tab) return null;
  tab.opener = null;
  tab.document.head.append(
    h("title", {}, "Loading the paper…"),
    h("meta", { name: "viewport", content: "width=device-width" }),
    h("meta", { name: "color-scheme", content: "light dark" }),
  );
  tab.document.body.append(status);
  return tab;
}

/**
 * Create a button that shows a PDF in a new tab or, where it can't, saves it as `fileName`.
 * `load` resolves to the file, and may report the share that has come to the function it is given.
 */
export function pdfButton(label, fileName, load, attributes) {
  const status = h("span", { class: "muted" });
  async function show() {
    // Safari allows a new tab only during the click, so the tab opens first and waits for the file.
    const statusInTab = h("p", {}, "Loading the paper…");
    const tab = openWaitingTab(statusInTab);
    const showProgress = (share) => {
      const text = `Loading the paper… ${formatPercent(share)}`;
      setChildren(status, text);
      if (tab && !tab.closed) setChildren(statusInTab, text);
    };
    try {
      // As any other type, the file could run scripts with this page's rights.
      const pdf = new Blob([await load(showProgress)], { type: "application/pdf" });
      const save = () => saveFile(fileName, pdf);
      setChildren(
        status,
        tab ? button("Save a copy", save, { class: "quiet" }) : "It is in your downloads.",
      );
      // The address lasts as long as this page, since the viewer needs it to save or reload.
      if (!tab) save();
      else if (!tab.closed) tab.location.replace(URL.createObjectURL(pdf));
    } catch (error) {
      tab?.close();
      setChildren(status);
      throw error;
    }
  }
  return [actionButton(label, show, attributes), status];
}

export const paperRoute = (id) => path`~/submissions/${id}/paper`;

async function fetchPaper({ id, paper }, showProgress) {
  showProgress(0);
  const response = await request("GET", paperRoute(id)).catch((error) => {
    if (error.status !== 404) throw error;
    throw new Error("This paper is no longer here for you. Reload the page to see what changed.");
  });
  let arrived = 0;
  const counter = new TransformStream({
    transform(chunk, output) {
      arrived += chunk.length;
      showProgress(Math.min(1, arrived / paper.size));
      output.enqueue(chunk);
    },
  });
  return new Response(response.body.pipeThrough(counter)).blob().catch(() => {
    throw new Error("The paper didn't arrive whole. Check your connection, and try again.");
  });
}

/** Create a button that opens a submission's paper. A saved copy is named after its title. */
export function paperButton(submission, label, attributes) {
  const words = submission.title.match(/[\p{L}\p{M}\p{N}]+/gu) ?? ["paper"];
  return pdfButton(
    [label, screenReaderText(` ${submission.title}`)],
    `${[...words.join(" ")].slice(0, NAME_LENGTH).join("").trim()}.pdf`,
    (showProgress) => fetchPaper(submission, showProgress),
    attributes,
  );
}

export const pagesAndSize = ({ pages, size }) => `${countOf(pages, "page")}, ${formatSize(size)}`;
