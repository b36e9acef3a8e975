// Ticking rules. The page holds only numbers for this script, never the user's text.
"use strict";
const all = (selector) => [...document.querySelectorAll(selector)];
const numbers = (text) => text.split(" ").filter(Boolean);
const conflicts = all("data.conflict").map((element) => numbers(element.value));
const fixes = all("button.fix").map((button) => numbers(button.dataset.rules));
const boxes = all("input[data-rule]");
const costs = new Map(boxes.map((box) => [box.dataset.rule, BigInt(box.dataset.cost)]));
const statusLine = document.getElementById("status");
let ticked = new Set();

function describe(left) {
  const cost = [...ticked].reduce((sum, rule) => sum + costs.get(rule), 0n);
  const choice = `Giving up ${ticked.size} ${ticked.size === 1 ? "rule" : "rules"}, at cost ${cost}`;
  const listed = `${conflicts.length} listed ${conflicts.length === 1 ? "conflict" : "conflicts"}`;
  if (!ticked.size) return `${listed}. No rule is given up.`;
  if (left.length) {
    const some = left.slice(0, 20).join(", ") + (left.length > 20 ? ", …" : "");
    return `${choice}, leaves ${left.length} of ${listed}: ${some}.`;
  }
  const isProved =
    statusLine.dataset.complete === "1" || fixes.some((fix) => fix.every((rule) => ticked.has(rule)));
  return isProved
    ? `${choice}, makes the base consistent.`
    : `${choice}, resolves every listed conflict. Others may remain.`;
}

function update() {
  for (const box of boxes) box.checked = ticked.has(box.dataset.rule);
  if (!statusLine) return;
  const isResolved = conflicts.map((rules) => rules.some((rule) => ticked.has(rule)));
  for (const cell of all("[data-conflict]"))
    cell.classList.toggle("resolved", isResolved[cell.dataset.conflict - 1]);
  const left = isResolved.flatMap((resolved, index) => (resolved ? [] : [index + 1]));
  statusLine.textContent = describe(left);
  statusLine.parentElement.classList.toggle("resolved", !left.length);
}

document.addEventListener("change", ({ target }) => {
  ticked[target.checked ? "add" : "delete"](target.dataset.rule);
  update();
});
document.addEventListener("click", ({ target }) => {
  if (target.dataset.rules === undefined) return;
  ticked = new Set(numbers(target.dataset.rules));
  update();
});
update();
