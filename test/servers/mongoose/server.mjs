// graphql-compose-mongoose on a MongoDB of its own. It needs `mongod` on the PATH. Prints its loopback URL.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { freePort } from "../cluster.mjs";

const require = createRequire(import.meta.url);
const { schemaComposer } = require("graphql-compose");
const { composeMongoose } = require("graphql-compose-mongoose");
const { createHandler } = require("graphql-http/lib/use/http");
const mongoose = require("mongoose");

const [folder, port] = [mkdtempSync(join(tmpdir(), "mongo-")), await freePort()];
const options = ["--dbpath", folder, "--port", port, "--bind_ip", "127.0.0.1", "--nounixsocket"];
const mongod = spawn("mongod", options, { stdio: "ignore" });
process.on("SIGTERM", () => process.exit());
process.on("exit", () => {
  mongod.kill("SIGKILL");
  rmSync(folder, { recursive: true, force: true });
});
await mongoose.connect(`mongodb://127.0.0.1:${port}/todos`);

const indexed = (type) => ({ type, index: true });
const Person = mongoose.model("Person", new mongoose.Schema({ name: String, resetToken: String }));
const Todo = mongoose.model(
  "Todo",
  new mongoose.Schema({
    title: String,
    done: Boolean,
    rank: indexed(Number),
    score: indexed(Number),
    status: { ...indexed(String), enum: ["OPEN", "DOING", "BLOCKED", "CLOSED"] },
    createdAt: indexed(Date),
    ownerId: mongoose.Schema.Types.ObjectId,
  }),
);
await Person.create([1, 2].map((id) => ({ _id: `${id}`.padStart(24, "0"), name: `Person ${id}` })));

const [people, todos] = [Person, Todo].map((model) => composeMongoose(model));
const resolvers = todos.mongooseResolvers;
people.addRelation("todos", {
  resolver: () => resolvers.findMany(),
  prepareArgs: { filter: ({ _id }) => ({ ownerId: _id }) },
  projection: { _id: true },
});
schemaComposer.Query.addFields({
  personMany: people.mongooseResolvers.findMany(),
  todoMany: resolvers.findMany(),
  todoCount: resolvers.count(),
  todoPagination: resolvers.pagination(),
});
schemaComposer.Mutation.addFields({
  todoCreateOne: resolvers.createOne(),
  todoUpdateById: resolvers.updateById(),
  todoRemoveById: resolvers.removeById(),
});
const server = createServer(createHandler({ schema: schemaComposer.buildSchema() }));
await once(server.listen(0, "127.0.0.1"), "listening");
console.log(`http://127.0.0.1:${server.address().port}/graphql`);
