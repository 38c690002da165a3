// Gives the pages' scripts a browser tab to run in, whatever the machine's zone and language.

import { JSDOM } from "jsdom";

const { window } = new JSDOM("", { url: "http://127.0.0.1/review#round=r1&token=secret" });

/** Give this test a document, an address and an empty storage, and British English. */
export function openTab(t) {
  window.sessionStorage.clear();
  window.localStorage.clear();
  for (const name of ["document", "location", "sessionStorage", "localStorage"]) {
    Object.defineProperty(globalThis, name, { value: window[name], configurable: true });
  }
  for (const { prototype } of [Date, Number]) {
    const { toLocaleString } = prototype;
    t.mock.method(prototype, "toLocaleString", function (locale = "en-GB", options) {
      return toLocaleString.call(this, locale, options);
    });
  }
}

/** Make the tab refuse its storage, as a browser that blocks cookies does. */
export function refuseStorage() {
  for (const name of ["sessionStorage", "localStorage"]) {
    Object.defineProperty(globalThis, name, {
      get() {
        throw new Error("Access is denied.");
      },
    });
  }
}

/** Put the reader into a time zone. Node takes it up as soon as the variable is set. */
export function moveTo(zone) {
  process.env.TZ = zone;
}

/** Set a control's value as typing does. */
export function type(control, value) {
  control.value = value;
  control.dispatchEvent(new window.Event("input", { bubbles: true }));
}

/** Stop the timers, so that only `t.mock.timers.tick` moves them on. */
export function mockTimers(t) {
  t.mock.timers.enable();
  // The mock of Node 18 clears the wrong timer, so a cleared one is only told to do nothing.
  const { setTimeout } = globalThis;
  t.mock.method(globalThis, "setTimeout", (work, delay) => {
    const timer = { isCleared: false };
    setTimeout(() => timer.isCleared || work(), delay);
    return timer;
  });
  t.mock.method(globalThis, "clearTimeout", (timer) => timer && (timer.isCleared = true));
}
