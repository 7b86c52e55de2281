// An editor shows a name's doc comment on hover, and for most users that is the manual.
import { join } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';

const entries = ['index', 'score', 'arrow', 'testing'].map((name) =>
  join(import.meta.dirname, `../dist/types/${name}.d.ts`),
);
const program = ts.createProgram(entries, {
  module: ts.ModuleKind.NodeNext,
  target: ts.ScriptTarget.ES2023,
  types: [],
});
const checker = program.getTypeChecker();

const isOurs = (symbol: ts.Symbol): boolean =>
  symbol.declarations?.some((node) => /\/packages\/[\w-]+\/dist\//.test(node.getSourceFile().fileName)) ?? false;

/** Each exported function and class, each class's members, and each option. */
function namesToDocument(exported: ts.Symbol): [name: string, symbol: ts.Symbol][] {
  const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
  const isValue = (symbol.flags & ts.SymbolFlags.Value) !== 0;
  const hasMembers = (symbol.flags & ts.SymbolFlags.Class) !== 0 || exported.name.endsWith('Options');
  const members = hasMembers ? checker.getDeclaredTypeOfSymbol(symbol).getProperties() : [];
  const visible = members.filter((member) => isOurs(member) && !member.name.includes('#'));
  const named = visible.map((member): [string, ts.Symbol] => [`${exported.name}.${member.name}`, member]);
  return isValue ? [[exported.name, symbol], ...named] : named;
}

test('every public function, method and option has hover text', () => {
  const modules = entries.map((entry) => checker.getSymbolAtLocation(program.getSourceFile(entry)!)!);
  const names = modules.flatMap((module) => checker.getExportsOfModule(module)).flatMap(namesToDocument);
  const bare = new Map(
    names
      .filter(([, symbol]) => symbol.getDocumentationComment(checker).length === 0)
      .map(([name, symbol]) => [symbol, name]),
  );
  const where = (symbol: ts.Symbol): string =>
    symbol.declarations![0].getSourceFile().fileName.replace(/^.*\/packages\/|dist\/types\/|\.d\.ts$/g, '');
  expect(names.length).toBeGreaterThan(300);
  expect([...bare].map(([symbol, name]) => `${where(symbol)}: ${name}`).sort()).toEqual([]);
});
