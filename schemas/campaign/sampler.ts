import type { StationDocument } from "../definitions/campaign.schema.js";

/** A laboratory's own driver. */
export interface ModuleSettings {
  driver: "module";
  module: string;
  options: Record<string, unknown>;
}

/** What is declared of the samples, whatever the driver. Only `files` may leave out the rate. */
export interface Sampling {
  /** The converter's rate, before decimation. */
  rateHz?: number;
  bits?: number;
  /** Present for complex samples. */
  centerHz?: number;
  filter?: { taps: number; passbandsHz: [number, number][] };
  decimation: number;
  /** SigMF's type name, for headerless files. */
  format?: string;
  /** How many channels a headerless file interleaves. */
  channelCount?: number;
  /** The channel to read, or one for each band, from 0. */
  channels?: number[];
  /** From the track's start to the first sample of a recording that holds no time. */
  startOffsetS: number;
}

export interface FilesSamplerSettings extends Sampling {
  driver: "files";
  /** With {station} and {start}; relative to the campaign file. */
  path: string;
}

/** Argument lists with placeholders; no shell. */
export interface CommandSamplerSettings extends Sampling {
  driver: "command";
  capture: string[];
  check?: string[];
  /** How long before the track the program is started. Absent: as soon as the capture is armed. */
  leadTimeS?: number;
  /** Allowed beyond the capture's end. */
  timeoutS: number;
}

export type SamplerSettings = Sampling &
  ({ driver: "simulator" } | FilesSamplerSettings | CommandSamplerSettings | ModuleSettings);

export function resolveSampler(written: NonNullable<StationDocument["sampler"]>): SamplerSettings {
  const sampling: Sampling = {
    rateHz: written.rate,
    bits: written.bits,
    centerHz: written.center,
    filter: written.filter && { taps: written.filter.taps, passbandsHz: written.filter.passbands },
    decimation: written.decimation,
    startOffsetS: 0,
  };
  if (written.driver === "simulator") return { driver: "simulator", ...sampling, bits: written.bits ?? 8 };
  const reading = {
    ...sampling,
    format: written.format,
    channelCount: written.channel_count,
    channels: written.channel,
    startOffsetS: written.start_offset ?? 0,
  };
  switch (written.driver) {
    case "files":
      return { driver: "files", path: written.path, ...reading };
    case "command":
      return {
        driver: "command",
        capture: written.capture,
        check: written.check,
        leadTimeS: written.lead_time,
        timeoutS: written.timeout,
        ...reading,
      };
    case "module":
      return { driver: "module", module: written.module, options: written.options, ...reading };
  }
}
