// Bounds of Tempo's pool, which a simulation does not apply and a client must foresee.

/** Seconds that a deadline or a key must outlast the last block by, to reach other nodes in time. */
export const EXPIRY_MARGIN = 3n;

export const MAX_CALLS = 32;
