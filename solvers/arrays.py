"""Names for the arrays that pass between Python and compiled code. All are C-contiguous."""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray

# The annotation gives element type and rank, from which `kernel.unpack` rebuilds an array.
Vector = Annotated[NDArray[np.float64], "float64", 1]
Matrix = Annotated[NDArray[np.float64], "float64", 2]
Cube = Annotated[NDArray[np.float64], "float64", 3]
Indices = Annotated[NDArray[np.int64], "int64", 1]
IndexMatrix = Annotated[NDArray[np.int64], "int64", 2]
Flags = Annotated[NDArray[np.bool_], "bool", 1]
Random = Annotated[NDArray[np.uint64], "uint64", 1]
