import { addTodo } from "../src/addTodo.js";
import { App } from "./App.jsx";

export const dynamic = "force-dynamic";

export default async function Page() {
  return (
    <>
      <p id="server">{await addTodo()}</p>
      <App />
    </>
  );
}
