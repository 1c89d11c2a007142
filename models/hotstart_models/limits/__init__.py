"""Limits that outlast a window, and the guidance that lets short windows meet them well."""
