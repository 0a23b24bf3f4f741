// The package's types: only the declarations that its entry points reach, each in a file named after its source.
import { dirname, posix, relative, resolve, sep } from 'node:path'
import ts from 'typescript'

const SOURCES = resolve('packages')

/**
 * Takes `{ name: { source, values } }`, where `values` are the names that an entry point exports at run time.
 * Returns the files' texts by their paths in dist/.
 */
export function declarationFiles(entries) {
  const { config } = ts.readConfigFile('tsconfig.base.json', ts.sys.readFile)
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, resolve('.'))
  const roots = Object.values(entries).map(({ source }) => resolve(SOURCES, `${source}.ts`))
  const program = programOfDeclarations(roots, options)
  const reached = new Reached(program.getTypeChecker())

  // One set of CommonJS declarations serves both module kinds, as one copy of the code does.
  const files = new Map([['types/package.json', '{ "type": "commonjs" }\n']])
  for (const [name, { source, values }] of Object.entries(entries)) {
    const entry = program.getSourceFile(resolve(SOURCES, `${source}.d.ts`))
    const lines = reached.addExportsOf(entry).map(({ name, original, file }) => {
      const from = `./${pathOf(file).replace(/\.d\.ts$/, '.js')}`
      return `export ${values.includes(name) ? '' : 'type '}{ ${renaming(original, name)} } from '${from}'\n`
    })
    for (const extension of ['d.cts', 'd.mts']) files.set(`${name}.${extension}`, lines.join(''))
  }
  for (const file of reached.files()) files.set(pathOf(file), reached.textOf(file))
  return files
}

/** Starts from what the compiler emits, which has no bodies, no private types and nothing marked internal. */
function programOfDeclarations(roots, options) {
  const host = ts.createCompilerHost(options)
  const parsed = new Map()
  const parse = host.getSourceFile
  host.getSourceFile = (path, ...rest) => parsed.get(path) ?? parsed.set(path, parse(path, ...rest)).get(path)
  const emitting = { ...options, declaration: true, emitDeclarationOnly: true, noCheck: true }
  const sources = ts.createProgram(roots, emitting, host)

  const sourceOf = (path) =>
    isOurs(path) ? sources.getSourceFile(path.replace(/\.d\.ts$/, '.ts')) : undefined
  const declarationHost = {
    ...host,
    fileExists: (path) =>
      isOurs(path) && path.endsWith('.ts')
        ? path.endsWith('.d.ts') && !!sourceOf(path)
        : host.fileExists(path),
    getSourceFile(path, settings) {
      const source = sourceOf(path)
      if (!source) return host.getSourceFile(path, settings)
      let text
      const { diagnostics } = sources.emit(source, (_, emitted) => (text = emitted))
      if (diagnostics.length > 0) throw new Error(ts.formatDiagnostics(diagnostics, host))
      return ts.createSourceFile(path, text, settings, true)
    },
  }
  const declared = (path) => path.replace(/\.ts$/, '.d.ts')
  const paths = Object.fromEntries(
    Object.entries(options.paths).map(([name, to]) => [name, to.map(declared)]),
  )
  return ts.createProgram(roots.map(declared), { ...options, paths }, declarationHost)
}

/** The top-level statements that the public names depend on, and what each of their files must import. */
class Reached {
  #checker
  #byFile = new Map()

  constructor(checker) {
    this.#checker = checker
  }

  files() {
    return this.#byFile.keys()
  }

  addExportsOf(entry) {
    const exported = this.#checker.getExportsOfModule(this.#checker.getSymbolAtLocation(entry))
    return exported
      .map((symbol) => {
        const target = this.#resolve(symbol)
        this.#add(target)
        return { name: symbol.name, original: target.name, file: target.declarations[0].getSourceFile() }
      })
      .sort((a, b) => (a.name < b.name ? -1 : 1))
  }

  textOf(file) {
    const { statements, imports } = this.#byFile.get(file)
    const kept = file.statements.filter((statement) => statements.has(statement))
    const texts = kept.map((statement) => file.text.slice(statement.getStart(file, true), statement.end))
    return [...[...imports].sort(), ...texts, 'export {};\n'].join('\n')
  }

  #resolve(symbol) {
    return symbol.flags & ts.SymbolFlags.Alias ? this.#checker.getAliasedSymbol(symbol) : symbol
  }

  #reachedIn(file) {
    if (!this.#byFile.has(file)) this.#byFile.set(file, { statements: new Set(), imports: new Set() })
    return this.#byFile.get(file)
  }

  /** A name such as `api.Entry` is reached through a folder's entry file, so that file must be there to pass it on. */
  #reexport(file, name) {
    const target = this.#resolve(this.#checker.getSymbolAtLocation(name))
    const home = target.declarations[0].getSourceFile()
    if (!isOurs(file.fileName) || home === file) return
    const from = specifierOf(home.fileName, file.fileName)
    this.#reachedIn(file).imports.add(`export type { ${renaming(target.name, name.text)} } from '${from}';`)
  }

  #add(symbol) {
    for (const declaration of symbol.declarations ?? []) {
      const file = declaration.getSourceFile()
      if (!isOurs(file.fileName) || declaration === file) continue
      const { statements, imports } = this.#reachedIn(file)
      const statement = ts.findAncestor(declaration, (node) => node.parent === file)
      if (statements.has(statement)) continue
      statements.add(statement)
      this.#visit(statement, imports)
    }
  }

  #visit(node, imports) {
    if (ts.isImportTypeNode(node) && node.argument.literal.text.startsWith('@firkin/')) {
      throw new Error(`Import ${node.getText()} by name in ${node.getSourceFile().fileName}.`)
    }
    const symbol = ts.isIdentifier(node) && this.#checker.getSymbolAtLocation(node)
    if (symbol) {
      const target = this.#resolve(symbol)
      const clause = symbol.declarations?.[0]
      if (target !== symbol && clause.getSourceFile() === node.getSourceFile())
        imports.add(importOf(clause, target))
      if (target !== symbol && ts.isNamespaceImport(clause))
        this.#reexport(target.declarations[0].getSourceFile(), node.parent.right ?? node.parent.name)
      this.#add(target)
    }
    ts.forEachChild(node, (child) => this.#visit(child, imports))
  }
}

/** One of our names is imported from the file that declares it, since a package's index names all its internals. */
function importOf(clause, target) {
  const home = target.declarations?.[0].getSourceFile().fileName
  const ours = home !== undefined && isOurs(home)
  const from = ours
    ? specifierOf(home, clause.getSourceFile().fileName)
    : ts.findAncestor(clause, ts.isImportDeclaration).moduleSpecifier.text
  const local = clause.name.text
  if (ts.isNamespaceImport(clause)) return `import type * as ${local} from '${from}';`
  if (ts.isImportClause(clause)) return `import ${local} from '${from}';`
  return `import { ${renaming(ours ? target.name : (clause.propertyName?.text ?? local), local)} } from '${from}';`
}

function specifierOf(path, importer) {
  return `./${posixPath(relative(dirname(importer), path))}`
    .replace(/\.d\.ts$/, '.js')
    .replace('./../', '../')
}

function renaming(original, name) {
  return original === name ? name : `${original} as ${name}`
}

function isOurs(path) {
  return /^[\w-]+\/src\//.test(posixPath(relative(SOURCES, path)))
}

function pathOf(file) {
  return posix.join('types', posixPath(relative(SOURCES, file.fileName)))
}

function posixPath(path) {
  return path.replaceAll(sep, '/')
}
