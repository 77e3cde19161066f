"""The public calls. Import them from ``bridge``; the modules here are private."""
