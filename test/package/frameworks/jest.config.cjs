// Babel turns the app's own modules into CommonJS. Packages are left as they are.
module.exports = {
  testMatch: ["<rootDir>/*.jest.cjs"],
  modulePathIgnorePatterns: ["<rootDir>/.next"],
  transform: {
    "\\.js$": [
      "babel-jest",
      { presets: [["@babel/preset-env", { targets: { node: "current" } }]] },
    ],
  },
};
