import { nonceAbi } from "../../../protocol/abis/nonce.ts";
import { definePrecompile } from "../define.ts";
import { getNonce } from "./nonces.ts";

export const nonceManager = definePrecompile({
  name: "NonceManager",
  abi: nonceAbi,
  functions: { getNonce },
});
