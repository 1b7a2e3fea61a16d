// Two hand-written servers whose mutations have the names that people give them.
import { randomOf } from "../../support/learning";

const by =
  (value, sign = 1) =>
  (a, b) =>
    sign * (value(a) < value(b) ? -1 : value(a) > value(b) ? 1 : 0);
const given = (value, test) => value == null || test(value);
const dayOf = (number) => new Date(Date.UTC(2024, 0, 1) + number * 3_600_000).toISOString();
const take = (rows, row) => rows.splice(rows.indexOf(row), 1)[0];

export function createShop(seed = 1) {
  const { int, pick, chance } = randomOf(seed);
  let serial = 100;
  const [products, reviews, orders] = [[], [], []];
  const find = (rows, id) => rows.find((row) => row.id === id);
  const newest = (rows) => [...rows].sort(by(({ createdAt }) => createdAt, -1));
  const sellers = ["North", "South", "East"].map((name, index) => ({
    id: `s${index}`,
    name,
    products: () => newest(products.filter(({ seller }) => seller.name === name)),
  }));
  const stamp = () => ({ id: `${++serial}`, createdAt: dayOf(serial) });
  const price = () => 5 + int(9000) / 100;
  const root = {
    products: ({ maxPrice, sellerId, inStock, search, sort = "NEWEST", limit = 20, offset = 0 }) =>
      (sort === "NEWEST"
        ? newest(products)
        : [...products].sort(by((row) => row.price, sort === "CHEAPEST" ? 1 : -1))
      )
        .filter(
          (row) =>
            given(maxPrice, (most) => row.price <= most) &&
            given(sellerId, (id) => row.seller.id === id),
        )
        .filter((row) => (!inStock || row.stock > 0) && (!search || row.name.includes(search)))
        .slice(offset, offset + limit),
    productCount: ({ sellerId }) =>
      products.filter((row) => given(sellerId, (id) => row.seller.id === id)).length,
    sellers,
    reviews: ({ productId, minStars }) =>
      newest(reviews).filter(
        (row) => row.productId === productId && given(minStars, (least) => row.stars >= least),
      ),
    orders({ since, statuses, page = 1, perPage = 5 }) {
      const all = newest(orders).filter(
        (row) =>
          given(since, (time) => row.createdAt >= time) &&
          given(statuses, (list) => list.includes(row.status)),
      );
      return { total: all.length, page, results: all.slice((page - 1) * perPage, page * perPage) };
    },
    openOrders: () => orders.filter(({ status }) => status === "OPEN"),
    featured: () => newest(products).filter(({ isFeatured }) => isFeatured),
    listProduct: (args) =>
      (products[products.length] = {
        ...stamp(),
        name: `Item ${serial}`,
        stock: int(3),
        isFeatured: chance(0.5),
        seller: find(sellers, args.sellerId),
        ...args,
      }),
    restock: ({ id, amount }) => Object.assign(find(products, id), { stock: amount }),
    changePrice: ({ id, price }) => Object.assign(find(products, id), { price }),
    deleteProduct: ({ id }) => !!take(products, find(products, id)),
    postReview: (args) => (reviews[reviews.length] = { ...stamp(), ...args }),
    placeOrder: () => (orders[orders.length] = { ...stamp(), status: "OPEN", amount: int(500) }),
    ship: ({ orderId }) => Object.assign(find(orders, orderId), { status: "SHIPPED" }),
  };
  for (let index = 0; index < 30; index++) {
    root.listProduct({ price: price(), sellerId: pick(sellers).id });
    root.postReview({ productId: products[index % 3].id, stars: 1 + int(5) });
    root.placeOrder().status = pick(["OPEN", "SHIPPED", "CANCELLED"]);
  }
  const PRODUCT = "{ id name price stock }";
  const recent = (rows) => pick(rows.slice(3).slice(-12)).id;
  return {
    name: "shop",
    root,
    products,
    sdl: `scalar DateTime  enum Sort { NEWEST CHEAPEST DEAREST }  enum Status { OPEN SHIPPED CANCELLED }
      type Seller { id: ID!, name: String!, products: [Product!]! }
      type Product { id: ID!, name: String!, price: Float!, stock: Int!, createdAt: DateTime!, seller: Seller! }
      type Review { id: ID!, productId: ID!, stars: Int!, createdAt: DateTime! }
      type Order { id: ID!, status: Status!, amount: Int!, createdAt: DateTime! }
      type Orders { total: Int!, page: Int!, results: [Order!]! }
      type Query {
        products(maxPrice: Float, sellerId: ID, inStock: Boolean, search: String, sort: Sort, limit: Int, offset: Int): [Product!]!
        productCount(sellerId: ID): Int!, sellers: [Seller!]!, reviews(productId: ID!, minStars: Int): [Review!]!
        orders(since: DateTime, statuses: [Status!], page: Int, perPage: Int): Orders!, openOrders: [Order!]!, featured: [Product!]!
      }
      type Mutation {
        listProduct(price: Float!, sellerId: ID!): Product!, restock(id: ID!, amount: Int!): Product!, changePrice(id: ID!, price: Float!): Product!
        deleteProduct(id: ID!): Boolean!, postReview(productId: ID!, stars: Int!): Review!, placeOrder: Order!, ship(orderId: ID!): Order!
      }`,
    documents: `
      query Products($maxPrice: Float, $sellerId: ID, $inStock: Boolean, $search: String, $sort: Sort, $limit: Int, $offset: Int) {
        products(maxPrice: $maxPrice, sellerId: $sellerId, inStock: $inStock, search: $search, sort: $sort, limit: $limit, offset: $offset) { ...Card }
        productCount(sellerId: $sellerId)
      }
      fragment Card on Product ${PRODUCT}
      query Sellers { sellers { id products { ...Card } } featured { ...Card } }
      query Reviews($id: ID!, $minStars: Int) { reviews(productId: $id, minStars: $minStars) { id stars } }
      query Orders($since: DateTime, $statuses: [Status!], $page: Int) { orders(since: $since, statuses: $statuses, page: $page) { total results { id } } openOrders { id } }`,
    plain: [
      `products ${PRODUCT}`,
      `products(maxPrice: 40, sort: CHEAPEST, limit: 50) ${PRODUCT}`,
      `products(inStock: true, sellerId: "s1", limit: 50) ${PRODUCT}`,
      "productCount",
      'productCount(sellerId: "s2")',
      `sellers { id products ${PRODUCT} }`,
      `reviews(productId: "${products[0].id}") { id stars }`,
      `reviews(productId: "${products[1].id}", minStars: 3) { id stars }`,
      "orders { total page results { id status } }",
      `orders(statuses: [SHIPPED], since: "${dayOf(150)}", perPage: 40) { total results { id status } }`,
      "openOrders { id status amount }",
    ],
    hidden: [`featured ${PRODUCT}`, `products(search: "1") ${PRODUCT}`],
    nextChange: () =>
      pick([
        () => `listProduct(price: ${price()}, sellerId: "${pick(sellers).id}") ${PRODUCT}`,
        () => `restock(id: "${recent(products)}", amount: ${int(3)}) { id stock }`,
        () => `changePrice(id: "${recent(products)}", price: ${price()}) { id price }`,
        () => `deleteProduct(id: "${recent(products)}")`,
        () => `postReview(productId: "${products[int(2)].id}", stars: ${1 + int(5)}) { id stars }`,
        () => "placeOrder { id status amount }",
        () => `ship(orderId: "${recent(orders)}") { id status }`,
      ])(),
  };
}

