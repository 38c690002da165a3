// A place on which to drop files, or to click and choose them.

import { h } from "./dom.js";

/** Create a hidden control that passes the files that are chosen with it to `take`. */
export function fileInput(take, attributes = {}) {
  const onchange = () => {
    take([...input.files]);
    input.value = ""; // So that the same file can be chosen again, once it is mended.
  };
  const input = h("input", { type: "file", class: "unseen", onchange, ...attributes });
  return input;
}

/**
 * Create the place. `take` gets the files and, after a drop, its `DataTransfer`, which alone can
 * tell what is in a folder. `attributes` are those of the control.
 */
export function fileZone(label, hint, take, attributes = {}) {
  const whileDragging = (isOver) => (event) => {
    event.preventDefault();
    zone.classList.toggle("over", isOver);
    if (event.type === "drop") take([...event.dataTransfer.files], event.dataTransfer);
  };
  const zone = h(
    "label",
    {
      class: "drop-zone",
      ondragover: whileDragging(true),
      ondragleave: whileDragging(false),
      ondrop: whileDragging(false),
    },
    fileInput(take, attributes),
    h("span", {}, h("strong", {}, label), ` or drop ${attributes.multiple ? "them" : "it"} here`),
    h("small", {}, hint),
  );
  return zone;
}
