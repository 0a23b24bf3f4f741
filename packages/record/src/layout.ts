/** The numbers that define a record. docs/internals/format.md draws them. */

export const MAX_KEY_BYTES = 4096
export const MAX_VALUE_BYTES = 256 * 1024 * 1024

/** Where each field starts. The optional fields follow, in the order of their flags; then key, value, CRC. */
export enum Field {
  Timestamp = 0,
  KeySize = 8,
  ValueSize = 12,
  RecordType = 16,
  ValueType = 17,
  Flags = 18,
  Version = 20,
  Optional = 28,
}

export const HEADER_BYTES = 28
export const OPTIONAL_FIELD_BYTES = 8

export enum RecordType {
  Put = 0x50,
  Tombstone = 0x44,
  /** How far the log was synced when this was written. */
  SyncMark = 0x53,
  /** Versions jump here, because earlier writes may have been lost. */
  Epoch = 0x45,
  /** What must outlive a lost manifest: the stored options, and how far back feeds and history reach. */
  State = 0x43,
  /** Comes before the writes that a guest of a shared store has sent, and says whose they are. */
  Receipt = 0x52,
  /** The field names that documents in the same file refer to. */
  Shape = 0x46,
}

export enum ValueType {
  Bytes = 0,
  String = 1,
  Json = 2,
  Cbor = 3,
  /** Plain data, with shapes for its field names. To users it is JSON, or CBOR if it is extended. */
  Document = 4,
}

export enum Flag {
  /** More of this batch follows. */
  Continues = 1,
  HasExpiry = 2,
  /** Written with history on: names the version that it replaces. */
  HasPrevious = 4,
  /**
   * The value is a document with types that JSON lacks. A release that cannot decode one refuses the record by this
   * flag.
   */
  Extended = 8,
  /** The key is one of a secondary index's, and no user's. */
  Secondary = 16,
  Known = 31,
}

/** In memory, stands for an absent expiry field. */
export const NEVER = 0
/** In memory, stands for an absent previous-version field. In the field, 0 means that the key was new. */
export const UNLINKED = -1
