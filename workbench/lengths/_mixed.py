"""The stock among the other species of a mixed catch."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from workbench._core.accounts import amount, tell
from workbench._core.errors import WorkbenchError, collected_warnings, listing, warn
from workbench._core.records import Records
from workbench.lengths._checks import implausible

Relation = dict[str, float]


class Mixture(NamedTuple):
    """The species of the samples, and the position of the stock's among them."""

    names: list[str]
    own: int

    def relations(
        self, own: Relation | None, others: Mapping[str, Relation]
    ) -> list[Relation | None]:
        """The length-weight relation of each species, if it has one."""
        stated = {name.casefold(): each for name, each in others.items()}
        name = self.names[self.own]
        if own is not None and stated.setdefault(name.casefold(), own) != own:
            raise WorkbenchError(
                f"{name} has one length_weight under [biology] and another under [mixed_catch]. Keep "
                "that under [biology]."
            )
        return [stated.get(name.casefold()) for name in self.names]


def mixture_of(samples: Records, species: object, limits: Sequence[float] | None) -> Mixture:
    """Find the stock's `species`, and warn of implausible lengths. The `limits` are the stock's."""
    names = (
        [str(each) for each in samples.coords["species"].values]
        if "species" in samples.dims
        else []
    )
    if len(names) < 2:
        raise WorkbenchError(
            f"[mixed_catch] needs samples of all the species, and {samples.name} "
            + (f"holds only {names[0]}" if names else "has no column for species")
            + '. Do not `select` one, and name the column with columns = { species = "..." }; or '
            "remove [mixed_catch]."
        )
    counts = samples.dense(["species", "length"])
    fish = counts.sum("length").values
    known = np.bincount(samples.positions["species"], samples.values > 0, len(names)) > 0
    matches = [i for i, name in enumerate(names) if name.casefold() == str(species).casefold()]
    if not matches or not known[matches[0]]:
        raise WorkbenchError(
            f"{samples.name} has no fish of {species!r}; it has {listing(np.array(names)[known], 20)}. "
            "Correct `species` under [mixed_catch]."
        )
    for i in np.flatnonzero(fish):
        # A slip in another species weighs on the stock's share as much as one in its own.
        with collected_warnings() as messages:
            implausible(counts.isel(species=i), limits=limits if i == matches[0] else None)
        for message in messages:
            warn(f"Of {names[i]}, {message}")
    each = [f"{name} {amount(number)}" for name, number in zip(names, fish, strict=True)]
    tell("The species in the samples", [f"Fish measured: {listing(each, 20, '; ')}."])
    return Mixture(names, matches[0])


def mixed_landings(landings: Records, mixture: Mixture) -> Records:
    """The total of all species, whichever the landings were reported under."""
    held = list(landings.coords["species"].values) if "species" in landings.dims else []
    names = [str(each) for each in held] or [landings.attrs.get("species", "")]
    landed, sampled = ({name.casefold() for name in each} for each in (names, mixture.names))
    if len(names) == 1 and landed <= sampled:
        raise WorkbenchError(
            f"{landings.name} holds only {names[0]}, and [mixed_catch] needs the total of all "
            'species. Do not `select` one; or if it is that total, set columns = { species = "" } '
            "under [landings]."
        )
    if len(names) > 1:
        if extra := [name for name in names if name.casefold() not in sampled]:
            warn(
                f"The landings of {listing(extra)} are shared among the species of the samples, which "
                "have none of that name. If they are no part of the mixed catch, `select` the others "
                "under [landings]."
            )
        if lacking := [name for name in mixture.names if name.casefold() not in landed]:
            warn(
                f"The samples hold {listing(lacking)}, which the landings do not name. If those fish "
                "are not in the landings under any name, `select` the others under [catch]."
            )
        tell(f"{landings.name}: the mixed total", [f"Summed over species: {listing(names, 20)}."])
    return landings.without("species")
