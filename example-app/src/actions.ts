// These mutations have no cache code. The rules in cacheRules.ts say where their articles belong.
import { useMutation } from "@apollo/client/react";
import {
  CREATE,
  DELETE,
  MOVE,
  RENAME,
  RETAG,
  type Article,
  type Status,
  type Tag,
} from "./operations.ts";
import { firstIds, save, type Outcome } from "./saving.ts";

interface Actions {
  create(title: string, status: Status): Promise<Outcome>;
  rename(article: Article, title: string): Promise<Outcome>;
  move(article: Article, status: Status): Promise<Outcome>;
  toggleTag(article: Article, tag: Tag): Promise<Outcome>;
  remove(article: Article): Promise<Outcome>;
}

let unsaved = 0;

export function useActions(): Actions {
  const [create] = useMutation(CREATE);
  const [rename] = useMutation(RENAME);
  const [move] = useMutation(MOVE);
  const [retag] = useMutation(RETAG);
  const [remove] = useMutation(DELETE);
  return {
    create(title, status) {
      const article: Article = {
        __typename: "Article",
        id: `unsaved-${++unsaved}`,
        title,
        status,
        createdAt: new Date().toISOString(),
        starred: false,
        tags: [],
      };
      const saving = create({
        variables: { title, status },
        optimisticResponse: { createArticle: article },
        update: (_, { data }) => data && firstIds.set(data.createArticle.id, article.id),
      });
      return save(article, saving);
    },

    rename(article, title) {
      const { __typename, id } = article;
      const optimisticResponse = { updateArticle: { __typename, id, title } };
      return save(article, rename({ variables: { id, title }, optimisticResponse }));
    },

    move(article, status) {
      const { __typename, id } = article;
      const optimisticResponse = { updateArticle: { __typename, id, status } };
      return save(article, move({ variables: { id, status }, optimisticResponse }));
    },

    // Only the one tag is sent, so that an earlier change that fails is not saved with it.
    toggleTag(article, tag) {
      const { __typename, id } = article;
      const others = article.tags.filter((each) => each.id !== tag.id);
      const isNew = others.length === article.tags.length;
      const tags = isNew ? [...others, { __typename: tag.__typename, id: tag.id }] : others;
      const variables = isNew ? { id, addTagId: tag.id } : { id, removeTagId: tag.id };
      return save(
        article,
        retag({ variables, optimisticResponse: { updateArticle: { __typename, id, tags } } }),
      );
    },

    remove(article) {
      const optimisticResponse = { deleteArticle: true };
      return save(article, remove({ variables: { id: article.id }, optimisticResponse }));
    },
  };
}
