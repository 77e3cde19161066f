"""Problems solved to the end whatever happens, alone or in worker processes."""
