// Where each item stands on the page: under the heading of its section, and in a feature's branch.

const REST = "Other";

// "Exactly one of" would be untrue of a group that had lost a member to another section.
const staysInItsGroup = ({ feature }) => feature.kind !== "mandatory" && feature.kind !== "optional";

// Gives each item its `branch`, which is the children shown beneath it, any `heading` above it, and `isRoot`.
// Returns the `roots`, and all items `inOrder` as they stand on the page.
export function arrange(items, labels) {
  const all = [...items.values()], sections = labels?.sections ?? [];
  const ranks = list => new Map(list.map((each, at) => [each, at]));
  const sectionRanks = ranks(sections), sheetRanks = ranks(Object.keys(labels?.names ?? {}));
  const sectionRank = item => sectionRanks.get(item.heading) ?? sections.length;
  const sheetRank = item => (item.section && sheetRanks.get(item.name)) ?? sheetRanks.size;

  // A feature with a section of its own leaves its parent, and takes its branch along.
  const roots = all.filter(item => !item.parent), inherited = new Map();
  for (let item, queue = [...roots]; (item = queue.pop()); ) {
    const above = inherited.get(item.parent), isApart = item.section && item.section !== above;
    inherited.set(item, item.section ?? above);
    item.branch = [];
    if (isApart) item.heading = item.section;
    item.isRoot = !item.parent || Boolean(isApart && !staysInItsGroup(item));
    if (item.parent) (item.isRoot ? roots : item.parent.branch).push(item);
    for (const child of item.children.toReversed()) queue.push(child);
  }
  if (roots.some(item => item.heading)) for (const item of roots) item.heading ??= REST;
  roots.sort((a, b) => sectionRank(a) - sectionRank(b) || sheetRank(a) - sheetRank(b));

  const inOrder = [];
  for (let item, stack = roots.toReversed(); (item = stack.pop()); ) {
    const rank = each => (each.heading ? sectionRank(each) : -1);
    item.branch.sort((a, b) => a.feature.group - b.feature.group || rank(a) - rank(b));
    inOrder.push(item);
    for (const child of item.branch.toReversed()) stack.push(child);
  }
  return { roots, inOrder };
}
