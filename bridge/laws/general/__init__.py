"""The search for all multipliers up to an order, polynomial or not."""
