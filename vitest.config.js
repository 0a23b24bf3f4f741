import { fileURLToPath } from 'node:url'
import { defineConfig } from 'vitest/config'
import tsconfig from './tsconfig.base.json' with { type: 'json' }

const path = (relative) => fileURLToPath(new URL(relative, import.meta.url))

// The tests start hundreds of processes and use no TLS. Reading certificates would take most of each one's start.
delete process.env.NODE_EXTRA_CA_CERTS

const ALL = ['packages/*/test/**/*.test.js', 'test/**/*.test.js']
/** These need the type declarations, which take longer to build than all the rest, so they count as long. */
const OF_TYPES = ['test/docs/samples.test.js', 'test/package/*.test.js']
/** These change their process for good, or look at all that it holds. The others share one, and its loaded modules. */
const ALONE = [
  'packages/core/test/store/{close,fake-timers,shared-in-one-thread}.test.js',
  'packages/core/test/runtime/*.test.js',
]

const SOURCES = [
  ...Object.entries(tsconfig.compilerOptions.paths).map(([name, [source]]) => ({
    find: new RegExp(`^${name}$`),
    replacement: path(source),
  })),
  // Worker threads run the built code.
  { find: 'firkin:worker', replacement: path('dist/worker-code.cjs') },
]

export function project(test) {
  return {
    root: path('.'),
    resolve: { alias: SOURCES },
    test: {
      // Node loads these itself: a call between modules is several times slower in Vitest's runner.
      server: { deps: { external: [/\/dist\//, /\/test\/simulation\//] } },
      execArgv: ['--expose-gc'],
      testTimeout: 900_000,
      hookTimeout: 120_000,
      ...test,
    },
  }
}

export const BUILD = path('test/support/build.js')

const FULL_SIZE = { FIRKIN_LONG: '1' }
const LONG = /@long/
const NOT_LONG = /^(?!.*@long)/

/** `npm test` is the first of these runs. `npm run test:long` is the next two, which do all that the first leaves out. */
const RUNS = {
  test: { testNamePattern: NOT_LONG },
  sweeps: { testNamePattern: NOT_LONG, env: FULL_SIZE },
  long: { testNamePattern: LONG, env: FULL_SIZE, hasTypes: true },
  all: { env: FULL_SIZE, hasTypes: true },
}

export default defineConfig(({ mode }) => {
  const { hasTypes, ...run } = RUNS[process.env.FIRKIN_LONG ? 'all' : mode]
  const types = { name: 'types', include: OF_TYPES, globalSetup: path('test/support/build-types.js') }
  const exclude = ['**/node_modules/**', ...OF_TYPES, ...ALONE]
  return {
    test: {
      // The default leaves a core idle.
      maxWorkers: '100%',
      globalSetup: BUILD,
      // Vitest cannot see which tests reach these through the build, or through another process.
      forceRerunTriggers: [path('packages/*/src/**'), path('test/{simulation,processes/programs}/**')],
      coverage: {
        include: ['packages/*/src/**/*.ts', 'dist/{engine,firkin-worker}.cjs'],
        exclude: ['packages/bench/**', '**/*.d.ts'],
        excludeAfterRemap: true,
        reporter: ['text-summary', 'html'],
      },
      projects: [
        project({ name: 'together', include: ALL, exclude, isolate: false, ...run }),
        project({ name: 'alone', include: ALONE, ...run }),
        ...(hasTypes ? [project(types)] : []),
      ],
    },
  }
})
