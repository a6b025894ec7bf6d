"""Work that outlives a call: dropped files and long-running operations. All of its state lives in storage.

A storage plugin needs only the names exported here.
"""

from tourwright.jobs.storage import ABSENT, Address, Blob, Conflict, Storage, StorageFault

__all__ = ["ABSENT", "Address", "Blob", "Conflict", "Storage", "StorageFault"]
