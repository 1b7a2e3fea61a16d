// Apollo Client 3 picks its production build by this global; 4 does by an export condition.
if (process.env.APOLLO_PROJECT === "v3-production") globalThis.__DEV__ = false;
