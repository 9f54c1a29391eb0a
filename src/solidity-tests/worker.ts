// The entry point of a thread that runs tests. It is sent the settings, and then one job at a time.
import { parentPort, workerData } from "node:worker_threads";

import { interpreterLoader } from "../node/evm/index.ts";
import { Contracts } from "./contracts.ts";
import type { Job } from "./reports.ts";
import type { RunSettings } from "./settings.ts";
import { Jobs } from "./suite/jobs.ts";
import { type RemoteLine, Remotes } from "./threads/remote-reader.ts";

// Every halt, revert of a precompile and rejected input is an Error, and its stack is most of its cost.
Error.stackTraceLimit = 1;

// Threads are started while Hardhat still builds, so that this is done by the time of the first job.
void interpreterLoader({ interpreter: "compiled" })();

parentPort?.once("message", (settings: RunSettings) => {
  const contracts = new Contracts(settings.artifacts);
  const jobs = new Jobs({ settings, contracts, remotes: new Remotes(workerData as RemoteLine) });
  parentPort?.on("message", (job: Job) => {
    void jobs.run(job).then((report) => parentPort?.postMessage(report));
  });
});
