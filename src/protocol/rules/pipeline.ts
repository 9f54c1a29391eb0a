export const pipelineRules = {} as const;
