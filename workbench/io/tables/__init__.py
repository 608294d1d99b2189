"""From any spreadsheet to a tidy table, and from that to a labelled array."""
