/** The options of `open`, checked. */
export {
  aKeyEncoding,
  aLifetime,
  aRatio,
  AS_STORED,
  MERGE_RULES,
  OPEN_RULES,
  type Settings,
  settingsOf,
  TASK_RULES,
} from './settings.js'
