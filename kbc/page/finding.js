// The search and the filter, which decide what the rows show.

import { byId } from "./dom.js";
import { amountText } from "./numbers.js";

const searchable = text => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

function searchTextOf(item) {
  const values = item.isVariable ? (item.domain?.names ?? item.choices.flatMap(choice => [choice.key, choice.text])) : [];
  return searchable([item.name, item.label, item.section ?? "", ...values].join(" "));
}

function standsAs(wanted, item, outlook) {
  const { state } = outlook.standing(item);
  if (wanted !== "excluded" || state === "chosen") return state === wanted;
  // A feature that is excluded only by a chosen sibling does not count, since one click switches to it.
  return item.isVariable ? outlook.losesAValue(item) : state === wanted && !outlook.rivalsOf(item.choices[0]).length;
}

export const isFiltering = () => Boolean(byId("show").value);

export function showFound(rows, { roots, inOrder }) {
  const words = searchable(byId("search").value).split(/\s+/).filter(Boolean), wanted = byId("show").value;
  byId("found").textContent = "";
  if (!words.length && !wanted) return rows.showTree(roots);
  const isNamed = item => words.every(word => (item.searchText ??= searchTextOf(item)).includes(word));
  const matches = inOrder.filter(item => isNamed(item) && (!wanted || standsAs(wanted, item, rows.outlook)));
  const hadFocus = byId("rows").contains(document.activeElement);
  rows.showMatches(matches);
  byId("found").textContent = `${amountText(String(matches.length))} found`;
  if (hadFocus) (byId("rows").querySelector("input, button") ?? byId("show")).focus();
}
