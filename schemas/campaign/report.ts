import type { CampaignDocument } from "../definitions/campaign.schema.js";

export interface ReportSettings {
  /** From the track's start to the epoch of the fit's value. Absent: NTL / 2. */
  epochS?: number;
  /** Readings further from the fit than this many robust standard deviations are dropped. */
  outlierSigma: number;
  /** Absent: more than half of the track. */
  minReadings?: number;
  /** Rows of a station's log further apart than this are not interpolated. */
  maxLogGapS: number;
  /** The laboratory's own terms of the uncertainty budget. */
  budget: { name: string; type: "A" | "B"; uncertaintyS: number }[];
  readingsFiles: boolean;
  comments: string[];
  /** REV DATE of the TF.1153 header. Absent: the schedule's start. */
  revisionUnixS?: number;
  referenceFrame: string;
}

export function resolveReport(written: CampaignDocument["report"]): ReportSettings {
  return {
    epochS: written.epoch,
    outlierSigma: written.outlier_sigma,
    minReadings: written.min_readings,
    maxLogGapS: written.max_log_gap,
    budget: written.budget.map(({ name, type, uncertainty }) => ({ name, type, uncertaintyS: uncertainty })),
    readingsFiles: written.readings_files,
    comments: written.comments,
    revisionUnixS: written.revision_date,
    referenceFrame: written.reference_frame,
  };
}
