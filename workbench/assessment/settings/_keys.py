"""The keys of a stock file. Those of one model alone are declared with it, in `models`."""

from typing import Any

from workbench import io, lengths
from workbench._core.errors import MOST_REPLICATES, MOST_STEPS, MOST_YEARS
from workbench.assessment.settings import _kinds as kinds
from workbench.assessment.settings._declaring import Section, Setting, optional, required, setting
from workbench.assessment.settings._kinds import (
    AGE,
    FACTOR,
    FILE,
    FLAG,
    NAMES,
    NUMBER,
    POSITIVE,
    SPAN,
    TABLE,
    TABLED,
    TEXT,
    WEIGHTS,
    WORD,
    YEARS,
    count,
    one_of,
)

FORMAT = 1
_RULES = lengths.Rules()


class Top(Section, table=""):
    format = setting(kinds.SEED, FORMAT, "The version of this file's format")
    name = optional(TEXT, "The title of the report", otherwise="the file's name")
    note = optional(TEXT, "A line under the title")
    until = optional(
        one_of("ageing", "cohorts"),
        'Stop `assess` at `"ageing"` or `"cohorts"`',
        otherwise="the whole chain",
    )


def _option(name: str) -> Setting[object]:
    return optional(kinds.reader_option(name), "A reader option")


class Opening(Section):
    """The options that open any table."""

    columns = optional(TABLE, 'Our names to the file\'s; `""` ignores a column')
    select = optional(TABLE, "Keep the rows with these values")
    sheet = _option("sheet")
    encoding = _option("encoding")
    decimal = _option("decimal")
    fill_down = _option("fill_down")
    missing = _option("missing")


class Reading(Opening):
    """With those of `io.read_lengths`."""

    by = optional(NAMES, "The dimensions to keep")
    day_first = _option("day_first")
    blank = _option("blank")
    headings = _option("headings")
    unit = _option("unit")
    class_limit = _option("class_limit")
    width = _option("width")
    period = _option("period")
    square_size = _option("square_size")
    first_year = _option("first_year")
    sum_over = _option("sum_over")
    repeats = _option("repeats")
    merge_ages_from = _option("merge_ages_from")


OPENING_KEYS = tuple(name for name, _ in Opening.declared())
READER_KEYS = tuple(name for name, _ in Reading.declared())


# A key for each format that holds a whole stock.
_Formats: Any = type(
    "_Formats", (), {key: optional(FILE, each.help) for key, each in io.STOCK_FORMATS.items()}
)


class Catch(_Formats, Reading, table="catch"):
    at_length = optional(FILE, "A table of the catch at length")
    samples = optional(FILE, "A table of measured fish, to raise to `[landings]`")
    at_age = optional(FILE, "A table of the catch at age")
    scale = optional(
        POSITIVE,
        "What one unit of a catch at age stands for",
        "fish",
        otherwise="as the file states; else 1,000 for `lowestoft`, `taf` and `flr`, and 1 for others",
    )
    years = optional(SPAN, "The first and last year to keep", otherwise="all")
    landed_share = optional(TABLED, "The share of the fish caught that were landed")
    plausible_lengths = optional(
        kinds.NUMBERS,
        "The shortest and longest; others warn",
        "cm",
        otherwise="see `lengths.implausible`",
    )
    standard_measure = optional(
        kinds.NAME_OR_NAMES, "The names in the column `measure` that need no `[[conversion]]`"
    )


class Conversion(Opening, table="conversion"):
    measure = optional(
        kinds.LABEL, "The rows to convert, by their name in the column `measure`", otherwise="all"
    )
    species = optional(kinds.LABEL, "The species that it holds for", otherwise="all")
    linear = optional(kinds.LINE, "`intercept` and `slope` of L = intercept + slope x", "cm")
    power = optional(kinds.RELATION, "`a` and `b` of L = a x^b", "cm")
    length_weight = optional(
        kinds.RELATION, "For fish that were weighed, `a` and `b` of x = a L^b", "kg and cm"
    )
    file = optional(
        FILE,
        "A table of how each class is shared; `columns` names its `source`, `length` and `share`",
    )
    measured = optional(
        kinds.MEASURED,
        "The `width` (in cm or kg, whatever their `unit`), `unit` and `class_limit` of the rows to convert",
        otherwise="their own spacing, and as under `[catch]`",
    )


