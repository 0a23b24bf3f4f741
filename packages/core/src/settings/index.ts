/** The options of `open`, checked. */
export {
  aKeyEncoding,
  aLifetime,
  AS_STORED,
  type Settings,
  settingsOf,
  syncs,
  TASK_RULES,
} from './settings.js'
