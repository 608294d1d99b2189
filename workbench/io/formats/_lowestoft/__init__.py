"""The Lowestoft (ICES) text files of a stock: data, index and tuning.

They follow what FLCore 2.6 (`readVPA`, `writeVPA`) reads and writes, and what SAM writes
(`write.data.files`).
"""

from workbench.io.formats._lowestoft._stock import STOCK_FORMAT

__all__ = ["STOCK_FORMAT"]
