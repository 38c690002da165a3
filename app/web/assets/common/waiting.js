// Shows that work is under way, and what went wrong if it failed.

import { request } from "./api.js";
import { button, h, notice, paragraph, saveFile, setChildren } from "./dom.js";

const SECONDS_BEFORE_COUNTING = 3;

/** Create a moving bar with a label. After a few seconds it counts them too. */
export function progressLine(label) {
  const seconds = h("span", { "aria-hidden": "true" });
  const line = h("p", { class: "working" }, h("progress", { "aria-label": label }), label, seconds);
  let elapsed = 0;
  const timer = setInterval(() => {
    elapsed += 1;
    if (!line.isConnected) clearInterval(timer);
    else if (elapsed >= SECONDS_BEFORE_COUNTING) seconds.textContent = `${elapsed} s`;
  }, 1000);
  return line;
}

/** Show an error, with any `advice` that the page has added to it. */
export const problemNotice = ({ message, advice }) =>
  h("div", { role: "alert" }, notice("problem", advice ? [paragraph(message), advice] : message));

/** Create a place that shows progress until the promise gives its content, or fails. */
export function whenReady(label, promise) {
  const place = h("div", {}, progressLine(label));
  promise.then(
    (content) => setChildren(place, content),
    (error) => setChildren(place, problemNotice(error)),
  );
  return place;
}

/** Create a button that runs the async function `work`, and shows any failure beside it. */
export function actionButton(label, work, attributes = {}) {
  const problem = h("span", { class: "error", role: "alert" });
  const control = button(label, run, attributes);
  async function run() {
    if (control.ariaBusy) return;
    control.ariaBusy = "true";
    setChildren(problem);
    try {
      await work();
    } catch (error) {
      setChildren(problem, error.message);
    }
    control.ariaBusy = null;
  }
  return h("span", { class: "action" }, control, problem);
}

/** Save what a route gives as a file. A warning that comes with it is thrown once it is saved. */
export async function download(name, route) {
  const response = await request("GET", route);
  saveFile(`peerbts-${name}`, await response.blob());
  const warning = response.headers.get("X-Warning");
  if (warning) throw new Error(warning);
}

export const downloadButton = (label, name, route) =>
  actionButton(label, () => download(name, route));