class Subsamples(Opening, table="subsamples"):
    label = optional(
        kinds.NAME_OR_NAMES,
        "The columns that name the well or the category within a sample",
        otherwise="each sample is raised whole",
    )
    catch = required(TEXT, "The column of the catch that each was taken from")
    catch_unit = optional(
        TEXT, 'Such as `"t"`, `"kg"` or `"fish"`', otherwise="that in the column's heading"
    )
    file = optional(FILE, "A table that has that column", otherwise="that of the samples")


class MixedCatch(Section, table="mixed_catch"):
    species = required(kinds.LABEL, "The stock's species, as the samples name it")
    length_weight = optional(
        kinds.RELATIONS, "`a` and `b` of W = a L^b, for each of the other species", "kg and cm"
    )


class Aged(Reading, table="aged"):
    file = required(FILE, "Aged fish, on the length classes of the catch")


class Landings(Reading, table="landings"):
    file = required(FILE, "What `samples` are raised to, or what any other catch must weigh")


class Raising(Section, table="raising"):
    rules = setting(NAMES, list(_RULES.rules), "Where an unsampled stratum borrows fish, in order")
    min_fish = setting(
        count(1, 10**9), int(_RULES.min_fish), "A stratum with fewer borrows", "fish"
    )
    rings = setting(YEARS, _RULES.rings, "How far the rule `neighbours` reaches", "squares")
    periods_away = setting(
        YEARS, _RULES.periods_away, "How far `adjacent-period` reaches", "periods"
    )
    years_back = setting(YEARS, _RULES.years_back, "How far the rules across years reach", "years")
    shift_by_growth = setting(FLAG, False, "Grow the fish of an adjacent period")
    jackknife = setting(FLAG, True, "Take off the bias of raising a few labelled samples by weight")
    sample_weight = optional(
        TEXT,
        "The column of what each sample or sub-sample weighed",
        "kg, unless its heading says",
        otherwise="from `length_weight`",
    )


class Growth(Section, table="growth"):
    curve = required(
        kinds.CURVE, '`"yellowfin"`, `"von-bertalanffy"`, `"gompertz"` or `"richards"`'
    )
    linf = required(NUMBER, "The asymptotic length", "cm")
    k = required(NUMBER, "The growth rate", "per year")
    t0 = required(NUMBER, "The age at length 0; for Gompertz, that of fastest growth", "years")
    shape = required(NUMBER, "The exponent of Richards's curve")
    spread = required(kinds.SPREAD, "`alpha`, `beta`, `gamma`; or `alpha_prime`, `gamma_prime`")
    birthday = optional(
        NUMBER,
        "The date of birth",
        "fraction of the year",
        otherwise="15 January; 1 January for a yearly catch",
    )


class Ageing(Section, table="ageing"):
    method = setting(
        WORD,
        "gascuel",
        'From growth `"gascuel"`, `"ml"`, `"slicing"`; from aged fish `"forward"`, '
        '`"kimura-chikuni"`, `"hoenig-heisey"`, `"combined"`; modal `"schnute-fournier"`, `"multifan"`',
    )
    youngest_age = optional(
        AGE,
        "The youngest age to fit; younger fish of a catch at age are left out",
        otherwise="0, or the youngest there is",
    )
    oldest_age = required(AGE, "The oldest age to fit; aged fish and `multifan` can do without")
    absent = optional(kinds.ABSENT, "Ages held at zero in some periods: `{ 0 = [1, 2, 3] }`")
    selection = optional(
        kinds.SELECTION,
        'What the gear takes by length, for adjusted keys: `"fit"`, or a curve, or one for each gear',
        otherwise="all lengths of an age alike",
    )
    sample_size = optional(
        NUMBER,
        "The effective size of a histogram",
        "fish",
        otherwise="100 for adjusted keys, else 1,000",
    )
    key_year = optional(
        kinds.YEAR, "The year whose aged fish an inverse key uses", otherwise="the only one"
    )
    means = optional(TEXT, "How mean lengths are tied, in `ageing.schnute_fournier`")
    spread = optional(TEXT, "How its spreads are tied")
    distribution = optional(TEXT, "Its distribution of length at age")
    first_month = optional(count(1, 12), "The month in which recruits appear, in `ageing.multifan`")
    spread_trend = optional(FLAG, "Whether its spread changes with length")
    selectivity = optional(FLAG, "Whether its youngest age is only partly selected")
    seasonal = optional(FLAG, "Whether its growth is seasonal")


