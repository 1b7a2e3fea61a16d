/** With no bundler there may be no `process`, which counts as production. */
export function hasEnvironment(): boolean {
  try {
    return process.env.NODE_ENV !== null;
  } catch {
    return false;
  }
}
