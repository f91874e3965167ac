import { type BandPhase, chooseCampaignCycles } from "../../dsp/receiver/cycles.js";
import { RAD_PER_DEG } from "../../schemas/angles.js";
import { stationOf } from "../../schemas/campaign/lookup.js";
import type { Campaign } from "../../schemas/campaign/types.js";
import type { ArcSummary, Reception, SessionRecord } from "../input.js";
import type { Doubt } from "./flags.js";
import { fitReception, fitSettingsOf, type OneWay } from "./one-way.js";

const TURN_RAD = 2 * Math.PI;

/** What a station made of one code in one session. */
interface Heard {
  fit: OneWay | Doubt;
  /** The mean of the bands. */
  cn0Dbhz?: number;
  /** How safe the cycle of the longest arc is, in sigma. */
  margin?: number;
}

export interface FittedSession {
  record: SessionRecord;
  /** By the receiving station's place in the pair. */
  heard: (Heard | undefined)[];
  echoes: (Heard | undefined)[];
}

/** One station hearing another, or itself, through the whole campaign. */
export interface Direction {
  receiving: string;
  sending: string;
  declaredDeg?: number;
  /** As estimated, the declared part included. */
  bandPhase?: BandPhase;
}

interface Hearing {
  reception: Reception;
  /** Where its result goes. */
  slots: (Heard | undefined)[];
  side: number;
}

/** The arc as if it had been measured with a declared band phase `changeRad` larger, and what that adds to its delays. */
function redeclared(arc: ArcSummary, changeRad: number): { arc: ArcSummary; cycles: number } {
  if (changeRad === 0 || arc.band_phase_rad === null) return { arc, cycles: 0 };
  const cycles = changeRad / TURN_RAD + Math.round((arc.band_phase_rad - changeRad) / TURN_RAD);
  return { arc: { ...arc, band_phase_rad: arc.band_phase_rad - TURN_RAD * cycles }, cycles };
}

function fitDirection(campaign: Campaign, receiving: string, sending: string, hearings: Hearing[]): Direction {
  const settings = fitSettingsOf(campaign);
  const [lowHz, highHz] = campaign.signal.carriersHz;
  const cycleS = highHz === undefined ? 0 : 1 / (highHz - lowHz);
  const declaredDeg: number | undefined = stationOf(campaign, receiving).bandPhaseDeg[sending];
  const declaredRad = (declaredDeg ?? 0) * RAD_PER_DEG;
  const arcs = hearings.flatMap(({ reception }) =>
    reception.arcs.map((arc) => redeclared(arc, declaredRad - reception.declared_band_phase_rad)),
  );
  const judged = arcs.map(({ arc }) => ({
    band_phase_rad: arc.band_phase_rad,
    band_phase_sigma_rad: arc.band_phase_sigma_rad,
    trusted: arc.readings > 0,
  }));
  const { arcs: choices, bandPhase: pooled } = chooseCampaignCycles(judged, { declared: declaredDeg !== undefined });
  // A wrong declaration has every point flagged, and that is when the estimate is needed most.
  const contradicted = !pooled && hearings.some(({ reception }) => reception.flags["band-phase"]);
  const bandPhase = contradicted
    ? chooseCampaignCycles(
        judged.map((arc) => ({ ...arc, trusted: true })),
        { declared: false },
      ).bandPhase
    : pooled;
  let first = 0;
  for (const { reception, slots, side } of hearings) {
    const own = choices.slice(first, first + reception.arcs.length);
    const shiftsS = own.map(({ safe, cycles }, i) => (safe ? (cycles + arcs[first + i].cycles) * cycleS : undefined));
    const lengths = reception.arcs.map(({ readings }) => readings);
    const bands = reception.cn0_dbhz;
    slots[side] = {
      fit: fitReception(reception, shiftsS, settings),
      cn0Dbhz: bands.length > 0 ? bands.reduce((sum, dbhz) => sum + dbhz) / bands.length : undefined,
      margin: own[lengths.indexOf(Math.max(...lengths))]?.margin ?? undefined,
    };
    first += own.length;
  }
  return {
    receiving,
    sending,
    declaredDeg,
    bandPhase: bandPhase ? { ...bandPhase, rad: bandPhase.rad + declaredRad } : undefined,
  };
}

/** Puts each direction on one cycle for the whole campaign, then fits its tracks. `records` are in order of time. */
export function fitSessions(
  campaign: Campaign,
  records: SessionRecord[],
): { sessions: FittedSession[]; directions: Direction[] } {
  const hearings = new Map<string, Hearing[]>();
  const add = (receiving: string, sending: string, hearing: Hearing): void => {
    const key = `${receiving} ${sending}`;
    const list = hearings.get(key) ?? [];
    list.push(hearing);
    hearings.set(key, list);
  };
  const sessions = records.map((record) => {
    const session: FittedSession = { record, heard: [undefined, undefined], echoes: [undefined, undefined] };
    record.stations.forEach((station, side) => {
      const track = record.tracks[station];
      if (track) add(station, record.stations[1 - side], { reception: track.partner, slots: session.heard, side });
      if (track?.echo) add(station, station, { reception: track.echo, slots: session.echoes, side });
    });
    return session;
  });
  const directions = [...hearings.keys()].sort().map((key) => {
    const [receiving, sending] = key.split(" ");
    return fitDirection(campaign, receiving, sending, hearings.get(key) ?? []);
  });
  return { sessions, directions };
}
