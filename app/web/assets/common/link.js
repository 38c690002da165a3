// The round and the token of the link in the address bar.
// Both are in the fragment, which a browser sends to no server.

import { withStorage } from "./storage.js";

const STORED_TOKEN = "peerbts token";

// A mail scanner may have escaped the signs between the parts. No value of ours holds one.
const unescaped = (text) => text.replace(/%3D/gi, "=").replace(/(%26|&)(amp(;|%3B))?/gi, "&");
const fragment = () => new URLSearchParams(unescaped(location.hash.slice(1)));

export const fromLink = (name) => fragment().get(name);
export const roundId = () => fromLink("round");

let keptToken = null;
export const token = () => fromLink("token") ?? keptToken;

/** Keep a token for as long as this tab lives. Null forgets it. */
export function keepToken(given) {
  keptToken = given;
  withStorage((storage) =>
    given ? storage.setItem(STORED_TOKEN, given) : storage.removeItem(STORED_TOKEN),
  );
}

/**
 * Move the token from the address bar to the tab, since a chair's screen gets shared and printed.
 * The reviewer's page doesn't call this: there the link is the bookmark.
 */
export function hideToken() {
  keepToken(token() ?? withStorage((storage) => storage.getItem(STORED_TOKEN)));
  const rest = fragment();
  rest.delete("token");
  history.replaceState(null, "", rest.size ? `#${rest}` : location.pathname);
}

/** Make somebody's personal link to a page of this round. */
export const personalLink = (page, theirToken) =>
  new URL(`${page}#round=${roundId()}&token=${theirToken}`, location.href).href;
