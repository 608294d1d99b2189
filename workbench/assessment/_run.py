"""The chain, written once for the best estimate, the replicates and the panels.

stock file -> read -> (raise, age) -> THE STOCK -> model -> THE FIT -> advice
"""

import pandas as pd
import xarray as xr

from workbench import ageing, io
from workbench._core.errors import WorkbenchError, warn
from workbench.assessment import data, fitting
from workbench.assessment._advice import Advice, Options, give_advice, list_options, reasons_in
from workbench.assessment._details import Details, add_details, aged_strata
from workbench.assessment._stages import Runner, stage

_RATES = ("m", "maturity", "f_before_spawning", "m_before_spawning", "landed_share")


class Run(Runner):
    """Each method is a stage. It runs when it is first called, and calls those that it needs."""

    # ---- Reading

    @stage()
    def filed(self) -> io.Filed | None:
        return data.read_format(self.settings)

    @stage()
    def catch(self) -> data.Catch:
        return data.read_catch(self.settings, self.filed())

    @stage()
    def cut_short(self) -> bool:
        return self.catch().cut_short

    @stage()
    def lengths(self) -> xr.DataArray | None:
        return data.total_lengths(self.catch())

    @stage()
    def given_ages(self) -> xr.DataArray:
        return data.total_ages(self.catch())

    @stage()
    def aged(self) -> xr.DataArray | None:
        return data.read_aged(self.settings)

    @stage()
    def given(self, name: str) -> data.Given:
        return data.read_quantity(self.settings, name, self.filed())

    @stage()
    def landings(self) -> xr.DataArray | None:
        return data.reported_landings(self.settings, self.filed())

    @stage()
    def logbooks(self) -> pd.DataFrame | None:
        return data.read_logbooks(self.settings)

    @stage()
    def fleets(self) -> list[io.Fleet]:
        return data.read_fleets(self.settings, self.filed(), self.logbooks())

    @stage()
    def index_values(self) -> xr.DataArray | None:
        return data.joined(fleets) if (fleets := self.fleets()) else None

    # ---- From lengths to ages

    @stage()
    def selection(self) -> xr.DataArray | None:
        section = self.settings.ageing
        if not section.states("selection") or (lengths := self.lengths()) is None:
            return None
        if section.method not in data.ADJUSTED:
            return None
        if isinstance(stated := section.selection, str):
            return data.fitted_selection(self.settings, lengths)
        if data.is_by_gear(stated):
            return self.selection_of_gears()
        return data.stated_selection(stated, lengths["length"])

    @stage()
    def selection_of_gears(self) -> xr.DataArray:
        return data.selection_of_gears(self.settings.ageing.selection, self.catch().records)

    @stage()
    def keys(self) -> xr.Dataset | None:
        if (lengths := self.lengths()) is None:
            return None
        return data.make_keys(self.settings, lengths, self.aged(), self.selection())

    @stage()
    def at_age(self) -> xr.DataArray:
        """By year and period, in all the ages that were read or fitted."""
        lengths, keys = self.lengths(), self.keys()
        if lengths is None or keys is None:
            return self.given_ages()
        return ageing.apply_key(lengths, keys["key"])

    @stage()
    def strata(self) -> xr.Dataset | None:
        keys = self.keys()
        return None if keys is None else aged_strata(self.catch().records, keys)

    # ---- The stock

    @stage()
    def ages(self) -> data.Ages:
        return data.choose_ages(self.settings, self.at_age())

    @stage()
    def outline(self) -> data.Outline:
        return data.outline_of(self.ages())

    @stage()
    def rate(self, name: str) -> xr.DataArray | None:
        return data.rate_by_age(self.settings, name, self.given(name), self.outline())

    @stage()
    def weight(self, name: str) -> xr.DataArray | None:
        if (given := self.given(name)) is not None:
            return data.stated_weight(name, given, self.ages(), self.rate("maturity"))
        filed = self.filed()
        if name == "catch_weight" and filed and "stock_weight" in filed.biology:
            warn(
                "The files have no weights in the catch, so those of the stock are used. Give "
                "catch_weight."
            )
            return self.weight("stock_weight")
        return data.derived_weight(
            self.settings, name, self.ages(), self.at_age(), self.lengths(), self.keys()
        )

    @stage()
    def indices(self) -> xr.Dataset | None:
        values = self.index_values()
        if values is None:
            return None
        return data.place_indices(self.settings, self.fleets(), values, self.outline())

    @stage()
    def stock(self) -> xr.Dataset:
        ages = self.ages()
        found = {name: self.rate(name) for name in _RATES}
        found |= {name: self.weight(name) for name in data.WEIGHTS}
        found["reported_landings"] = self.landings()
        quantities = {name: each for name, each in found.items() if each is not None}
        stock = data.make_stock(ages, quantities, self.indices(), self.cut_short())
        if not self.is_replicate():
            data.check_stock(stock)
        return stock

    # ---- The fit

    @stage()
    def fit(self) -> fitting.Fit:
        return fitting.fit_stock(self.settings, self.stock(), trace=not self.is_replicate())

    @stage()
    def retrospective(self) -> xr.Dataset | None:
        return fitting.retrospective(self.settings, self.stock(), self.fit())

    @stage()
    def without_each_fleet(self) -> xr.Dataset | None:
        return fitting.without_each_fleet(self.settings, self.stock(), self.fit())

    # ---- Advice

    @stage("advice")
    def advice(self) -> Advice:
        return give_advice(self.settings, self.stock(), self.fit(), self.recruitment_factor())

    @stage("advice")
    def options(self) -> Options | None:
        return list_options(self.settings, self.advice())

    def sound_options(self) -> Options:
        """For what cannot go on without advice."""
        options, reasons = self.options(), reasons_in(self.advice().withheld)
        if options is None or reasons:
            raise WorkbenchError(f"This stock gets no advice. {' '.join(reasons)}")
        return options

    @stage()
    def details(self) -> Details:
        records = self.catch().records
        return add_details(self.settings, records, self.lengths(), self.keys(), self.stock())

    # ---- What a replicate is given in their place

    @stage()
    def is_replicate(self) -> bool:
        return False

    @stage()
    def recruitment_factor(self) -> xr.DataArray | None:
        return None
