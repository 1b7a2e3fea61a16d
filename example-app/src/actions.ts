import { useApolloClient } from "@apollo/client/react";
import { failure } from "./demo.ts";
import { CREATE, DELETE, UPDATE, type Article, type Edit, type Status } from "./operations.ts";

interface Actions {
  create(title: string, status: Status): void;
  edit(article: Article, edit: Edit): void;
  remove(article: Article): void;
}

let unsaved = 0;

export const isUnsaved = ({ id }: Article): boolean => id.startsWith("unsaved");

function showFailure(saving: Promise<unknown>): void {
  failure("");
  saving.catch((error: Error) => failure(`${error.message} The change was rolled back.`));
}

export function useActions(): Actions {
  const client = useApolloClient();
  return {
    // Each takes its directive from the registry in cache.ts.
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
        client.mutate({
          mutation: CREATE,
          variables: { title, status },
          optimisticResponse: { createArticle },
        }),
      );
    },

    edit(article, edit) {
      showFailure(
        client.mutate({
          mutation: UPDATE,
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
        client.mutate({
          mutation: DELETE,
          variables: { id },
          optimisticResponse: { deleteArticle: true },
        }),
      );
    },
  };
}
