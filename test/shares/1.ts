import { runShare } from "../support/share.ts";

await runShare(import.meta.filename);
