"""What is learnt from the marks, and its form as plain arrays."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from samehand.errors import SamehandError
from samehand.finding import FINDER_VERSION
from samehand.finding.features import Floats
from samehand.finding.network import Weights

_WEIGHTS = "weights_"


@dataclass(frozen=True, eq=False)
class Finder:
    """A network that knows ``letters``.

    ``sizes`` has each letter's usual size, as a multiple of its page's letter size. ``light_ink`` has False
    if some marks were of dark ink, and True if some were of light ink: pages are searched for those.
    """

    letters: tuple[str, ...]
    sizes: Floats
    light_ink: tuple[bool, ...]
    weights: Weights

    def to_arrays(self) -> dict[str, NDArray[Any]]:
        """Arrays of numbers alone, none of them a scalar, which `from_arrays` takes."""
        spelt = [letter.encode("utf-8", "surrogatepass") for letter in self.letters]
        return {
            "version": np.array([FINDER_VERSION]),
            "letter_bytes": np.frombuffer(b"".join(spelt), np.uint8),
            "letter_lengths": np.array([len(letter) for letter in spelt]),
            "sizes": self.sizes,
            "light_ink": np.array(self.light_ink, np.uint8),
            **{_WEIGHTS + name: values for name, values in self.weights.items()},
        }

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Any]) -> "Finder":
        """Undo `to_arrays`. An open HDF5 group will do. Raises SamehandError for another version's arrays."""
        if "version" not in arrays or arrays["version"][0] != FINDER_VERSION:
            raise SamehandError("these letters were learnt by another version of samehand; learn them again")
        spelt = np.split(np.asarray(arrays["letter_bytes"]), np.cumsum(arrays["letter_lengths"])[:-1])
        return cls(
            letters=tuple(letter.tobytes().decode("utf-8", "surrogatepass") for letter in spelt),
            sizes=np.array(arrays["sizes"], np.float32),
            light_ink=tuple(bool(light) for light in arrays["light_ink"]),
            weights={
                name.removeprefix(_WEIGHTS): np.array(arrays[name], np.float32, order="C")
                for name in arrays
                if name.startswith(_WEIGHTS)
            },
        )
