/** Call `use` with the tab's storage. If the browser refuses storage, return null instead. */
export function withStorage(use) {
  try {
    return use(sessionStorage);
  } catch {
    return null;
  }
}

/** Do the same with the storage that outlasts the tab. */
export function withLastingStorage(use) {
  try {
    return use(localStorage);
  } catch {
    return null;
  }
}
