import js from "@eslint/js";

const LINKER = "_parts/scripts.py links only `import { a, b } from` and the exports of functions and constants.";

export default [
  js.configs.recommended,
  {
    rules: {
      "no-undef": "off", // tsc knows the browser's names
      eqeqeq: "error",
      "prefer-const": ["error", { destructuring: "all" }],
      "no-restricted-properties": [
        "error",
        ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({
          property,
          message: "Users' text enters the page only through textContent.",
        })),
      ],
    },
  },
  {
    files: ["widgets/kclique_widgets/**"],
    rules: {
      "no-restricted-syntax": [
        "error",
        {
          selector: "AssignmentExpression > MemberExpression.left[property.name=/^on[a-z]+$/]",
          message: "Such a handler cancels its event by returning false. Use listen().",
        },
        { selector: "ImportDefaultSpecifier, ImportNamespaceSpecifier, ImportExpression", message: LINKER },
        { selector: "ExportDefaultDeclaration, ExportAllDeclaration, ExportSpecifier", message: LINKER },
        { selector: "ExportNamedDeclaration > VariableDeclaration[kind!=const]", message: LINKER },
      ],
    },
  },
];
