"""Problems that state physics alone, with true values that owe nothing to wgheat. See catalogue.py."""
