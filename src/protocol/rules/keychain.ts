export const keychainRules = {} as const;
