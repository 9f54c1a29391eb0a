export type Queue = <Result>(task: () => Promise<Result>) => Promise<Result>;

/** Runs tasks one at a time, in the order given. A failure does not stop the later ones. */
export function createQueue(): Queue {
  let previous: Promise<unknown> = Promise.resolve();
  return (task) => {
    const result = previous.then(task);
    previous = result.catch(() => undefined);
    return result;
  };
}
