// Two bar charts in SVG. Only the bars stretch with the page; labels are HTML, and stay readable.

import { h, svg } from "./dom.js";
import { number } from "./words.js";

const MOST_BARS = 600;

/** Each bar is {value, kind, title}. `marks` has a height, or null, for each bar. */
function chart({ bars, marks = [], top, axes, legend = [], description }) {
  const rectangles = bars.map(({ value, kind, title }, at) => {
    const height = Math.max(value / top, kind === "lottery" ? 0.02 : 0.004);
    const box = { class: kind, x: at + 0.08, width: 0.84, y: 1 - height, height };
    return svg("rect", box, svg("title", {}, title));
  });
  const line = marks
    .map((mark, at) => (mark === null ? "" : `M${at} ${1 - mark / top}h1`))
    .join("");
  const plot = svg(
    "svg",
    {
      viewBox: `0 0 ${bars.length} 1`,
      preserveAspectRatio: "none",
      role: "img",
      "aria-label": description,
    },
    rectangles,
    line && svg("path", { class: "threshold", d: line }),
  );
  const labels = (name, texts) =>
    h(
      "div",
      { class: name, "aria-hidden": "true" },
      texts.map((text) => h("span", {}, text)),
    );
  const key = ([kind, text]) => h("span", {}, h("i", { class: kind }), text);
  return h(
    "figure",
    {},
    h(
      "div",
      { class: "chart" },
      labels("y", [number(top), number(top / 2), "0"]),
      plot,
      labels("x", axes),
    ),
    h("figcaption", {}, description, h("span", { class: "row legend" }, legend.map(key))),
  );
}

/** `decisions` come best first. Of a long list, evenly spaced ones are drawn. */
export function pointsChart(decisions) {
  const every = Math.ceil(decisions.length / MOST_BARS);
  const shown = decisions.filter((_, at) => at % every === 0);
  const kind = (one) => (one.by_quality ? "quality" : one.by_lottery ? "lottery" : "other");
  return chart({
    bars: shown.map((one) => ({
      value: one.points,
      kind: kind(one),
      title: `${one.id}: ${one.title}`,
    })),
    marks: shown.map((one) => one.threshold),
    top: Math.max(1, ...shown.map((one) => Math.ceil(Math.max(one.points, one.threshold ?? 0)))),
    axes: ["Furthest above the threshold", "Furthest below"],
    legend: [
      ["quality", "Selected for quality"],
      ["lottery", "By the lottery"],
      ["other", "Not selected"],
      ["threshold", "Points needed"],
    ],
    description: `The points of ${every === 1 ? "each submission" : `one submission in ${every}`}, and the points that it needed.`,
  });
}

export function scoresChart(scores) {
  const counts = Array(20).fill(0);
  for (const score of scores) counts[Math.min(Math.floor(score * 10), 19)] += 1;
  const median = [...scores].sort((a, b) => a - b)[scores.length >> 1];
  return chart({
    bars: counts.map((value, at) => ({
      value,
      kind: "quality",
      title: `${number(at / 10)} to ${number((at + 1) / 10)}: ${value}`,
    })),
    top: 2 * Math.ceil(Math.max(...counts) / 2),
    axes: [0, 0.5, 1, 1.5, 2].map((score) => number(score)),
    description: `How many reviews got each score, from 0 to 2. The median is ${number(median)}.`,
  });
}
