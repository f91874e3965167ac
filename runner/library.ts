// What `import ... from "twinband"` gives. Every name here stays in later releases.

export type { CaptureRequest, Check, Transmission } from "../drivers/instruments.js";
export type { DriverModule, ModuleCapture, ModuleContext, ModuleGenerator, ModuleSampler } from "../drivers/module.js";
export { openRecording } from "../drivers/recordings/open.js";
export type { Recording, RecordingOptions } from "../drivers/recordings/types.js";
export { buildCode } from "../dsp/codes.js";
export { SignalError } from "../dsp/errors.js";
export { measure } from "../dsp/receiver/measure.js";
export { type Detection, type ScanSettings, scan } from "../dsp/receiver/scan.js";
export type { Measurement, Point, ReceiverSettings } from "../dsp/receiver/types.js";
export type { SampleStream } from "../dsp/samples.js";
export type { Code, Signal } from "../dsp/signal.js";
export { buildWaveform, type Waveform } from "../dsp/waveform.js";
export { checkDailyFile } from "../reports/itu/check.js";
export { diffDailyFiles } from "../reports/itu/diff.js";
export { loadDailyFiles } from "../reports/itu/files.js";
export { readDailyFile } from "../reports/itu/read.js";
export type { DailyFile, ItuHeader, ItuRow } from "../reports/itu/types.js";
export { writeDailyFile } from "../reports/itu/write.js";
export { type StabilityOptions, stabilityOf } from "../reports/stability/stability.js";
export { type Trend, trendOf } from "../reports/stability/trend.js";
export type { Stability, StabilityPoint } from "../reports/stability/types.js";
export type { Campaign, Session } from "../schemas/campaign/types.js";
export { InputError } from "../schemas/errors.js";
export { type LoadedCampaign, loadCampaign } from "./load.js";
export { receiverSettings } from "./receiver-settings.js";
export { sessionsOf } from "./schedule.js";
