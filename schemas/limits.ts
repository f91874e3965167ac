const MIB = 1024 * 1024;

/** Set well above real use, so that a wrong or hostile file is refused before it costs time or memory. */
export const LIMITS = {
  campaignBytes: MIB,
  /** After unpacking. */
  textBytes: 256 * MIB,
  yamlAliases: 1000,
  yamlDepth: 32,
  /** In one section. */
  yamlKeys: 1000,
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
  /** Of a clock record in `stats`, gaps included. */
  gridSteps: 20_000_000,
  listedTaus: 1000,
  /** These two are the limits of SigMF's schema. */
  recordingChannels: 1000,
  recordingRateHz: 1e12,
  /** After a longer gap the rest is another recording, or its time is wrong. */
  recordingGapS: 86_400,
  /** Far above the 9 kB of a network packet, which is what frames are made for. */
  vdifFrameBytes: MIB,
} as const;
