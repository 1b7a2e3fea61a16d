import { readFileSync } from "node:fs";
import { createGraphQLError, createPubSub, createSchema } from "graphql-yoga";
import {
  articles,
  insert,
  select,
  stars,
  tags,
  type Article,
  type Selection,
  type Tag,
} from "./articles.ts";

const typeDefs = readFileSync(new URL("schema.graphql", import.meta.url), "utf8");

const EVENTS = ["articleCreated", "articleUpdated", "articleDeleted", "starToggled"] as const;
type Event = (typeof EVENTS)[number];

interface Edit extends Partial<Pick<Article, "title" | "status">> {
  id: string;
  tagIds?: string[];
  addTagId?: string;
  removeTagId?: string;
}

/** Events take a moment, as they would through a message broker. */
const BROKER_DELAY_MS = 100;

const events = createPubSub<Record<Event, [object]>>();

function announce(event: Event, payload: object): object {
  const copy = { ...payload };
  setTimeout(() => events.publish(event, copy), BROKER_DELAY_MS);
  return copy;
}

function find(id: string): Article {
  const article = articles.find((each) => each.id === id);
  if (!article) throw createGraphQLError("That article no longer exists.");
  return article;
}

function checked(title: string): string {
  if (!title.trim()) throw createGraphQLError("An article needs a title.");
  return title.trim();
}

export const schema = createSchema({
  typeDefs,
  resolvers: {
    Tag: { articles: (tag: Tag) => articles.filter((article) => article.tags.includes(tag)) },
    Article: { starred: ({ id }: Article) => stars.includes(id) },
    Query: {
      starred() {
        const items = stars.flatMap((id) => articles.filter((article) => article.id === id));
        return { items, total: items.length };
      },
      tags: () => tags,
      articles: (_, args: Selection) => select(args),
      articleCount: (_, args: Selection) => select(args).length,
      archive: (_, args: Selection) => ({ items: select(args), total: articles.length }),
      feed: (_, args: Selection) => select(args),
    },
    Mutation: {
      createArticle: (_, { title, status }: Article) =>
        announce("articleCreated", insert(checked(title), status)),
      updateArticle(_, { id, title, status, tagIds, addTagId, removeTagId }: Edit) {
        const article = find(id);
        article.title = checked(title ?? article.title);
        article.status = status ?? article.status;
        const ids = [...(tagIds ?? article.tags.map((tag) => tag.id)), addTagId];
        article.tags = tags.filter((tag) => ids.includes(tag.id) && tag.id !== removeTagId);
        return announce("articleUpdated", article);
      },
      deleteArticle(_, { id }: Article) {
        const article = find(id);
        articles.splice(articles.indexOf(article), 1);
        announce("articleDeleted", article);
        return true;
      },
      toggleStar(_, { id }: Article) {
        const starred = !stars.includes(find(id).id);
        if (starred) stars.unshift(id);
        else stars.splice(stars.indexOf(id), 1);
        return announce("starToggled", { articleId: id, starred });
      },
    },
    Subscription: Object.fromEntries(
      EVENTS.map((event) => [
        event,
        { subscribe: () => events.subscribe(event), resolve: (payload: object) => payload },
      ]),
    ),
  },
});
