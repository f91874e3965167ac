import type { Session } from "../../schemas/campaign/types.js";
import type { Intent } from "./intent.js";

/** Such as "45 s", "12 min" or "3 d 4 h". */
function roughly(durationS: number): string {
  if (durationS < 120) return `${Math.ceil(durationS)} s`;
  const minutes = Math.round(durationS / 60);
  if (minutes < 120) return `${minutes} min`;
  const hours = Math.round(minutes / 60);
  return hours < 48
    ? `${Math.floor(minutes / 60)} h ${minutes % 60} min`
    : `${Math.floor(hours / 24)} d ${hours % 24} h`;
}

interface Moment {
  nowUnixS: number;
  /** In real time, the first session that is not over. */
  next?: Session;
  /** Stations whose workers are awaited. */
  absent: string[];
}

export class Progress {
  private ended = 0;
  /** The first session pays for starting the threads, so the pace is taken from its end. */
  private firstMs?: number;
  private leftS?: number;

  constructor(private readonly intent: Intent) {}

  /** Call it once for each session, when it first ends. */
  sessionEnded(): void {
    const atMs = performance.now();
    this.ended++;
    this.firstMs ??= atMs;
    const { remaining = 0 } = this.intent;
    if (this.ended > 2) this.leftS = ((atMs - this.firstMs) / 1000 / (this.ended - 1)) * (remaining - this.ended);
  }

  private timeLeft(nowUnixS: number): string | undefined {
    const { realtime, scope } = this.intent;
    const { startUnixS, durationS } = scope.campaign.schedule;
    if (!realtime) return this.leftS ? `about ${roughly(this.leftS)} left` : undefined;
    const leftS = startUnixS + (durationS ?? 0) - nowUnixS;
    return durationS !== undefined && leftS > 0 ? `${roughly(leftS)} left` : undefined;
  }

  /** `gist` changes only when something has happened, and `text` as time passes too. */
  describe({ nowUnixS, next, absent }: Moment): { text: string; gist: string } {
    const { remaining } = this.intent;
    const gist = [
      remaining === undefined ? `${this.ended} sessions ended` : `${this.ended} of ${remaining} sessions`,
      next && `${next.slotStartUnixS <= nowUnixS ? "on air" : "next"}: ${next.id}`,
      absent.length > 0 && `waiting for a worker for ${absent.join(", ")}`,
    ]
      .filter(Boolean)
      .join(", ");
    return { gist, text: [gist, this.timeLeft(nowUnixS)].filter(Boolean).join(", ") };
  }
}
