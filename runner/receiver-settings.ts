import { buildCode } from "../dsp/codes.js";
import type { Emitter, ReceiverSettings } from "../dsp/receiver/types.js";
import { samplerFilterOf, stationOf } from "../schemas/campaign/lookup.js";
import type { Campaign, Station } from "../schemas/campaign/types.js";

/** A station's signal, with the band phase that the receiving station declares for it. */
export function stationEmitter(campaign: Campaign, id: string, receiving?: Station): Emitter {
  const code = buildCode(stationOf(campaign, id).code, campaign.signal.chipRateHz);
  const bandPhaseDeg = receiving?.bandPhaseDeg[id];
  return { name: id, code, bandPhaseRad: bandPhaseDeg === undefined ? undefined : (bandPhaseDeg * Math.PI) / 180 };
}

/** What one station needs to measure another. Emitters are named by station id; its own id is its echo. */
export function receiverSettings(
  campaign: Campaign,
  receivingId: string,
  sendingId: string,
  onAirIds: readonly string[],
): ReceiverSettings {
  const receiving = stationOf(campaign, receivingId);
  const otherIds = campaign.receiver.cancel ? [...new Set(onAirIds)].filter((id) => id !== sendingId) : [];
  return {
    signal: campaign.signal,
    wanted: stationEmitter(campaign, sendingId, receiving),
    others: otherIds.map((id) => stationEmitter(campaign, id, receiving)),
    searchHz: campaign.receiver.searchHz,
    samplerFilter: receiving.sampler && samplerFilterOf(receiving.sampler),
  };
}
