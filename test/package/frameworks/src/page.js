import { addTodo } from "./addTodo.js";

void addTodo().then((titles) => (document.body.textContent = titles));
