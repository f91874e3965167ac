// Stands in for a sampler's recording program: k5-sampling.mjs URL STATION START DURATION FILE
import { writeFile } from "node:fs/promises";
import { get } from "node:http";

const [url, station, start, duration, file] = process.argv.slice(2);
const response = await new Promise((resolve) => get(`${url}/${station}/${start}/${duration}`, resolve));
await writeFile(file, response);
