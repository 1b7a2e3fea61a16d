// Documents and rows for tests that fill the cache themselves.
import { gql } from "@apollo/client/core";
import { createScriptedApp, ids } from "./app";

export const ARTICLES = gql`
  query Articles($published: Boolean, $flagged: Boolean, $topic: Int) {
    articles(published: $published, flagged: $flagged, topic: $topic) {
      id
      title
    }
  }
`;
export const ARTICLE_COUNT = gql`
  query ArticleCount($published: Boolean, $flagged: Boolean, $topic: Int) {
    articleCount(published: $published, flagged: $flagged, topic: $topic)
  }
`;
export const SAVE = gql`
  mutation Save {
    save {
      id
      title
    }
  }
`;

export const article = (id, title = `title ${id}`, more = {}) => ({
  __typename: "Article",
  id,
  title,
  ...more,
});
export const articles = (...list) => list.map((id) => article(id));

/** An app whose one list, with no arguments given, holds `rows`, and whose count agrees. */
export function createArticleApp(rows = articles("1", "2"), options, config) {
  const app = createScriptedApp(options, config);
  app.write(ARTICLES, {}, { articles: rows });
  app.write(ARTICLE_COUNT, {}, { articleCount: rows.length });
  return Object.assign(app, {
    listed: (variables) => ids(app.read(ARTICLES, variables).articles),
    counted: (variables) => app.read(ARTICLE_COUNT, variables).articleCount,
    save: (row, directive) =>
      app.run(SAVE, { save: row }, { queriesToUpdate: [ARTICLES, ARTICLE_COUNT], ...directive }),
  });
}