class Biology(Section, table="biology"):
    m = optional(TABLED, "Natural mortality", "per year")
    m_factor = setting(POSITIVE, 1.0, "Multiplies M")
    maturity = optional(TABLED, "The proportion mature")
    catch_weight = optional(
        WEIGHTS, "The weight of one fish in the catch", "kg", otherwise="from `length_weight`"
    )
    stock_weight = optional(
        WEIGHTS, "The weight of one fish on 1 January", "kg", otherwise="from `length_weight`"
    )
    length_weight = optional(kinds.RELATION, "`a` and `b` of W = a L^b", "kg and cm")
    weights_from = setting(
        one_of("lengths", "mean-length"),
        "lengths",
        'Whether it weighs all the `"lengths"` of an age, or only its `"mean-length"` as version 0.1.0 did',
    )
    f_before_spawning = optional(
        TABLED, "The proportion of F that comes before spawning", otherwise="0"
    )
    m_before_spawning = optional(
        TABLED, "The proportion of M that comes before spawning", otherwise="0"
    )


class Index(Opening, table="index"):
    name = optional(TEXT, "The name of the index", otherwise="its column, or its file")
    file = optional(
        FILE,
        "A table by year, or by year and age; or a Lowestoft tuning file",
        otherwise="the index of this name, which is amended",
    )
    column = optional(TEXT, "Its column in that table, or its fleet in that tuning file")
    effort = optional(TEXT, 'A column of effort to divide it by; `""` ignores one')
    kind = optional(
        one_of("numbers", "biomass", "ssb"),
        '`"numbers"`, `"biomass"` or `"ssb"`',
        otherwise='`"numbers"`',
    )
    season = optional(
        kinds.SEASON,
        "When it is taken: start and end",
        "fractions of the year",
        otherwise="the whole year",
    )
    ages = optional(SPAN, "The first and last age to keep, or that it pools", otherwise="all")
    cv = optional(
        TABLED, 'Its coefficient of variation; `{ column = "..." }` if it is in the same table'
    )


# The sections that may come several times, each with the key by which `changes` finds one.
REPEATED = {Index.table: "name", Conversion.table: "measure"}


class Cpue(Reading, table="cpue"):
    file = required(FILE, 'Logbooks, whose index becomes the fleet `"CPUE"`')
    catch = required(TEXT, "The column of catch")
    effort = required(TEXT, "The column of effort")
    factors = required(NAMES, 'The factors of `cpue.standardise`, with `"year"`')
    covariates = optional(
        kinds.COVARIATES,
        'Columns of numbers, each `"linear"`, `"spline"` or its degrees of freedom: `{ depth = "spline" }`',
    )
    areas = optional(
        kinds.AREAS,
        'Sizes, for an index from a factor such as `"year:zone"`: `{ zone = { north = 3, south = 1 } }`',
    )
    by = optional(TEXT, '`"age"` gives an index at age')  # type: ignore[assignment]
    weights = optional(TEXT, "The column of each row's weight in the fit")
    zeros = setting(
        TEXT, "drop", 'What to do with zero catches: `"drop"`, `"constant"` or `"delta"`'
    )
    constant = optional(
        POSITIVE, "What is then added to each CPUE", otherwise="a tenth of the mean"
    )
    chance = setting(
        one_of("binomial", "smoothed"),
        "binomial",
        'For `"delta"`, the model of the chance of a catch; `"smoothed"` is that of version 0.1.0',
    )


