import { makeVar } from "@apollo/client";
import { useReactiveVar } from "@apollo/client/react";
import type { FormEvent, MouseEvent, ReactNode } from "react";
import { useActions } from "./actions.ts";
import { keepFocusOn } from "./focus.ts";
import { STATUSES, type Article, type Status } from "./operations.ts";
import { keyOf, waiting } from "./saving.ts";
import { StarButton } from "./Stars.tsx";
import { TagButtons } from "./Tags.tsx";

/** The titles being typed, by article. A card that another tab moves is mounted anew, so they are kept here. */
const typing = makeVar<Record<string, string | undefined>>({});

/** The second click of a double click lands on whatever has taken the button's place. */
function ignoreSecondClick(event: MouseEvent): void {
  if (event.detail < 2) return;
  event.stopPropagation();
  event.preventDefault();
}

const MOVES: Record<Status, string> = { DRAFT: "To draft", PUBLISHED: "Publish", FLAGGED: "Flag" };

export function Card({ article }: { article: Article }): ReactNode {
  const actions = useActions();
  const isWaiting = useReactiveVar(waiting).includes(keyOf(article));
  const title = useReactiveVar(typing)[keyOf(article)];
  const setTitle = (text: string | undefined): unknown =>
    typing({ ...typing(), [keyOf(article)]: text });
  const editButton = `edit-${keyOf(article)}`;
  const titleInput = `title-${keyOf(article)}`;

  function open(text: string): void {
    setTitle(text);
    keepFocusOn(titleInput);
  }
  function close(): void {
    setTitle(undefined);
    keepFocusOn(editButton, article.status);
  }
  async function save(event: FormEvent): Promise<void> {
    event.preventDefault();
    close();
    const outcome = await actions.rename(article, title!.trim());
    if (outcome === "refused") setTitle(title);
  }
  function move(status: Status): void {
    void actions.move(article, status);
    keepFocusOn(editButton, status);
  }
  function discard(): void {
    void actions.remove(article);
    keepFocusOn(editButton, article.status);
  }

  if (title !== undefined) {
    return (
      <li className="card">
        <form
          onSubmit={save}
          onClickCapture={ignoreSecondClick}
          onKeyDown={({ key }) => key === "Escape" && close()}
        >
          <input
            aria-label="Title"
            id={titleInput}
            required
            pattern=".*\S.*"
            value={title}
            onChange={({ target }) => setTitle(target.value)}
          />
          <p className="placeholder">
            Saved as: <span className="title">{article.title}</span>
          </p>
          <div className="actions">
            <button className="primary">Save</button>
            <button type="button" onClick={close}>
              Cancel
            </button>
          </div>
        </form>
      </li>
    );
  }
  return (
    <li className="card" aria-busy={isWaiting}>
      <StarButton article={article} />
      <h3 className="title">{article.title}</h3>
      <TagButtons article={article} />
      <fieldset className="actions" aria-label={article.title} onClickCapture={ignoreSecondClick}>
        <button id={editButton} onClick={() => open(article.title)}>
          Edit
        </button>
        {STATUSES.filter((status) => status !== article.status).map((status) => (
          <button key={status} onClick={() => move(status)}>
            {MOVES[status]}
          </button>
        ))}
        <button className="danger" onClick={discard}>
          Delete
        </button>
      </fieldset>
    </li>
  );
}
