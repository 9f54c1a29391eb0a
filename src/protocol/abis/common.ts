import { parseAbi } from "abitype";

/** Errors that any precompile may give. */
export const commonErrorsAbi = parseAbi([
  "error DelegateCallNotAllowed()",
  "error StaticCallNotAllowed()",
  "error UnknownFunctionSelector(bytes4 selector)",
  "error Error(string message)",
  "error Panic(uint256 code)",
]);
