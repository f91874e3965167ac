const MIB = 1024 * 1024;

/** Set well above real use, so that a wrong or hostile file is refused before it costs time or memory. */
export const LIMITS = {
  campaignBytes: MIB,
  /** After unpacking. */
  textBytes: 256 * MIB,
  yamlAliases: 1000,
  yamlDepth: 32,
  /** With aliases expanded. */
  yamlValues: 200_000,
  stations: 60,
  pairs: 1000,
  sessions: 1_000_000,
  transmitTaps: 262_145,
  samplerTaps: 4096,
  chips: 131_072,
  waveformSamples: 64_000_000,
  /** NTL has three digits. */
  trackS: 999,
} as const;
