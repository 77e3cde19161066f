"""The generators that are built on others: functions, powers, and open integrals and sums."""
