/** What `read` makes of some bytes, or undefined if they are not of its kind. It must only compute. */
export async function attempt<Value>(read: () => Value): Promise<Awaited<Value> | undefined> {
  try {
    return await read();
  } catch {
    return undefined;
  }
}
