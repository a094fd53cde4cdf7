"""What a run gives back: the summary, ParaView files, tables and figures."""
