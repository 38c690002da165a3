// Calls the public API. As in the docs, a path that starts with ~ is under the link's round.

import { roundId, token } from "./link.js";

/** A template tag that escapes what it puts into a path, as in path`~/submissions/${id}`. */
export function path(parts, ...values) {
  if (values.some((value) => value === "." || value === "..")) {
    throw new Error("A browser can't send an id that is only dots. Change it through the API.");
  }
  return String.raw(parts, ...values.map(encodeURIComponent));
}

/** Add a query to a path. Empty values are left out, and an array repeats its name. */
export function withQuery(route, query) {
  const pairs = Object.entries(query).flatMap(([name, values]) =>
    [values].flat().flatMap((value) => (value ? [[name, value]] : [])),
  );
  return pairs.length ? `${route}?${new URLSearchParams(pairs)}` : route;
}

/**
 * Send a request whose body is a file or JSON, and resolve to the Response.
 * A refusal rejects with an Error that has the API's message, `status`, `code` and `faults`.
 */
export async function request(method, route, body, headers = {}) {
  const url = route.replace(/^~/, () => path`v1/rounds/${roundId()}`);
  // A header can't hold every character, and a token with a stray one is refused like any other.
  const signedIn = token() && { Authorization: `Bearer ${token().replace(/[^ -~]/g, "?")}` };
  let response;
  try {
    response = await fetch(url, {
      method,
      headers: { ...signedIn, ...headers },
      body: body instanceof Blob ? body : JSON.stringify(body),
    });
  } catch {
    throw new Error("The service can't be reached. Check your connection, and try again.");
  }
  if (response.ok) return response;
  const { detail, code, errors = [] } = await response.json().catch(() => ({}));
  // A page knows what it sent, so of an invalid request it needs only the faults.
  const faults = code === "invalid" && errors.map((fault) => fault.message).join(" ");
  const message = faults || detail || `The service answered ${response.status}. Try again shortly.`;
  throw Object.assign(new Error(message), { status: response.status, code, faults: errors });
}

/** Send a request, and resolve to the answer's JSON, if it has any. */
export async function send(...requestArguments) {
  const response = await request(...requestArguments);
  return response.status === 204 ? null : response.json();
}

export const get = (route, query = {}) => send("GET", withQuery(route, query));
export const post = (route, body) => send("POST", route, body);

/** Fetch a list's items page after page, until it ends or there are at least `enough`. */
export async function getAll(route, query = {}, enough = Infinity) {
  const items = [];
  let after = null;
  do {
    const page = await get(route, { ...query, limit: 1000, after });
    items.push(...page.items);
    after = page.next;
  } while (after && items.length < enough);
  return items;
}
