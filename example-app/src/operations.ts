import { gql, type TypedDocumentNode } from "@apollo/client";

export type Status = "DRAFT" | "PUBLISHED" | "FLAGGED";
export type Order = "NEWEST" | "OLDEST" | "TITLE";
export type Article = {
  __typename: "Article";
  id: string;
  title: string;
  status: Status;
  createdAt: string;
  starred: boolean;
  tags: Tag[];
};
export type Tag = { __typename: "Tag"; id: string };
type ListArguments = {
  status?: Status | null;
  search?: string | null;
  order?: Order | null;
};
type Paging = { offset: number; limit: number };

export const STATUS_NAMES: Record<Status, string> = {
  DRAFT: "Draft",
  PUBLISHED: "Published",
  FLAGGED: "Flagged",
};
export const STATUSES = Object.keys(STATUS_NAMES) as Status[];

const ROW = gql`fragment Row on Article { id title status createdAt starred tags { id } }`;

export const TAGS: TypedDocumentNode<{ tags: (Tag & { name: string; articles: Article[] })[] }> =
  gql`
  query Tags { tags { id name articles { ...Row } } }
  ${ROW}
`;

export const COLUMN: TypedDocumentNode<
  { articles: Article[]; articleCount: number },
  ListArguments
> = gql`
  query Column($status: Status, $search: String, $order: Order) {
    articles(status: $status, search: $search, order: $order) { ...Row }
    articleCount(status: $status, search: $search)
  }
  ${ROW}
`;

export const ARCHIVE: TypedDocumentNode<{ archive: { items: Article[]; total: number } }, Paging> =
  gql`
  query Archive($offset: Int, $limit: Int) {
    archive(order: OLDEST, offset: $offset, limit: $limit) { total items { ...Row } }
  }
  ${ROW}
`;

export const FEED: TypedDocumentNode<{ feed: Article[]; articleCount: number }, Paging> = gql`
  query Feed($offset: Int, $limit: Int) {
    feed(status: PUBLISHED, order: NEWEST, offset: $offset, limit: $limit) { ...Row }
    articleCount(status: PUBLISHED)
  }
  ${ROW}
`;

export const CREATE: TypedDocumentNode<
  { createArticle: Article },
  Pick<Article, "title" | "status">
> = gql`
  mutation Create($title: String!, $status: Status!) {
    createArticle(title: $title, status: $status) { ...Row }
  }
  ${ROW}
`;

// Each edit selects only what it changes. Its optimistic response then repeats no other change, which may yet fail.
type Edited<Field extends keyof Article> = {
  updateArticle: Pick<Article, "__typename" | "id" | Field>;
};

export const RENAME: TypedDocumentNode<Edited<"title">, { id: string; title: string }> = gql`
  mutation Rename($id: ID!, $title: String!) { updateArticle(id: $id, title: $title) { id title } }
`;

export const MOVE: TypedDocumentNode<Edited<"status">, { id: string; status: Status }> = gql`
  mutation Move($id: ID!, $status: Status!) { updateArticle(id: $id, status: $status) { id status } }
`;

export const RETAG: TypedDocumentNode<
  Edited<"tags">,
  { id: string; addTagId?: string; removeTagId?: string }
> = gql`
  mutation Retag($id: ID!, $addTagId: ID, $removeTagId: ID) {
    updateArticle(id: $id, addTagId: $addTagId, removeTagId: $removeTagId) { id tags { id } }
  }
`;

export type Star = { __typename: "Star"; articleId: string; starred: boolean };

export const STARRED: TypedDocumentNode<{ starred: { items: Article[]; total: number } }> = gql`
  query Starred { starred { total items { ...Row } } }
  ${ROW}
`;

export const TOGGLE_STAR: TypedDocumentNode<{ star: Star }, { id: string }> = gql`
  mutation ToggleStar($id: ID!) { star: toggleStar(id: $id) { articleId starred } }
`;

export const DELETE: TypedDocumentNode<{ deleteArticle: boolean }, { id: string }> = gql`
  mutation Delete($id: ID!) { deleteArticle(id: $id) }
`;

export const CREATED = gql`subscription OnCreated { articleCreated { ...Row } } ${ROW}`;
export const UPDATED = gql`subscription OnUpdated { articleUpdated { ...Row } } ${ROW}`;
export const DELETED = gql`subscription OnDeleted { articleDeleted { ...Row } } ${ROW}`;
export const STAR_TOGGLED = gql`subscription OnStar { star: starToggled { articleId starred } }`;
