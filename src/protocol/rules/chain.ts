export const chainRules = {} as const;
