import { readDailyFile } from "../../../reports/itu/read.js";
import { writeDailyFile } from "../../../reports/itu/write.js";

export const MJD = 61045;

// The stations and the satellite of the Recommendation's Sagnac example.
const POSITIONS = {
  VSL: { latitudeDeg: 51 + 59 / 60 + 8 / 3600, longitudeDeg: 4 + 23 / 60 + 17 / 3600, heightM: 76.8 },
  USNO: { latitudeDeg: 38 + 55 / 60 + 14 / 3600, longitudeDeg: -(77 + 4 / 60), heightM: 46.9 },
};

export const LINK = { id: 7, satellite: "TEST 1", longitudeDeg: -43, downlinkHz: 12.5e9, uplinkHz: 14.5e9 };

export function headerOf(lab, changes = {}) {
  return {
    lab,
    revisionDate: "2026-01-02",
    stations: [{ id: `${lab}01`, position: POSITIONS[lab] }],
    links: [LINK],
    calibrations: [{ id: 12, type: "PORT ES REL", mjd: 60000, uncertaintyS: 0.8e-9 }],
    modem: "TEST",
    comments: [],
    ...changes,
  };
}

const SHARED = {
  link: 7,
  mjd: MJD,
  startSod: 60,
  nominalLengthS: 119,
  residualRmsS: 0.017e-9,
  readings: 120,
  actualLengthS: 119,
  calibrationId: 12,
  switch: 1,
};

/** With `usnoRow`, B = (100 + 2)/2 + 700 - (0 - 4)/2 - 900 = -147 ns. */
export function vslRow(changes = {}) {
  return {
    ...SHARED,
    local: "VSL01",
    remote: "USNO01",
    twS: 0.2600001,
    referenceDelayS: 700e-9,
    calibrationS: 30.5e-9,
    delayChangeS: 2e-9,
    ...changes,
  };
}

export function usnoRow(changes = {}) {
  return {
    ...SHARED,
    local: "USNO01",
    remote: "VSL01",
    twS: 0.26,
    referenceDelayS: 900e-9,
    calibrationS: -30.5e-9,
    delayChangeS: -4e-9,
    ...changes,
  };
}

export function textOf(lab, rows, header = {}) {
  return writeDailyFile(headerOf(lab, header), rows[0]?.mjd ?? MJD, rows).text;
}

export function fileOf(lab, rows, header = {}) {
  return readDailyFile(textOf(lab, rows, header), `TW${lab}61.045`);
}

export function dataLines(text) {
  return text.split("\n").filter((line) => line !== "" && !line.startsWith("*"));
}
