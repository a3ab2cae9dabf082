"""The parts into which a group falls when some of its ties are set aside."""

from collections import defaultdict
from dataclasses import dataclass, replace

from pricecycle.rules.groups import label_groups
from pricecycle.rules.limits import Limit, Terms


@dataclass(frozen=True, slots=True)
class Part:
    members: list[int]
    """Positions in the group. The terms and limits go by positions in this list."""
    terms: Terms
    limits: list[Limit]

    def in_group(self, limit: Limit) -> Limit:
        return limit._replace(members=tuple(self.members[at] for at in limit.members))


def split_into_parts(terms: Terms, limits: list[Limit]) -> list[Part]:
    """The sets of members that these limits connect."""
    ties = (limit.members for limit in limits if len(limit.members) > 1)
    labels = label_groups(len(terms.members), ties).tolist()
    members: dict[int, list[int]] = defaultdict(list)
    position = []
    for member, label in enumerate(labels):
        position.append(len(members[label]))
        members[label].append(member)
    own = defaultdict(list)
    for limit in limits:
        moved = limit._replace(members=tuple(position[member] for member in limit.members))
        own[labels[limit.members[0]]].append(moved)
    return [Part(some, _terms_of(terms, some), own[label]) for label, some in members.items()]


def _terms_of(terms: Terms, members: list[int]) -> Terms:
    return replace(
        terms,
        members=tuple(terms.members[member] for member in members),
        promotions=tuple(terms.promotions[member] for member in members),
    )
