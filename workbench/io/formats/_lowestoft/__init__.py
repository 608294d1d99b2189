"""The Lowestoft (ICES) text files of a stock: data, index and tuning.

They follow Darby and Flatman (1994), and what FLCore 2.6 (`readVPA`, `writeVPA`) and SAM
(`read.ices`, `write.data.files`) read and write.
"""

from workbench.io.formats._lowestoft._stock import STOCK_FORMAT

__all__ = ["STOCK_FORMAT"]
