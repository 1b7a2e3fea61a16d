import { useMutation } from "@apollo/client/react";
import { failure } from "./demo.ts";
import { CREATE, DELETE, UPDATE, type Article, type Edit, type Status } from "./operations.ts";

interface Actions {
  create(title: string, status: Status): void;
  edit(article: Article, edit: Edit): void;
  remove(article: Article): void;
}

let unsaved = 0;

export const isUnsaved = ({ id }: Article): boolean => id.startsWith("unsaved");

/** The made-up id that each new article had at first. */
const firstIds = new Map<string, string>();

/** A React key that stays the same when the real id comes. */
export const keyOf = ({ id }: Article): string => firstIds.get(id) ?? id;

function showFailure(saving: Promise<unknown>): void {
  failure("");
  saving.catch((error: Error) => failure(`${error.message} The change was rolled back.`));
}

export function useActions(): Actions {
  const [create] = useMutation(CREATE);
  const [update] = useMutation(UPDATE);
  const [remove] = useMutation(DELETE);
  return {
    create(title, status) {
      const createdAt = new Date().toISOString();
      const createArticle: Article = {
        __typename: "Article",
        id: `unsaved-${++unsaved}`,
        title,
        status,
        createdAt,
        tags: [],
      };
      showFailure(
        create({
          variables: { title, status },
          optimisticResponse: { createArticle },
          update: (_, { data }) => data && firstIds.set(data.createArticle.id, createArticle.id),
        }),
      );
    },

    edit(article, edit) {
      showFailure(
        update({
          variables: {
            id: article.id,
            title: edit.title,
            status: edit.status,
            tagIds: edit.tags?.map(({ id }) => id),
          },
          optimisticResponse: { updateArticle: { ...article, ...edit } },
        }),
      );
    },

    remove({ id }) {
      showFailure(
        remove({
          variables: { id },
          optimisticResponse: { deleteArticle: true },
        }),
      );
    },
  };
}
