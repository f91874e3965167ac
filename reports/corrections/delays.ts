import { EARTH_ROTATION_RAD_PER_S, type EarthFixed, LIGHT_SPEED_M_PER_S } from "./earth.js";

/** SCD of ITU-R TF.1153: what the Earth's rotation adds to the downlink. The uplink gains its negative. */
export function sagnacDownlinkS(station: EarthFixed, satellite: EarthFixed): number {
  const twiceAreaM2 = station.yM * satellite.xM - station.xM * satellite.yM;
  return (EARTH_ROTATION_RAD_PER_S / LIGHT_SPEED_M_PER_S ** 2) * twiceAreaM2;
}

/** SCD(2) - SCD(1), to be added to UTC(1) - UTC(2). */
export function sagnacCorrectionS(first: EarthFixed, second: EarthFixed, satellite: EarthFixed): number {
  return sagnacDownlinkS(second, satellite) - sagnacDownlinkS(first, satellite);
}

/** First-order group delay, 40.3 TEC / (c f²) (ITU-R TF.1153), with TEC along the path. */
export function ionosphereDelayS(tecPerM2: number, frequencyHz: number): number {
  return (40.3 * tecPerM2) / (LIGHT_SPEED_M_PER_S * frequencyHz ** 2);
}

/** (SPU1 - SPD1)/2 - (SPU2 - SPD2)/2, to be added to UTC(1) - UTC(2). */
export function ionosphereCorrectionS(
  firstTecPerM2: number,
  secondTecPerM2: number,
  { uplinkHz, downlinkHz }: { uplinkHz: number; downlinkHz: number },
): number {
  const excessPerM2 = firstTecPerM2 - secondTecPerM2;
  return (ionosphereDelayS(excessPerM2, uplinkHz) - ionosphereDelayS(excessPerM2, downlinkHz)) / 2;
}
