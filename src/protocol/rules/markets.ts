export const marketsRules = {} as const;
