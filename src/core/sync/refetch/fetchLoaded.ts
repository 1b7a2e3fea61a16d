// Fetches all that one query shows. That may take several requests, so their answers are held back.
import type { Write } from "../../apollo/internals.js";
import { readerOf, type Reader } from "../../apollo/readers.js";
import type { Answer } from "../../apollo/requests.js";
import { outlineOf, type Selection } from "../../apollo/selections.js";
import { withParents, type ShownField } from "../../apollo/shownFields.js";
import { findStoredFields } from "../../apollo/storedFields.js";
import { variantAt } from "../../apollo/variants.js";
import { listsNamed } from "../../model/listIndex.js";
import { same, withValueAt, type Fields } from "../../model/values.js";
import { nameOf, type Variant } from "../../model/variant.js";
import type { Sent } from "../../timeline/Clock.js";
import { fetchAhead, fetchPages, type FetchedPages, type Paging } from "../pages/fetchPages.js";
import { shownAt } from "../pages/pagedFields.js";
import type { Pages } from "../pages/PageLog.js";
import type { Settings } from "../settings.js";
import type { StoreState, TrackedCache } from "../TrackedCache.js";
import { createWorkspace } from "../workspaces.js";
import type { Part, Sender } from "./Sender.js";
import type { StaleQuery } from "./staleQueries.js";

/** The refetches that leave together. */
export interface Round extends Sent {
  settings: Settings;
  /** The store that it was sent from. */
  state: StoreState;
}

/** A query, with the fields that it is sent for. */
type Wanted = Reader & { fields: ShownField[] };

/** What one query has brought. */
export interface Fetched<Query = StaleQuery> {
  query: Query;
  /** Absent if nothing came, or if the request went round the link and Apollo has stored it. */
  write?: Write;
  answers: Answer[];
  /** The lists that may be paged, on the way to its stale fields. */
  lists: Map<ShownField, Variant>;
  /** What became of each growing list. */
  pages: Map<Variant, FetchedPages>;
}

/** A stale field may lie in a row of a feed's last page, so each list on the way to one may have to be paged. */
function findLists(
  { fields }: Wanted,
  { lists }: Settings,
  tracked: TrackedCache,
): Fetched["lists"] {
  const { state } = tracked;
  const draft = tracked.draftOfRoot();
  const { assess } = createWorkspace(state, draft, {}, () => "decide");
  const found: Fetched["lists"] = new Map();
  for (const shown of withParents(fields)) {
    const [node] = shown.call.nodes;
    if (!shown.call.inner || !(node.arguments?.length || state.pages.of(shown))) continue;
    const name = node.name.value;
    const type = shown.holder.__typename as string;
    const field = state.stale.variantAt(shown)?.variant.field ??
      listsNamed(lists, name)[0] ?? { kind: "no-rule", type, name, path: [name], of: "" };
    const variant = variantAt(shown, field, draft, state.keys);
    if (variant && assess(variant)) found.set(shown, variant);
  }
  return found;
}

/** The pages that the reader shows in place of those that its own variables ask for, as after `fetchMore`. */
function pagesShownBy(
  { query: { request }, lists }: Fetched<Wanted>,
  { cache, state }: TrackedCache,
): Pages | undefined {
  return [...lists.values()]
    .flatMap((variant) => (variant.key === "sliced" ? [] : (state.pages.of(variant) ?? [])))
    .find((pages) => {
      if (!pages.start || same(pages.start, request.variables)) return false;
      const start = { ...request, variables: { ...request.variables, ...pages.start } };
      return (
        pages.via === "updateQuery" ||
        same(shownAt(cache, start, pages), shownAt(cache, request, pages))
      );
    });
}

const withVariables = ({ request, options }: Reader, variables: Fields): Reader => ({
  request: { ...request, variables },
  options: { ...options, variables },
});

/** How to fetch the later pages of one list. */
function pagingOf(
  [field, variant]: [ShownField, Variant],
  first: Part,
  fetch: (part: Part) => Promise<Answer>,
  { cache, state }: TrackedCache,
): Paging {
  const { request, options } = first;
  const { last, joined } = state.pages.of(variant) ?? {};
  // `fetchMore` may have used a document of its own.
  const isOwn = joined && last && outlineOf(last.query).name !== outlineOf(request.query).name;
  const reader = isOwn ? readerOf(cache, { ...options, ...last }) : first;
  const rootKeys = isOwn ? undefined : [field.rootKey];
  const sent: { variables: Fields; answer: Promise<Answer> }[] = [];
  function fetchPage(variables: Fields): Promise<Answer> {
    const known = sent.find((each) => same(each.variables, variables));
    const answer =
      known?.answer ??
      fetch({ ...withVariables(reader, variables), rootKeys, routedLike: reader.request });
    sent.push({ variables, answer });
    return answer;
  }
  const scope = state.stale.variantAt(variant)?.reason === "revalidate" ? "loaded" : "shown";
  return {
    cache,
    variant,
    fetchPage,
    start: request.variables ?? {},
    log: state.pages,
    selection: { node: field.call.nodes[0] },
    shown: () => shownAt(cache, request, variant),
    wanted: () => state.pages.rowsWanted(variant, request, scope),
  };
}

async function fetchAll(
  fetched: Fetched<Wanted>,
  { settings }: Pick<Round, "settings">,
  sender: Sender,
  tracked: TrackedCache,
): Promise<void> {
  const { cache, state } = tracked;
  const { query, answers } = fetched;
  async function fetch(part: Part): Promise<Answer> {
    const answer = await sender.fetch(part, settings);
    answers.push(answer);
    return answer;
  }

  fetched.lists = findLists(query, settings, tracked);
  const shown = pagesShownBy(fetched, tracked);
  const rootKeys = [...new Set(query.fields.map(({ rootKey }) => rootKey))];
  const part = {
    ...withVariables(query, { ...query.request.variables, ...shown?.start }),
    rootKeys,
  };
  const pagings = [...fetched.lists]
    .filter(([, variant]) => state.pages.mayHaveGrown(variant))
    .map((list) => pagingOf(list, part, fetch, tracked));

  const sent = fetch(part);
  if (sender.canMerge(part, settings)) pagings.forEach(fetchAhead);
  const first = await sent;
  if (!first.write) return;

  // `updateQuery` stores a page under the reader's own variables.
  let write =
    shown?.via === "updateQuery"
      ? { ...first.write, variables: query.request.variables }
      : first.write;
  for (const paging of pagings) {
    const { variant } = paging;
    const isList = ({ name }: Selection): boolean => name === variant.field.name;
    const field = findStoredFields(cache, write, write.result ?? {}, isList).find(
      ({ place }) => nameOf(place) === nameOf(variant),
    );
    if (!field) continue;
    const pages = await fetchPages(field, first, paging);
    fetched.pages.set(variant, pages);
    write = {
      ...write,
      result: withValueAt(write.result, field.resultPath, pages.value) as Fields,
    };
  }
  fetched.write = write;
}

/** It never rejects: a failure is one of the answers. */
export async function fetchLoaded<Query extends Wanted>(
  query: Query,
  round: Pick<Round, "settings">,
  sender: Sender,
  tracked: TrackedCache,
): Promise<Fetched<Query>> {
  const fetched: Fetched<Query> = { query, answers: [], lists: new Map(), pages: new Map() };
  await fetchAll(fetched, round, sender, tracked).catch((error: unknown) =>
    fetched.answers.push({ errors: [], failure: { error } }),
  );
  return fetched;
}
