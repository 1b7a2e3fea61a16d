// Bundlers replace this expression, which takes development-only text out of production bundles.
declare const process: { env: { NODE_ENV?: string } };
