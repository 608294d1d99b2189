"""Weight from length."""

import xarray as xr

from workbench._core.labels import Frame, Out, Values, as_axis, check_range


def length_weight(length: Values, *, a: Values, b: Values) -> xr.DataArray:
    """The weight of one fish, W = a L^b.

    Parameters
    ----------
    length : float, list or DataArray
        Length in cm. For a class give its middle: `catch.length + catch.length_width / 2`.
    a, b : float or DataArray
        Coefficients for kg and cm; `a` is then near 1e-5 and `b` near 3.

    Returns
    -------
    DataArray in kg.
    """
    frame = Frame((), length=as_axis("length", length), a=a, b=b)
    check_range("length", frame.arrays["length"], missing=True)
    check_range("a", frame.arrays["a"], above=True)
    check_range("b", frame.arrays["b"], 0, 5, above=True, fix="It is near 3: are a and b swapped?")
    weight = frame.values("a") * frame.values("length") ** frame.values("b")
    return frame.dataset(weight=Out(weight, (), "kg", "weight of one fish"))["weight"]
