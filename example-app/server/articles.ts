// The server's data, in memory.
export interface Article {
  id: string;
  title: string;
  status: string;
  createdAt: string;
  tags: Tag[];
}

export interface Tag {
  id: string;
  name: string;
}

export const tags: Tag[] = ["City", "Nature", "People"].map((name, index) => ({
  id: String(index + 1),
  name,
}));

export interface Selection {
  status?: string | null;
  search?: string | null;
  order?: string | null;
  offset?: number | null;
  limit?: number | null;
}

const SEED: [status: string, title: string, ...tags: string[]][] = [
  ["PUBLISHED", "Why the night train came back"],
  ["PUBLISHED", "A field guide to city moss", "City", "Nature"],
  ["FLAGGED", "Ten cures that doctors hate"],
  ["PUBLISHED", "The last lighthouse keepers", "People"],
  ["DRAFT", "What bread cost in 1900"],
  ["PUBLISHED", "Mapping the rivers under our streets", "City"],
  ["FLAGGED", "Is the moon getting louder?"],
  ["DRAFT", "Bees on the opera house roof", "Nature"],
  ["PUBLISHED", "How a library lends tools"],
  ["DRAFT", "Learning to swim at sixty", "People"],
  ["FLAGGED", "Sources say: the mayor is two owls"],
  ["DRAFT", "The quiet return of the tram"],
];
const DAY_MS = 86_400_000;

export const articles: Article[] = SEED.map(([status, title, ...names], index) => ({
  tags: tags.filter(({ name }) => names.includes(name)),
  id: String(index + 1),
  title,
  status,
  createdAt: new Date(Date.now() - (SEED.length - index) * DAY_MS).toISOString(),
}));

let lastId = articles.length;
let lastTime = 0;

export function insert(title: string, status: string): Article {
  // No two articles share a time, so it settles every order.
  lastTime = Math.max(Date.now(), lastTime + 1);
  const article = {
    id: String(++lastId),
    title,
    status,
    createdAt: new Date(lastTime).toISOString(),
    tags: [],
  };
  articles.push(article);
  return article;
}

export function select({ status, search, order, offset, limit }: Selection): Article[] {
  const found = articles.filter(
    (article) =>
      (!status || article.status === status) &&
      article.title.toLowerCase().includes((search ?? "").toLowerCase()),
  );
  if (order === "NEWEST") found.reverse();
  if (order === "TITLE") found.sort((a, b) => a.title.localeCompare(b.title, "en"));
  return found.slice(offset ?? 0).slice(0, limit ?? undefined);
}

/** The ids of the starred articles, the latest first. */
export const stars: string[] = ["4"];
