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
    // These two take their directives from the registry in cache.ts.
    create(title, status) {
      const createdAt = new Date().toISOString();
      const createArticle: Article = {
        __typename: "Article",
        id: `unsaved-${++unsaved}`,
        title,
        status,
        createdAt,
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
          variables: { id: article.id, ...edit },
          optimisticResponse: { updateArticle: { ...article, ...edit } },
        }),
      );
    },

    // The server answers only `true`, so the call says which row went.
    remove({ id }) {
      showFailure(
        client.mutate({
          mutation: DELETE,
          variables: { id },
          optimisticResponse: { deleteArticle: true },
          context: {
            cacheUpdate: { operation: "REMOVE", typename: "Article", mutationResult: id },
          },
        }),
      );
    },
  };
}