export function createClinic(seed = 1) {
  const { int, pick, chance } = randomOf(seed);
  let serial = 10;
  const visits = [];
  const slots = new Set();
  const freeSlot = () => {
    const slot = int(5000);
    return slots.has(slot) ? freeSlot() : (slots.add(slot), dayOf(slot));
  };
  const find = (id) => visits.find((row) => row.id === id);
  const soonest = (rows) => [...rows].sort(by(({ startsAt }) => startsAt));
  const rooms = ["Blue", "Green", "Red"].map((name, index) => {
    const own = () => soonest(visits.filter(({ roomId }) => roomId === index + 1));
    return { id: index + 1, name, visits: own, visitCount: () => own().length };
  });
  const root = {
    rooms,
    visits({
      where: { kinds, between: { from, until } = {}, paid } = {},
      order: { by: field = "START", descending } = {},
      first = 10,
      after,
    }) {
      const all = visits
        .filter(
          (row) =>
            given(kinds, (list) => list.includes(row.kind)) &&
            given(paid, (value) => row.isPaid === value),
        )
        .filter(
          (row) =>
            given(from, (time) => row.startsAt >= time) &&
            given(until, (time) => row.startsAt < time),
        )
        .sort(by((row) => (field === "FEE" ? row.fee : row.startsAt), descending ? -1 : 1));
      const cursorOf = (row) => btoa(`visit ${row.id}`);
      const rest = all.slice(all.findIndex((row) => cursorOf(row) === after) + 1);
      const edges = rest.slice(0, first).map((node) => ({ node, cursor: cursorOf(node) }));
      return {
        edges,
        totalCount: all.length,
        pageInfo: { hasNextPage: rest.length > first, endCursor: edges.at(-1)?.cursor },
      };
    },
    unpaidVisits: () => soonest(visits.filter(({ isPaid }) => !isPaid)),
    urgentVisits: () => soonest(visits.filter(({ isUrgent }) => isUrgent)),
    book: ({ roomId, kind }) =>
      (visits[visits.length] = {
        id: ++serial,
        roomId,
        kind,
        startsAt: freeSlot(),
        fee: int(900) * 1000 + serial,
        isPaid: false,
        isUrgent: chance(0.4),
      }),
    reschedule: ({ visit, startsAt }) => Object.assign(find(visit), { startsAt }),
    markPaid: ({ visit }) => Object.assign(find(visit), { isPaid: true }),
    transfer: ({ visit, roomId }) => Object.assign(find(visit), { roomId }),
    removeVisit: ({ visit }) => take(visits, find(visit)),
  };
  const KINDS = ["CHECKUP", "SURGERY", "VACCINE"];
  for (let index = 0; index < 30; index++)
    root.book({ roomId: 1 + int(3), kind: pick(KINDS) }).isPaid = chance(0.5);
  const VISIT = "{ id kind startsAt isPaid }";
  return {
    name: "clinic",
    root,
    sdl: `enum Kind { ${KINDS.join(" ")} }  enum Field { START FEE }
      type Room { id: Int!, name: String!, visits: [Visit!]!, visitCount: Int! }
      type Visit { id: Int!, roomId: Int!, kind: Kind!, startsAt: String!, fee: Int!, isPaid: Boolean! }
      type VisitEdge { node: Visit!, cursor: String! }  type PageInfo { hasNextPage: Boolean!, endCursor: String }
      type VisitConnection { edges: [VisitEdge!]!, pageInfo: PageInfo!, totalCount: Int! }
      input Span { from: String, until: String }  input Where { kinds: [Kind!], between: Span, paid: Boolean }  input Order { by: Field, descending: Boolean }
      type Query { rooms: [Room!]!, visits(where: Where, order: Order, first: Int, after: String): VisitConnection!, unpaidVisits: [Visit!]!, urgentVisits: [Visit!]! }
      type Mutation {
        book(roomId: Int!, kind: Kind!): Visit!, reschedule(visit: Int!, startsAt: String!): Visit!, markPaid(visit: Int!): Visit!
        transfer(visit: Int!, roomId: Int!): Visit!, removeVisit(visit: Int!): Visit!
      }`,
    documents: `
      query Visits($where: Where, $order: Order, $first: Int, $after: String) { visits(where: $where, order: $order, first: $first, after: $after) { edges { node ${VISIT} } } }
      query Desk { rooms { id visitCount visits ${VISIT} } unpaidVisits ${VISIT} urgentVisits ${VISIT} }`,
    plain: [
      `visits { totalCount edges { node ${VISIT} } pageInfo { hasNextPage } }`,
      `visits(where: { kinds: [SURGERY, VACCINE], paid: false }, order: { by: FEE, descending: true }, first: 60) { totalCount edges { node ${VISIT} } }`,
      `visits(where: { between: { from: "${dayOf(1000)}", until: "${dayOf(3000)}" } }, first: 60) { edges { node ${VISIT} } }`,
      `rooms { id visitCount visits ${VISIT} }`,
      `unpaidVisits ${VISIT}`,
    ],
    hidden: [`urgentVisits ${VISIT}`],
    nextChange: () =>
      pick([
        () => `book(roomId: ${1 + int(3)}, kind: ${pick(KINDS)}) ${VISIT}`,
        () => `reschedule(visit: ${pick(visits).id}, startsAt: "${freeSlot()}") { id startsAt }`,
        () => `markPaid(visit: ${pick(visits).id}) { id isPaid }`,
        () => `transfer(visit: ${pick(visits).id}, roomId: ${1 + int(3)}) { id }`,
        () => `removeVisit(visit: ${pick(visits).id}) { id }`,
      ])(),
  };
}
