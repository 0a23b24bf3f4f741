// A whole application, on the built package: node express-server.js DIRECTORY. It tells its parent its origin.
import express from 'express'
import { rateLimit } from 'express-rate-limit'
import session from 'express-session'
import { FirkinRateLimitStore } from '../../dist/rate-limit.mjs'
import { FirkinSessionStore } from '../../dist/session.mjs'

const [directory] = process.argv.slice(2)
const app = express()
app.use(
  session({
    store: new FirkinSessionStore(directory),
    secret: 'test',
    resave: false,
    saveUninitialized: false,
  }),
)
app.get('/login', (request, response) => response.send((request.session.user = request.query.user)))
app.get('/whoami', (request, response) => response.send(request.session.user ?? 'nobody'))
const limiter = rateLimit({ store: new FirkinRateLimitStore(directory), windowMs: 600_000, limit: 50 })
app.get('/limited', limiter, (request, response) => response.send(`${request.rateLimit.used}`))
const server = app.listen(0, '127.0.0.1', () => process.send(`http://127.0.0.1:${server.address().port}`))
process.on('disconnect', () => process.exit())
