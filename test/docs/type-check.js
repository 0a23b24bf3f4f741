import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import ts from 'typescript'
import { callsIn } from './calls.js'

/** What a fragment may use without setting it up. A sample's own `db` hides this one. */
const AMBIENT = `export {}\ndeclare global { const db: import('firkin').Store<any> }\n`

/** What TypeScript asks for, and JavaScript has no syntax to give: annotations, casts and `!`. */
const NEEDS_ANNOTATION = new Set([
  ...[7005, 7006, 7019, 7031, 7034, 7053], // implicitly `any`
  ...[2571, 18046], // of type `unknown`
  ...[2531, 2532, 2533, 18047, 18048, 18049], // possibly `undefined` or `null`
])

const MISSING_MODULE = 2307

/** Checks all the samples in one strict program. Gives each its `errors`, its `calls`, and whether it `needsStore`. */
export function typeCheck(samples, project) {
  const ambient = join(project, 'ambient.d.mts')
  writeFileSync(ambient, AMBIENT)
  const paths = samples.map((sample) => {
    const path = join(project, sample.file)
    writeFileSync(path, `${preamble(sample)}\n${sample.code}\n`)
    return path
  })
  const program = ts.createProgram([ambient, ...paths], {
    strict: true,
    noEmit: true,
    allowJs: true,
    checkJs: true,
    skipLibCheck: true,
    target: ts.ScriptTarget.ES2023,
    module: ts.ModuleKind.NodeNext,
    moduleDetection: ts.ModuleDetectionKind.Force,
    lib: ['lib.es2023.d.ts', 'lib.esnext.disposable.d.ts'],
    types: ['node'],
    typeRoots: [join(project, 'node_modules/@types')],
  })
  const checker = program.getTypeChecker()
  const usesAmbient = (node) =>
    ts.isIdentifier(node) && node.text === 'db'
      ? symbolOf(checker, node)?.valueDeclaration?.getSourceFile() === program.getSourceFile(ambient)
      : ts.forEachChild(node, usesAmbient)

  return samples.map((sample, index) => {
    const file = program.getSourceFile(paths[index])
    const errors = [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)]
      .filter(({ code }) => sample.language === 'ts' || !NEEDS_ANNOTATION.has(code))
      // Only the benchmark installs most of what a sample `needs`.
      .filter(
        ({ code, messageText }) => !(code === MISSING_MODULE && messageText.includes(`'${sample.needs}'`)),
      )
      .map(({ start, messageText }) => {
        const line = sample.line + file.getLineAndCharacterOfPosition(start).line
        return `${sample.page}:${line}: ${ts.flattenDiagnosticMessageText(messageText, '\n')}`
      })
    return { ...sample, errors, calls: callsIn(file, checker), needsStore: usesAmbient(file) === true }
  })
}

function symbolOf(checker, name) {
  return checker.getShorthandAssignmentValueSymbol(name.parent) ?? checker.getSymbolAtLocation(name)
}

/** One line, in place of the fence, so that line numbers carry over. */
function preamble({ language, declarations }) {
  const declare = ({ name, type }) =>
    language === 'ts'
      ? `declare const ${name}: ${type};`
      : `const ${name} = /** @type {${type}} */ (/** @type {unknown} */ (0));`
  return declarations.map(declare).join(' ')
}
