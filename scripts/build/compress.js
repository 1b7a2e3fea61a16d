// A build plugin that inlines the constants and the one-line functions that a module uses once.
import { minify } from "terser";

const OPTIONS = {
  module: true,
  ecma: 2020,
  compress: { passes: 3, inline: 1, reduce_funcs: false, pure_getters: true },
  mangle: false,
  format: { beautify: true, indent_level: 2, preserve_annotations: true },
  sourceMap: true,
};

export const compress = () => ({
  name: "compress",
  renderChunk: (code, { fileName }) => (fileName.endsWith(".mjs") ? minify(code, OPTIONS) : null),
});
