"""A request in memory: the message, with its matrices lifted out into arrays."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from tourwright.wire.messages import Message, raw


@dataclass
class MatrixRows:
    """One of `duration_distance_matrices`, row by row and not yet validated, so rows may differ in length."""

    seconds: list[NDArray[np.float64]] = field(default_factory=list)
    meters: list[NDArray[np.float64]] = field(default_factory=list)


@dataclass
class Request:
    message: Message
    """A private OptimizeToursRequest that steps may rewrite. Its matrices keep their tags but have no rows."""
    matrices: list[MatrixRows]

    @classmethod
    def from_message(cls, given: Message) -> "Request":
        message = raw("OptimizeToursRequest")()
        message.CopyFrom(given)
        matrices = []
        for matrix in message.model.duration_distance_matrices:
            seconds = [np.array([d.seconds + d.nanos / 1e9 for d in row.durations]) for row in matrix.rows]
            matrices.append(MatrixRows(seconds, [np.array(row.meters, dtype=np.float64) for row in matrix.rows]))
            matrix.ClearField("rows")
        return cls(message, matrices)

    def to_message(self) -> Message:
        message = raw("OptimizeToursRequest")()
        message.CopyFrom(self.message)
        for matrix, rows in zip(message.model.duration_distance_matrices, self.matrices, strict=True):
            for seconds, meters in zip(rows.seconds, rows.meters, strict=True):
                row = matrix.rows.add(meters=meters.tolist())
                for cell in seconds.tolist():
                    row.durations.add(seconds=int(cell), nanos=round((cell - int(cell)) * 1e9))
        return message
