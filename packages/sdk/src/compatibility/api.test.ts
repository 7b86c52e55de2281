// What is public stays for good. Each package's `api-report.txt` lists it, so that a change shows in review.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';

const root = join(import.meta.dirname, '../../../..');
const isPublic = (entry) => !/internal|^\.\/(threads|zod)$/.test(entry);

const packages = ['packages', 'apps']
  .flatMap((group) => readdirSync(join(root, group)).map((name) => join(root, group, name)))
  .map((folder) => {
    const { name, exports } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    const entries = Object.entries(exports).filter(([entry, target]) => isPublic(entry) && target.types);
    return { name, folder, entries: entries.map(([entry, { types }]) => [name + entry.slice(1), join(folder, types)]) };
  })
  .filter(({ entries }) => entries.length > 0);

const files = packages.flatMap(({ entries }) => entries.map(([, file]) => file));
const program = ts.createProgram(files, { module: ts.ModuleKind.NodeNext, types: [], noLib: true });
const checker = program.getTypeChecker();
const printer = ts.createPrinter({ removeComments: true });
const original = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);

/** A package's own top-level declarations of a symbol. */
const declarationsIn = (folder, symbol) =>
  (original(symbol).declarations ?? [])
    .map((node) => (ts.isVariableDeclaration(node) ? node.parent.parent : node))
    .filter(
      (node) => node.parent && ts.isSourceFile(node.parent) && node.parent.fileName.startsWith(`${folder}/dist/`),
    );

function report({ folder, entries }) {
  const declarations = new Set();
  const lines = entries.map(([entry, file]) => {
    const symbols = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)));
    for (const symbol of symbols) for (const node of declarationsIn(folder, symbol)) declarations.add(node);
    return `// ${entry} exports:\n${symbols
      .map(({ name }) => `//   ${name}\n`)
      .sort()
      .join('')}`;
  });
  // The types that those mention are part of the surface too, exported or not.
  const visit = (node) => {
    const symbol = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
    if (symbol) for (const mentioned of declarationsIn(folder, symbol)) declarations.add(mentioned);
    ts.forEachChild(node, visit);
  };
  for (const node of declarations) visit(node);
  const texts = [...declarations].map((node) =>
    printer.printNode(ts.EmitHint.Unspecified, node, node.parent).replace(/^(export )?(declare )?/, ''),
  );
  return `${[...lines, ...texts.sort()].join('\n')}\n`;
}

test.each(packages)('$name matches its API report', async (one) => {
  await expect(report(one)).toMatchFileSnapshot(join(one.folder, 'api-report.txt'));
});
