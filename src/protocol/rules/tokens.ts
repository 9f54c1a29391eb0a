export const tokensRules = {} as const;
