import js from "@eslint/js";
import { defineConfig, globalIgnores } from "eslint/config";
import globals from "globals";

/** The scripts of release 0.2.0, by folder. They are not linted. Never add to this list. */
const OLDER_SCRIPTS = {
  common: `
    api dialogs dom fields format forms interventions link paged-list rules storage waiting`,
  console: `
    assignment bidding changes closing comments conflicts decisions exports forecast frame
    import-options importing links mail main more-settings next-step opening people person-actions
    progress questions refilling reviewer-actions rounds sent-mail settings sign-in status
    submission-actions submissions team titles views`,
  report: `
    charts lottery main ranked-list result thresholds`,
  review: `
    approving ballots bidding checking explanations main new-link papers predicting ranking reading
    result scores sending status-bar unsent-ballot`,
};

const olderScripts = Object.entries(OLDER_SCRIPTS).flatMap(([folder, names]) =>
  names.match(/\S+/g).map((name) => `app/web/assets/${folder}/${name}.js`),
);

export default defineConfig(
  globalIgnores([...olderScripts, ".venv", "dist", "htmlcov"]),
  js.configs.recommended,
  { rules: { eqeqeq: "error", "no-var": "error", "prefer-const": "error" } },
  { files: ["app/web/**"], languageOptions: { globals: globals.browser } },
  { ignores: ["app/web/**"], languageOptions: { globals: globals.node } },
);
