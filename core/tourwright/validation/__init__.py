"""The vocabulary that plugins check their fields with."""

from tourwright.validation.codes import Code
from tourwright.validation.field import Field
from tourwright.validation.findings import Finding, Findings, Path

__all__ = ["Code", "Field", "Finding", "Findings", "Path"]
