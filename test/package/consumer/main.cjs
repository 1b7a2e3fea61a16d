require("./scenario.cjs")(
  require("@apollo/client/core"),
  require("apollo-link-cache-updater"),
  require("apollo-link-cache-updater/dialects"),
  require("apollo-link-cache-updater/core"),
);
