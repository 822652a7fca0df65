// Paths start at the top of the repository, where `just lint-scripts` runs ESLint.
import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["target/", "themes/minified/", "**/dist/"] },
  js.configs.recommended,
  {
    languageOptions: { globals: globals.browser },
    rules: { eqeqeq: "error", "prefer-const": "error" },
  },
  { files: ["dev/**"], languageOptions: { globals: globals.node } },
];
