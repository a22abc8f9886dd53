"""An array whose axes have names and labels."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from pro2box.core.errors import Pro2boxError

Label = int | str


@dataclass(frozen=True, eq=False)
class NamedArray:
    """`values` is a NumPy array; `axes` maps the name of each of its axes, in order, to that axis's labels."""

    values: NDArray[Any]
    axes: Mapping[str, tuple[Label, ...]]

    def sel(self, **labels: Label) -> "NamedArray":
        """Pick one label on each named axis and drop that axis: `ssb.sel(scenario=2, year=2030)`."""
        for name, label in labels.items():
            if name not in self.axes:
                raise KeyError(f"no axis is named {name!r}; there are {', '.join(self.axes)}")
            if label not in self.axes[name]:
                raise KeyError(f"{name} {label!r} is not among {_span(self.axes[name])}")
        index = [
            axis.index(labels[name]) if name in labels else slice(None) for name, axis in self.axes.items()
        ]
        kept = {name: axis for name, axis in self.axes.items() if name not in labels}
        return NamedArray(np.asarray(self.values[tuple(index)]), kept)

    def to_pandas(self) -> Any:
        """A DataFrame with a column for each axis, and one called "value"."""
        return as_dataframe({"value": self})

    def to_xarray(self) -> Any:
        """A DataArray with these axes."""
        coordinates = {name: list(labels) for name, labels in self.axes.items()}
        return _optional("xarray").DataArray(self.values, coordinates, tuple(self.axes))

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.values, dtype=dtype, copy=copy)

    def __float__(self) -> float:
        return float(self.values.item())

    def __repr__(self) -> str:
        axes = ", ".join(f"{name}: {_span(labels)}" for name, labels in self.axes.items())
        return f"NamedArray({axes})\n{np.array2string(self.values, threshold=60)}"


def as_dataframe(arrays: Mapping[str, NamedArray], scenarios: Sequence[str] = ()) -> Any:
    """Arrays with the same axes as one tidy table. `scenarios` are the labels of the scenario axis."""
    axes = next(iter(arrays.values())).axes
    places = np.indices([len(labels) for labels in axes.values()], dtype=np.int32)
    columns = {}
    for (name, labels), place in zip(axes.items(), places, strict=True):
        columns[name] = np.array(labels)[place.ravel()]
        if name == "scenario" and scenarios:
            columns["label"] = np.array(scenarios, dtype=object)[place.ravel()]
    return _optional("pandas").DataFrame(
        columns | {name: each.values.ravel() for name, each in arrays.items()}
    )


def as_dataset(arrays: Mapping[str, NamedArray], scenarios: Sequence[str]) -> Any:
    dataset = _optional("xarray").Dataset({name: each.to_xarray() for name, each in arrays.items()})
    return dataset.assign_coords(label=("scenario", list(scenarios)))


def _optional(library: str) -> Any:
    try:
        return import_module(library)
    except ImportError:
        raise Pro2boxError(
            f"This needs {library}. Install it with: python -m pip install {library}"
        ) from None


def _span(labels: tuple[Label, ...]) -> str:
    if len(labels) > 2 and isinstance(labels[0], int):
        return f"{labels[0]}..{labels[-1]}"
    return "|".join(map(str, labels))
