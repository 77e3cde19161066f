"""The paper's operators. Pure: no engine and no I/O."""
