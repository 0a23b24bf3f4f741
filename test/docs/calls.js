/** Firkin's calls, under names such as `open` and `Store.get`: those that it has, and those that a sample makes. */
import { readFileSync } from 'node:fs'
import ts from 'typescript'

const REPORT = new URL('../../api-report.txt', import.meta.url)

/** Each function, method and getter in the API report, and each class that a user constructs, with its `source` file. */
export function publicCalls() {
  const sections = readFileSync(REPORT, 'utf8').split(/^\/\/ types\//m)
  return sections.slice(1).flatMap((section) => {
    const [source] = section.split('\n', 1)
    const { statements } = ts.createSourceFile(source, `//${section}`, ts.ScriptTarget.Latest, true)
    const declarations = statements.flatMap((statement) => [statement, ...(statement.members ?? [])])
    return declarations.flatMap((node) => nameOf(node) ?? []).map((name) => ({ name, source }))
  })
}

/** Goes by what each name resolves to, so `tx.get` is no sample of `Store.get`. */
export function callsIn(file, checker) {
  const calls = new Set()
  const note = (symbol) => {
    const target = symbol && symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol
    for (const node of target?.declarations ?? []) {
      const name = node.getSourceFile().fileName.includes('/dist/types/') && nameOf(node)
      if (name) calls.add(name)
    }
  }
  const noteImplied = (node, symbolName) => {
    const members = checker.getTypeAtLocation(node).getProperties()
    note(members.find(({ name }) => name.startsWith(`__@${symbolName}@`)))
  }
  const visit = (node) => {
    if (ts.isImportDeclaration(node)) return
    if (ts.isIdentifier(node)) note(checker.getSymbolAtLocation(node))
    if (ts.isForOfStatement(node)) noteImplied(node.expression, 'iterator')
    if (ts.isVariableDeclaration(node) && isAwaitUsing(node.parent)) noteImplied(node.name, 'asyncDispose')
    ts.forEachChild(node, visit)
  }
  visit(file)
  return [...calls]
}

function isAwaitUsing({ flags }) {
  return (flags & ts.NodeFlags.BlockScoped) === ts.NodeFlags.AwaitUsing
}

function nameOf(node) {
  if (ts.isFunctionDeclaration(node)) return node.name.text
  if (ts.isClassDeclaration(node) && node.members.some(isPublicConstructor)) return node.name.text
  const isCall = ts.isMethodDeclaration(node) || ts.isMethodSignature(node) || ts.isGetAccessor(node)
  if (!isCall || !node.parent.name) return undefined
  // A sub-store's calls are the store's, and the page describes them once.
  return `${node.parent.name.text.replace(/^SubStore$/, 'Store')}.${node.name.getText()}`
}

function isPublicConstructor(node) {
  return ts.isConstructorDeclaration(node) && !(ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Private)
}