class Cohorts(Section, table="cohorts"):
    plus_age = optional(AGE, "Older ages are merged into this one", otherwise="the oldest age")
    plus_group = setting(FLAG, True, "Whether the oldest age holds all older fish")
    terminal_f = required(
        kinds.BY_AGE,
        "F in the last year and at the oldest age; for a tuning, only its start",
        "per year",
    )
    last_year_f = optional(
        kinds.BY_AGE,
        "F in the last year, the oldest age included: one number, or a list by age",
        "per year",
        otherwise="`terminal_f`",
    )
    oldest_age_f = optional(
        kinds.BY_YEAR,
        "F of the last true age and the plus group before the last year: one number, or a list by year",
        "per year",
        otherwise="`terminal_f`",
    )
    mean_f_ages = optional(
        SPAN, "The first and last age of mean F", otherwise="all but the youngest and the oldest"
    )
    method = optional(
        WORD,
        '`"exact"`, `"pope"`, or `"seasonal"` by month or quarter',
        otherwise='`"exact"`; for XSA, `"pope"`',
    )

    def states_terminal_f(self) -> bool:
        """Whether the file gives terminal F, or a part of it."""
        return any(map(self.states, ("terminal_f", "last_year_f", "oldest_age_f")))


class Tuning(Section, table="tuning"):
    method = setting(WORD, "xsa", "The model that estimates terminal F")
    file = optional(FILE, "A Lowestoft tuning file", otherwise="that of the catch")
    fleets = optional(NAMES, "The indices to use", otherwise="all")
    peels = optional(
        count(0, MOST_YEARS), "Retrospective runs", otherwise="5, or fewer in a short series"
    )
    max_iterations = setting(count(1, MOST_STEPS), 2000, "When to give up", "steps")


class Advice(Section, table="advice"):
    target = setting(
        kinds.TARGET,
        "F0.1",
        'The F to advise: `"F0.1"`, `"Fmax"`, `"F40%"` (any percentage), `"status quo"`, or a mean F',
    )
    recruitment_years = optional(
        SPAN,
        "The years whose geometric mean the forecast takes",
        otherwise="all but the last three",
    )
    recruitment = optional(NUMBER, "The forecast's recruitment itself", "fish")
    multipliers = optional(
        kinds.NUMBERS, "Of status quo F, for the catch options", otherwise="0 to 2 by 0.2"
    )
    average_years = setting(YEARS, 3, "The recent years that give selectivity and biology", "years")
    biology = setting(
        one_of("recent", "stated"),
        "recent",
        'What the forecast takes: the `"recent"` mean, or what is `"stated"` for its years',
    )
    interim_years = setting(
        count(0, MOST_YEARS - 2), 1, "At the status quo, before the advice applies", "years"
    )
    first_capture_age = optional(NUMBER, "Spare younger fish after the interim", "years")


class Uncertainty(Section, table="uncertainty"):
    replicates = setting(count(10, MOST_REPLICATES), 500, "Runs of the whole chain")
    seed = setting(kinds.SEED, 1, "Of the random numbers")
    confidence = setting(POSITIVE, 0.9, "The share of replicates within an interval")
    shares = setting(FLAG, True, "Whether to find each cause's share of the variance")
    effective_size = optional(POSITIVE, "Of each period's lengths, in place of resampling", "fish")
    m = optional(FACTOR, "The error of M")
    terminal_f = optional(FACTOR, "The error of terminal F, common to all ages")
    terminal_f_by_age = optional(
        kinds.FACTOR_BY_AGE,
        "A further error of each age in the last year: its `cv`, one or a list by age, and the "
        "`correlation` of neighbouring ages",
    )
    recruitment = optional(FACTOR, "The error of the forecast's recruitment")
    index = optional(FACTOR, "The error of each index value", otherwise="that of its residuals")
    length = optional(FACTOR, "The error of the whole growth curve")
    linf = optional(FACTOR, "The error of `linf`")
    k = optional(FACTOR, "The error of `k`")
    alpha = optional(FACTOR, "The error of that term of the spread")
    beta = optional(FACTOR, "The error of that term of the spread")
    gamma = optional(FACTOR, "The error of that term of the spread")
    alpha_prime = optional(FACTOR, "The error of that term of the spread")
    gamma_prime = optional(FACTOR, "The error of that term of the spread")
