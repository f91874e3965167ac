import { InputError } from "../../schemas/errors.js";
import { VERSION } from "../package.js";
import type { Announcement } from "../queue/registry.js";

interface Wish {
  station?: string;
  /** A campaign's name, or a run's id on Redis. */
  campaign?: string;
  /** The campaign that the worker's folder already holds. */
  folderCampaign?: string;
}

/** The one live run that fits, if any. It never guesses between two: they may want the same transmitter. */
export function chooseRun(
  announcements: Announcement[],
  { station, campaign, folderCampaign }: Wish,
): Announcement | undefined {
  const wanted = announcements.filter(
    ({ stopped, stations, name, run }) =>
      !stopped &&
      (station === undefined || stations.includes(station)) &&
      (campaign === undefined || [name, run].includes(campaign)),
  );
  const fitting = wanted.filter(({ name }) => campaign !== undefined || (folderCampaign ?? name) === name);
  const listOf = (runs: Announcement[]): string => runs.map(({ name, run }) => `${name} (${run})`).join(", ");
  if (fitting.length > 1)
    throw new InputError(`Several runs could be meant: ${listOf(fitting)}. Choose one with --campaign.`);
  if (fitting.length === 0 && wanted.length > 0) {
    throw new InputError(
      `This worker's folder holds ${folderCampaign}, not ${listOf(wanted)}. Give --out a new folder.`,
    );
  }
  const [chosen] = fitting;
  // Two versions may measure differently, and the results would be mixed unseen.
  if (chosen && chosen.version !== VERSION) {
    throw new InputError(
      `${chosen.name} is run by twinband ${chosen.version}, and this is ${VERSION}. Use the same on all hosts.`,
    );
  }
  return chosen;
}
