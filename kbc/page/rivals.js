// The choices that a new one replaces, so that going from a value to its sibling is one click.

// Yields each alternative group that a feature lies in, at any depth, with its member that leads there.
function* alternativesAbove(item) {
  for (let member = item; member.parent; member = member.parent)
    if (member.feature.kind === "alternative") yield [`${member.feature.group} ${member.parent.name}`, member];
}

// Returns a function from a choice to its rivals among the `choices`. A value's rival is another value
// of its variable. A feature's rivals are chosen under another member of one of its alternative groups.
export function rivalsAmong(choices) {
  const byItem = new Map(choices.map(choice => [choice.item, choice])), byGroup = new Map();
  for (const choice of choices.filter(each => each.holds))
    for (const [group, member] of alternativesAbove(choice.item)) byGroup.set(group, [...(byGroup.get(group) ?? []), [member, choice]]);
  return choice => {
    const { item, holds } = choice, old = byItem.get(item), rivals = [];
    if (item.isVariable) return old && old !== choice ? [old] : [];
    if (!holds || !byGroup.size) return rivals;
    for (const [group, member] of alternativesAbove(item))
      for (const [other, rival] of byGroup.get(group) ?? []) if (other !== member) rivals.push(rival);
    return rivals;
  };
}
