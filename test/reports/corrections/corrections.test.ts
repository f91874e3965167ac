import { describe, expect, test } from "vitest";
import {
  ionosphereCorrectionS,
  ionosphereDelayS,
  sagnacCorrectionS,
  sagnacDownlinkS,
} from "../../../reports/corrections/delays.js";
import { distanceM, earthFixedOf, nominalSatellite } from "../../../reports/corrections/earth.js";
import { orbitOf } from "../../../reports/corrections/orbit.js";

const degrees = (whole, minutes, seconds) => whole + minutes / 60 + seconds / 3600;

describe("the examples of ITU-R TF.1153", () => {
  const satellite = nominalSatellite(317);
  const vsl = earthFixedOf({ latitudeDeg: degrees(51, 59, 8), longitudeDeg: degrees(4, 23, 17), heightM: 76.8 });
  const usno = earthFixedOf({ latitudeDeg: degrees(38, 55, 14), longitudeDeg: -degrees(77, 4, 0), heightM: 46.9 });

  test("Sagnac between VSL and USNO", () => {
    expect(sagnacDownlinkS(vsl, satellite) * 1e9).toBeCloseTo(99.1, 2);
    expect(sagnacDownlinkS(usno, satellite) * 1e9).toBeCloseTo(-95.22, 2);
    expect(sagnacCorrectionS(vsl, usno, satellite) * 1e9).toBeCloseTo(-194.32, 2);
  });

  test("the ionosphere at 1e18 electrons a square metre", () => {
    expect(Math.abs(ionosphereDelayS(1e18, 14.5e9) - 0.639e-9)).toBeLessThan(2e-12);
    expect(Math.abs(ionosphereDelayS(1e18, 12.5e9) - 0.859e-9)).toBeLessThan(2e-12);
    const link = { uplinkHz: 14.5e9, downlinkHz: 12.5e9 };
    expect(Math.abs(ionosphereCorrectionS(1e18, 0, link) + 0.11e-9)).toBeLessThan(2e-12);
    expect(Math.abs(ionosphereCorrectionS(0, 1e18, link) - 0.11e-9)).toBeLessThan(2e-12);
  });
});

test("the ellipsoid has the axes of WGS 84", () => {
  expect(earthFixedOf({ latitudeDeg: 0, longitudeDeg: 90, heightM: 10 }).yM).toBeCloseTo(6_378_147, 3);
  expect(earthFixedOf({ latitudeDeg: -90, longitudeDeg: 0, heightM: 0 }).zM).toBeCloseTo(-6_356_752.3142, 3);
});

describe("an ephemeris", () => {
  const START = 1_767_571_200;
  const truth = (unixS) => {
    const angle = 7.292115e-5 * (unixS - START);
    return { xM: 42_164_000 - 8400 * Math.cos(angle), yM: 16_800 * Math.sin(angle), zM: 37_000 * Math.sin(angle + 1) };
  };
  const rowAt = (offsetS) => {
    const { xM, yM, zM } = truth(START + offsetS);
    return { unixS: START + offsetS, xM: Math.round(xM), yM: Math.round(yM), zM: Math.round(zM) };
  };
  const every = (stepS, fromS, toS) =>
    Array.from({ length: (toS - fromS) / stepS + 1 }, (_, i) => rowAt(fromS + i * stepS));
  const at = (ephemeris, offsetS) => orbitOf({ longitudeDeg: 0, ephemeris }).positionAt(START + offsetS);
  const errorM = (ephemeris, offsetS) => distanceM(at(ephemeris, offsetS), truth(START + offsetS));

  test("hourly rows in whole metres give a few metres, up to both ends", () => {
    const rows = every(3600, 0, 86_400);
    for (let offsetS = 0; offsetS <= 86_400; offsetS += 337.5) expect(errorM(rows, offsetS)).toBeLessThan(4);
  });

  test("dense rows around a short gap do not magnify their rounding", () => {
    const rows = [...every(10, 0, 36_000), ...every(10, 43_200, 86_400)];
    for (const offsetS of [35_995, 36_500, 39_600, 43_205]) expect(errorM(rows, offsetS)).toBeLessThan(10);
  });

  test("it is never extrapolated", () => {
    expect(at(every(600, 0, 7200), -0.5)).toMatch(/covers only 2026-01-05T00:00:00Z to 2026-01-05T02:00:00Z/);
    expect(at(every(600, 0, 7200), 7200.5)).toMatch(/covers only/);
  });

  test("a long gap is not bridged, and rows beyond it are not used", () => {
    const moved = every(3600, 72_000, 108_000).map((row) => ({ ...row, yM: row.yM + 50_000 }));
    const rows = [...every(3600, 0, 36_000), ...moved];
    expect(at(rows, 50_000)).toMatch(/gap/);
    expect(errorM(rows, 35_000)).toBeLessThan(4);
  });

  test("two rows are enough only if they are close", () => {
    expect(errorM(every(600, 0, 600), 300)).toBeLessThan(15);
    expect(at(every(10_800, 0, 10_800), 5400)).toMatch(/too few rows/);
  });

  test("kilometres, or another longitude, are refused", () => {
    const rows = every(600, 0, 7200);
    expect(
      at(
        rows.map((row) => ({ ...row, xM: row.xM / 1000 })),
        100,
      ),
    ).toMatch(/not geostationary/);
    expect(orbitOf({ longitudeDeg: 172, ephemeris: rows }).positionAt(START)).toMatch(
      /far from the satellite's longitude/,
    );
  });
});

describe("a TLE", () => {
  // Made up: e = 2e-4, i = 3 deg, at perigee and at the node, at right ascension 60 deg, on 2026-01-05 at 0 h.
  const tle = [
    "1 99999U 20001A   26005.00000000  .00000000  00000-0  00000-0 0  9990",
    "2 99999   3.0000  60.0000 0002000   0.0000   0.0000  1.00273791    10",
  ];
  const EPOCH = 1_767_571_200;
  // The mean sidereal time then is 280.46062 deg + 360.98564737 deg a day for 9500.5 days.
  const longitudeDeg = 60 - ((280.46062 + 360.98564737 * 9500.5) % 360);
  const orbit = orbitOf({ longitudeDeg, tle });

  test("gives the longitude and the latitude that its elements imply", () => {
    expect(distanceM(orbit.positionAt(EPOCH), nominalSatellite(longitudeDeg))).toBeLessThan(50_000);
    expect(orbit.positionAt(EPOCH + 86_164 / 4).zM / (42_164_000 * Math.sin((3 * Math.PI) / 180))).toBeCloseTo(1, 1);
  });

  test("moves smoothly within a second, whatever was asked before", () => {
    const [a, b, c] = [0, 0.25, 0.5].map((s) => orbit.positionAt(EPOCH + 86_164 + s));
    expect(b.zM - a.zM).toBeGreaterThan(35);
    expect(Math.abs(a.zM - 2 * b.zM + c.zM)).toBeLessThan(0.01);
    orbit.positionAt(EPOCH + 20 * 86_400);
    expect(orbit.positionAt(EPOCH + 86_164)).toEqual(a);
  });

  test("is refused when stale or garbled", () => {
    expect(orbit.positionAt(EPOCH + 40 * 86_400)).toMatch(/30 days/);
    expect(orbitOf({ longitudeDeg, tle: ["1 x", "2 y"] }).positionAt(EPOCH)).toMatch(/does not describe an orbit/);
  });
});
