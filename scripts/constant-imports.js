// A Babel plugin for the runtime's own build. V8 reloads and checks an import at every use, but treats a module's own
// constant as known. So each of these imports is copied into one.
const HOT = new Set([
  "rt",
  "clock",
  "log",
  "newFrame",
  "stopUnwinding",
  "restore",
  "goOnAt",
  "shortcutAt",
  "CALL_COST",
]);

export default function constantImports({ types: t }) {
  function copy({ node: program, scope }) {
    const imports = program.body.filter((node) => t.isImportDeclaration(node));
    const specifiers = imports.flatMap((node) => node.specifiers).filter(({ local }) => HOT.has(local.name));
    const constants = specifiers.map((specifier) => {
      const { local } = specifier;
      specifier.local = scope.generateUidIdentifier(local.name);
      return t.variableDeclarator(local, t.cloneNode(specifier.local));
    });
    if (constants.length > 0)
      program.body.splice(program.body.indexOf(imports.at(-1)) + 1, 0, t.variableDeclaration("const", constants));
  }
  return { name: "constant-imports", post: (file) => copy(file.path) };
}
