/** Storage, dispatch, and the forks that brought each precompile. */
export const coreRules = {
  /** TIP-1020: the signature verifier exists. */
  signatureVerifier: "T3",
  /** TIP-1022: virtual addresses and their registry exist. */
  virtualAddresses: "T3",
  /** TIP-1046: writing a whole struct does not read its packed slots first. */
  blindStructWrites: "T4",
  /** Storage refunds earned inside a precompile reach the transaction. */
  precompileRefunds: "T4",
  /** TIP-1057: overwriting an array or string with a shorter one clears the old tail. */
  tailCleanup: "T5",
  /** TIP-1034: payment channels exist. */
  paymentChannels: "T5",
  /** TIP-1028: receive policies and their guard exist. */
  receivePolicies: "T6",
  /** TIP-1060: clearing a slot earns a credit instead of a refund. */
  storageCredits: "T7",
  /** TIP-1070: the current committee is on chain. */
  currentCommittee: "T8",
  /** TIP-1091: the zone factory exists. */
  zones: "T10",
  /** TIP-1100: precompile input costs 30 gas a word, not 6. */
  dearerInput: "T11",
  /** TIP-1105: precompile calldata must be canonically encoded. */
  strictAbi: "T11",
  /** TIP-1116: strict decoding lets bytes follow the arguments. */
  trailingCalldata: "T12",
  /** A precompile, like the opcode, cannot write storage with 2,300 gas or less. */
  precompileStoreSentry: "T12",
  /** A static call to a function that changes state halts, as an opcode would, instead of reverting. */
  staticWritesHalt: "T12",
} as const;
